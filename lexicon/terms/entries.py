"""The entries of a term list, whatever its layout, and the weights that they may have."""

import re
from typing import NamedTuple

MOST_WEIGHT = 100.0
# With a sign, and a decimal point or comma.
WEIGHT = r"[-+−]?(?:\d{1,9}(?:[.,]\d{1,9})?|\.\d{1,9})"


class Entry(NamedTuple):
    """A term as its list has it.

    Attributes:
        line_number: Where it stands, for messages.
        written: The term.
        pronunciation: Phones, words that sound alike, or nothing.
        weight: Scales what the term gains. A negative weight suppresses it.
        doubt: How the line was read and how to write its other meaning, if it could mean two things.
    """

    line_number: int
    written: str
    pronunciation: str = ""
    weight: float = 1.0
    doubt: str = ""


def parse_weight(text: str) -> float | None:
    """Return the weight that the text is, if it is one. One on another recogniser's scale is brought within range."""
    if not re.fullmatch(WEIGHT, text.strip()):
        return None
    return max(-MOST_WEIGHT, min(float(text.replace("−", "-").replace(",", ".")), MOST_WEIGHT))
