"""What the tests need beyond pip's dev extra. Without it they skip, except in CI."""

import importlib
import importlib.util
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FIXTURES = ROOT / "tests" / "fixtures"
DATA = ROOT.parent / "shared" / "data"


def require(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def import_kenlm():
    require(importlib.util.find_spec("kenlm"), "the kenlm extra")
    return importlib.import_module("kenlm")
