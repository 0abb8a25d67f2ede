"""The options of speech recognition, as one frozen object that can travel to a worker process."""

from dataclasses import dataclass, replace
from pathlib import Path

from relisten.common.cores import usable_cores
from relisten.common.decoding import without_encoding_option
from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.grammar.automaton import Grammar
from relisten.decoder.grammar.reading import GrammarSource, read_grammar
from relisten.decoder.model.folder import ModelFolder, find_lm_source
from relisten.lexicon.terms.term_lists import Term, TermSource, read_terms

PRESETS = ("fast", "balanced", "accurate")
MOST_ALTERNATIVES = 1000
_MOST_HOTWORDS = 10_000
_MOST_BOOST = 100
MOST_THREADS = 256
# Each thread holds a window of its own in memory. With more than this many, Whisper base could pass 1 GB.
_MOST_DEFAULT_THREADS = 3
_GRAMMAR_ALONE = "a grammar alone says what is recognised; with --grammar, leave out --hotwords and --lm"


@dataclass(frozen=True, kw_only=True)
class RecognitionOptions:
    """What a pipeline is made from. A public function gives the plain values by keyword, then calls `with_inputs`.

    An option that only an engine reads needs a field here and an argument on the public functions, and nothing else.
    """

    # A short name, a Hugging Face id or a network's folder. With None, the model folder's engine or PocketSphinx.
    engine: PathLike | None = None
    # The language that is spoken. `with_inputs` takes it from the model folder, if there is one.
    language: str = "en"
    # The most threads that a neural engine runs on. See `threads_for_each`.
    threads: int | None = None
    # The trade-off between speed and accuracy. Each engine has its own settings for it.
    preset: str = "balanced"
    # Whether pass 2 applies a language model.
    rescore: bool = True
    # Scales what the hotwords gain.
    boost: float = 1.0
    # Whether the engine may adapt to the speaker.
    adapt: bool = True
    model: ModelFolder | None = None
    # A language model for pass 2, in place of the model folder's.
    lm: Path | None = None
    hotwords: tuple[Term, ...] = ()
    # The only sentences to recognise, and the confidence that one needs. With None, the engine's own threshold.
    grammar: Grammar | None = None
    min_confidence: float | None = None

    def with_inputs(
        self,
        *,
        model: PathLike | None,
        lm: PathLike | None = None,
        hotwords: TermSource | None = None,
        language: str | None = None,
    ) -> "RecognitionOptions":
        """Check the options, and return them with the model folder opened, the hotwords read and the LM found.

        `language` is the one that the user asked for, if any. It must agree with the model folder's.
        """
        if lm is not None and not self.rescore:
            raise InputError(f"{lm}: serves only pass 2; leave out --lm or --no-rescore")
        check_preset(self.preset)
        if self.threads is not None and not 1 <= self.threads <= MOST_THREADS:
            raise InputError(f"{self.threads} threads is out of range; choose from 1 to {MOST_THREADS}")
        folder = None if model is None else ModelFolder.open(Path(model))
        if folder and language not in (None, folder.language):
            raise InputError(f"{model}: is a model of {folder.language}, not {language}; leave out --language")
        spoken = folder.language if folder else language or self.language
        options = replace(self, model=folder, language=spoken).with_hotwords(hotwords, self.boost)
        return replace(options, lm=None if lm is None else find_lm_source(lm))

    def with_grammar(self, source: GrammarSource | None, min_confidence: float | None) -> "RecognitionOptions":
        """Return the options with a grammar, read from a file or a list of phrases. Call it after `with_inputs`."""
        if source is None:
            if min_confidence is not None:
                raise InputError("--min-confidence is for commands; add --grammar")
            return self
        if self.hotwords or self.lm:
            raise InputError(_GRAMMAR_ALONE)
        if min_confidence is not None and not 0 <= min_confidence <= 1:
            raise InputError(f"a confidence of {min_confidence:g} is out of range; choose from 0 to 1")
        grammar = read_grammar(source, self.language, self.model.listed_terms() if self.model else ())
        return replace(self, grammar=grammar, min_confidence=min_confidence, rescore=False)

    def with_hotwords(self, source: TermSource | None, boost: float) -> "RecognitionOptions":
        """Return the options with other hotwords, read from files or a list of terms."""
        if source is None:
            return replace(self, hotwords=(), boost=boost)
        if self.grammar:
            raise InputError(_GRAMMAR_ALONE)
        if not 1 / _MOST_BOOST <= boost <= _MOST_BOOST:
            raise InputError(f"a boost of {boost:g} is out of range; choose from {1 / _MOST_BOOST} to {_MOST_BOOST}")
        with without_encoding_option():
            terms = read_terms(source, self.language)
        if len(terms) > _MOST_HOTWORDS:
            raise InputError(f"{len(terms):,} hotwords are over the limit of {_MOST_HOTWORDS:,}; use `build --words`")
        return replace(self, hotwords=tuple(terms), boost=boost)

    def threads_for_each(self, workers: int = 1) -> int:
        """How many threads each of so many workers runs: those asked for, but no more than its share of the cores."""
        return max(1, min(self.threads or _MOST_DEFAULT_THREADS, usable_cores() // workers))

    @property
    def lm_source(self) -> Path | None:
        """The file or folder of the language model that the user chose for pass 2, if any."""
        if not self.rescore:
            return None
        if self.lm:
            return self.lm
        return self.model.rescorer if self.model else None


def check_preset(preset: str) -> None:
    """Refuse a name that is no preset."""
    if preset not in PRESETS:
        raise InputError(f"there is no preset {preset!r}; choose from: {', '.join(PRESETS)}")


def check_alternatives(count: int, *, available: bool = True) -> None:
    """Refuse a number of n-best hypotheses that is out of range, or any at all if none are `available`."""
    if not 0 <= count <= MOST_ALTERNATIVES:
        raise InputError(f"{count} alternatives is out of range; choose from 0 to {MOST_ALTERNATIVES}")
    if count and not available:
        raise InputError("alternatives come from pass 2; give --model, and leave out --no-rescore")
