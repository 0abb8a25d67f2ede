"""A real scheduler and two workers, each a process on the loopback address."""

import json
import os
import socket
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import psutil
import pytest

import relisten
from relisten.decoder.batch import cluster as module
from relisten.recipes.streaming.virtual_microphone import running
from support.waiting import wait_until


@pytest.fixture
def cluster(tmp_path):
    file = tmp_path / "scheduler.json"
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    with ExitStack() as stack:
        scheduler, *workers = (
            stack.enter_context(running([sys.executable, "-m", "dask", *role, *local], environment))
            for role in (["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2)
        )
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield SimpleNamespace(address=json.loads(file.read_text())["address"], scheduler=scheduler, workers=workers)


def test_a_killed_workers_files_go_to_the_other(tmp_path, clips, model, recogniser, cluster, monkeypatch):
    audio = clips(*(f"{folder}/{n}.wav" for folder in "ab" for n in range(5)))
    expected = [recogniser.transcribe(file) for file in sorted(audio.rglob("*.wav"))]
    (audio / "bad.wav").write_text("no audio")
    with module._connect(cluster.address) as client:
        client.wait_for_workers(2)
    monkeypatch.chdir(tmp_path)
    outcomes = relisten.transcribe_each("audio", os.path.relpath(model), output="out", scheduler=cluster.address)
    first = next(outcomes)
    victim, survivor = (psutil.Process(worker.pid) for worker in cluster.workers)
    assert len(list(tmp_path.glob("out/.relisten/*"))) < 10
    assert victim.children()
    victim.kill()
    *good, bad = first, *outcomes
    assert [one.transcript for one in good] == expected
    assert "bad.wav: not audio" in bad.error
    assert [one.output.read_text() for one in good] == [one.text + "\n" for one in expected]
    assert not survivor.children()

    outcomes = relisten.transcribe_each("audio", model, scheduler=cluster.address)
    next(outcomes)
    cluster.scheduler.kill()
    with pytest.raises(relisten.InputError, match="scheduler was lost"):
        list(outcomes)


def test_no_scheduler_gets_one_line(run, clips, monkeypatch):
    monkeypatch.setattr(module, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = run("transcribe", clips("a.wav"), "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "no Dask scheduler answers" in result.err
