"""`listen` and `Recogniser.stream`."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

import relisten

pytestmark = pytest.mark.usefixtures("sailing_model")


def _two_sentences():
    samples, rate = soundfile.read("sailing.flac", dtype="int16")
    pause = np.zeros(rate, dtype="int16")
    return np.concatenate([samples, pause, samples]), rate


def test_a_stream_gives_partial_and_final_lines(golden):
    samples, rate = _two_sentences()
    chunks = np.array_split(samples, 20)
    lines = list(relisten.Recogniser("sailing").stream(chunks, rate))
    golden.check("stream: partial lines", "\n".join(line.text for line in lines if not line.final))
    golden.check_value("stream: final lines", [line for line in lines if line.final])


def test_listen_prints_json(golden):
    samples, _ = _two_sentences()
    Path("speech.raw").write_bytes(samples.tobytes())
    command_line = "relisten listen --stdin --model sailing --format json"
    with Path("speech.raw").open("rb") as speech:
        stdout = subprocess.check_output([sys.executable, "-m", *command_line.split()], stdin=speech, text=True)
    # How many partial lines there are depends on how fast the audio arrives.
    final_lines = [line for line in stdout.splitlines() if json.loads(line)["final"]]
    golden.check(f"{command_line} < speech.raw", "\n".join(final_lines))
