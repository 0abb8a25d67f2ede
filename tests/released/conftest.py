"""A working folder with the inputs and models that the golden files name. Only the public API is used."""

import shutil
from importlib.resources import files
from pathlib import Path

import pytest

import relisten
from released.goldens import GoldenFile
from released.terminal import Terminal

_HERE = Path(__file__).parent
_FIXTURES = _HERE.parent / "fixtures"


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    shutil.copytree(_HERE / "inputs", folder, dirs_exist_ok=True)
    shutil.copy(_FIXTURES / "sailing-text.txt", folder / "sailing.txt")
    shutil.copy(_FIXTURES / "sailing-clip.flac", folder / "sailing.flac")
    shutil.copy(files("relisten.assets") / "demo-text.txt", folder / "demo.txt")
    shutil.copy(files("relisten.assets") / "demo-clip.flac", folder / "demo.flac")
    return folder


@pytest.fixture(autouse=True)
def _inside_workspace(workspace, monkeypatch):
    """Paths are relative, so that outputs which name their files are the same everywhere."""
    monkeypatch.chdir(workspace)


@pytest.fixture(scope="session")
def sailing_model(workspace):
    """The model folder `sailing`, built from the sailing text alone."""
    relisten.build(workspace / "sailing.txt", workspace / "sailing", base="none")


@pytest.fixture
def golden(request):
    """The golden file of the test's module: `golden/wer.txt` for `test_wer.py`."""
    return GoldenFile(request.path.stem.removeprefix("test_"))


@pytest.fixture
def terminal(golden):
    return Terminal(golden)
