import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from support.jargon import SPOKEN
from support.outside import ROOT

FOLDERS = ("app", "acoustic", "assets", "common", "decoder", "lexicon", "lm", "recipes")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def unpacked(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "-w",
        folder,
        source,
    ]
    subprocess.run(pip, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_every_file_under_one_name(source, unpacked):
    files = [path.relative_to(source) for folder in FOLDERS for path in (source / folder).rglob("*") if path.is_file()]
    expected = {"relisten/" + file.as_posix().removeprefix("app/") for file in files}
    held = {path.relative_to(unpacked).as_posix() for path in unpacked.rglob("*") if path.is_file()}
    assert {name for name in held if ".dist-info" not in name and "__pycache__" not in name} == expected


def test_the_demo_runs_from_the_wheel(unpacked, tmp_path):
    script = "import relisten.cli; print(relisten.__file__); relisten.cli.main()"
    environment = os.environ | {"PYTHONPATH": str(unpacked)}
    done = subprocess.run([sys.executable, "-c", script, "demo"], cwd=tmp_path, env=environment, capture_output=True)
    home, *_, stock, _, second_pass = done.stdout.decode().splitlines()
    assert done.returncode == 0
    assert home.startswith(str(unpacked))
    assert "kube" not in stock
    assert second_pass.endswith(SPOKEN)
