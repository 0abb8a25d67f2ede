"""How a path's scores add up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relisten.decoder.lattice import PAUSE, Lattice


@dataclass(frozen=True)
class Weights:
    """A path scores its acoustics, `language` times its log probability, `word` per word and `pause` per pause.

    At a pause the sentence may end and another begin, for `sentence_break` on top of the model's own log probability
    of that; None forbids it. A word that the model lacks gets the log probability of `<unk>` plus `unknown`, its
    share of that class: one in 100,000 by default.
    """

    language: float = 9.5
    word: float = 0.0
    pause: float = 0.0
    sentence_break: float | None = 0.0
    unknown: float = -11.5

    def without_language(self, lattice: Lattice) -> NDArray[np.float64]:
        """Each arc's score, but for the language model."""
        return lattice.acoustic + np.where(lattice.word == PAUSE, self.pause, self.word)
