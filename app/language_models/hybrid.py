"""Train hybrid grammars, and adapt them or plain n-grams to a large text."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import log, muted
from relisten.common.replacing import check_outside, check_replaceable
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.tagged_text import read_sources, read_treebank
from relisten.corpora.training_text import read_corpus
from relisten.lm.file_names import TABLE
from relisten.lm.formats.rlm import write_rlm
from relisten.lm.formats.tables import names_a_table, writer_for
from relisten.lm.hybrid.file_names import HYBRID_FILES, is_hybrid
from relisten.lm.hybrid.folder import write_hybrid
from relisten.lm.hybrid.grammar import HybridGrammar
from relisten.lm.hybrid.interpolation import deleted_interpolation_weight
from relisten.lm.hybrid.tagged import TaggedText
from relisten.lm.hybrid.tagging import tagged_texts
from relisten.lm.hybrid.training import Design
from relisten.lm.ngram.corpus import RESERVED, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.trie import BackoffModel, check_order
from relisten.lm.smoothing.methods import DEFAULT, Smoothing
from relisten.lm.transforms.selective import Selection, adapted_model

_MOST_INDUCED = 1000
_ORDER = 3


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
    smoothing: str = DEFAULT,
    large: Paths | None = None,
    combine: str = "interpolation",
    share: float | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> float:
    """Write a folder with a hybrid grammar, mixed with a trigram, and return its `share`, which is fitted unless given.

    `texts` are CoNLL-U, raw text, or both. A `treebank` only teaches the tags, and with none at all `classes` are
    induced. The class n-grams `combine` with those of a `large` text. docs/hybrid.md has the other options.
    """
    design = Design(form, history, smoothing, own_classes, combine)
    folder = Path(output)
    if large is None and combine != Design().combination:
        raise InputError("there is nothing to combine with; add --large, or leave out --combine")
    _check(folder, texts, share)
    small, big = _read(texts, treebank, large, features, classes, language, encoding)
    return _write(
        folder, small, partial(design.train, large=big), lambda text: Smoothing()(count_ngrams(text, _ORDER)), share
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
    order: int = _ORDER,
    smoothing: str = DEFAULT,
    hybrid: bool = False,
    treebank: Paths | None = None,
    features: Sequence[str] | None = None,
    share: float | None = None,
    language: str | None = "en",
    encoding: str | None = None,
) -> None:
    """Write a model of `texts` whose weak parameters are estimated again from a `large` text.

    It is a table, or with `hybrid` a folder as from `hybrid_lm`, whose class history is one less than `order`.
    """
    selection = Selection(
        rule, weak, weight, (0.0 if rule == "paper" else Selection().unseen) if unseen is None else unseen
    )
    check_order(order)

    def table(text: Corpus, other: Corpus, method: Smoothing) -> BackoffModel:
        if set(text.words[len(RESERVED) :]).isdisjoint(other.words):
            raise InputError("the two texts have no word in common; check their language and letter case")
        return adapted_model(
            count_ngrams(text, order), count_ngrams(other.limited_to(text.words), order), method, selection
        )

    if hybrid:
        design = Design(history=order - 1, smoothing=smoothing)
        _check(Path(output), texts, share)
        small, big = _read(texts, treebank, large, features, None, language, encoding)
        assert big
        grammar = partial(design.train, large=big, selection=selection)
        _write(Path(output), small, grammar, partial(table, other=big.text, method=Smoothing()), share)
        return
    if (treebank, features, share) != (None, None, None):
        raise InputError("a plain n-gram has no classes; add --hybrid, or leave out --treebank, --features and --share")
    write = writer_for(Path(output))
    method = Smoothing(smoothing)
    text, other = (read_corpus(as_paths(paths), language, encoding) for paths in (texts, large))
    write(model := table(text, other, method), Path(output))
    log.info("wrote %s: %s", output, model.describe())


def _read(
    texts: Paths,
    treebank: Paths | None,
    large: Paths | None,
    features: Sequence[str] | None,
    classes: int | None,
    language: str | None,
    encoding: str | None,
) -> tuple[TaggedText, TaggedText | None]:
    if isinstance(features, str):
        features = [name for name in features.replace(",", " ").split() if name != "none"]
    if classes is not None and not 1 <= classes <= _MOST_INDUCED:
        raise InputError(f"{classes} classes is out of range; choose from 1 to {_MOST_INDUCED:,}")
    own, raw = read_sources(as_paths(texts), language, encoding, features)
    if own and treebank is not None:
        raise InputError("the texts already have a treebank; leave out --treebank, or give it among them")
    teacher = own if treebank is None else read_treebank(as_paths(treebank), language, encoding, features)
    if teacher and classes:
        raise InputError("classes are induced only with no treebank; leave out --classes")
    if features and not teacher:
        raise InputError("induced classes have no features; give a treebank, or leave out --features")
    big = None if large is None else read_corpus(as_paths(large), language, encoding)
    tagged = tagged_texts([text for text in (raw, big) if text], teacher, classes)
    small = (own + tagged[0] if raw else own) if own else tagged[0]
    return small, tagged[-1] if big else None


def _write(
    folder: Path,
    tagged: TaggedText,
    train: Callable[[TaggedText], HybridGrammar],
    table: Callable[[Corpus], BackoffModel],
    share: float | None,
) -> float:
    grammar = train(tagged)
    share = share or deleted_interpolation_weight(tagged, train, table)
    with atomic_folder(folder) as scratch:
        write_hybrid(scratch, grammar, share)
        if share < 1:
            with muted():  # beside the grammar, the discounts hardly matter
                write_rlm(table(tagged.text), scratch / TABLE)
        _check_replaceable(folder)
    words, classes = (f"{len(names) - len(RESERVED):,}" for names in (grammar.words, grammar.classes))
    log.info("wrote %s: %s words in %s classes, with a share of %g", folder, words, classes, share)
    return share


def _check(folder: Path, texts: Paths, share: float | None) -> None:
    if share is not None and not 0 < share <= 1:
        raise InputError(f"a share of {share:g} is out of range; give one above 0, up to 1")
    if names_a_table(folder):
        raise InputError(f"{folder}: is a name for a table; name a folder, and make a table of it with `lm export`")
    _check_replaceable(folder)
    check_outside(folder, as_paths(texts))


def _check_replaceable(folder: Path) -> None:
    check_replaceable(folder, set(HYBRID_FILES) if is_hybrid(folder) else set())
