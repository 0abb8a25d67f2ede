"""Machines that are not like a developer's."""

import os
import shutil
import subprocess
import sys

import pytest

from relisten.acoustic.sphinx import stock
from support.sailing import CLIP, SPOKEN, TEXT

KERNEL = """
import logging, runpy
logging.basicConfig(level=logging.INFO)
from relisten.common.progress import muted
twice = runpy.run_path("a.py", run_name="relisten.a")["twice"]
with muted():
    print(twice(21))
"""
SOURCE = "from relisten.common.compiling import kernel\n@kernel()\ndef twice(x):\n    return 2 * x\n"


def test_the_doctor_gives_remedies_and_fails_only_for_what_is_needed(run, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("doctor")
    assert (result.status, "microphone: " in result.out) == (0, True)
    assert "missing  Dask clusters" in result.out
    assert "pip install distributed" in result.out
    monkeypatch.setattr(stock, "DICTIONARY", tmp_path / "gone")
    result = run("doctor")
    assert (result.status, result.out.split(":")[0]) == (1, "BROKEN   recogniser")


def test_the_doctor_checks_the_neural_engines_without_fetching_a_model(run, monkeypatch, tmp_path):
    monkeypatch.setenv("RELISTEN_CACHE", str(tmp_path / "cache"))
    assert "ok       neural engines: onnxruntime" in run("doctor").out
    assert not (tmp_path / "cache").exists()
    (tmp_path / "cache").touch()
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    report = run("doctor").out
    assert "missing  neural engines" in report
    assert "cannot be written; set RELISTEN_CACHE" in report


def test_the_doctor_notices_a_pyav_that_cannot_open_files(run, monkeypatch):
    monkeypatch.setattr("av.open", lambda file, mode: None)  # as when it drops an option that we give
    result = run("doctor")
    assert result.status == 1
    assert "BROKEN   audio files" in result.out


def test_kernels_are_compiled_even_if_numba_is_told_not_to(tmp_path):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-m", "relisten", "lm", "train", TEXT, "-o", tmp_path / "model.rlm"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("NUMBA_DISABLE_JIT is ignored") == 1
    assert (tmp_path / "model.rlm").exists()


def test_help_imports_nothing_heavy():
    script = "import sys, relisten.cli; print(*{'numpy', 'numba', 'rich', 'pocketsphinx'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""


@pytest.mark.parametrize("writable", [True, False])
def test_compiling_is_announced_and_needs_no_cache(tmp_path, writable):
    (tmp_path / "a.py").write_text(SOURCE)
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    if not writable:  # a file in the way stops root too
        (tmp_path / "__pycache__").touch()
        environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "a.py"))
    done = subprocess.run([sys.executable, "-c", KERNEL], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.stdout, "compiling code" in done.stderr) == ("42\n", True)
    assert ("NUMBA_CACHE_DIR" in done.stderr) != writable


def test_a_c_locale_and_paths_with_spaces_and_accents(tmp_path, recogniser):
    folder = tmp_path / "ghi âm của tôi"
    folder.mkdir()
    shutil.copy(TEXT, folder / "văn bản.txt")
    shutil.copy(CLIP, folder / "é 1.flac")
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "TMPDIR": str(folder)}

    def relisten(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "relisten", *arguments], cwd=folder, env=environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    relisten("build", "văn bản.txt", "-o", "mô hình", "--base", "none")
    heard = relisten("transcribe", "é 1.flac", "--model", "mô hình", "--format", "tsv", "--lattices", "lưới")
    assert heard == f"é 1\t{SPOKEN}\n" == relisten("rescore", "lưới", "--model", "mô hình", "--format", "tsv")
