"""The vocabulary of a Sphinx model: the words that have a pronunciation, and reports on the doubtful ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from relisten.common.atomic import write_text
from relisten.common.progress import first_few, log, track
from relisten.decoder.model.pronouncing import Pronouncer
from relisten.lexicon.pronunciation.dictionary import Dictionary
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.ngram.corpus import RESERVED, Corpus

_GUESSED_FILE = "guessed.txt"
_LEFT_OUT_FILE = "left-out.txt"
REPORT_FILES = (_GUESSED_FILE, _LEFT_OUT_FILE)
# Beyond this many, a large text's unknown words are mostly misprints and foreign words, which only slow pass 1.
MAX_GUESSES = 20_000


@dataclass(frozen=True, kw_only=True)
class Vocabulary:
    """The words that a new model can recognise, and those that it cannot.

    Attributes:
        lexicon: The pronunciations of all its words: the base's, the text's and the listed ones.
        text_words: The words of the text that have a pronunciation.
        listed_words: The words of the term lists that have a pronunciation, each with its term's weight.
        guessed: The pronunciations that are guesses, commonest word first.
        left_out: The count in the text of each word that has no pronunciation, commonest first.
    """

    lexicon: Dictionary
    text_words: list[str]
    listed_words: dict[str, float]
    guessed: Dictionary
    left_out: dict[str, int]

    def write_reports(self, folder: Path) -> None:
        """Write the guessed pronunciations and the words left out, for the user to check."""
        guesses = (f"{word}\t{phones}\n" for word, variants in self.guessed.items() for phones in variants)
        write_text(folder / _GUESSED_FILE, "".join(guesses))
        write_text(folder / _LEFT_OUT_FILE, "".join(f"{word}\t{count}\n" for word, count in self.left_out.items()))

    def log_reports(self, folder: Path) -> None:
        """Name the first few words of each report, and say where in `folder` the rest are."""
        if self.guessed:
            log.info("guessed how to say %s (listed in %s)", first_few(list(self.guessed)), folder / _GUESSED_FILE)
        if self.left_out:
            names = first_few(list(self.left_out))
            log.warning("no pronunciation, so never recognised: %s (listed in %s)", names, folder / _LEFT_OUT_FILE)


def pronounce_vocabulary(
    text: Corpus, terms: Sequence[Term], *, base_lexicon: Dictionary, pronouncer: Pronouncer, guess: bool
) -> Vocabulary:
    """Find pronunciations for the words of the text and of the terms.

    The terms' unknown words are always guessed. The text's are guessed only if `guess` is set, most prominent first.
    """
    counts = dict(zip(text.words, text.frequencies().tolist(), strict=True))
    text_words = text.words[len(RESERVED) :]
    # Of a word in several terms, the greatest weight counts.
    weights = {word: term.weight for term in sorted(terms, key=lambda term: term.weight) for word in term.heard_as}
    listed_words = sorted(weights)
    lexicon = base_lexicon | pronouncer.listed([*text_words, *listed_words])

    prominence = dict(zip(text.words, _prominence(text), strict=True))
    unknown = sorted((word for word in text_words if word not in lexicon), key=lambda word: -prominence[word])
    to_guess = unknown[:MAX_GUESSES] if guess else []
    for word in track([*listed_words, *to_guess], "Guessing pronunciations"):
        pronunciations = pronouncer.word(word)
        if pronunciations:
            lexicon[word] = pronunciations

    doubtful = sorted({*unknown, *listed_words}, key=lambda word: (-counts.get(word, 0), word))
    return Vocabulary(
        lexicon=lexicon,
        text_words=[word for word in text_words if word in lexicon],
        listed_words={word: weights[word] for word in listed_words if word in lexicon},
        guessed={word: lexicon[word] for word in doubtful if word in lexicon and word in pronouncer.guessed},
        left_out={word: counts.get(word, 0) for word in doubtful if word not in lexicon},
    )


def _prominence(text: Corpus) -> list[float]:
    """Sum each word's relative frequency over the documents, so that a page of notes is not lost among books."""
    lengths = np.diff(text.documents)
    token_weights = np.repeat(1 / lengths, lengths)
    totals: list[float] = np.bincount(text.tokens, weights=token_weights, minlength=len(text.words)).tolist()
    return totals
