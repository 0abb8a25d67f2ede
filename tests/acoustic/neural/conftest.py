import numpy as np
import pytest

from relisten.acoustic.audio import read_audio
from support.random_whisper import random_weights, write_checkpoint


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache of converted networks."""
    monkeypatch.setenv("RELISTEN_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache" / "networks"


@pytest.fixture
def checkpoint(tmp_path):
    return write_checkpoint(tmp_path / "checkpoint", random_weights())


@pytest.fixture(scope="session")
def speech(data):
    """A LibriSpeech sentence, at 16 kHz."""
    return np.concatenate(list(read_audio(data / "en/speech/dev/1272/128104/1272-128104-0000.flac", 16_000)))
