"""Where live audio is cut into lines, given the VAD's verdicts."""

import numpy as np
import pytest

from relisten.acoustic.neural.segmenting import FRAME_S, VadFrame
from relisten.acoustic.neural.vad import FRAME_SAMPLES
from relisten.decoder.first_pass.whisper.endpointing import Endpointer


def frames(*lengths_s, quiet_frames=()):
    """Silence and speech in turns, from silence on."""
    flags = [bool(turn % 2) for turn, length_s in enumerate(lengths_s) for _ in range(round(length_s / FRAME_S))]
    return [
        VadFrame(number, np.full(FRAME_SAMPLES, 0.01 if number in quiet_frames else 0.1, np.float32), is_speech)
        for number, is_speech in enumerate(flags)
    ]


def cut(stream):
    endpointer = Endpointer()
    return list(filter(None, [*map(endpointer.add, stream), endpointer.end_line()]))


def test_a_line_has_a_little_of_the_silence_on_either_side():
    (line,) = cut(frames(5, 2, 5))
    window = line.window()
    assert (window.start_s, window.end_s) == pytest.approx(
        (125 * FRAME_S, 224 * FRAME_S)
    )  # the speech is frames 156 to 217
    assert len(window.samples) == FRAME_SAMPLES * len(window.is_speech)


@pytest.mark.parametrize(("speech_s", "lines"), [(1, 1), (6, 2)])
def test_a_short_pause_ends_only_a_long_line(speech_s, lines):
    assert len(cut(frames(1, speech_s, 0.3, 1, 1))) == lines


def test_clicks_are_no_lines_and_do_not_add_up():
    assert cut(frames(*[2, 0.06] * 10)) == []


def test_unbroken_speech_is_cut_where_it_is_quietest_and_none_is_lost():
    stream = frames(0, 25, quiet_frames=(269, 270))
    lines = cut(stream)
    assert lines[1].extent[0] == 270
    assert max(len(line.frames) for line in lines) * FRAME_S <= 9
    assert [frame.number for line in lines for frame in line.frames] == list(range(len(stream)))


def test_a_dip_in_energy_that_the_vad_overlooks_ends_only_a_long_line():
    first, second = cut(frames(0, 8, quiet_frames=(100, 101, 102, 220, 221, 222)))
    assert (first.extent, second.extent) == ((0, 221), (222, 249))


def test_the_audio_early_in_a_pause_is_that_of_the_final_line():
    endpointer = Endpointer()
    early = []
    for frame in frames(1, 2, 1):
        line = endpointer.add(frame)
        if line:
            break
        if endpointer.is_pausing:
            early.append(endpointer.open_line().extent)
    assert set(early) == {line.extent}
    assert len(early) == 12
