"""Reads JSON as people edit it: with comments, trailing commas, a Markdown fence, or several values in a row."""

import json
import re

from relisten.common.decoding import NotTextError

_REMARK = r"^[ \t]*(?://|#|```).*"
# What may stand before the first value.
JSON_PREAMBLE = r"\s*(?:(?://|#|```).*\n\s*)*+"
# A string is matched only so that it can be kept whole.
_STRING_OR_EXTRA = re.compile(rf'("(?:[^"\\\n]|\\.)*+")|{_REMARK}|,(?=\s*[\]}}])', re.MULTILINE)
_VALUE_START = re.compile(r"[^\s,]")


def parse_json_values(text: str, name: str) -> list[object]:
    """Return each value at the top level. All numbers are floats."""
    try:
        try:
            return _values(text)
        except json.JSONDecodeError:
            return _values(_STRING_OR_EXTRA.sub(r"\1", text))
    except json.JSONDecodeError as error:
        raise NotTextError(
            f"{name}: line {error.lineno}: not JSON ({error.msg}); mend it, or give plain text"
        ) from None
    except RecursionError:
        raise NotTextError(f"{name}: is JSON that is nested too deeply; give plain text") from None


def _values(text: str) -> list[object]:
    decoder = json.JSONDecoder(parse_int=float, strict=False)
    values = []
    position = 0
    while start := _VALUE_START.search(text, position):
        value, position = decoder.raw_decode(text, start.start())
        values.append(value)
    return values
