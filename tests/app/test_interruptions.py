"""A build or a tuning that is killed, or runs out of disk, leaves a whole model: the old one or the new."""

import resource
import shutil
import signal
import subprocess
import sys

import pytest

from support.foreign import NBEST
from support.sailing import TEXT

# One process forks for each moment, so that it starts only once. A moment is a step that touches the file system.
KILLER = """
import os, shutil, signal, sys, zlib
from pathlib import Path
import relisten

def content():
    return {file.name: zlib.crc32(file.read_bytes()) for file in Path("model").iterdir() if file.name[0] != "."}

def restore():
    shutil.rmtree("model")
    shutil.copytree("old", "model")

old = content()
eval(sys.argv[1])
new = content()
assert new != old
for moment in range(1000):
    restore()
    if not os.fork():
        def hook(event, arguments, left=[moment]):
            if event.startswith(("open", "os.", "shutil.", "ctypes.")):
                left[0] -= 1
                if left[0] < 0:
                    os.kill(os.getpid(), signal.SIGKILL)
        sys.addaudithook(hook)
        eval(sys.argv[1])
        os._exit(0)
    status = os.wait()[1]
    assert content() in (old, new), moment
    if not status:
        break
assert content() == new
print(moment)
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
    assert int(done.stdout) > 5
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
