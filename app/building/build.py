"""`relisten.build`, which makes a model folder from text, and the order of its stages."""

from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from relisten.building.base_model import BaseModel, open_base
from relisten.building.ctc_first_pass import write_ctc_first_pass
from relisten.building.interpolation import Interpolation, choose_text_weight
from relisten.building.options import BuildOptions
from relisten.building.output_folder import check_holds_only_a_model, check_output_folder
from relisten.building.rare_words import rare_forms
from relisten.building.second_pass import estimate_text_lm, write_individual_word_model, write_second_pass
from relisten.building.sphinx_stages import SphinxStages
from relisten.building.training_data import TrainingData, read_training_data
from relisten.building.written_text import write_spellings_and_terms
from relisten.common.atomic import atomic_folder
from relisten.common.progress import log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.first_pass.registry import stable_engine_name
from relisten.decoder.model.folder import DEFAULT_ENGINE, STOCK, ModelFolder
from relisten.lexicon.terms.term_lists import Term, TermSource, read_terms, to_term_lists
from relisten.lm.ngram.corpus import RESERVED

_TOP_TERMS = 10


@dataclass(frozen=True)
class BuildSummary:
    """What a build read and made.

    Attributes:
        words: The number of running words in the text, with those left out.
        vocabulary: The number of different words that it can recognise.
        left_out: The words that have no pronunciation, commonest first.
        guessed: The words whose pronunciation was guessed, commonest first.
        weight: The text's interpolation weight against the base.
        files_read: The names of the files that were read.
        files_skipped: The names of those in folders and archives that were not.
        junk: The names of the files that were read, but look like junk.
        top_terms: The text's ten commonest words that are rare in general English, as it spells them.
    """

    words: int
    vocabulary: int
    left_out: tuple[str, ...]
    guessed: tuple[str, ...] = ()
    weight: float = 1.0
    files_read: tuple[str, ...] = field(default=(), compare=False)
    files_skipped: tuple[str, ...] = field(default=(), compare=False)
    junk: tuple[str, ...] = field(default=(), compare=False)
    top_terms: tuple[str, ...] = field(default=(), compare=False)


