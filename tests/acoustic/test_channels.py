"""Choosing a channel, telling channels that differ from ordinary stereo, and silencing crosstalk."""

import numpy as np
import pytest
import soundfile

from relisten import InputError
from relisten.acoustic.audio import chunk_blocks, read_audio
from relisten.acoustic.channels import check_channel, warn_if_channels_differ
from relisten.acoustic.crosstalk import without_crosstalk
from support import jargon
from support.sailing import RATE, SAMPLES

OTHER = np.resize(soundfile.read(jargon.CLIP, dtype="float32")[0], len(SAMPLES))
SILENCE = np.zeros_like(SAMPLES)
HISS = np.random.default_rng(0).normal(0, 0.003, len(SAMPLES))
FIRST = np.concatenate((SAMPLES, SILENCE))
SECOND = np.concatenate((SILENCE, OTHER))


def blocks(*channels, size=5000):
    frames = np.column_stack(channels)
    return chunk_blocks((frames[start : start + size] for start in range(0, len(frames), size)), RATE)


@pytest.mark.parametrize("name", ["libsndfile.wav", "ffmpeg.ogg"])
def test_each_reader_gives_the_channel_that_is_asked_for(tmp_path, name):
    soundfile.write(tmp_path / name, np.column_stack((SAMPLES, OTHER)), RATE)
    for number, meant in enumerate((SAMPLES, OTHER), 1):
        heard = np.concatenate(list(read_audio(tmp_path / name, RATE, number)))
        assert np.corrcoef(heard[:RATE], meant[:RATE])[0, 1] > 0.95
    with pytest.raises(InputError, match=f"{name}: has 2 channels, so no channel 3"):
        list(read_audio(tmp_path / name, RATE, 3))


@pytest.mark.parametrize("channel", [0, -1, True, 1.0, "1", "both"])
def test_what_is_no_channel_is_refused(channel):
    with pytest.raises(InputError, match="there is no channel"):
        check_channel(channel)


@pytest.mark.parametrize(
    ("channels", "warnings"),
    [
        pytest.param((FIRST, SECOND), 1, id="turns"),
        pytest.param((np.tile(FIRST, 4), np.tile(SECOND, 4)), 1, id="many turns"),
        pytest.param((FIRST, SECOND / 20), 1, id="a quiet side"),
        pytest.param((FIRST + SECOND / 5, SECOND + FIRST / 5), 1, id="crosstalk"),
        pytest.param((FIRST, 0 * FIRST, SECOND), 1, id="three"),
        pytest.param((SAMPLES,), 0, id="mono"),
        pytest.param((SAMPLES, SAMPLES / 10 + HISS), 0, id="level"),
        pytest.param((SAMPLES, np.roll(SAMPLES, RATE // 50)), 0, id="delay"),
        pytest.param((SAMPLES, -SAMPLES), 0, id="opposite phase"),
        pytest.param((SAMPLES, SILENCE), 0, id="dead"),
        pytest.param((SAMPLES, HISS), 0, id="hiss"),
    ],
)
def test_only_channels_that_take_turns_get_a_warning(caplog, channels, warnings):
    passed = np.concatenate([block.frames for block in warn_if_channels_differ(blocks(*channels), "call.wav")])
    assert np.array_equal(passed, np.column_stack(channels).astype(np.float32))
    assert caplog.text.count("--channel each") == warnings


@pytest.mark.parametrize(
    ("second", "is_kept"),
    [
        pytest.param(np.roll(SAMPLES, RATE // 50) / -10, False, id="a faint, late and inverted copy"),
        pytest.param(OTHER / 10, True, id="a quiet speaker"),
        pytest.param(OTHER + SAMPLES / 10, True, id="a speaker over a copy"),
        pytest.param(SAMPLES, True, id="ordinary stereo"),
    ],
)
def test_only_crosstalk_is_silenced(second, is_kept):
    small, large = (
        np.concatenate([block.frames[:, 1] for block in without_crosstalk(blocks(SAMPLES, second, size=size), 2)])
        for size in (777, 50_000)
    )
    assert np.array_equal(small, large)
    assert len(small) == len(second)
    assert np.square(small).sum() / np.square(second).sum() == pytest.approx(float(is_kept), abs=0.03)
