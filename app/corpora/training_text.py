"""Users' text as a corpus: where the normaliser meets the language models."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few
from relisten.lexicon.normalise import read_tokenised
from relisten.lexicon.terms.term_lists import Term, joined
from relisten.lm.ngram.corpus import RESERVED, Corpus


def read_corpus(paths: list[Path], language: str | None, encoding: str | None, terms: Sequence[Term] = ()) -> Corpus:
    return corpus_of((joined(text, terms) for text in read_tokenised(paths, language, encoding)), paths)


def corpus_of(pieces: Iterable[str], paths: list[Path]) -> Corpus:
    """From tokenised `pieces` of those files."""
    if len((corpus := Corpus.from_tokenised(pieces)).words) == len(RESERVED):
        raise InputError(f"{first_few(list(map(str, paths)))}: no words found; give plain text")
    return corpus
