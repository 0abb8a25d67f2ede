"""Runs the installed `relisten` command as a user would, with nothing but its declared dependencies.

The recording is a long M4A file, which takes in FFmpeg, segmenting and speaker adaptation. With `--whisper`,
whisper-tiny transcribes a short clip too.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import av
import numpy as np
import soundfile

FIXTURES = Path(__file__).resolve().parents[1] / "tests" / "fixtures"
SPOKEN = "reef the jib take the tiller and steer for the quay before the ebb"
HEARD_BY_WHISPER = "the jib take the tiller and steer for the"  # whisper-tiny gets "reef", "quay" and "ebb" wrong
REPEATS = 8  # 42 s, and a recording over 36 s is decoded in segments


def relisten(command_line, folder, stdin=b""):
    """Return the command's stdout, or exit with its stderr."""
    command = [Path(sys.executable).with_name("relisten"), *command_line.split()]
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True)
    if done.returncode:
        sys.exit(f"{sys.executable}: relisten {command_line} failed\n{done.stderr.decode()}")
    return done.stdout.decode()


def expect_words(output, expected):
    if output.split() != expected.split():
        sys.exit(f"{sys.executable}: expected {expected!r}, but got {output!r}")


def write_m4a(path, samples, rate):
    """The title is in Latin-1, as old taggers wrote it. Some versions of PyAV refuse that by default."""
    with av.open(str(path), "w") as container:
        container.metadata["title"] = "Cafe sailing"
        stream = container.add_stream("aac", rate=rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples[None], format="s16", layout="mono")
        frame.sample_rate = rate
        container.mux([*stream.encode(frame), *stream.encode(None)])
    path.write_bytes(path.read_bytes().replace(b"Cafe sailing", "Café sailing".encode("latin-1")))


def check_commands(folder):
    clip, rate = soundfile.read(FIXTURES / "sailing-clip.flac", dtype="int16")
    sentence = np.concatenate([clip, np.zeros(rate, np.int16)])
    write_m4a(folder / "long.m4a", np.tile(sentence, REPEATS), rate)
    reference = " ".join([SPOKEN] * REPEATS)
    (folder / "reference.tsv").write_text(f"long\t{reference}\n")
    # Without "jib", which the recogniser then knows only as a hotword.
    (folder / "text.txt").write_text((FIXTURES / "sailing-text.txt").read_text().replace("jib", "sail"))
    (folder / "hotwords.txt").write_text("jib\n")

    relisten("--help", folder)
    relisten("doctor", folder)
    relisten("build text.txt -o model --base none", folder)
    transcript = relisten("transcribe long.m4a --model model --hotwords hotwords.txt --format tsv", folder)
    expect_words(transcript, f"long {reference}")
    expect_words(relisten("listen --stdin --model model --hotwords hotwords.txt", folder, sentence.tobytes()), SPOKEN)
    (folder / "hypothesis.tsv").write_text(transcript)
    relisten("wer reference.tsv hypothesis.tsv --html report.html", folder)


def check_whisper(folder):
    """Uses the files of `check_commands`. The cache is empty, so these versions download and convert the network."""
    os.environ["RELISTEN_CACHE"] = str(folder / "cache")
    shutil.copy(FIXTURES / "sailing-clip.flac", folder / "clip.flac")
    transcript = relisten("transcribe clip.flac --engine whisper-tiny --model model --hotwords hotwords.txt", folder)
    if HEARD_BY_WHISPER not in re.sub("[,.]", "", transcript.lower()):
        sys.exit(f"{sys.executable}: expected {HEARD_BY_WHISPER!r} in {transcript!r}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_commands(Path(scratch))
        if "--whisper" in sys.argv:
            check_whisper(Path(scratch))
