import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relisten.acoustic.endpointing import vad_frames
from relisten.acoustic.segmenting import cut_at_pauses
from support.sailing import SAMPLES

RATE = 2000


def babble(*seconds, background=1e-3):
    """Syllables of noise and pauses by turns, and which samples are which."""
    spoken = np.concatenate([np.full(round(length * RATE), i % 2 == 0) for i, length in enumerate(seconds)])
    syllables = np.where(np.arange(len(spoken)) % (RATE // 4) < RATE // 6, 0.2, 0.02)
    noise = np.random.default_rng(0).normal(size=len(spoken))
    return (noise * np.where(spoken, syllables, background)).astype(np.float32), spoken


def test_a_short_recording_stays_whole():
    samples, _ = babble(10, 10, 16)
    (segment,) = cut_at_pauses(np.array_split(samples, 5), RATE)
    assert np.array_equal(segment, samples)


def test_a_long_recording_is_cut_in_its_pauses():
    samples, _ = babble(10, 0.5, 9.5, 0.5, 9.5, 0.5, 11.5)
    segments = list(cut_at_pauses([samples], RATE))
    assert np.array_equal(np.concatenate(segments), samples)
    assert (np.cumsum([len(segment) for segment in segments]) // RATE).tolist() == [10, 20, 30, 42]


@pytest.mark.parametrize("gain", [1, 1e-3])
def test_a_long_pause_is_silenced(gain):
    samples, spoken = babble(5, 30, 5)
    kept = np.concatenate(list(cut_at_pauses([samples * gain], RATE))) != 0
    assert kept[spoken].all()
    assert not kept[6 * RATE : 34 * RATE].any()


@settings(max_examples=25)
@given(st.lists(st.floats(0.5, 25), min_size=2, max_size=6), st.integers(2, 300), st.sampled_from([0, 1e-3]))
def test_no_speech_is_lost_and_the_blocks_do_not_matter(seconds, blocks, background):
    samples, spoken = babble(20, 17, *seconds, background=background)
    segments, again = (list(cut_at_pauses(np.array_split(samples, count), RATE)) for count in (1, blocks))
    assert list(map(len, segments)) == list(map(len, again))
    assert 0 < min(map(len, segments)) <= max(map(len, segments)) <= 18 * RATE
    assert np.array_equal(np.concatenate(again)[spoken], samples[spoken])


def test_hum_an_offset_and_dither_are_not_speech():
    hum = 0.3 + 0.1 * np.sin(np.arange(5 * RATE) * 2 * np.pi * 50 / RATE)
    dither = np.random.default_rng(0).integers(-1, 2, 5 * RATE) * (np.arange(5 * RATE) > RATE) / 32768
    for samples in (hum, dither):
        assert not any(is_speech for _, is_speech in vad_frames([samples.astype(np.float32)], RATE))


def test_speech_in_hiss_is_not_taken_for_a_pause():
    speech = np.tile(SAMPLES, 10)
    noisy = (speech + np.random.default_rng(0).normal(0, speech.std(), len(speech))).astype(np.float32)
    assert np.array_equal(np.concatenate(list(cut_at_pauses([noisy], 16_000))), noisy)
