"""`relisten.build`, which makes a model folder from text, and the order of its stages."""

from dataclasses import dataclass, replace
from pathlib import Path

from relisten.building.base_model import open_base
from relisten.building.interpolation import Interpolation, choose_text_weight
from relisten.building.options import BuildOptions
from relisten.building.output_folder import check_holds_only_a_model, check_output_folder
from relisten.building.second_pass import estimate_text_lm, write_individual_word_model, write_second_pass
from relisten.building.sphinx_stages import SphinxStages
from relisten.building.training_data import read_training_data
from relisten.common.atomic import atomic_folder
from relisten.common.progress import log
from relisten.common.text import PathLike, Paths, as_paths
from relisten.decoder.model.folder import STOCK, ModelFolder
from relisten.lexicon.terms.term_lists import TermSource, as_lists, read_terms


@dataclass(frozen=True)
class BuildSummary:
    """What a build read and made.

    Attributes:
        words: The number of running words in the text, with those left out.
        vocabulary: The number of different words that it can recognise.
        left_out: The words that have no pronunciation, commonest first.
        guessed: The words whose pronunciation was guessed, commonest first.
        weight: The text's interpolation weight against the base.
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
    """Make a model folder from text: a small language model for pass 1, and a larger one for pass 2.

    Args:
        texts: Text files, folders or archives.
        output: The model folder. A model already there is replaced once the new one is whole; other content is refused.
        language: "en", "vi" or "pt".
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
        language=language,
        encoding=encoding,
        term_lists=[] if words is None else as_lists(words),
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
    return _build_for_sphinx(options)


def _build_for_sphinx(options: BuildOptions) -> BuildSummary:
    """Run the stages of a build for PocketSphinx. Only those called on `sphinx` depend on the engine."""
    terms = read_terms(options.term_lists, options.language, options.encoding)
    base = open_base(options.base, options.language)
    sphinx = SphinxStages(options, base)
    data = read_training_data(options, terms, base)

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
        if options.second_pass == "individual":
            write_individual_word_model(scratch, data.corpus, options)
        _finish_model(model, options)

    sphinx.warn_of_limits(vocabulary)
    return BuildSummary(
        words=running_words,
        vocabulary=len(vocabulary.lexicon),
        left_out=tuple(vocabulary.left_out),
        guessed=tuple(vocabulary.guessed),
        weight=text_weight,
    )


def _finish_model(model: ModelFolder, options: BuildOptions) -> None:
    """Write the manifest, and check the output folder again: files may have been put there during a long build."""
    model = replace(model, individual=options.second_pass == "individual", hybrid=options.second_pass == "hybrid")
    model.write_manifest()
    check_holds_only_a_model(options.output)
