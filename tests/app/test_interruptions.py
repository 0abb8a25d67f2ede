"""A build or a tuning that is killed, or runs out of disk, leaves a whole model: the old one or the new."""

import resource
import shutil
import signal
import subprocess
import sys

import pytest

from support.external import NBEST
from support.sailing import TEXT

# One process forks for each moment, so that it starts only once. A moment is a step that touches the file system.
# The last ones, where the model is replaced, are all tried, and some of the others.
KILLER = """
import os, random, shutil, signal, sys, zlib
from pathlib import Path
import relisten

def content():
    return {file.name: zlib.crc32(file.read_bytes()) for file in Path("model").iterdir() if file.name[0] != "."}

def hook(event, arguments):
    global steps
    if event.startswith(("open", "os.", "shutil.", "ctypes.")) and (steps := steps + 1) == fatal:
        os.kill(os.getpid(), signal.SIGKILL)

def restore():
    for folder in Path().glob("*model*"):
        shutil.rmtree(folder)
    shutil.copytree("old", "model")

old, steps, fatal, outcomes = content(), 0, 0, []
eval(sys.argv[1])
new = content()
restore()
sys.addaudithook(hook)
eval(sys.argv[1])
total = steps
for moment in (*random.Random(0).sample(range(1, total), 4), *range(total, max(total - 20, 0), -1)):
    restore()
    if not os.fork():
        steps, fatal = 0, moment
        eval(sys.argv[1])
        os._exit(0)
    os.wait()
    outcomes.append([old, new].index(content()))
eval(sys.argv[1])
relisten.build('text', 'model', base='none', guess=False)
print(*outcomes)
"""


@pytest.fixture
def folder(model, tmp_path):
    for name in ("old", "model"):
        shutil.copytree(model, tmp_path / name)
    (tmp_path / "text").write_text(f"{TEXT.read_text()} The killer took the boat.")
    (tmp_path / "a.jsonl").write_text(NBEST)
    (tmp_path / "a.ref").write_text("a take the killer\n")
    return tmp_path


@pytest.mark.parametrize(
    "call", ["relisten.build('text', 'model', base='none', guess=False)", "relisten.tune('a.jsonl', 'model')"]
)
def test_a_kill_at_any_moment(folder, call):
    done = subprocess.run([sys.executable, "-c", KILLER, call], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    assert set(done.stdout.split()) == {"0", "1"}
    assert [path for path in folder.glob(".model.partial-*") if any(path.iterdir())] == []


@pytest.mark.parametrize(
    ("arguments", "room"), [("build text -o model --base none --no-guess", 5000), ("tune a.jsonl --model model", 100)]
)
def test_a_full_disk(folder, arguments, room):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    command = [sys.executable, "-B", "-m", "relisten", *arguments.split()]
    done = subprocess.run(command, cwd=folder, preexec_fn=limit, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "cannot be written (File too large)" in done.stderr
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before
