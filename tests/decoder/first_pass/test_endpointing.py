"""Where live audio is cut into lines, given the VAD's verdicts."""

import numpy as np
import pytest

from relisten.acoustic.neural.segmenting import FRAME_S, VadFrame
from relisten.decoder.first_pass.endpointing import Endpointer


def frames(*lengths_s):
    """Silence and speech in turns, from silence on."""
    flags = [bool(turn % 2) for turn, length_s in enumerate(lengths_s) for _ in range(round(length_s / FRAME_S))]
    return [VadFrame(number, np.zeros(0, np.float32), is_speech) for number, is_speech in enumerate(flags)]


def cut(stream):
    """The frame at which each line's speech starts, and that at which its audio ends."""
    endpointer = Endpointer()
    lines = []
    for frame in stream:
        endpointer.add(frame)
        if endpointer.is_at_end:
            if endpointer.has_speech:
                lines.append((endpointer.speech_start, endpointer.audio_end))
            endpointer.close_line()
    return lines


def test_a_line_has_a_little_of_the_silence_after_it():
    assert cut(frames(5, 2, 5)) == [(156, 224)]  # the speech is frames 156 to 217


@pytest.mark.parametrize(("speech_s", "pause_s", "lines"), [(1, 0.35, 1), (6, 0.35, 2), (6, 0.1, 1), (20, 0.1, 2)])
def test_a_short_pause_ends_only_a_long_line(speech_s, pause_s, lines):
    assert len(cut(frames(1, speech_s, pause_s, 1, 1))) == lines


def test_clicks_are_no_lines_and_do_not_add_up():
    assert cut(frames(*[2, 0.06] * 10, 2)) == []


def test_the_audio_early_in_a_pause_is_that_of_the_final_line():
    endpointer = Endpointer()
    early = []
    for frame in frames(1, 2, 1):
        endpointer.add(frame)
        if endpointer.is_at_end:
            break
        if endpointer.is_pausing:
            early.append(endpointer.audio_end)
    assert len(early) > 5
    assert set(early) == {endpointer.audio_end}
