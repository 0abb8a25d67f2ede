"""Tables from the models of other families."""

from collections.abc import Iterable
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log, muted
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.training_text import read_corpus
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Ints
from relisten.lm.formats.tables import writer_for
from relisten.lm.hybrid.export import static_table
from relisten.lm.hybrid.file_names import is_hybrid
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.individual.combined import Combined
from relisten.lm.individual.export import by_own_words, by_trigger_words, topic_words
from relisten.lm.individual.folder import open_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.parameters import MOST_WORD_MODELS
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import check_order
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.mixing import mix, uniform_model

_TOPIC_WORDS = 50
# In a table from the combined model, these stand in for its cache: the weight of a topic text, and of each cue word.
_TOPIC_WEIGHT = 0.2
_CUE_WEIGHT = 2e-4


def export_lm(
    model: PathLike,
    output: PathLike,
    *,
    cues: Iterable[str] | None = None,
    topic: Paths | None = None,
    order: int = 3,
    language: str | None = "en",
    encoding: str | None = None,
    quantize: bool = False,
) -> tuple[str, ...]:
    """Write an individual-word model as a table, for some `cues` or for a `topic` text, and return the cue words used.

    With neither, each n-gram's own words are its cues. A hybrid grammar is exported too, and takes neither.
    """
    write = writer_for(Path(output), quantize)
    check_order(order)
    if cues is not None and topic is not None:
        raise InputError("cue words are either given or found; leave out --cues or --topic")
    if is_hybrid(Path(model)):
        if cues is not None or topic is not None:
            raise InputError(f"{model}: a hybrid grammar has no cue words; leave out --cues and --topic")
        write(table := static_table(open_hybrid(Path(model)), order), Path(output))
        log.info("wrote %s: %s", output, table.describe())
        return ()
    source = open_individual(Path(model))
    if len(source.words) > len(source.index.words):
        log.warning("%s: only the build's own text is indexed; for its base and word lists, use `lm mix` after", model)
    text = None if topic is None else read_corpus(as_paths(topic), language, encoding)
    if text:
        words = topic_words(source.index, text, _TOPIC_WORDS)
    elif cues is not None:
        words = _cue_words(source.index, [cues] if isinstance(cues, str) else list(cues), language)
    elif isinstance(source, Combined):
        raise InputError(f"{model}: the combined model makes a table only for a subject; give --cues or --topic")
    else:
        write(table := by_own_words(source, order), Path(output))
        log.info("wrote %s: %s", output, table.describe())
        return ()
    if not len(words):
        raise InputError(f"{model}: has no word model for any of these words; give words of its text, not stop words")
    table = by_trigger_words(source, words, order)
    names = tuple(source.index.words[word] for word in words)
    if isinstance(source, Combined):
        with muted():  # a small text's discounts hardly matter
            recent = Smoothing()(count_ngrams(text, order)) if text else uniform_model(names)
        share = _TOPIC_WEIGHT if text else _CUE_WEIGHT * len(names)
        table = mix([table, recent], [1 - share, share])
    write(table, Path(output))
    log.info("wrote %s for %s: %s", output, first_few(names), table.describe())
    return names


def _cue_words(index: TextIndex, lines: list[str], language: str | None) -> Ints:
    words = list(dict.fromkeys(word for line in lines for word in spoken_words(line.replace(",", " "), language)))
    ids = index.word_ids(words)
    known = index.sizes[ids] > 0
    if known.any() and not known.all():
        log.warning(
            "no word model, so left out: %s",
            first_few([word for word, has in zip(words, known, strict=True) if not has]),
        )
    if known.sum() > MOST_WORD_MODELS:
        raise InputError(f"{known.sum():,} cue words are over the limit of {MOST_WORD_MODELS}; give them as --topic")
    return ids[known]
