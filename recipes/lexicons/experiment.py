"""The lexicon experiment: generated pronunciations beside published ones, and how much text the syllables cover."""

import math
import re
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rapidfuzz.distance import Levenshtein

from relisten.common.errors import InputError
from relisten.common.text import PathLike, read_text, read_texts
from relisten.lexicon.normalise import tokenised
from relisten.lexicon.portuguese.spelling import written_syllables
from relisten.lexicon.pronunciation.generating import by_rule
from relisten.lexicon.pronunciation.tree import lexicon_tree
from relisten.lexicon.vietnamese.syllable import all_syllables, canonical, parse
from relisten.recipes.harness.resuming import claim

_LINEAR = (0, 100, 1000)
_SOURCES = (
    "The public set's Vietnamese pronunciations are from Wiktionary through WikiPron (CC BY-SA), its words from "
    "duyet/vietnamese-wordlist (GPL-2.0), and its news from VNTC (Vu Cong Duy Hoang; MIT). Its Portuguese "
    "pronunciations are from the Portal da Língua Portuguesa through tugalex (Apache-2.0)."
)
# The distinctions that only one side draws. docs/lexicons.md lists them.
_VIETNAMESE_SYMBOLS = str.maketrans("ïɪʊʷ", "iiuw", " ʔ⁽⁾\u031a\u031f")
_PORTUGUESE_SYMBOLS = {"ɛ̃": "ɐ̃", "w̃": "w", "j̃": "j", "ɨ": "ə", "ŋ": "", "ˈ": "", "ˌ": ""}
# The Portuguese rules were written with an eye on the words whose checksum ends in these digits.
_SEEN = (1, 2, 3)


def run(data: PathLike, output: PathLike) -> dict[str, Any]:
    """Compare with whichever references `data` holds."""
    root = Path(data)
    results = dict[str, Any]()
    for name, units in (("hanoi", "ipa"), ("saigon", "ipa-south")):
        if (path := root / f"vi/pronunciations-{name}.tsv").is_file():
            results[name] = vietnamese_agreement(path, units)
    if (path := root / "pt/pronunciations-lisbon.tsv.xz").is_file():
        results["lisbon"] = portuguese_agreement(path)
    if (news := root / "vi/text/news.tar.xz").is_file():
        counts = Counter(word for _, text in read_texts([news]) for word in tokenised(text, "vi").split())
        results |= {"coverage": coverage(counts, root / "vi/words.txt"), "nodes": _nodes(counts)}
    if not results:
        raise InputError(f"{root}: holds no reference pronunciations and no news; see docs/results.md")
    claim(Path(output))
    return {"sources": _SOURCES, **results}


def vietnamese_agreement(reference: Path, units: str) -> dict[str, Any]:
    """A syllable agrees if ours is one of the reference's pronunciations."""
    theirs = defaultdict(set)
    pronounce = by_rule("vi", units)
    for word, phones in _rows(reference, 2):
        theirs[word.lower()].add(phones.translate(_VIETNAMESE_SYMBOLS))
    native = list(filter(parse, theirs))
    wrong = [word for word in native if pronounce(word)[0].translate(_VIETNAMESE_SYMBOLS) not in theirs[word]]
    return {
        "entries": len(theirs),
        "native": len(native),
        "agreement": 1 - len(wrong) / max(len(native), 1),
        "wrong": wrong,
    }


def portuguese_agreement(reference: Path) -> dict[str, Any]:
    """On the words that were not looked at, each beside the nearest of its entries."""
    theirs = defaultdict(list)
    pronounce = by_rule("pt", "syllable")
    for word, _, phones, syllables in list(_rows(reference, 4))[1:]:
        if zlib.crc32(word.encode()) % 10 not in _SEEN:
            theirs[word].append((_syllables(phones), re.split("[|-]+", syllables.lower())))
    totals: Counter[str] = Counter()
    for word, entries in theirs.items():
        ours = _syllables("".join(pronounce(word)))
        errors, said = min((Levenshtein.distance(_flat(said), _flat(ours)), said) for said, _ in entries)
        hyphenated = [syllable for part in word.lower().split("-") for syllable in written_syllables(part)]
        totals.update(errors=errors, phones=len(_flat(said)), right=not errors, spoken=said == ours)
        totals.update(written=any(hyphenated == written for _, written in entries))
    return {
        "words": len(theirs),
        "phone_errors": totals["errors"] / max(totals["phones"], 1),
        "words_right": totals["right"] / max(len(theirs), 1),
        "written_syllables": totals["written"] / max(len(theirs), 1),
        "spoken_syllables": totals["spoken"] / max(totals["right"], 1),
    }


def coverage(counts: Counter[str], words: Path) -> dict[str, Any]:
    """A token counts as Vietnamese if it has a diacritic, or is part of a dictionary word. The parser has no say."""
    listed = set(all_syllables())
    known = set(map(canonical, re.findall(r"\w+", read_text(words).lower()))) if words.is_file() else set()
    native = Counter({token: count for token, count in counts.items() if not token.isascii() or token in known})
    shares = {
        name: sum(count for token, count in part.items() if token in listed) / max(part.total(), 1)
        for name, part in (("all", counts), ("vietnamese", native))
    }
    missed = [token for token, _ in native.most_common() if token not in listed][:20]
    return {"syllables": len(listed), "tokens": counts.total(), **shares, "missed": missed}


def _nodes(counts: Counter[str]) -> list[tuple[int, int]]:
    """The size of the tree of the text's tokens, by how many are kept linear."""
    pronounce = by_rule("vi", "tonal")
    lexicon = {token: pronounce(token) for token in counts}
    total = counts.total()
    unigrams = {token: math.log(count / total) for token, count in counts.items()}
    return [(linear, len(lexicon_tree(lexicon, unigrams, linear).phone)) for linear in (*_LINEAR, len(lexicon))]


def _rows(path: Path, columns: int) -> Iterator[list[str]]:
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.strip():
            if len(cells := line.split("\t")) != columns:
                raise InputError(f"{path}: line {number}: needs {columns} columns between tabs; see docs/results.md")
            yield cells


def _syllables(phones: str) -> list[list[str]]:
    text = unicodedata.normalize("NFD", phones)
    for symbol, merged in _PORTUGUESE_SYMBOLS.items():
        text = text.replace(symbol, merged)
    return [re.findall(".\u0303?", syllable) for syllable in re.split("[| ]", text)]


def _flat(syllables: list[list[str]]) -> list[str]:
    return [phone for syllable in syllables for phone in syllable]
