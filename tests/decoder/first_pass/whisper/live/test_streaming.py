"""Live recognition with the real Whisper tiny, on a synthetic clip. Clocks are faked, so no speed is measured."""

from concurrent.futures import CancelledError, wait
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

from relisten import InputError
from relisten.acoustic.neural.segmenting import speech_windows
from relisten.acoustic.neural.whisper.network import WhisperNetwork
from relisten.acoustic.neural.whisper.token_tree import TokenTree
from relisten.decoder.first_pass import pacing
from relisten.decoder.first_pass.whisper.engine import WhisperEngine
from relisten.decoder.first_pass.whisper.live import partials
from relisten.decoder.first_pass.whisper.live.partials import BackgroundPartials, PartialDecoder
from relisten.decoder.first_pass.whisper.live.rolling_window import LiveWindow
from support.engines import WHISPER, open_recogniser
from support.sailing import RATE, SAMPLES

# Its first part is short, so that it ends only at a long pause.
AUDIO = np.concatenate([SAMPLES[: 5 * RATE // 2], np.zeros(3 * RATE // 2, np.float32), SAMPLES])


@pytest.fixture(scope="module")
def whisper():
    return open_recogniser(WHISPER)


@pytest.fixture(scope="module")
def expected(whisper):
    return finals(whisper.stream([AUDIO], RATE))


@pytest.fixture
def clock(monkeypatch, expected):
    """Time passes only while the source is waited for, and by `decoding_s` in each decoding, whose start is noted."""
    clock = SimpleNamespace(now=0.0, decoding_s=0.0, decodings=[])
    for module in (pacing, partials):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    decode = WhisperEngine._decode_live

    def timed_decode(*arguments):
        clock.decodings.append(clock.now)
        clock.now += clock.decoding_s
        return decode(*arguments)

    monkeypatch.setattr(WhisperEngine, "_decode_live", timed_decode)
    return clock


def in_real_time(clock, block_samples=333):
    for start in range(0, len(AUDIO), block_samples):
        clock.now = max(clock.now, (start + block_samples) / RATE)
        yield AUDIO[start : start + block_samples]


def finals(lines):
    return [line for line in lines if line.final]


def test_each_pause_gives_a_written_line_on_the_streams_clock(expected):
    first, second = expected
    assert "take the" in first.text.lower()
    assert "take the tiller and steer for" in second.text
    assert second.text[0].isupper()
    assert first.end < 4 < second.words[0].start < 5.5
    assert all(line.start <= word.start <= word.end <= line.end for line in expected for word in line.words)


def test_partials_grow_and_leave_the_final_lines_as_they_were(whisper, expected, clock, monkeypatch):
    start = BackgroundPartials.start

    def start_and_finish(self, window):
        start(self, window)
        wait([self._running])

    monkeypatch.setattr(BackgroundPartials, "start", start_and_finish)
    monkeypatch.setattr(partials, "_REST_S", 1.0)
    lines = list(whisper.stream(in_real_time(clock), RATE))
    assert finals(lines) == expected
    *growing, last = lines[lines.index(expected[0]) + 1 :]
    assert last.final
    assert 0 < len(growing[0].words) < len(growing[-1].words)
    assert "take the" in growing[-1].text.lower()


def test_a_line_is_decoded_once_early_in_its_pause_while_a_partial_hangs(whisper, expected, clock, monkeypatch):
    released = Event()
    monkeypatch.setattr(PartialDecoder, "decode", lambda *_: released.wait())
    try:
        first = next(line for line in whisper.stream(in_real_time(clock), RATE) if line.final)
    finally:
        released.set()
    assert first == expected[0]
    assert clock.decodings[-1] < clock.now - 0.3


def test_a_slow_machine_is_told_once_skips_partials_and_loses_nothing(whisper, expected, clock, caplog):
    clock.decoding_s = 20
    lines = list(whisper.stream(in_real_time(clock), RATE))
    assert finals(lines) == expected
    # The second line has one settling pass, which is its only partial.
    assert [line.final for line in lines[-3:]] == [True, False, True]
    assert len(clock.decodings) == 3
    assert caplog.text.count("too slow") == 1


def test_a_failing_source_keeps_the_last_words(whisper):
    def failing():
        yield SAMPLES[: 5 * RATE // 2]
        raise InputError("unplugged")

    lines = whisper.stream(failing(), RATE)
    assert "take the" in next(line for line in lines if line.final).text.lower()
    with pytest.raises(InputError, match="unplugged"):
        next(lines)


@pytest.mark.parametrize("level", [0, 0.01, 0.3])
def test_noise_gives_no_words(whisper, level):
    noise = np.random.default_rng(0).normal(0, level, 5 * RATE)
    assert list(whisper.stream([noise], RATE)) == []


def test_a_partial_checks_the_last_ones_tokens_in_one_call_and_can_be_cancelled(whisper, monkeypatch):
    decoder = PartialDecoder(WhisperNetwork.open(WHISPER), "en")
    window = LiveWindow(*speech_windows([SAMPLES]))
    calls = []
    extend = TokenTree.extend
    monkeypatch.setattr(TokenTree, "extend", lambda *given, **named: calls.append(1) or extend(*given, **named))
    afresh = decoder.decode(window, (), Event())
    calls_afresh = len(calls)
    assert decoder.decode(window, afresh.tokens, Event()) == afresh
    assert len(calls) - calls_afresh == calls_afresh - len(afresh.tokens)
    assert decoder.decode(window, [*afresh.tokens[:3], 0, 0], Event()) == afresh
    cancelled = Event()
    cancelled.set()
    with pytest.raises(CancelledError):
        decoder.decode(window, (), cancelled)
