"""Tests training under a memory limit."""

import subprocess
import sys

import numpy as np
import pytest

import relisten
from relisten.lm import workspace
from relisten.lm.smoothing.methods import METHODS
from support.language_models import write_text, zipf_text
from support.outside import require

# ru_maxrss would count the memory of the process that starts this one.
PRINT_PEAK_KB = """
import re, sys, relisten
relisten.train_lm(sys.argv[1], sys.argv[2], language=None, memory=sys.argv[3] or None)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


@pytest.mark.parametrize("smoothing", METHODS)
@pytest.mark.parametrize("more", [{}, {"cutoffs": [0, 1], "max_words": 50, "closed": True, "quantize": True}])
def test_blocks_threads_and_spilling_change_nothing(tmp_path, monkeypatch, smoothing, more):
    text, held_out = (write_text(tmp_path / f"{seed}.txt", zipf_text(seed)) for seed in (0, 1))
    if smoothing == "jelinek-mercer" and more:
        more = {**more, "held_out": held_out}

    def train_to_bytes(memory=None):
        path = tmp_path / "tables" / ("model.rlm" if more else "model.arpa")
        relisten.train_lm(text, path, order=4, language=None, smoothing=smoothing, memory=memory, **more)
        assert list(path.parent.iterdir()) == [path]
        return path.read_bytes()

    whole = train_to_bytes()
    monkeypatch.setattr(workspace, "BLOCK_ROWS", 150)
    monkeypatch.setattr(workspace, "_OVERHEAD_BYTES", workspace.MIN_MEMORY_BYTES - 4000)
    assert train_to_bytes() == whole
    assert train_to_bytes(workspace.MIN_MEMORY_BYTES) == whole


def test_the_limit_holds_for_a_text_that_needs_more(tmp_path):
    require(sys.platform == "linux", "Linux")
    words = np.array([b"w%04d " % number for number in range(5000)])
    lines = words[np.random.default_rng(0).integers(0, len(words), (250_000, 20))]
    text = tmp_path / "text"
    text.write_bytes(b"\n".join(map(bytes, lines)))
    free, bound = (
        int(
            subprocess.check_output(
                [sys.executable, "-P", "-c", PRINT_PEAK_KB, text, tmp_path / f"{memory}x.rlm", memory]
            )
        )
        for memory in ("", "512M")
    )
    assert bound < 512 * 1024 < free
    assert (tmp_path / "x.rlm").read_bytes() == (tmp_path / "512Mx.rlm").read_bytes()


def test_going_over_the_limit_gives_a_warning(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(workspace, "_peak_bytes", iter([100 << 20, 600 << 20]).__next__)
    relisten.count_ngrams(
        write_text(tmp_path / "text", zipf_text(0)), tmp_path / "counts", language=None, memory="0.5G"
    )
    assert "600M" in caplog.text
