"""The lexicon experiment: how well the rule-based pronunciations agree with published ones.

For Vietnamese it also measures how much of a news text the generated syllables cover, and the size of their lexicon
tree.
"""

import math
import re
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from rapidfuzz.distance import Levenshtein

from relisten.common.errors import InputError
from relisten.common.text import PathLike, read_text, read_texts
from relisten.lexicon.normalise import tokenise
from relisten.lexicon.portuguese.spelling import written_syllables
from relisten.lexicon.pronunciation.generating import rule_based_g2p
from relisten.lexicon.pronunciation.tree import lexicon_tree
from relisten.lexicon.vietnamese.syllable import all_syllables, canonical_spelling, parse_syllable
from relisten.recipes.harness.resuming import claim_folder
from relisten.recipes.harness.text_corpus import VIETNAMESE_NEWS

_SOURCES = (
    "The public set's Vietnamese pronunciations are from Wiktionary through WikiPron (CC BY-SA), its words from "
    "duyet/vietnamese-wordlist (GPL-2.0), and its news from VNTC (Vu Cong Duy Hoang; MIT). Its Portuguese "
    "pronunciations are from the Portal da Língua Portuguesa through tugalex (Apache-2.0)."
)
_UNITS_BY_DIALECT = {"hanoi": "ipa", "saigon": "ipa-south"}
# These merge or drop the distinctions that only one side draws. docs/lexicons.md lists them.
_VIETNAMESE_MERGES = str.maketrans("ïɪʊʷ", "iiuw", " ʔ⁽⁾\u031a\u031f")
_PORTUGUESE_MERGES = {"ɛ̃": "ɐ̃", "w̃": "w", "j̃": "j", "ɨ": "ə", "ŋ": "", "ˈ": "", "ˌ": ""}
_PHONE = re.compile(".\u0303?")  # a symbol, with any combining tilde for nasality
# The Portuguese rules were written with an eye on the words whose checksum ends in these digits.
_DEVELOPMENT_DIGITS = (1, 2, 3)
# The tree's size is measured with so many words kept linear, outside the tree, and then with all of them.
_LINEAR_WORD_COUNTS = (0, 100, 1000)
_MISSES_LISTED = 20

# A pronunciation, as the phones of each syllable.
Syllables = list[list[str]]


class _PortugueseEntry(NamedTuple):
    """A word's pronunciation and its hyphenation, in the reference."""

    spoken: Syllables
    written: list[str]


def run(data: PathLike, output: PathLike) -> dict[str, Any]:
    """Return the agreement with each reference that `data` holds, and the coverage of any Vietnamese news."""
    root = Path(data)
    results: dict[str, Any] = {}
    for dialect, units in _UNITS_BY_DIALECT.items():
        reference = root / f"vi/pronunciations-{dialect}.tsv"
        if reference.is_file():
            results[dialect] = vietnamese_agreement(reference, units)
    reference = root / "pt/pronunciations-lisbon.tsv.xz"
    if reference.is_file():
        results["lisbon"] = portuguese_agreement(reference)
    news = root / VIETNAMESE_NEWS
    if news.is_file():
        counts = Counter(token for _, text in read_texts([news]) for token in tokenise(text, "vi").split())
        results["coverage"] = _syllable_coverage(counts, root / "vi/words.txt")
        results["nodes"] = _tree_sizes(counts)
    if not results:
        raise InputError(f"{root}: holds no reference pronunciations and no news; see docs/results.md")
    claim_folder(Path(output))
    return {"sources": _SOURCES, **results}


def vietnamese_agreement(reference: Path, units: str) -> dict[str, Any]:
    """Return the fraction of the reference's native syllables for which it lists our first pronunciation."""
    published = defaultdict(set)
    for word, phones in _read_rows(reference, columns=2):
        published[word.lower()].add(phones.translate(_VIETNAMESE_MERGES))
    pronounce = rule_based_g2p("vi", units)
    native = [word for word in published if parse_syllable(word)]
    wrong = [word for word in native if pronounce(word)[0].translate(_VIETNAMESE_MERGES) not in published[word]]
    return {
        "entries": len(published),
        "native": len(native),
        "agreement": 1 - len(wrong) / max(len(native), 1),
        "wrong": wrong,
    }


