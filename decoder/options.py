"""What a recogniser is made from, as plain values that can travel to another process."""

from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.first_pass.sphinx.presets import settings_for
from relisten.decoder.model.folder import ModelFolder, model_source
from relisten.lexicon.terms.term_lists import Term, TermSource, read_terms

MOST_ALTERNATIVES = 1000
_MOST_HOTWORDS = 10_000
_MOST_BOOST = 100


@dataclass(frozen=True)
class Configuration:
    """`lm` is for pass 2, in place of the model's own."""

    model: ModelFolder | None
    preset: str
    rescore: bool
    lm: Path | None
    hotwords: tuple[Term, ...]
    boost: float
    adapt: bool

    def check_alternatives(self, count: int) -> None:
        check_alternatives(count)
        if count and not (self.rescore and (self.model or self.lm or self.hotwords)):
            raise InputError("alternatives come from pass 2; give --model, and leave out --no-rescore")


def check_alternatives(count: int) -> None:
    if not 0 <= count <= MOST_ALTERNATIVES:
        raise InputError(f"{count} alternatives is out of range; choose from 0 to {MOST_ALTERNATIVES}")


def configure(
    model: PathLike | None,
    preset: str,
    rescore: bool,
    lm: PathLike | None,
    hotwords: TermSource | None,
    boost: float,
    adapt: bool,
) -> Configuration:
    """Check `Recogniser`'s arguments, and read the hotwords."""
    if lm is not None and not rescore:
        raise InputError(f"{lm}: serves only pass 2; leave out --lm or --no-rescore")
    settings_for(preset, rescore)
    folder = None if model is None else ModelFolder.open(Path(model))
    terms = () if hotwords is None else _terms(hotwords, folder.language if folder else "en", boost)
    return Configuration(folder, preset, rescore, None if lm is None else model_source(lm), terms, boost, adapt)


def _terms(source: TermSource, language: str, boost: float) -> tuple[Term, ...]:
    if not 1 / _MOST_BOOST <= boost <= _MOST_BOOST:
        raise InputError(f"a boost of {boost:g} is out of range; choose from {1 / _MOST_BOOST} to {_MOST_BOOST}")
    terms = read_terms(source, language)
    if len(terms) > _MOST_HOTWORDS:
        raise InputError(f"{len(terms):,} hotwords are over the limit of {_MOST_HOTWORDS:,}; use `build --words`")
    return tuple(terms)
