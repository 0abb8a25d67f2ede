"""`export_lm`, which writes an individual-word model or a hybrid grammar as a back-off n-gram LM."""

from collections.abc import Iterable
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.progress import first_few, log, muted
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.training_text import read_corpus
from relisten.lexicon.normalise import spoken_words
from relisten.lm.arrays import Ints
from relisten.lm.formats.tables import writer_for
from relisten.lm.hybrid.export import hybrid_to_ngram_lm
from relisten.lm.hybrid.file_names import is_hybrid
from relisten.lm.hybrid.folder import open_hybrid
from relisten.lm.individual.combined import CombinedModel
from relisten.lm.individual.export import export_with_own_triggers, export_with_triggers, topic_words
from relisten.lm.individual.folder import open_individual
from relisten.lm.individual.index import TextIndex
from relisten.lm.individual.paper_model import PaperModel
from relisten.lm.individual.parameters import MAX_WORD_MODELS
from relisten.lm.ngram.corpus import Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel, check_order
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.mixing import mix, uniform_model

_TOPIC_TRIGGERS = 50
# An n-gram LM has no cache. In place of the combined model's, it is interpolated with the topic text or the triggers.
_TOPIC_TEXT_WEIGHT = 0.2
_WEIGHT_PER_TRIGGER = 2e-4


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
    """Write an individual-word model or a hybrid grammar as an n-gram LM, and return the trigger words that it used.

    For an individual-word model, `cues` are fixed trigger words, or a `topic` text supplies its most characteristic
    words. With neither, each n-gram's triggers are its own history. A hybrid grammar takes neither.
    """
    write = writer_for(Path(output), quantize)
    check_order(order)
    if cues is not None and topic is not None:
        raise InputError("cue words are either given or found; leave out --cues or --topic")
    has_subject = cues is not None or topic is not None
    triggers: tuple[str, ...] = ()
    if is_hybrid(Path(model)):
        if has_subject:
            raise InputError(f"{model}: a hybrid grammar has no cue words; leave out --cues and --topic")
        ngram_lm = hybrid_to_ngram_lm(open_hybrid(Path(model)), order)
    elif has_subject:
        source = _open_for_export(model)
        topic_text = None if topic is None else read_corpus(as_paths(topic), language, encoding)
        if topic_text:
            trigger_ids = topic_words(source.index, topic_text, _TOPIC_TRIGGERS)
        else:
            trigger_ids = _look_up_triggers(source.index, cues or (), language)
        if not len(trigger_ids):
            raise InputError(
                f"{model}: has no word model for any of these words; give words of its text, not stop words"
            )
        triggers = tuple(source.index.words[word] for word in trigger_ids)
        ngram_lm = export_with_triggers(source, trigger_ids, order)
        if isinstance(source, CombinedModel):
            ngram_lm = _mix_in_subject(ngram_lm, topic_text, triggers, order)
    else:
        source = _open_for_export(model)
        if isinstance(source, CombinedModel):
            raise InputError(f"{model}: the combined model makes a table only for a subject; give --cues or --topic")
        ngram_lm = export_with_own_triggers(source, order)
    write(ngram_lm, Path(output))
    subject = f" for {first_few(triggers)}" if triggers else ""
    log.info("wrote %s%s: %s", output, subject, ngram_lm.describe())
    return triggers


def _open_for_export(model: PathLike) -> PaperModel | CombinedModel:
    """Open an individual-word model, and warn if it has words that the exported LM will lack."""
    source = open_individual(Path(model))
    if len(source.words) > len(source.index.words):
        log.warning("%s: only the build's own text is indexed; for its base and word lists, use `lm mix` after", model)
    return source


def _look_up_triggers(index: TextIndex, entries: Iterable[str], language: str | None) -> Ints:
    """Return the ids of the user's trigger words that have word models. An entry may hold several, with commas."""
    if isinstance(entries, str):
        entries = [entries]
    words = list(dict.fromkeys(word for entry in entries for word in spoken_words(entry.replace(",", " "), language)))
    ids = index.word_ids(words)
    has_model = index.sizes[ids] > 0
    if has_model.any() and not has_model.all():
        left_out = [word for word, kept in zip(words, has_model, strict=True) if not kept]
        log.warning("no word model, so left out: %s", first_few(left_out))
    if has_model.sum() > MAX_WORD_MODELS:
        raise InputError(f"{has_model.sum():,} cue words are over the limit of {MAX_WORD_MODELS}; give them as --topic")
    return ids[has_model]


def _mix_in_subject(
    ngram_lm: BackoffModel, topic_text: Corpus | None, triggers: tuple[str, ...], order: int
) -> BackoffModel:
    """Interpolate an exported combined model with the topic text's LM, or else with a uniform LM of the triggers."""
    if topic_text:
        with muted():  # a small text's discounts hardly matter
            subject_lm = Smoothing()(count_ngrams(topic_text, order))
        weight = _TOPIC_TEXT_WEIGHT
    else:
        subject_lm = uniform_model(triggers)
        weight = _WEIGHT_PER_TRIGGER * len(triggers)
    return mix([ngram_lm, subject_lm], [1 - weight, weight])