def portuguese_agreement(reference: Path) -> dict[str, Any]:
    """Score our phones and syllable boundaries on the held-out words, each against the nearest of its entries.

    Spoken syllables are scored only among the words whose phones are all right.
    """
    published = _read_held_out_portuguese(reference)
    pronounce = rule_based_g2p("pt", "syllable")
    totals: Counter[str] = Counter()
    for word, entries in published.items():
        ours = _split_syllables("".join(pronounce(word)))
        errors, nearest = min((_phone_errors(entry.spoken, ours), entry.spoken) for entry in entries)
        hyphenation = [syllable for part in word.lower().split("-") for syllable in written_syllables(part)]
        totals["errors"] += errors
        totals["phones"] += sum(map(len, nearest))
        if errors == 0:
            totals["right phones"] += 1
        if ours == nearest:
            totals["right spoken syllables"] += 1
        if any(hyphenation == entry.written for entry in entries):
            totals["right written syllables"] += 1
    return {
        "words": len(published),
        "phone_errors": totals["errors"] / max(totals["phones"], 1),
        "words_right": totals["right phones"] / max(len(published), 1),
        "written_syllables": totals["right written syllables"] / max(len(published), 1),
        "spoken_syllables": totals["right spoken syllables"] / max(totals["right phones"], 1),
    }


def _read_held_out_portuguese(reference: Path) -> dict[str, list[_PortugueseEntry]]:
    entries = defaultdict(list)
    rows = islice(_read_rows(reference, columns=4), 1, None)  # after the header
    for word, _part_of_speech, phones, hyphenated in rows:
        if zlib.crc32(word.encode()) % 10 not in _DEVELOPMENT_DIGITS:
            written = re.split("[|-]+", hyphenated.lower())
            entries[word].append(_PortugueseEntry(spoken=_split_syllables(phones), written=written))
    return entries


def _split_syllables(ipa: str) -> Syllables:
    """Split Portuguese IPA at bars and spaces into syllables, and those into phones."""
    text = unicodedata.normalize("NFD", ipa)
    for symbol, merged in _PORTUGUESE_MERGES.items():
        text = text.replace(symbol, merged)
    return [_PHONE.findall(syllable) for syllable in re.split("[| ]", text)]


def _phone_errors(reference: Syllables, hypothesis: Syllables) -> int:
    """Return the edit distance in phones, ignoring syllable boundaries."""
    return Levenshtein.distance(list(chain.from_iterable(reference)), list(chain.from_iterable(hypothesis)))


def _syllable_coverage(counts: Counter[str], word_list: Path) -> dict[str, Any]:
    """Return the fraction of `all` tokens, and of the `vietnamese` ones, that are among the generated syllables.

    A token counts as Vietnamese if it has a diacritic or is part of a listed word. The parser under test has no say.
    """
    generated = set(all_syllables())
    listed = set()
    if word_list.is_file():
        listed = {canonical_spelling(syllable) for syllable in re.findall(r"\w+", read_text(word_list).lower())}
    vietnamese = Counter({token: count for token, count in counts.items() if not token.isascii() or token in listed})

    def covered_fraction(tokens: Counter[str]) -> float:
        return sum(count for token, count in tokens.items() if token in generated) / max(tokens.total(), 1)

    return {
        "syllables": len(generated),
        "tokens": counts.total(),
        "all": covered_fraction(counts),
        "vietnamese": covered_fraction(vietnamese),
        "missed": [token for token, _ in vietnamese.most_common() if token not in generated][:_MISSES_LISTED],
    }


def _tree_sizes(counts: Counter[str]) -> list[tuple[int, int]]:
    """Return pairs of a number of words kept linear, and the number of nodes in the tokens' lexicon tree."""
    pronounce = rule_based_g2p("vi", "tonal")
    lexicon = {token: pronounce(token) for token in counts}
    total = counts.total()
    unigrams = {token: math.log(count / total) for token, count in counts.items()}
    return [
        (linear_words, len(lexicon_tree(lexicon, unigrams, linear_words).phone))
        for linear_words in (*_LINEAR_WORD_COUNTS, len(lexicon))
    ]


def _read_rows(path: Path, columns: int) -> Iterator[list[str]]:
    """Yield the cells of each line of a tab-separated file, skipping blank lines."""
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        if not line.strip():
            continue
        cells = line.split("\t")
        if len(cells) != columns:
            raise InputError(f"{path}: line {number}: needs {columns} columns between tabs; see docs/results.md")
        yield cells