def build(
    texts: Paths,
    output: PathLike,
    *,
    engine: PathLike = DEFAULT_ENGINE,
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
    """Make a model folder from text: a language model for pass 2, and what the engine needs for pass 1.

    `guess`, `acoustic` and `segmentation` are only for PocketSphinx. `first_pass` and `floor` also serve a CTC engine,
    which by default searches with the LM of pass 2.

    Args:
        texts: Documents, folders or archives.
        output: The model folder. A model already there is replaced once the new one is whole; other content is refused.
        engine: The engine that the model is for: "sphinx", a name such as "whisper-base", a Hugging Face id or a
            folder. Nothing is downloaded until speech is recognised.
        language: "en", "vi" or "pt", or for a neural engine any of Whisper's codes, such as "de".
        base: The general model that the text is interpolated with: "stock", a model folder, or "none".
        order: The n-gram order of pass 2.
        encoding: The encoding of the input files. By default it is detected.
        first_pass: "unigram", "word-pair", "bigram", "trigram", or the path of an n-gram LM.
        floor: The probability that a "word-pair" first pass leaves to pairs that the text lacks.
        words: A file or a list of more terms to recognise.
        weight: The text's interpolation weight against the base. By default it is fitted.
        guess: Whether to guess the pronunciations of the text's unknown words, rather than leave them out.
        second_pass: The LM family of pass 2: "ngram", "individual" or "hybrid".
        acoustic: An acoustic model's folder. By default the base's serves, or the bundled English one.
        treebank: CoNLL-U files from which a "hybrid" second pass learns its tags.
        segmentation: How listed Vietnamese words of several syllables are found in the text: a method, a number of
            segmentations for each sentence, or "none".
    """
    options = BuildOptions(
        texts=as_paths(texts),
        output=Path(output),
        engine=stable_engine_name(engine),
        language=language,
        encoding=encoding,
        term_lists=[] if words is None else to_term_lists(words),
        base=base,
        text_weight=weight,
        order=order,
        second_pass=second_pass,
        treebanks=None if treebank is None else as_paths(treebank),
        segmentation=segmentation,
        first_pass=first_pass,
        floor=floor,
        guess=guess,
        acoustic=acoustic,
    )
    check_output_folder(options)
    terms = read_terms(options.term_lists, options.language, options.encoding)
    base_model = open_base(options.base, options.language)
    if options.engine == DEFAULT_ENGINE:
        return _build_for_sphinx(options, terms, base_model)
    return _build_for_neural_engine(options, terms, base_model)


def _build_for_neural_engine(options: BuildOptions, terms: list[Term], base: BaseModel | None) -> BuildSummary:
    """Run the stages of a build for an engine that spells words itself, so that none needs a pronunciation.

    The terms stay out of the text and the LM, as the engine takes them for standing hotwords.
    """
    data = read_training_data(options, [], base)
    running_words = data.running_words()
    log.info("counting n-grams in %s words", f"{running_words:,}")
    text_weight = choose_text_weight(options.text_weight, data.corpus, base)
    interpolation = Interpolation(text_weight=text_weight)

    with atomic_folder(options.output) as scratch:
        model = ModelFolder.new(scratch, options.language, engine=options.engine)
        if options.has_own_first_pass:
            model = write_ctc_first_pass(model, data=data, base=base, interpolation=interpolation, options=options)
        text_lm = estimate_text_lm(data.count_ngrams(options.order), options.order, base)
        write_second_pass(model, text_lm, data=data, base=base, interpolation=interpolation, options=options)
        del text_lm
        _finish_model(model, data=data, terms=terms, base=base, options=options)

    vocabulary = {*data.corpus.words, *(base.words if base else ())}.difference(RESERVED)
    summary = BuildSummary(words=running_words, vocabulary=len(vocabulary), left_out=(), weight=text_weight)
    return _with_account(summary, data, options.language)


def _build_for_sphinx(options: BuildOptions, terms: list[Term], base: BaseModel | None) -> BuildSummary:
    """Run the stages of a build for PocketSphinx. Only those called on `sphinx` depend on the engine."""
    sphinx = SphinxStages(options, base)
    data = read_training_data(options, [term for term in terms if term.weight > 0], base)

    vocabulary = sphinx.choose_vocabulary(data)
    running_words = data.running_words()
    data = data.limited_to(vocabulary.text_words)
    log.info("counting n-grams in %s words", f"{running_words:,}")
    text_weight = choose_text_weight(options.text_weight, data.corpus, base)
    interpolation = Interpolation(text_weight=text_weight, listed_words=vocabulary.listed_words)

    with atomic_folder(options.output) as scratch:
        model = sphinx.start_model(scratch, vocabulary)
        counts = data.count_ngrams(max(options.order, sphinx.first_pass_order))
        sphinx.write_first_pass(model, counts, interpolation)
        text_lm = estimate_text_lm(counts, options.order, base)
        del counts  # The counts and the LMs are the largest things in memory, so each goes as soon as it can.
        write_second_pass(model, text_lm, data=data, base=base, interpolation=interpolation, options=options)
        del text_lm
        _finish_model(model, data=data, terms=terms, base=base, options=options)

    sphinx.warn_of_limits(vocabulary)
    summary = BuildSummary(
        words=running_words,
        vocabulary=len(vocabulary.lexicon),
        left_out=tuple(vocabulary.left_out),
        guessed=tuple(vocabulary.guessed),
        weight=text_weight,
    )
    return _with_account(summary, data, options.language)


def _with_account(summary: BuildSummary, data: TrainingData, language: str) -> BuildSummary:
    """Add what became of the files and which terms they brought, and warn of those that look like junk."""
    top_terms = tuple(written for written, _ in islice(rare_forms(data.written_forms, language), _TOP_TERMS))
    data.account.warn_of_junk()
    return replace(
        summary,
        files_read=tuple(data.account.read),
        files_skipped=tuple(data.account.skipped),
        junk=tuple(data.account.junk),
        top_terms=top_terms,
    )


def _finish_model(
    model: ModelFolder, *, data: TrainingData, terms: list[Term], base: BaseModel | None, options: BuildOptions
) -> None:
    """Write the last files, and check the output folder again: others may have been put there during a long build."""
    if options.second_pass == "individual":
        write_individual_word_model(model.folder, data.corpus, options)
    write_spellings_and_terms(model, data.written_forms, terms, base.folder if base else None)
    model = replace(model, individual=options.second_pass == "individual", hybrid=options.second_pass == "hybrid")
    model.write_manifest()
    check_holds_only_a_model(options.output)
