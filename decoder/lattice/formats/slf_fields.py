"""The syntax of HTK's Standard Lattice Format (SLF): lines of `name=value` fields, with quotes and escapes."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from relisten.common.errors import InputError
from relisten.lm.arrays import Bools, Doubles, Longs

Strings = NDArray[np.object_]

_TOKEN = re.compile(
    r"""(\n)  # a line end
    |\#[^\n]*  # a comment
    |([^\s=]+)=(  # a field; a quote opens its value only if it is closed, as words may start with an apostrophe
        "(?:[^"\\\n]|\\.){0,999}"(?!\S)
        |'(?:[^'\\\n=]|\\.){0,999}'(?!\S)
        |(?:[^\s\\]|\\.?)*
    )
    |\S+  # anything else, which is ignored""",
    re.VERBOSE,
)
_ESCAPE = re.compile(rb"\\(?:(?P<octal>[0-3][0-7][0-7])|(?P<literal>.))")
_NEEDS_ESCAPE = re.compile(r"""^['"]|\\""")


class Fields:
    """Some fields of an SLF file, as parallel arrays from which a column can be read for all lines at once.

    `names`, `values` and `lines` have each field's name, text and line number. `line_kinds` has the name of the first
    field on its line: "I" for a node, and "J" for a link. `line_numbers` has each line once. A field may have a short
    and a long name, so the methods take several.
    """

    def __init__(self, names: Strings, values: Strings, lines: Longs) -> None:
        self.names = names
        self.values = values
        self.lines = lines
        self.line_numbers, first_fields = np.unique(lines, return_index=True)
        self.line_kinds = np.repeat(names[first_fields], np.diff(first_fields, append=len(lines)))

    @classmethod
    def parse(cls, text: str) -> "Fields":
        """Find all the fields of a file."""
        line_ends, names, values = np.array(_TOKEN.findall(text), object).reshape(-1, _TOKEN.groups).T
        lines = 1 + np.cumsum(line_ends != "")
        is_field = names != ""
        return cls(names[is_field], values[is_field], lines[is_field])

    def select(self, which: Bools | slice) -> "Fields":
        """Return some of the fields."""
        return Fields(self.names[which], self.values[which], self.lines[which])

    def is_named(self, *names: str) -> Bools:
        """Return whether each field has one of these names."""
        matches: Bools = np.logical_or.reduce([self.names == name for name in names])
        return matches

    def texts(self, *names: str) -> Strings:
        """Return a field's text on each line. It is empty where the line lacks the field."""
        column = np.full(len(self.line_numbers), "", object)
        matches = self.is_named(*names)
        column[self.line_numbers.searchsorted(self.lines[matches])] = self.values[matches]
        return column

    def numbers(self, *names: str, default: float = math.nan) -> Doubles:
        """Return a field's number on each line."""
        column = self.texts(*names)
        column[column == ""] = default
        try:
            return column.astype(np.float64)
        except ValueError:
            row = next(row for row, text in enumerate(column) if not is_number(text))
            raise InputError(f"line {self.line_numbers[row]}: {names[0]}={column[row][:20]} is no number") from None

    def node_numbers(self, *names: str, node_count: int) -> Longs:
        """Return the node that a field names on each line. Every line must name one that exists."""
        numbers = self.numbers(*names)
        is_valid = (numbers >= 0) & (numbers < node_count)
        if not is_valid.all():
            line = self.line_numbers[is_valid.argmin()]
            raise InputError(f"line {line}: {names[0]}= is missing, or names a node that does not exist")
        return numbers.astype(np.int64)


def escape(word: str) -> str:
    """Return a word as the value of a field, without quotes."""
    return _NEEDS_ESCAPE.sub(r"\\\g<0>", word).replace(" ", r"\040")


def unquote(value: str) -> str:
    """Return the text of a field's value. HTK writes each byte outside ASCII as an octal escape."""
    if len(value) > 1 and value[0] in "'\"" and value[-1] == value[0]:
        value = value[1:-1]
    data = _ESCAPE.sub(_escaped_byte, value.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def is_number(text: str | float) -> bool:
    """Return whether `float` accepts the text."""
    try:
        float(text)
    except ValueError:
        return False
    return True


def _escaped_byte(match: re.Match[bytes]) -> bytes:
    return bytes([int(match["octal"], 8)]) if match["octal"] else match["literal"]
