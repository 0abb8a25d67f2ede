"""The audio and the known words of each live pass, and the lines that a scripted decoder gives through them."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from relisten import Word
from relisten.acoustic.neural.segmenting import FRAME_S, VadFrame
from relisten.acoustic.neural.vad import FRAME_SAMPLES
from relisten.decoder.first_pass.whisper.live import streaming
from relisten.decoder.first_pass.whisper.live.rolling_window import RollingWindow
from relisten.decoder.output.transcript import shift_times

SILENCE = np.zeros(FRAME_SAMPLES, np.float32)


def window_after(words, now_s):
    rolling = RollingWindow()
    for number in range(round(now_s / FRAME_S)):
        rolling.add_frame(VadFrame(number, SILENCE, True))
    rolling.settle(words, words[-1].end)
    return rolling


def test_the_context_starts_at_the_clearest_pause_that_leaves_enough():
    starts_s = [1, 3, 5.5, 6, 7, 7.5, 8, 9.5]
    words = [Word(f"w{index}", start_s, start_s + 0.45) for index, start_s in enumerate(starts_s)]
    window = window_after(words, 12).up_to(375)
    assert [word.text for word in window.known] == ["w2", "w3", "w4", "w5", "w6", "w7"]
    assert window.audio.start_s == pytest.approx(5.3, abs=FRAME_S)
    assert window.known[0].start == pytest.approx(0.2, abs=FRAME_S)
    assert window.audio.end_s == 12


@pytest.mark.parametrize(("confidence", "least", "most"), [(0.95, 3, 5), (0.7, 6, 9)])
def test_a_difficult_voice_gets_more_context(confidence, least, most):
    words = [Word("word", index, index + 1, confidence) for index in range(12)]
    assert least <= len(window_after(words, 13).up_to(400).known) <= most


def test_a_wordy_script_leaves_the_decoder_room():
    words = [Word("नमस्कार", index / 5, (index + 1) / 5) for index in range(20)]
    known = window_after(words, 5).up_to(150).known
    assert 0 < len(" ".join(word.text for word in known).encode()) <= 180


@pytest.mark.parametrize(("now_s", "known"), [(4, 1), (9, 0)])
def test_a_long_silence_drops_the_context(now_s, known):
    rolling = window_after([Word("Reef", 1.5, 2.0)], now_s)
    rolling.skip_silence()
    window = rolling.up_to(round(now_s / FRAME_S))
    assert len(window.known) == known
    assert window.audio.end_s - window.audio.start_s < 4


def stream(monkeypatch, script, seconds, is_speech):
    """The final lines and the windows of a decoder that hears the `script`'s words, cut off at the window's end."""
    frames = [VadFrame(number, SILENCE, is_speech(number * FRAME_S)) for number in range(round(seconds / FRAME_S))]
    monkeypatch.setattr(streaming, "classified_frames", lambda _: frames)
    windows = []

    def decode(window):
        windows.append(window)
        audio = window.audio
        known_until_s = audio.start_s + (window.known[-1].end if window.known else 0)
        heard = [word for word in script if word.end > known_until_s + 0.1 and word.start < audio.end_s]
        cut = [word if word.end <= audio.end_s else Word("cut", word.start, audio.end_s) for word in heard]
        return shift_times(cut, -audio.start_s)

    lines = streaming.WhisperStream(decode, None, SimpleNamespace(remember=lambda _: None)).lines([])
    return [line for line in lines if line.final], windows


@pytest.mark.parametrize("seed", range(10))
def test_every_word_comes_once_and_in_order_from_short_windows(monkeypatch, seed):
    random = np.random.default_rng(seed)
    script = []
    time_s = 0.5
    while time_s < 120:
        end_s = round(time_s + random.uniform(0.15, 0.8), 2)
        script.append(Word(f"w{len(script)}", round(time_s, 2), end_s))
        pause_probability = seed / 50
        time_s = end_s + (random.choice([0.1, 0.4, 1, 5]) if random.random() < pause_probability else 0)

    def is_speech(at_s):
        return any(word.start - FRAME_S < at_s < word.end + FRAME_S for word in script)

    lines, windows = stream(monkeypatch, script, 125, is_speech)
    assert [word for line in lines for word in line.words] == script
    assert all(line.start <= line.words[0].start and line.words[-1].end <= line.end for line in lines)
    assert all(before.end <= after.start for before, after in pairwise(lines))
    assert max(line.end - line.start for line in lines) < 30
    assert max(window.audio.end_s - window.audio.start_s for window in windows) < 14


@pytest.mark.parametrize("script", [[], [Word("一句很长的话", 0, 100)]])
def test_endless_sound_that_settles_no_word_keeps_the_window_short(monkeypatch, script):
    lines, windows = stream(monkeypatch, script, 100, lambda _: True)
    assert bool(lines) == bool(script)
    assert max(window.audio.end_s - window.audio.start_s for window in windows) < 15
