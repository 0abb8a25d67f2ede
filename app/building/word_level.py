"""A Vietnamese build over words of several syllables, when its word list or its base has any."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.lexicon.terms.term_lists import Term
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.segmentation.lattice import SYLLABLES
from relisten.lm.segmentation.segmenter import Counting, Segmenter


def counting_for(segmentation: str) -> Counting | None:
    """None keeps the syllables apart."""
    if segmentation == "none":
        return None
    if segmentation.isdecimal():
        return Counting(nbest=int(segmentation[:9]))
    try:
        return Counting(segmentation)
    except InputError as error:
        raise InputError(f"{error}, none, or a number of segmentations") from None


def as_words(terms: Sequence[Term]) -> list[Term]:
    """Each with its syllables joined."""
    return [
        replace(term, words=(SYLLABLES.join(term.words),)) if term.heard_as == term.words else term for term in terms
    ]


def segmenter_for(text: Corpus, terms: Sequence[Term], of_base: Iterable[str]) -> Segmenter | None:
    """None if no word has several syllables."""
    if not (words := {word for word in (*of_base, *(term.heard_as[0] for term in terms)) if SYLLABLES in word}):
        return None
    log.info("finding %s words of several syllables in the text", f"{len(words):,}")
    return Segmenter(text, words, SYLLABLES)
