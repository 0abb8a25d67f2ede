"""The audio that is decoded before a live line, and the words that are dropped for it."""

import numpy as np
import pytest

from relisten import Word
from relisten.acoustic.neural.segmenting import FRAME_S, VadFrame
from relisten.acoustic.neural.vad import FRAME_SAMPLES
from relisten.decoder.first_pass.whisper.endpointing import LineAudio
from relisten.decoder.first_pass.whisper.left_context import LeftContext

EARLIER = [Word("Reef", 0.5, 1.0), Word("the", 2.0, 2.4), Word("jib.", 2.5, 3.6)]


def context_and_line(start_s, end_s):
    frames = [VadFrame(number, np.zeros(FRAME_SAMPLES, np.float32), True) for number in range(round(end_s / FRAME_S))]
    context = LeftContext()
    for frame in frames:
        context.add_frame(frame)
    context.add_words(EARLIER)
    return context, LineAudio(tuple(frames[round(start_s / FRAME_S) :]))


@pytest.mark.parametrize(("start_s", "end_s", "window_start_s"), [(4, 6, 1.8), (8, 10, 8), (4, 12, 4)])
def test_the_context_is_whole_recent_words_where_the_line_leaves_room(start_s, end_s, window_start_s):
    context, line = context_and_line(start_s, end_s)
    window = context.prepend_audio(line).window()
    assert window.start_s == pytest.approx(window_start_s, abs=FRAME_S)
    assert len(window.is_speech) * FRAME_S == pytest.approx(line.end_s - window.start_s)


@pytest.mark.parametrize(
    "decoded",
    [
        [Word("The", 2.0, 2.4), Word("jib,", 2.5, 3.6), Word("take", 4.0, 4.5)],
        [Word("the", 2.0, 2.4), Word("gib", 2.5, 3.3), Word("take", 3.3, 3.6)],
        [Word("the", 2.0, 2.4), Word("jib", 3.8, 4.4), Word("take", 4.4, 4.5)],
        [Word("take", 4.0, 4.5)],
    ],
)
def test_the_contexts_words_are_dropped_even_if_mistimed_or_heard_otherwise(decoded):
    context, line = context_and_line(4, 6)
    take, it = context.drop_words([*decoded, Word("it", 4.5, 5.0)], line)
    assert (take.text, it.text) == ("take", "it")
    assert line.start_s <= take.start < take.end <= it.start
