"""The options of one build, and the checks that refuse bad ones before any text is read."""

from dataclasses import dataclass
from pathlib import Path

from relisten.building.base_model import has_base
from relisten.building.first_pass_grammars import check_grammar
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.first_pass.registry import is_ctc_engine
from relisten.decoder.model.folder import DEFAULT_ENGINE
from relisten.lexicon.languages import LANGUAGES_WITH_RULES, check_language
from relisten.lm.ngram.trie import check_order
from relisten.lm.segmentation.segmenter import CountingOptions

_SECOND_PASSES = ("ngram", "individual", "hybrid")
# More digits are out of range anyway, and Python refuses to convert thousands of them.
_MAX_NBEST_DIGITS = 9


@dataclass(frozen=True, kw_only=True)
class BuildOptions:
    """The arguments of `relisten.build`. Making one raises `InputError` if they are out of range or do not agree.

    Attributes:
        texts: The files, folders and archives of training text.
        output: The model folder to write.
        engine: The engine that the model is for, by a name that does not depend on the working folder.
        language: The language of the text and of the speech.
        encoding: The encoding of the input files, or None to detect it.
        term_lists: More words and phrases to recognise, as files (`Path`) and single lines (`str`).
        base: The general model that the text is interpolated with: "stock", "none", or a model folder.
        text_weight: The text's interpolation weight against the base, or None to fit it.
        order: The n-gram order of pass 2.
        second_pass: The LM family of pass 2: "ngram", "individual" or "hybrid".
        treebanks: The hybrid grammar's treebanks, or None to use the CoNLL-U files among the texts.
        segmentation: Sphinx only. How Vietnamese syllables become words: a method, an n-best size, or "none".
        first_pass: Sphinx and CTC. The kind of LM for pass 1, or the path of a ready n-gram LM.
        floor: Sphinx and CTC. The probability that a word-pair grammar leaves to unseen pairs, or None to estimate it.
        guess: Sphinx only. Whether to guess the pronunciations that the dictionary lacks.
        acoustic: Sphinx only. An acoustic model's folder, or None for the base's or the bundled one.
    """

    texts: list[Path]
    output: Path
    engine: str
    language: str
    encoding: str | None
    term_lists: list[str | Path]
    base: PathLike
    text_weight: float | None
    order: int
    second_pass: str
    treebanks: list[Path] | None
    segmentation: str
    first_pass: PathLike
    floor: float | None
    guess: bool
    acoustic: PathLike | None

    def __post_init__(self) -> None:
        check_language(self.language)
        if self.engine == DEFAULT_ENGINE and self.language not in LANGUAGES_WITH_RULES:
            raise InputError(f"PocketSphinx has no pronunciation rules for {self.language}; add --engine whisper-small")
        if self.engine != DEFAULT_ENGINE:
            self._refuse_sphinx_options()
        self._check_text_weight()
        self._check_second_pass()
        if self.segment_counting != CountingOptions() and self.language != "vi":
            raise InputError("only Vietnamese is segmented; add --language vi, or leave out --segmentation")
        check_order(self.order)
        check_grammar(self.first_pass, self.floor)

    @property
    def segment_counting(self) -> CountingOptions | None:
        """How n-grams are counted over a sentence's word segmentations. None keeps the syllables apart."""
        if self.segmentation == "none":
            return None
        if self.segmentation.isdecimal():
            return CountingOptions(nbest=int(self.segmentation[:_MAX_NBEST_DIGITS]))
        try:
            return CountingOptions(self.segmentation)
        except InputError as error:
            raise InputError(f"{error}, none, or a number of segmentations") from None

    @property
    def has_own_first_pass(self) -> bool:
        """Whether another LM than the default was chosen for pass 1."""
        return self.first_pass != "trigram"

    def _refuse_sphinx_options(self) -> None:
        is_given = {
            "--no-guess": not self.guess,
            "--acoustic": self.acoustic is not None,
            "--segmentation": self.segmentation not in ("best", "none"),
        }
        flags = [flag for flag, given in is_given.items() if given]
        if flags:
            raise InputError(f"only PocketSphinx uses {' and '.join(flags)}; leave that out, or --engine {self.engine}")
        if (self.has_own_first_pass or self.floor is not None) and not is_ctc_engine(self.engine):
            flag = "--first-pass" if self.has_own_first_pass else "--floor"
            raise InputError(f"only PocketSphinx uses {flag}, or a CTC engine; leave it out for {self.engine}")

    def _check_text_weight(self) -> None:
        if self.text_weight is None:
            return
        if not has_base(self.base, self.language):
            raise InputError("with no base the text has all the weight; leave out --weight or --base none")
        if not 0 < self.text_weight < 1:
            raise InputError(f"a weight of {self.text_weight:g} is out of range; give a share above 0 and below 1")

    def _check_second_pass(self) -> None:
        if self.second_pass not in _SECOND_PASSES:
            raise InputError(f"there is no second pass {self.second_pass!r}; choose from: {', '.join(_SECOND_PASSES)}")
        if self.treebanks is not None and self.second_pass != "hybrid":
            raise InputError("a treebank serves only the hybrid grammar; add --second-pass hybrid")
