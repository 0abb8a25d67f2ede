"""Language model tables on their own, outside a model folder."""

from collections.abc import Iterable
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import PathLike, as_paths
from relisten.decoder.model_folder import ModelFolder
from relisten.decoder.training_text import read_corpus
from relisten.lm.corpus import RESERVED
from relisten.lm.counts import count_ngrams
from relisten.lm.kneser_ney import kneser_ney
from relisten.lm.ngrams import check_order
from relisten.lm.perplexity import Perplexity, corpus_perplexity
from relisten.lm.tables import open_table, read_model, writer_for


def train_lm(
    texts: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    order: int = 5,
    language: str | None = "en",
    encoding: str | None = None,
) -> None:
    """Write a modified Kneser-Ney model in the format that the ending of `output` names.

    With `language=None` the text is taken as tokenised: a sentence a line, kept as it is.
    """
    write = writer_for(Path(output))
    check_order(order)
    write(kneser_ney(count_ngrams(read_corpus(as_paths(texts), language, encoding), order)), Path(output))


def convert_lm(source: PathLike, output: PathLike, *, encoding: str | None = None) -> None:
    """Write an ARPA or `.rlm` table again in the format that the ending of `output` names."""
    write = writer_for(Path(output))
    write(read_model(Path(source), encoding), Path(output))


def perplexity(
    model: PathLike, texts: PathLike | Iterable[PathLike], *, language: str | None = "en", encoding: str | None = None
) -> Perplexity:
    """Score text with an ARPA or `.rlm` table, or with a model folder's second pass. `encoding` is the text's."""
    path = Path(model)
    table = open_table(ModelFolder.open(path).second_pass if path.is_dir() else path)
    corpus = read_corpus(as_paths(texts), language, encoding)
    if not table.word_ids(corpus.words[len(RESERVED) :]).any():
        raise InputError(
            f"{path}: has none of the text's words; if it is in upper case, give such text with --tokenized"
        )
    return corpus_perplexity(table, corpus)
