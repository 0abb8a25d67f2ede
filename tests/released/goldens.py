"""Golden files: what a release printed, and how today's output is compared with it.

A golden file is a series of cases. Each is a title line that starts with `$ `, and then the output.
"""

import json
import math
import os
import re
from itertools import zip_longest
from pathlib import Path

import pytest

GOLDEN_FOLDER = Path(__file__).parent / "golden"
RECORDING = bool(os.environ.get("RELISTEN_RECORD"))

# Loose enough for another CPU's rounding, and tight enough to notice a word that moves by one 10 ms frame.
_RELATIVE_TOLERANCE = 1e-4
_ABSOLUTE_TOLERANCE = 2e-3
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
_TITLE = re.compile(r"^\$ (.*)\n", re.MULTILINE)


class GoldenFile:
    """The released outputs of one area, by title."""

    def __init__(self, area):
        self._path = GOLDEN_FOLDER / f"{area}.txt"
        _, *parts = _TITLE.split(_read_if_present(self._path))
        self._released = dict(zip(parts[::2], parts[1::2], strict=True))

    def check(self, title, output):
        """Fail unless `output` is what was released. When recording, a new title is added; none is ever replaced."""
        if RECORDING and title not in self._released:
            self._released[title] = output
            _append(self._path, f"$ {title}\n{output.rstrip()}\n\n")
        if title not in self._released:
            pytest.fail(f"{self._path.name} has no case {title!r}; see tests/released/README.md")
        line_pairs = zip_longest(self._released[title].rstrip().splitlines(), output.rstrip().splitlines())
        for number, (released, current) in enumerate(line_pairs, 1):
            if released is None or current is None or not same_line(released, current):
                pytest.fail(f"{title}: line {number} has changed\nreleased: {released}\ncurrent:  {current}")

    def check_value(self, title, value):
        """The same for a Python value, which is stored as JSON. Dataclasses are stored by their fields."""
        self.check(title, json.dumps(value, default=vars, ensure_ascii=False))


def check_facts(area, facts):
    """Fail unless every released fact, which is a line of the golden file, still holds. New facts are welcome."""
    path = GOLDEN_FOLDER / f"{area}.txt"
    released = _read_if_present(path).splitlines()
    if RECORDING:
        new_facts = [fact for fact in facts if fact not in released]
        _append(path, "".join(f"{fact}\n" for fact in new_facts))
        released += new_facts
    assert released, f"{path} is empty"
    broken = [fact for fact in released if fact not in facts]
    assert not broken, "no longer true:\n" + "\n".join(broken)


def same_line(released, current):
    """Whether two lines agree, apart from rounding. A line of JSON may have gained keys."""
    if released.startswith(("{", "[")):
        try:
            return _same_json(json.loads(released), json.loads(current))
        except json.JSONDecodeError:
            pass
    released_parts = _NUMBER.split(released)
    current_parts = _NUMBER.split(current)
    if released_parts[::2] != current_parts[::2]:
        return False
    number_pairs = zip(released_parts[1::2], current_parts[1::2], strict=True)
    return all(_same_number(float(old), float(new)) for old, new in number_pairs)


def _same_json(released, current):
    match released, current:
        case dict(), dict():
            return all(key in current and _same_json(value, current[key]) for key, value in released.items())
        case list(), list():
            return len(released) == len(current) and all(map(_same_json, released, current))
        case float(), float():
            return _same_number(released, current)
        case _:
            return released == current


def _same_number(released, current):
    if released.is_integer() and current.is_integer():
        return released == current
    return math.isclose(released, current, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE)


def _read_if_present(path):
    return path.read_text(encoding="utf-8") if path.exists() else ""


def _append(path, text):
    with path.open("a", encoding="utf-8") as file:
        file.write(text)
