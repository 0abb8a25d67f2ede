"""Reading users' text files as a corpus of word ids, on which language models are trained and tested."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from relisten.common.documents.prose import ReadingAccount
from relisten.common.errors import InputError
from relisten.common.progress import first_few
from relisten.lexicon.normalise import read_tokenised
from relisten.lexicon.terms.term_lists import Term, join_terms
from relisten.lm.ngram.corpus import RESERVED, Corpus


def read_corpus(
    paths: list[Path],
    language: str | None,
    encoding: str | None,
    terms: Sequence[Term] = (),
    on_prose: Callable[[str], None] | None = None,
    account: ReadingAccount | None = None,
) -> Corpus:
    """Read and normalise files, folders and archives. A term that is recognised as one word becomes one token.

    `on_prose` is shown the text before it is normalised, chunk by chunk. `account` is told what became of each file.
    """
    chunks = (join_terms(text, terms) for text in read_tokenised(paths, language, encoding, on_prose, account))
    return make_corpus(chunks, paths)


def make_corpus(chunks: Iterable[str], paths: list[Path]) -> Corpus:
    """Make a corpus from chunks of tokenised text. If they hold no word, the error names the `paths` they came from."""
    corpus = Corpus.from_tokenised(chunks)
    if len(corpus.words) == len(RESERVED):
        raise InputError(f"{first_few([str(path) for path in paths])}: no words found; give plain text")
    return corpus
