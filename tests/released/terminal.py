"""Runs the `relisten` command in this process, and compares what it prints or writes with a golden file."""

import contextlib
import io
import json
import logging
import runpy
import shlex
import sys
from pathlib import Path
from unittest import mock

import pytest


def run(command_line):
    """Return the stdout of `relisten COMMAND_LINE`, which must succeed."""
    logger = logging.getLogger("relisten")
    level = logger.level
    stdout = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["relisten", *shlex.split(command_line)]),
        mock.patch.object(logger, "handlers", []),
        contextlib.redirect_stdout(stdout),
        pytest.raises(SystemExit) as stop,
    ):
        runpy.run_module("relisten", run_name="__main__")
    logger.setLevel(level)
    assert not stop.value.code, f"relisten {command_line} failed"
    return stdout.getvalue()


class Terminal:
    """Checks commands and the files that they write, so that the golden file reads like a shell session."""

    def __init__(self, golden):
        self._golden = golden

    def check(self, command_line):
        self._golden.check(f"relisten {command_line}", run(command_line))

    def check_file(self, name):
        text = Path(name).read_text(encoding="utf-8")
        if name.endswith(".json"):
            manifest = json.loads(text)
            if isinstance(manifest.get("crc32"), dict):  # a checksum changes with the last bit of any float
                manifest["crc32"] = dict.fromkeys(manifest["crc32"], "any")
            self._golden.check_value(f"cat {name}", manifest)
        else:
            self._golden.check(f"cat {name}", text)
