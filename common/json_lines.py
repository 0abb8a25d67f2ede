"""Reads JSON Lines as a table: an object on each line, whose keys name the columns."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from relisten.common.decoding import clean_text
from relisten.common.errors import InputError

# Matches the start of a JSON Lines file.
JSON_LINES_START = re.compile(r'\s*\{\s*"')


def replace_lone_surrogates(text: str) -> str:
    """Replace each half of a surrogate pair that stands alone. JSON's escapes can spell one, but UTF-8 cannot."""
    return text.encode(errors="replace").decode()


def clean_json_string(value: str) -> str:
    """Clean a string from JSON as the text of a file is cleaned. Its escapes hid it from `decode`."""
    return clean_text(replace_lone_surrogates(value))


def json_cells(
    text: str, name: object, known: Mapping[str, Sequence[str]], lines_before: int = 0
) -> Iterator[tuple[int, dict[str, str]]]:
    """Yield each line's number, and its values by field. Blank lines and comments are skipped.

    `known` has the keys that may stand for each field, likeliest first. `name` and `lines_before` serve messages.
    """
    for number, line in enumerate(text.split("\n"), lines_before + 1):
        if not line.strip() or line.lstrip().startswith("# "):
            continue
        try:
            record = dict(json.loads(line))
        except (ValueError, TypeError, RecursionError):
            raise InputError(f"{name}: line {number}: not a JSON object; give a whole one on each line") from None
        yield number, _cells_of(record, known)


def _cells_of(record: dict[str, object], known: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Give each field the value of the first of its keys that holds a plain value. Null is an empty cell."""
    cells = {}
    for field, keys in known.items():
        for key in keys:
            if key in record and not isinstance(record[key], dict | list):
                cells[field] = "" if record[key] is None else str(record[key])
                break
    return cells
