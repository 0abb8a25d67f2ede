"""From text to a model folder."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from relisten.acoustic.sphinx.model import AcousticModel
from relisten.acoustic.sphinx.phone_sets import check_phones
from relisten.building.base_model import Base, open_base
from relisten.building.families import add_hybrid, add_individual
from relisten.building.first_pass_grammars import (
    GRAMMARS,
    check_grammar,
    estimate_grammar,
    read_grammar,
    within,
    write_grammar,
)
from relisten.building.model_words import REPORTS, ModelWords, choose_words
from relisten.building.word_level import as_words, counting_for, segmenter_for
from relisten.common.atomic import atomic_folder
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log, muted
from relisten.common.replacing import check_outside, check_replaceable
from relisten.common.text import PathLike, Paths, as_paths
from relisten.corpora.tagged_text import read_treebank
from relisten.corpora.training_text import read_corpus
from relisten.decoder.model.folder import LANGUAGES, STOCK, ModelFolder, files_of
from relisten.decoder.model.pronouncing import Pronouncer
from relisten.lexicon.conllu import TREEBANK_NAME
from relisten.lexicon.pronunciation.dictionary import write_dictionary
from relisten.lexicon.terms.term_lists import TermSource, as_lists, read_terms
from relisten.lm.formats.rlm import write_rlm
from relisten.lm.ngram.corpus import END, Corpus
from relisten.lm.ngram.counting import count_ngrams
from relisten.lm.ngram.merging import pool
from relisten.lm.ngram.trie import BackoffModel, check_order
from relisten.lm.segmentation.segmenter import Counting
from relisten.lm.smoothing.methods import Smoothing
from relisten.lm.transforms.mixing import mix, uniform_model
from relisten.lm.transforms.text_weight import DEFAULT_WEIGHT, fitted_weight, safe_weight

_NAMES = {"en": "English", "vi": "Vietnamese", "pt": "Portuguese"}
_SECOND_PASSES = ("ngram", "individual", "hybrid")
_FEW_WORDS = 5_000
# How far the text's weight rises after words that are typical of it, and falls after others. Chosen on dev.
_SHARPNESS = 0.4
# The probability that each word of a list gains, about that of the 1,500th commonest in English; and all together.
_EACH_LISTED = 5e-5
_ALL_LISTED = 0.05


@dataclass(frozen=True)
class BuildSummary:
    """The running `words` read, the `vocabulary` that can be recognised, and the text's `weight` beside the base.

    The words `left_out`, and those whose pronunciation was `guessed`, come commonest first.
    """

    words: int
    vocabulary: int
    left_out: tuple[str, ...]
    guessed: tuple[str, ...] = ()
    weight: float = 1.0


def build(
    texts: Paths,
    output: PathLike,
    *,
    language: str = "en",
    base: PathLike = STOCK,
    order: int = 5,
    encoding: str | None = None,
    first_pass: PathLike = "trigram",
    floor: float | None = None,
    words: TermSource | None = None,
    weight: float | None = None,
    guess: bool = True,
    second_pass: str = "ngram",
    acoustic: PathLike | None = None,
    treebank: Paths | None = None,
    segmentation: str = "best",
) -> BuildSummary:
    """Make a model folder from text files, folders or archives: a small model for pass 1, one of `order` for pass 2.

    The text is mixed with `base`: "stock", a model folder, or "none". Its `weight` is fitted unless given. `words` is
    a file or a list of more terms. A model already at `output` is replaced once the new one is whole; any other
    content there is refused. `floor` is that of a "word-pair" `first_pass`, which may also be a table's path.
    `second_pass` is "ngram", "individual", or "hybrid", which learns its tags from any `treebank`. `acoustic` is a
    model's folder; by default the base's serves, or the bundled English one. In Vietnamese, listed words of several
    syllables are found in the text by `segmentation`: a method, a number of ways for each sentence, or "none".
    """
    folder = Path(output)
    if language not in LANGUAGES:
        raise InputError(f"language {language!r} cannot be recognised; choose from: {', '.join(LANGUAGES)}")
    if weight is not None and (base == "none" or (base == STOCK and language != "en")):
        raise InputError("with no base the text has all the weight; leave out --weight or --base none")
    if weight is not None and not 0 < weight < 1:
        raise InputError(f"a weight of {weight:g} is out of range; give a share above 0 and below 1")
    if second_pass not in _SECOND_PASSES:
        raise InputError(f"there is no second pass {second_pass!r}; choose from: {', '.join(_SECOND_PASSES)}")
    if treebank is not None and second_pass != "hybrid":
        raise InputError("a treebank serves only the hybrid grammar; add --second-pass hybrid")
    if (counting := counting_for(segmentation)) != Counting() and language != "vi":
        raise InputError("only Vietnamese is segmented; add --language vi, or leave out --segmentation")
    check_order(order)
    check_grammar(first_pass, floor)
    _check_replaceable(folder)
    paths = as_paths(texts)
    check_outside(folder, paths)
    lists = [] if words is None else as_lists(words)
    if inside := [one for one in lists if isinstance(one, Path) and one.resolve().is_relative_to(folder.resolve())]:
        raise InputError(f"{inside[0]}: would be replaced by this build; copy it out of the model folder first")
    terms = read_terms(lists, language, encoding)
    general = open_base(base, language)
    given = read_grammar(first_pass)
    sounds = _acoustic_model(acoustic, general, language)
    treebanks = [one for one in paths if TREEBANK_NAME.search(one.name)] if treebank is None else as_paths(treebank)
    teacher = read_treebank(treebanks, language, encoding, None) if treebanks and second_pass == "hybrid" else None
    corpus = read_corpus(paths, language, encoding, terms)
    known = general.lexicon if general else {}
    segmenter = None
    if counting and language == "vi" and second_pass != "individual":  # its cues are the transcript's syllables
        segmenter = segmenter_for(corpus, terms := as_words(terms), known)
        corpus = segmenter.lattice.corpus(segmenter.path(counting.method)) if segmenter else corpus
    if not segmenter and counting not in (None, Counting()):
        log.warning("no word has several syllables, so --segmentation does nothing; add --words")
    chosen = choose_words(corpus, known, Pronouncer.of(sounds, known, terms), terms, guess)
    if sounds:
        check_phones(chosen.lexicon, sounds.folder)
    if not chosen.of_text:
        raise InputError(
            f"{first_few(list(map(str, paths)))}: no word can be said in {_NAMES[language]}; give {_NAMES[language]} text"
        )
    corpus, running = corpus.limited_to(chosen.of_text), int(np.count_nonzero(corpus.tokens > END))
    log.info("counting n-grams in %s words", f"{running:,}")
    weight = weight or (_weight(corpus, general) if general else 1.0)
    with atomic_folder(folder) as scratch:
        model = ModelFolder.new(scratch, language, sounds)
        write_dictionary(chosen.lexicon, model.lexicon)
        chosen.write_reports(scratch)
        length = given.order if given else GRAMMARS[str(first_pass)]
        if segmenter and counting and (counting.nbest > 1 or counting.method == "expected"):
            counts = pool([segmenter.counts(counting, max(order, length))], [1], corpus.words)
        else:
            counts = count_ngrams(corpus, max(order, length))
        with muted():  # a remark on the discounts would come twice
            grammar = within(given, corpus.words) if given else estimate_grammar(counts, str(first_pass), floor)
        others = [general.first_pass.up_to(length)] if general else []
        write_grammar(_mixed(grammar, weight, others, chosen.listed), model.first_pass)
        del grammar, given
        with muted() if general else nullcontext():  # beside a base, a small text's discounts hardly matter
            table = Smoothing()(counts.up_to(order))
        del counts
        bases = [general.second_pass()] if general else []
        share = 0.0
        if hybrid := second_pass == "hybrid":
            share = add_hybrid(scratch, corpus, teacher, order, lambda own: _mixed(own, weight, bases, ()))
        write_rlm(_mixed(table, weight, bases, chosen.listed, 1 - share), model.second_pass)
        del table
        bases.clear()
        if individual := second_pass == "individual":
            add_individual(scratch, corpus, language, order)
        weights = general.weights if general and general.acoustic == sounds else model.weights
        replace(model, weights=weights, individual=individual, hybrid=hybrid).write_manifest()
        _check_replaceable(folder)
    _warn(chosen, folder, general is not None, floor, language)
    return BuildSummary(running, len(chosen.lexicon), tuple(chosen.left_out), tuple(chosen.guessed), weight)


def _acoustic_model(given: PathLike | None, base: Base | None, language: str) -> AcousticModel | None:
    """None is the bundled one."""
    model = AcousticModel.given(Path(given), language) if given is not None else base.acoustic if base else None
    if not model and language != "en":
        raise InputError(f"no {_NAMES[language]} acoustic model is bundled; add --acoustic, from `acoustic train`")
    return model


def _weight(corpus: Corpus, base: Base) -> float:
    if (weight := fitted_weight(corpus, base.table)) is None:
        log.info("too little text to fit its weight beside the base, so it gets %s", DEFAULT_WEIGHT)
        return DEFAULT_WEIGHT
    return min(weight, safe_weight(corpus, base.first_pass))


def _mixed(
    own: BackoffModel, weight: float, bases: list[BackoffModel], listed: Sequence[str], say: float = 1.0
) -> BackoffModel:
    """`say` is the table's share in pass 2."""
    parts = [own, *bases]
    weights = [weight, 1 - weight][: 1 + len(bases)]
    if listed:
        share = min(_EACH_LISTED * len(listed) / say, _ALL_LISTED)
        parts = [*parts, uniform_model(listed)]
        weights = [*(one * (1 - share) for one in weights), share]
    return mix(parts, weights, _SHARPNESS) if len(parts) > 1 else own


def _warn(chosen: ModelWords, folder: Path, has_base: bool, floor: float | None, language: str) -> None:
    chosen.announce(folder)
    if floor == 0 and has_base:
        log.warning("the base allows every pair of words; add --base none for a strict grammar")
    elif floor == 0:
        log.warning("the grammar is strict: at a pair of words that the text lacks, the rest of a phrase may be lost")
    if (size := len(chosen.lexicon)) < _FEW_WORDS:
        remedy = "--base stock" if language == "en" else "more text"
        log.warning("the model can recognise only these %s words; free speech needs %s", size, remedy)


def _check_replaceable(folder: Path) -> None:
    own = files_of(folder)
    check_replaceable(folder, own and own | set(REPORTS))
