"""European Portuguese text as the lower-case words that a reader would say. No rule looks at letter case."""

import re
import unicodedata

from relisten.lexicon.portuguese.numbers import spell_numbers
from relisten.lexicon.punctuation import MARKUP, SENTENCE_END, unescaped

# Expanded before a full stop, which then ends no sentence. An ending such as the ª of "Sr.ª" is part of the key.
_ABBREVIATIONS = {
    "sr": "senhor", "srs": "senhores", "sra": "senhora", "srª": "senhora", "sras": "senhoras", "dr": "doutor",
    "dra": "doutora", "drª": "doutora", "prof": "professor", "profª": "professora", "eng": "engenheiro",
    "engº": "engenheiro", "engª": "engenheira", "exª": "excelência", "exa": "excelência", "exas": "excelências",
    "exmo": "excelentíssimo", "exma": "excelentíssima", "nº": "número", "nos": "números", "art": "artigo",
    "artº": "artigo", "av": "avenida", "pág": "página", "lda": "limitada",
}  # fmt: skip
_ABBREVIATION = re.compile(
    r"\b(sr|srs|sras?|dra?|prof|eng|ex|exas?|exm[oa]|n|art|av|pág|lda)(?:\.(º|ª|[ao]s\b)?|(º|ª))"
)
_REWRITES = [
    (re.compile(pattern), result)
    for pattern, result in (
        (f"{MARKUP}|_", " "), ("’", "'"), (r"\bvv\. ?(?=ex)", "vossas "),
        (r"\bv\. ?(?=ex)", "vossa "), (r"\betc\b", "etcétera"), ("&", " e "), ("@", " arroba "),
    )
]  # fmt: skip
_INITIAL = re.compile(r"\.(?<=\b[b-df-np-z]\.)(?= ?[^\W\d])")
# A hyphen joins a clitic or a compound, which is said as one word.
_WORD = re.compile(r"[^\W\d_ºª]+(?:['-][^\W\d_ºª]+)*")


def sentences(passage: str) -> list[list[str]]:
    text = " ".join(unicodedata.normalize("NFC", unescaped(passage).lower()).split())
    for pattern, result in _REWRITES:
        text = pattern.sub(result, text)
    text = spell_numbers(_INITIAL.sub(" ", _ABBREVIATION.sub(_expanded, text)))
    return [words for words in map(_WORD.findall, SENTENCE_END.split(text)) if words]


def _expanded(match: re.Match[str]) -> str:
    found = _ABBREVIATIONS.get("".join(match.groups("")))
    return f"{found} " if found else match[0]
