"""The units of the syllable error rate."""

import re
from collections.abc import Callable
from functools import cache

from relisten.lexicon.english.phones import VOWELS
from relisten.lexicon.pronunciation.dictionary import Dictionary

_CLUSTERS = (
    "P R,P L,P Y,B R,B L,B Y,T R,T W,D R,D W,K R,K L,K W,K Y,G R,G L,G W,G Y,F R,F L,F Y,V Y,M Y,HH Y,TH R,TH W,SH R,"
    "S P,S T,S K,S M,S N,S L,S W,S F,S P R,S P L,S P Y,S T R,S K R,S K W,S K Y"
).split(",")


def written_syllables(word: str) -> list[str]:
    """For text that joins a word's syllables with `_` or `-`, as segmented Vietnamese does."""
    return re.findall(r"[^_-]+", word) or [word]


def english_syllables(dictionary: Dictionary) -> Callable[[str], list[str]]:
    """A splitter of words into the syllables of their first pronunciation. An unknown word is one syllable."""
    return cache(lambda word: _by_maximal_onset(dictionary[word][0].split()) if word in dictionary else [word])


def _by_maximal_onset(phones: list[str]) -> list[str]:
    starts = [0]
    for vowel in [at for at, phone in enumerate(phones) if phone in VOWELS][1:]:
        start = vowel
        if phones[start - 1] not in VOWELS and phones[start - 1] != "NG":
            start -= 1
        while " ".join(phones[start - 1 : vowel]) in _CLUSTERS:
            start -= 1
        starts.append(start)
    return [" ".join(phones[start:end]) for start, end in zip(starts, [*starts[1:], len(phones)], strict=True)]
