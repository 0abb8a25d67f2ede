"""Which words a new model can recognise, and the account that it gives of the doubtful ones."""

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

REPORTS = _GUESSED, _LEFT_OUT = "guessed.txt", "left-out.txt"
# Beyond this many, a large text's unknown words are mostly misprints and foreign words, which only slow pass 1.
MOST_GUESSES = 20_000


@dataclass(frozen=True)
class ModelWords:
    """`lexicon` holds the base's words, those `of_text` and those `listed`. `left_out` has each word's count."""

    lexicon: Dictionary
    of_text: list[str]
    listed: list[str]
    guessed: Dictionary
    left_out: dict[str, int]

    def write_reports(self, folder: Path) -> None:
        guesses = (f"{word}\t{phones}\n" for word, ways in self.guessed.items() for phones in ways)
        write_text(folder / _GUESSED, "".join(guesses))
        write_text(folder / _LEFT_OUT, "".join(f"{word}\t{count}\n" for word, count in self.left_out.items()))

    def announce(self, folder: Path) -> None:
        if self.guessed:
            log.info("guessed how to say %s (listed in %s)", first_few(list(self.guessed)), folder / _GUESSED)
        if self.left_out:
            names = first_few(list(self.left_out))
            log.warning("no pronunciation, so never recognised: %s (listed in %s)", names, folder / _LEFT_OUT)


def choose_words(
    text: Corpus, base: Dictionary, pronouncer: Pronouncer, terms: Sequence[Term], guess: bool
) -> ModelWords:
    """The words of `terms` are guessed even if the text's are not."""
    counts = dict(zip(text.words, text.frequencies().tolist(), strict=True))
    written = text.words[len(RESERVED) :]
    listed = sorted({word for term in terms for word in term.heard_as})
    lexicon = base | pronouncer.listed([*written, *listed])
    prominence = dict(zip(text.words, _prominence(text), strict=True))
    unknown = sorted((word for word in written if word not in lexicon), key=lambda word: -prominence[word])
    for word in track([*listed, *unknown[: MOST_GUESSES * guess]], "Guessing pronunciations"):
        if ways := pronouncer.word(word):
            lexicon[word] = ways
    doubtful = sorted({*unknown, *listed}, key=lambda word: (-counts.get(word, 0), word))
    return ModelWords(
        lexicon,
        [word for word in written if word in lexicon],
        [word for word in listed if word in lexicon],
        {word: lexicon[word] for word in doubtful if word in lexicon and word in pronouncer.guessed},
        {word: counts.get(word, 0) for word in doubtful if word not in lexicon},
    )


def _prominence(text: Corpus) -> list[float]:
    """Each word's share of a document, summed over them, so that a page of notes is not lost among books."""
    lengths = np.diff(text.documents)
    shares: list[float] = np.bincount(text.tokens, np.repeat(1 / lengths, lengths), len(text.words)).tolist()
    return shares
