import logging
import math
import shutil
import sys
from ctypes.util import find_library
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import relisten
from relisten.cli import main
from relisten.common import compiling, progress
from relisten.common.progress import log
from relisten.recipes.harness.virtual_microphone import virtual_microphone
from support import jargon
from support.outside import DATA, require
from support.sailing import TEXT

_ALSA_PLUGIN = "*/alsa-lib/libasound_module_pcm_pulse.so"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    require(DATA.is_dir(), "the public data in ../shared/data")
    return DATA


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    """Built from the sailing text alone. Tests that change it work on a copy."""
    folder = tmp_path_factory.mktemp("models") / "demo"
    relisten.build(TEXT, folder, base="none")
    return folder


@pytest.fixture(scope="session")
def jargon_model(tmp_path_factory):
    """The demo's paragraph on the stock base."""
    folder = tmp_path_factory.mktemp("models") / "jargon"
    relisten.build(jargon.TEXT, folder)
    return folder


@pytest.fixture(scope="session")
def recogniser(model):
    return relisten.Recogniser(model)


@pytest.fixture
def microphone(monkeypatch):
    """The default input of the processes that the test starts."""
    present = shutil.which("pulseaudio") and find_library("portaudio") and list(Path("/usr/lib").glob(_ALSA_PLUGIN))
    require(present, "pulseaudio, libasound2-plugins and libportaudio2")
    with virtual_microphone() as virtual:
        monkeypatch.setenv("PULSE_SERVER", virtual.environment["PULSE_SERVER"])
        yield virtual


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def run(capfd, monkeypatch):
    """Call the command in this process. What C libraries print is captured too."""

    monkeypatch.setattr(compiling._Notice, "on_start", lambda *_: None)  # it depends on the tests that ran before
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", math.inf)  # or a busy machine would add lines to stderr

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["relisten", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Run(stop.value.code, *capfd.readouterr())

    yield call
    log.handlers = []
    log.setLevel(logging.NOTSET)
