"""The public `Plugin`: a field's text and hotwords, for a recogniser that the user runs."""

from pathlib import Path
from typing import Any

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.options import RescoringOptions
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.model.folder import MANIFEST
from relisten.lexicon.terms.term_lists import TermSource
from relisten.plugins.logits_processor import FusionProcessor, token_spellings

_MOST_FUSION_WEIGHT = 10


class Plugin:
    """Biases a second decoding towards a field's terms, and merges it with the unbiased first one.

    `model` is a folder from `build`, or an n-gram file. With `hotwords` it may be left out. `language` is that of the
    speech, unless a model folder says. Make one and keep it; it is not safe to share between threads.
    """

    def __init__(
        self,
        model: PathLike | None = None,
        *,
        hotwords: TermSource | None = None,
        boost: float = 1.0,
        language: str = "en",
    ) -> None:
        if model is None and hotwords is None:
            raise InputError("a plugin needs to know the field; give it a model, or hotwords")
        is_model_folder = model is not None and Path(model, MANIFEST).is_file()
        options = RescoringOptions(
            model=model if is_model_folder else None,
            lm=None if is_model_folder else model,
            language=language,
            hotwords=hotwords,
            boost=boost,
        )
        self._adapter = ExternalAdapter(options)
        self._corrector = self._adapter.corrector

    def prompt_terms(self, first: str, *, most: int = 8) -> list[str]:
        """Return the terms to prompt a second decoding with: those that sound like words of the `first` transcript.

        The likeliest comes first. If there are none, a second decoding can be skipped.
        """
        if most < 1:
            raise InputError(f"a prompt of {most} terms is out of range; choose 1 or more")
        return self._corrector.likely_terms(_words_of(first))[:most]

    def logits_processor(self, tokenizer: Any, *, weight: float = 0.5) -> FusionProcessor:
        """Return a logits processor for transformers' `generate`, which favours the field's words by ratio fusion.

        A biased decoding can loop or skip sentences, so `merge` its result with that of an unbiased one.
        """
        if not 0 <= weight <= _MOST_FUSION_WEIGHT:
            raise InputError(f"a fusion weight of {weight:g} is out of range; choose from 0 to {_MOST_FUSION_WEIGHT}")
        spellings = token_spellings(tokenizer)
        return FusionProcessor(self._corrector.field_for(spellings).lookahead, len(spellings), weight)

    def merge(self, first: str, second: str = "") -> str:
        """Return the `first` transcript, with those local changes that the field and the `second` one support.

        With no second transcript, only the terms that sound very like the first one's words are put in.
        """
        lattice = self._corrector.lattice(_words_of(first), second=_words_of(second))
        return self._adapter.rescore_recording([Source("", "transcript", lattice)], alternatives=0).transcript.text


def _words_of(transcript: str) -> list[str]:
    if not isinstance(transcript, str):
        raise InputError(
            f"a transcript must be one string, not a {type(transcript).__name__}; join its segments' texts"
        )
    return transcript.split()
