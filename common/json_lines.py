"""JSON Lines as a table: an object on each line, whose keys name the columns."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence

from relisten.common.decoding import cleaned
from relisten.common.errors import InputError

JSON_LINES_SIGN = re.compile(r'\s*\{\s*"')


def encodable(text: str) -> str:
    """JSON's escapes can spell half of a surrogate pair, which no file can hold."""
    return text.encode(errors="replace").decode()


def as_read(value: str) -> str:
    """As if it came from a text file: the escapes hid it from `decode`."""
    return cleaned(encodable(value))


def json_cells(
    text: str, name: object, known: Mapping[str, Sequence[str]], lines_before: int = 0
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each line's number, and its values by field. `known` has the keys that each field may have, likeliest first."""
    for number, line in enumerate(text.split("\n"), lines_before + 1):
        if line.strip() and not line.lstrip().startswith("# "):
            try:
                record = dict(json.loads(line))
            except (ValueError, TypeError, RecursionError):
                raise InputError(f"{name}: line {number}: not a JSON object; give a whole one on each line") from None
            plain = {key: value for key, value in record.items() if not isinstance(value, dict | list)}
            found = {field: plain[key] for field, keys in known.items() for key in keys[::-1] if key in plain}
            yield number, {field: "" if value is None else str(value) for field, value in found.items()}
