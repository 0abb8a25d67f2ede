"""What pass 2 must know about the lattices of one recogniser in order to rescore them and choose the words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from relisten.decoder.lattice.weights import Weights

if TYPE_CHECKING:
    from relisten.decoder.lattice.confusion_network import ConfusionNetwork

# Gives the probability of being right for each word of the sequence that a confusion network was aligned with.
Calibration = Callable[["ConfusionNetwork"], list[float]]


def posterior_confidences(network: "ConfusionNetwork") -> list[float]:
    """The calibration for scores of which nothing is known: each word's plain posterior."""
    confidences: list[float] = network.posterior[network.word_cells()].clip(0, 1).round(3).tolist()
    return confidences


@dataclass(frozen=True, kw_only=True)
class LatticeTraits:
    """How the lattices of an engine, or of one kind of external file, are rescored and decided."""

    # The default weights. Give `RescoringWeights` for written words, so that `tune` searches `keep` too.
    weights: Weights
    # The words are as a reader sees them ("Ur-Quan,", "25"): pass 2 scores their spoken form and prints the written
    # one. Otherwise they are the language model's own words, and the lattice's `language` scores are not used.
    written_words: bool = True
    # A written word's full stop, question mark or exclamation mark ends the language model's sentence.
    punctuated: bool = False
    # The lattice's own scores can decide, so that a transcript needs no language model.
    self_scoring: bool = True
    # `language` holds an old language model's scores, apart from the acoustic ones, for `keep` to interpolate.
    old_language_scores: bool = False
    # Some words stand for several, as hotword phrases and Vietnamese compounds do, and are printed in parts.
    compound_words: bool = False
    # The transcript is chosen by MBR decoding. Otherwise it is the best path.
    mbr: bool = False
    # The search's beam was chosen for these scores. Otherwise it follows the language weight, and widens for n-best.
    fixed_beam: bool = False
    # The scores' scale is anyone's guess, so that `tune` searches a wide range of language weights.
    unknown_scale: bool = False
    # Gives a factor for a segment's new language scores, from their sum along the paths that pass 1 found likely.
    # With it, a model that predicts the speech badly has less say. Only written words are scaled.
    language_scale: Callable[[float], float] | None = None
    # Gives the words' confidences.
    calibration: Calibration = posterior_confidences
