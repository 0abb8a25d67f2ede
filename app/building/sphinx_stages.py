"""The stages of a build that only PocketSphinx needs: acoustic model, pronunciations, and the grammar of pass 1."""

from dataclasses import replace
from pathlib import Path

from relisten.acoustic.sphinx.model import AcousticModel
from relisten.acoustic.sphinx.phone_sets import check_phones
from relisten.building.base_model import BaseModel
from relisten.building.first_pass_grammars import (
    GRAMMARS,
    estimate_grammar,
    read_user_grammar,
    restrict_grammar,
    write_grammar,
)
from relisten.building.interpolation import Interpolation
from relisten.building.options import BuildOptions
from relisten.building.training_data import TrainingData
from relisten.building.vocabulary import Vocabulary, pronounce_vocabulary
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log, muted
from relisten.decoder.model.folder import ModelFolder
from relisten.decoder.model.pronouncing import Pronouncer
from relisten.lexicon.pronunciation.dictionary import write_dictionary
from relisten.lm.ngram.trie import Counts

_LANGUAGE_NAMES = {"en": "English", "vi": "Vietnamese", "pt": "Portuguese"}
_MIN_WORDS_FOR_FREE_SPEECH = 5_000


class SphinxStages:
    """PocketSphinx's part of one build. Its methods are called once each, in the order in which they stand.

    Making one opens the acoustic model and the user's own grammar, so that a bad one fails before the text is read.

    Attributes:
        first_pass_order: The n-gram order of pass 1, up to which the text must be counted.
    """

    def __init__(self, options: BuildOptions, base: BaseModel | None) -> None:
        if base and base.folder and not base.folder.is_for_sphinx:
            raise InputError(
                f"{options.base}: was built for {base.folder.engine}, so it has no pronunciations for PocketSphinx; "
                f"add --engine {base.folder.engine}, or build the base again without --engine"
            )
        self._options = options
        self._base = base
        self._user_grammar = read_user_grammar(options.first_pass)
        self._acoustic = _open_acoustic_model(options, base)
        self.first_pass_order = self._user_grammar.order if self._user_grammar else GRAMMARS[str(options.first_pass)]

    def choose_vocabulary(self, data: TrainingData) -> Vocabulary:
        """Find the words that have a pronunciation, since PocketSphinx can recognise no others."""
        base_lexicon = self._base.lexicon if self._base else {}
        pronouncer = Pronouncer.of(self._acoustic, base_lexicon, data.terms)
        vocabulary = pronounce_vocabulary(
            data.corpus, data.terms, base_lexicon=base_lexicon, pronouncer=pronouncer, guess=self._options.guess
        )
        if self._acoustic:
            check_phones(vocabulary.lexicon, self._acoustic.folder)
        if not vocabulary.text_words:
            files = first_few([str(path) for path in self._options.texts])
            language = _LANGUAGE_NAMES[self._options.language]
            raise InputError(f"{files}: no word can be said in {language}; give {language} text")
        return vocabulary

    def start_model(self, folder: Path, vocabulary: Vocabulary) -> ModelFolder:
        """Put the acoustic model, the lexicon and its reports in an empty folder.

        The base's rescoring weights are kept if the new model has the same acoustic model.
        """
        model = ModelFolder.new(folder, self._options.language, self._acoustic)
        write_dictionary(vocabulary.lexicon, model.lexicon)
        vocabulary.write_reports(folder)
        if self._base and self._base.acoustic == self._acoustic:
            return replace(model, weights=self._base.weights)
        return model

    def write_first_pass(self, model: ModelFolder, counts: Counts, interpolation: Interpolation) -> None:
        """Write the grammar of pass 1: the user's or the text's, interpolated with the base's."""
        with muted():  # Pass 2 gives any warning about the discounts.
            if self._user_grammar:
                grammar = restrict_grammar(self._user_grammar, counts.words)
            else:
                grammar = estimate_grammar(counts, str(self._options.first_pass), self._options.floor)
        self._user_grammar = None  # Free its memory before pass 2 is estimated.
        base_lm = self._base.first_pass.up_to(self.first_pass_order) if self._base else None
        write_grammar(interpolation.apply(grammar, base_lm), model.first_pass)

    def warn_of_limits(self, vocabulary: Vocabulary) -> None:
        """Tell the user what the finished model will not recognise."""
        vocabulary.log_reports(self._options.output)
        if self._options.floor == 0 and self._base:
            log.warning("the base allows every pair of words; add --base none for a strict grammar")
        elif self._options.floor == 0:
            log.warning(
                "the grammar is strict: at a pair of words that the text lacks, the rest of a phrase may be lost"
            )
        size = len(vocabulary.lexicon)
        if size < _MIN_WORDS_FOR_FREE_SPEECH:
            remedy = "--base stock" if self._options.language == "en" else "more text"
            log.warning("the model can recognise only these %s words; free speech needs %s", size, remedy)


def _open_acoustic_model(options: BuildOptions, base: BaseModel | None) -> AcousticModel | None:
    """Return the acoustic model that the options name, or else the base's. None is the bundled English one."""
    if options.acoustic is not None:
        return AcousticModel.open_any(Path(options.acoustic), options.language)
    if base and base.acoustic:
        return base.acoustic
    if options.language != "en":
        language = _LANGUAGE_NAMES[options.language]
        raise InputError(f"no {language} acoustic model is bundled; add --acoustic, from `acoustic train`")
    return None
