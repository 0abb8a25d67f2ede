import itertools
import tracemalloc

import numpy as np
import pytest

from relisten.acoustic.audio import read_audio
from relisten.acoustic.neural.segmenting import SpeechWindow, speech_windows
from relisten.acoustic.neural.vad import SileroVad

RATE = 16_000


def silence(seconds):
    return np.zeros(int(seconds * RATE), np.float32)


def test_probabilities_do_not_depend_on_block_sizes(speech):
    whole = SileroVad().probabilities(speech)
    vad = SileroVad()
    in_blocks = np.concatenate([vad.probabilities(block) for block in np.split(speech, [0, 1, 511, 512, 5000, 5001])])
    assert len(whole) == len(speech) // 512
    np.testing.assert_allclose(in_blocks, whole, atol=1e-5)
    assert whole[:10].max() < 0.2
    assert np.median(whole) > 0.9


def test_long_silences_are_dropped_and_times_map_back(speech):
    recording = np.concatenate([silence(5), speech, silence(20), speech, silence(5)])
    (window,) = speech_windows(np.array_split(recording, 17))
    second_start_s = 25 + len(speech) / RATE
    assert [start for start, _ in window.spans] == pytest.approx([5, second_start_s], abs=0.3)
    assert len(window.samples) == pytest.approx(2 * len(speech), abs=RATE)
    for index in range(0, len(window.samples), 997):
        assert window.samples[index] == recording[round(window.recording_time(index / RATE) * RATE)]


def test_windows_are_cut_in_pauses_and_lose_nothing(speech):
    recording = np.tile(speech, 12)
    windows = list(speech_windows([recording]))
    assert len(windows) == 3
    assert all(len(window.samples) <= 30 * RATE for window in windows)
    for earlier, later in itertools.pairwise(windows):
        assert earlier.end_s == pytest.approx(later.start_s)
        sentences = earlier.end_s * RATE / len(speech)
        assert sentences == pytest.approx(round(sentences), abs=0.07)
    assert windows[-1].end_s == pytest.approx(len(recording) / RATE, abs=0.3)


def test_speech_without_a_pause_is_still_cut(speech):
    unbroken = speech[RATE : 4 * RATE + 100]
    windows = list(speech_windows([unbroken], longest_s=1))
    assert max(len(window.samples) for window in windows) <= RATE
    assert np.array_equal(np.concatenate([window.samples for window in windows]), unbroken)


def test_quiet_speech_is_kept(speech):
    (window,) = speech_windows([speech / 30])
    assert len(window.samples) > 0.9 * len(speech)


def test_music_noise_and_nothing_give_no_window(data):
    clips = sorted((data / "fields/no-speech/dev").iterdir())
    assert len(clips) == 6
    assert [clip.name for clip in clips if list(speech_windows(read_audio(clip, RATE)))] == []
    assert list(speech_windows([])) == list(speech_windows([silence(0), silence(0.01)])) == []


def test_memory_does_not_grow_with_the_recording(speech):
    list(speech_windows([speech]))
    blocks = [speech] * 20 + [silence(5)] * 40
    tracemalloc.start()
    for _ in speech_windows(blocks):
        pass
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < sum(block.nbytes for block in blocks) / 2


def test_a_time_at_a_join_belongs_to_either_side():
    window = SpeechWindow(silence(3), ((1.0, 3.0), (10.0, 11.0)), is_speech=np.ones(94, bool))
    assert window.recording_time(2) == 10
    assert window.recording_time(2, is_end=True) == 3
    assert [window.recording_time(time) for time in (-1, 0.5, 2.5, 99)] == [1, 1.5, 10.5, 11]
