"""What goes wrong before a cluster is reached. `test_every_engine.py` runs a real one."""

import socket

from relisten.decoder.batch import cluster as module


def test_no_scheduler_gets_one_line(run, clips, monkeypatch):
    monkeypatch.setattr(module, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = run("transcribe", clips("a.wav"), "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "no Dask scheduler answers" in result.err
