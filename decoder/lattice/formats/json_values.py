"""Reads the JSON that recognisers write: values one after another or in an array, with keys that vary."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from relisten.common.errors import InputError

_NOT_SPACE = re.compile(r"\S")


def json_values(text: str, name: str) -> Iterator[tuple[int, Any]]:
    """Yield each top-level JSON value, or each item of one that is an array, with the line on which it starts."""
    decoder = json.JSONDecoder()
    offset = 0
    line = 1
    while first_character := _NOT_SPACE.search(text, offset):
        start = first_character.start()
        line += text.count("\n", offset, start)
        try:
            value, offset = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            line = getattr(error, "lineno", line)
            raise InputError(f"{name}: line {line}: is not JSON, so it may be cut short; copy it again") from None
        for item in value if isinstance(value, list) else [value]:
            yield line, item
        line += text.count("\n", start, offset)


def first_value(record: object, keys: Sequence[str], default: object = None) -> Any:
    """Return the value of the first of `keys` that a JSON object has. Raises TypeError if `record` is no object."""
    if not isinstance(record, dict):
        raise TypeError
    return next((record[key] for key in keys if key in record), default)


def as_number(value: Any, what: str) -> float:
    """Convert a number, which may be in quotes. `what` names it in the message if it is none."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} is {value!r:.30}, which is no number; write it as in 3.5 or -3.5") from None
