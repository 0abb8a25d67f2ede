"""`hybrid_lm`, which trains a hybrid grammar, and `adapt_lm`, which adapts it or an n-gram LM to a large text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import log, muted
from relisten.common.replacing import check_outside, check_replaceable
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.tagged_text import read_tagged_and_raw_text, read_treebank
from relisten.corpora.training_text import read_corpus
from relisten.lm.file_names import NGRAM_LM_FILE
from relisten.lm.formats.rlm import write_rlm
from relisten.lm.formats.tables import has_ngram_lm_ending, writer_for
from relisten.lm.hybrid.file_names import HYBRID_FILES, is_hybrid
from relisten.lm.hybrid.folder import write_hybrid
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.interpolation import deleted_interpolation_weight
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.tagging import tag_texts
from relisten.lm.hybrid.training import HybridDesign
from relisten.lm.ngram.corpus import RESERVED, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel, check_order
from relisten.lm.smoothing.methods import DEFAULT_SMOOTHING, Smoothing
from relisten.lm.transforms.selective import SelectiveAdaptation, estimate_adapted_model

_MAX_INDUCED_CLASSES = 1000
_TRIGRAM = 3


def hybrid_lm(
    texts: Paths,
    output: PathLike,
    *,
    treebank: Paths | None = None,
    features: Sequence[str] | None = None,
    classes: int | None = None,
    form: str = "joint",
    history: int = 2,
    own_classes: int = 50,
    smoothing: str = DEFAULT_SMOOTHING,
    large: Paths | None = None,
    combine: str = "interpolation",
    share: float | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> float:
    """Train a hybrid grammar, write it to the folder `output`, and return its interpolation weight.

    The grammar is interpolated with a Kneser-Ney trigram LM. Its weight is `share`, or else is fitted.

    `texts` are CoNLL-U, raw text, or both. A separate `treebank` only trains the tagger. With no treebank at all,
    `classes` classes are induced. A `large` text adds to the class n-grams, by the method that `combine` names.
    docs/hybrid.md has the other options.
    """
    design = HybridDesign(form=form, history=history, smoothing=smoothing, own_classes=own_classes, combination=combine)
    folder = Path(output)
    if large is None and combine != HybridDesign().combination:
        raise InputError("there is nothing to combine with; add --large, or leave out --combine")
    _check_output(folder, texts, share)
    reader = _TaggedReader(treebank=treebank, features=features, classes=classes, language=language, encoding=encoding)
    tagged, large_tagged = reader.read(texts, large)
    return _train_and_write(
        folder,
        tagged,
        train_grammar=partial(design.train, large=large_tagged),
        train_ngram_lm=lambda text: Smoothing()(count_ngrams(text, _TRIGRAM)),
        weight=share,
    )


def adapt_lm(
    texts: Paths,
    output: PathLike,
    *,
    large: Paths,
    rule: str = "shared",
    weak: int = 3,
    weight: float = 0.6,
    unseen: float | None = None,
    order: int = _TRIGRAM,
    smoothing: str = DEFAULT_SMOOTHING,
    hybrid: bool = False,
    treebank: Paths | None = None,
    features: Sequence[str] | None = None,
    share: float | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> None:
    """Write an LM of `texts` whose weak parameters are re-estimated from a `large` text (Pera, section 4.4).

    An n-gram is weak if `texts` has it at most `weak` times, and the large text has the given `weight` in its new
    estimate. docs/hybrid.md explains `rule` and `unseen`.

    The output is an n-gram LM. With `hybrid` it is a folder as from `hybrid_lm`, whose class history is `order` - 1.
    """
    if unseen is None:
        unseen = 0.0 if rule == "paper" else SelectiveAdaptation().unseen
    selection = SelectiveAdaptation(rule=rule, weak=weak, weight=weight, unseen=unseen)
    check_order(order)
    path = Path(output)
    adapt = partial(_adapt_ngram_lm, order=order, selection=selection)
    if hybrid:
        design = HybridDesign(history=order - 1, smoothing=smoothing)
        _check_output(path, texts, share)
        reader = _TaggedReader(treebank=treebank, features=features, classes=None, language=language, encoding=encoding)
        tagged, large_tagged = reader.read(texts, large)
        assert large_tagged
        _train_and_write(
            path,
            tagged,
            train_grammar=partial(design.train, large=large_tagged, selection=selection),
            train_ngram_lm=partial(adapt, large=large_tagged.text, smoothing=Smoothing()),
            weight=share,
        )
        return
    if any(option is not None for option in (treebank, features, share)):
        raise InputError("a plain n-gram has no classes; add --hybrid, or leave out --treebank, --features and --share")
    write = writer_for(path)
    method = Smoothing(smoothing)
    text = read_corpus(as_paths(texts), language, encoding)
    large_text = read_corpus(as_paths(large), language, encoding)
    model = adapt(text, large=large_text, smoothing=method)
    write(model, path)
    log.info("wrote %s: %s", output, model.describe())


def _adapt_ngram_lm(
    text: Corpus, *, large: Corpus, order: int, smoothing: Smoothing, selection: SelectiveAdaptation
) -> BackoffModel:
    if set(text.words[len(RESERVED) :]).isdisjoint(large.words):
        raise InputError("the two texts have no word in common; check their language and letter case")
    large_counts = count_ngrams(large.limited_to(text.words), order)
    return estimate_adapted_model(count_ngrams(text, order), large_counts, smoothing, selection)


@dataclass(frozen=True)
class _TaggedReader:
    """Reads training texts and gives their words classes. The fields are the arguments of `hybrid_lm`."""

    treebank: Paths | None
    features: Sequence[str] | None
    classes: int | None
    language: str | None
    encoding: str | None

    def read(self, texts: Paths, large: Paths | None) -> tuple[TaggedText, TaggedText | None]:
        """Return the in-domain text, and the large one if it is given, with the same classes."""
        features = self.features
        if isinstance(features, str):
            features = [name for name in features.replace(",", " ").split() if name != "none"]
        if self.classes is not None and not 1 <= self.classes <= _MAX_INDUCED_CLASSES:
            raise InputError(f"{self.classes} classes is out of range; choose from 1 to {_MAX_INDUCED_CLASSES:,}")
        annotated, raw = read_tagged_and_raw_text(as_paths(texts), self.language, self.encoding, features)
        treebank = self._choose_treebank(annotated, features)
        large_raw = None if large is None else read_corpus(as_paths(large), self.language, self.encoding)
        newly_tagged = tag_texts([text for text in (raw, large_raw) if text], treebank, self.classes)
        in_domain = annotated or newly_tagged[0]
        if annotated and raw:
            in_domain += newly_tagged[0]
        return in_domain, newly_tagged[-1] if large_raw else None

    def _choose_treebank(self, annotated: TaggedText | None, features: Sequence[str] | None) -> TaggedText | None:
        """Return what the tagger is trained on: the `annotated` part of the texts, the separate treebank, or None."""
        treebank = annotated
        if self.treebank is not None:
            if annotated:
                raise InputError("the texts already have a treebank; leave out --treebank, or give it among them")
            treebank = read_treebank(as_paths(self.treebank), self.language, self.encoding, features)
        if treebank and self.classes:
            raise InputError("classes are induced only with no treebank; leave out --classes")
        if features and not treebank:
            raise InputError("induced classes have no features; give a treebank, or leave out --features")
        return treebank


def _train_and_write(
    folder: Path,
    tagged: TaggedText,
    *,
    train_grammar: Callable[[TaggedText], HybridGrammar],
    train_ngram_lm: Callable[[Corpus], BackoffModel],
    weight: float | None,
) -> float:
    """Write a grammar and the n-gram LM beside it, and return the grammar's `weight`, which is fitted if it is None."""
    grammar = train_grammar(tagged)
    weight = weight or deleted_interpolation_weight(tagged, train_grammar, train_ngram_lm)
    with atomic_folder(folder) as scratch:
        write_hybrid(scratch, grammar, weight)
        if weight < 1:
            with muted():  # beside the grammar, the discounts hardly matter
                write_rlm(train_ngram_lm(tagged.text), scratch / NGRAM_LM_FILE)
        _check_replaceable(folder)  # again, since it may have changed during training
    word_count = f"{len(grammar.words) - len(RESERVED):,}"
    class_count = f"{len(grammar.classes) - len(RESERVED):,}"
    log.info("wrote %s: %s words in %s classes, with a share of %g", folder, word_count, class_count, weight)
    return weight


def _check_output(folder: Path, texts: Paths, weight: float | None) -> None:
    """Refuse a bad weight or output folder before any time is spent on training."""
    if weight is not None and not 0 < weight <= 1:
        raise InputError(f"a share of {weight:g} is out of range; give one above 0, up to 1")
    if has_ngram_lm_ending(folder):
        raise InputError(f"{folder}: is a name for a table; name a folder, and make a table of it with `lm export`")
    _check_replaceable(folder)
    check_outside(folder, as_paths(texts))


def _check_replaceable(folder: Path) -> None:
    """Refuse a folder that holds anything but an earlier hybrid grammar."""
    check_replaceable(folder, set(HYBRID_FILES) if is_hybrid(folder) else set())
