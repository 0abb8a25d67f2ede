import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from relisten import InputError
from relisten.recipes.harness.peer import Peer

# It transcribes every file as the settings that it was given.
FAKE_FASTER_WHISPER = """
from types import SimpleNamespace

class WhisperModel:
    def __init__(self, model, **settings):
        self.words = [model, settings["compute_type"], settings["cpu_threads"]]

    def transcribe(self, file, **settings):
        words = [*self.words, file, settings["beam_size"], settings["vad_filter"], settings["hotwords"]]
        return (SimpleNamespace(text=f" {word}") for word in words), None
"""


def test_the_peer_runs_in_its_own_venv_with_the_fixed_settings(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    python = tmp_path / "bin/python"
    with pytest.raises(InputError, match="pip install faster-whisper"):
        Peer.find(python, engine="whisper-base")
    Path(sysconfig.get_path("purelib", "venv", {"base": tmp_path}), "faster_whisper.py").write_text(FAKE_FASTER_WHISPER)
    texts, run = Peer.find(python, engine="whisper-base").transcribe({"a": Path("a.wav")}, hotwords=["jib", "quay"])
    assert texts == {"a": "base int8 1 a.wav 5 True jib, quay"}
    assert run.peak_bytes > 0
