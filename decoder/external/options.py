"""The options of rescoring another recogniser's output, as one frozen object."""

from dataclasses import dataclass

from relisten.common.errors import InputError
from relisten.common.text import PathLike
from relisten.decoder.first_pass.ctc.search import BEAM, MAX_BEAM
from relisten.decoder.lattice.formats.nbest import SCALES
from relisten.lexicon.terms.term_lists import TermSource

_WEIGHT_RANGES = {"language": (0, 1e4), "word": (-1e4, 1e4), "unknown": (-1e3, 1e3), "keep": (0, 1)}
_SHORTEST_FRAME_SHIFT_S = 0.001
_LONGEST_FRAME_SHIFT_S = 1


@dataclass(frozen=True, kw_only=True)
class RescoringOptions:
    """What `rescore`, `Rescorer` and `tune` were given. Numbers are checked here; files when they are opened."""

    # A folder from `build`, and a language model to use in place of its own.
    model: PathLike | None = None
    lm: PathLike | None = None
    # The language model that made the lattices, to take out of their scores.
    old_lm: PathLike | None = None
    # Whose normaliser gives the spoken form of the words, unless a model folder says. None leaves them as written.
    language: str | None = "en"
    # Weights that override the tuned and the default ones.
    lm_weight: float | None = None
    word_bonus: float | None = None
    unknown: float | None = None
    keep: float | None = None
    # The most hypotheses in a frame of the CTC search.
    beam: int = BEAM
    # Kaldi's word table and the labels of CTC scores, if they do not lie beside the input.
    words: PathLike | None = None
    labels: PathLike | None = None
    # The seconds from one frame to the next, in Kaldi lattices and CTC scores.
    frame_shift: float | None = None
    encoding: str | None = None
    # What the scores of n-best lists are, as one of `SCALES`. With None, their key says, or else their values.
    scores: str | None = None
    # Words and phrases to favour, and a factor for what they gain.
    hotwords: TermSource | None = None
    boost: float = 1.0

    def __post_init__(self) -> None:
        for name, value in self.given_weights.items():
            lowest, highest = _WEIGHT_RANGES[name]
            if not lowest <= value <= highest:
                raise InputError(f"a {name} weight of {value:g} is out of range; choose from {lowest:g} to {highest:g}")
        if not 1 <= self.beam <= MAX_BEAM:
            raise InputError(f"a beam of {self.beam} is out of range; choose from 1 to {MAX_BEAM:,}")
        if self.scores not in (None, *SCALES):
            raise InputError(f"there is no scale {self.scores!r} for scores; choose from: {', '.join(SCALES)}")
        if self.frame_shift is not None:
            check_frame_shift(self.frame_shift)

    @property
    def given_weights(self) -> dict[str, float]:
        """The weights that the user gave, under their names in `RescoringWeights`."""
        weights = {"language": self.lm_weight, "word": self.word_bonus, "unknown": self.unknown, "keep": self.keep}
        return {name: float(value) for name, value in weights.items() if value is not None}


def check_frame_shift(seconds: float) -> None:
    """Refuse a frame shift that cannot be in seconds."""
    if not _SHORTEST_FRAME_SHIFT_S <= seconds <= _LONGEST_FRAME_SHIFT_S:
        raise InputError(f"a frame shift of {seconds:g} is out of range; give it in seconds, such as 0.02")
