"""The European Portuguese normaliser: text to the lower-case words that a reader would say.

No rule looks at letter case.
"""

import re
import unicodedata

from relisten.lexicon.portuguese.numbers import spell_numbers
from relisten.lexicon.punctuation import MARKUP, SENTENCE_END, unescape
from relisten.lexicon.rewriting import apply_rules, rule

# Expanded before a full stop, which then ends no sentence. An ending such as the ª of "Sr.ª" is part of the key.
_ABBREVIATIONS = {
    "sr": "senhor", "srs": "senhores", "sra": "senhora", "srª": "senhora", "sras": "senhoras", "dr": "doutor",
    "dra": "doutora", "drª": "doutora", "prof": "professor", "profª": "professora", "eng": "engenheiro",
    "engº": "engenheiro", "engª": "engenheira", "exª": "excelência", "exa": "excelência", "exas": "excelências",
    "exmo": "excelentíssimo", "exma": "excelentíssima", "nº": "número", "nos": "números", "art": "artigo",
    "artº": "artigo", "av": "avenida", "pág": "página", "lda": "limitada",
}  # fmt: skip
_ABBREVIATION = re.compile(
    r"""
    \b ( sr | srs | sras? | dra? | prof | eng | ex | exas? | exm[oa] | n | art | av | pág | lda )
    (?:
        \. ( º | ª | [ao]s\b )?  # a full stop, with any ending after it
        | ( º | ª )              # or a raised ending alone
    )
    """,
    re.VERBOSE,
)
# A hyphen joins a clitic or a compound, which is said as one word.
_WORD = re.compile(r"[^\W\d_ºª]+(?:['-][^\W\d_ºª]+)*")


def sentences(passage: str) -> list[list[str]]:
    """Return the spoken words of each sentence in a passage."""
    text = unicodedata.normalize("NFC", unescape(passage).lower())
    text = apply_rules(_RULES, " ".join(text.split()))
    text = spell_numbers(text)
    return [words for words in map(_WORD.findall, SENTENCE_END.split(text)) if words]


def _expand_abbreviation(match: re.Match[str]) -> str:
    stem_and_ending = "".join(match.groups(default=""))
    expansion = _ABBREVIATIONS.get(stem_and_ending)
    return f"{expansion} " if expansion else match[0]


_RULES = [
    rule(f"{MARKUP}|_", " "),
    rule("’", "'"),
    # The forms of address "VV. Exas." and "V. Ex.ª".
    rule(r"\bvv\. ?(?=ex)", "vossas "),
    rule(r"\bv\. ?(?=ex)", "vossa "),
    rule(r"\betc\b", "etcétera"),
    rule("&", " e "),
    rule("@", " arroba "),
    (_ABBREVIATION, _expand_abbreviation),
    # The full stop of an initial ends no sentence. "a", "e" and "o" are words, so theirs does.
    rule(r"\.(?<=\b[b-df-np-z]\.)(?= ?[^\W\d])", " "),
]
