"""Whisper's transcripts are the same on any number of threads."""

from importlib.resources import files

import numpy as np
import pytest
import soundfile

import relisten
from relisten.acoustic.audio import read_audio
from relisten.decoder import options
from relisten.decoder.first_pass.whisper import engine
from relisten.decoder.first_pass.whisper.window_decoder import WindowDecoder
from support.engines import WHISPER, open_recogniser

RATE = 16_000


@pytest.fixture
def clip(tmp_path, monkeypatch):
    """Seven seconds of the demo's clip, on what seems a machine with three cores."""
    open_recogniser(WHISPER)
    monkeypatch.setattr(options, "usable_cores", lambda: 3)
    samples = np.concatenate(list(read_audio(files("relisten.assets") / "demo-clip.flac", RATE)))
    soundfile.write(tmp_path / "clip.wav", samples[: 7 * RATE], RATE)
    return tmp_path / "clip.wav"


def transcribe(clip, threads, output=None):
    (outcome,) = relisten.transcribe_each(clip, engine=WHISPER, threads=threads, output=output, alternatives=2)
    assert outcome.transcript.words
    return outcome.transcript


def test_an_only_window_may_share_its_products_between_threads(clip):
    assert transcribe(clip, threads=3) == transcribe(clip, threads=1)


def test_windows_side_by_side_give_the_same_transcript_and_resume(clip, tmp_path, monkeypatch):
    speech_windows = engine.speech_windows
    monkeypatch.setattr(engine, "speech_windows", lambda blocks, _: speech_windows(blocks, 3))
    expected = transcribe(clip, threads=1)
    assert transcribe(clip, threads=3, output=tmp_path / "out") == expected

    (journal,) = (path for path in (tmp_path / "out").rglob("*.jsonl") if "readings" in path.read_text())
    first, *later_segments, _ = journal.read_text().splitlines(keepends=True)
    journal.write_text(first)
    decoded = []
    decode = WindowDecoder.decode
    monkeypatch.setattr(WindowDecoder, "decode", lambda *arguments: decoded.append(1) or decode(*arguments))
    assert transcribe(clip, threads=2, output=tmp_path / "out") == expected
    assert len(decoded) == len(later_segments) > 0
