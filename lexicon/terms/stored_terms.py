"""The terms file of a model folder: a JSON list with an object for each term, already parsed and normalised."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.lexicon.terms.term_lists import Term


def write_stored_terms(terms: Iterable[Term], path: Path) -> None:
    """Write the terms, one on each line."""
    lines = (json.dumps(asdict(term), ensure_ascii=False) for term in terms)
    write_text(path, "[\n" + ",\n".join(lines) + "\n]\n")


def read_stored_terms(path: Path) -> tuple[Term, ...]:
    """Read what `write_stored_terms` wrote."""
    with reading(path):
        content = path.read_bytes()
    try:
        return tuple(_parse_term(stored) for stored in json.loads(content))
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise InputError(f"{path}: is damaged; copy or build the model again") from None


def _parse_term(stored: dict[str, Any]) -> Term:
    term = Term(
        written=stored["written"],
        words=tuple(stored["words"]),
        phones=stored["phones"],
        sounds_like=tuple(stored["sounds_like"]),
        weight=float(stored["weight"]),
    )
    texts = (term.written, term.phones, *term.words, *term.sounds_like)
    if not (all(isinstance(text, str) for text in texts) and term.written.strip() and math.isfinite(term.weight)):
        raise ValueError(stored)
    return term
