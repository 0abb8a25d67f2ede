"""Splitting words into the syllables that the syllable error rate counts."""

import re
from collections.abc import Callable
from functools import cache
from itertools import pairwise

from relisten.lexicon.english.phones import VOWELS
from relisten.lexicon.pronunciation.dictionary import Dictionary

# The consonant clusters with which an English syllable can start.
_ONSET_CLUSTERS = (
    "P R,P L,P Y,B R,B L,B Y,T R,T W,D R,D W,K R,K L,K W,K Y,G R,G L,G W,G Y,F R,F L,F Y,V Y,M Y,HH Y,TH R,TH W,SH R,"
    "S P,S T,S K,S M,S N,S L,S W,S F,S P R,S P L,S P Y,S T R,S K R,S K W,S K Y"
).split(",")


def written_syllables(word: str) -> list[str]:
    """Split a word at each `_` or `-`, with which segmented Vietnamese joins its syllables."""
    return re.findall(r"[^_-]+", word) or [word]


def english_syllables(dictionary: Dictionary) -> Callable[[str], list[str]]:
    """Return a function that splits a word's first pronunciation into syllables. An unknown word is one syllable."""

    @cache
    def split(word: str) -> list[str]:
        return _split_by_maximal_onset(dictionary[word][0].split()) if word in dictionary else [word]

    return split


def _split_by_maximal_onset(phones: list[str]) -> list[str]:
    """Start each syllable with as many of the consonants before its vowel as English allows."""
    vowel_positions = [position for position, phone in enumerate(phones) if phone in VOWELS]
    starts = [0]
    for vowel in vowel_positions[1:]:
        start = vowel
        if phones[start - 1] not in VOWELS and phones[start - 1] != "NG":
            start -= 1
        while " ".join(phones[start - 1 : vowel]) in _ONSET_CLUSTERS:
            start -= 1
        starts.append(start)
    return [" ".join(phones[start:end]) for start, end in pairwise([*starts, len(phones)])]
