"""Parsing term lists in JSON, as people write them and as other recognisers' services take them."""

import re
from collections.abc import Iterator

from relisten.common.errors import InputError
from relisten.common.json_lines import clean_json_string
from relisten.common.loose_json import JSON_PREAMBLE, parse_json_values
from relisten.lexicon.terms.entries import Entry, parse_weight
from relisten.lexicon.terms.term_tables import SOUND_COLUMNS, TERM_COLUMNS, WEIGHT_COLUMNS, column_name

_JSON_START = re.compile(JSON_PREAMBLE + r'(?:\{\s*["}]|\[\s*[\[{"\]])')
_TERM_KEYS = (*TERM_COLUMNS, "value", "content", "text")
# The keys under which a list of terms is kept beside other settings.
_LIST_KEY = re.compile(r".*(?:phrases|terms|words|vocab|vocabulary|wordboost|contexts|sets|entries|items|glossary)")


def parse_term_json(text: str, name: str) -> list[Entry] | None:
    """Return the entries of JSON or JSON Lines, numbered in order. Other text gives None."""
    if not _JSON_START.match(text):
        return None
    values = parse_json_values(text, name)
    try:
        entries = [entry for value in values for entry in _entries(value, weight=1.0)]
    except RecursionError:
        raise InputError(f"{name}: is JSON that is nested too deeply; give a term on each line") from None
    return [entry._replace(line_number=number) for number, entry in enumerate(entries, 1)]


def _entries(value: object, weight: float) -> Iterator[Entry]:
    """Yield the entries in a value. `weight` is that of the list around it."""
    match value:
        case str():
            yield from _described(value, None, weight)
        case [str() as term, float() as own_weight]:
            yield from _described(term, own_weight, weight)
        case list():
            for item in value:
                yield from _entries(item, weight)
        case dict():
            yield from _object_entries(value, weight)


def _object_entries(record: dict[str, object], weight: float) -> Iterator[Entry]:
    """An object is one term with its fields, or holds lists of terms, or has terms as its keys."""
    fields = {column_name(key): value for key, value in record.items()}
    lists = [value for key, value in fields.items() if _LIST_KEY.fullmatch(key) and isinstance(value, list | dict)]
    terms = [term for term in map(fields.get, _TERM_KEYS) if isinstance(term, str)]
    if lists:
        for listed in lists:
            yield from _entries(listed, _weight_in(fields, weight))
    elif terms:
        yield from _described(terms[0], record, weight)
    else:
        for term, detail in record.items():
            yield from _described(term, detail, weight)


def _described(term: str, detail: object, weight: float) -> Iterator[Entry]:
    """Yield a term whose `detail` is its weight, its pronunciations, an object with either, or nothing."""
    if isinstance(detail, dict):
        fields = {column_name(key): value for key, value in detail.items()}
        weight = _weight_in(fields, weight)
        detail = next(filter(None, map(fields.get, SOUND_COLUMNS)), None)
    own_weight = _as_weight(detail)
    if own_weight is not None:
        yield Entry(0, _clean(term), weight=own_weight)
        return
    sounds = [sound for sound in (detail if isinstance(detail, list) else [detail]) if isinstance(sound, str)]
    for sound in sounds or [""]:
        yield Entry(0, _clean(term), _clean(sound), weight)


def _weight_in(fields: dict[str, object], default: float) -> float:
    weights = (_as_weight(fields.get(key)) for key in WEIGHT_COLUMNS)
    return next((weight for weight in weights if weight is not None), default)


def _as_weight(value: object) -> float | None:
    if isinstance(value, float):
        return parse_weight(f"{value:f}")
    return parse_weight(value) if isinstance(value, str) else None


def _clean(text: str) -> str:
    return " ".join(clean_json_string(text).split())
