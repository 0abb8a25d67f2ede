"""The weights with which the scores along a lattice path add up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Weights:
    """A path scores its acoustic score, plus `language` times its log probability, plus `word` for each word.

    At a pause the sentence may end and another begin, for `sentence_break` on top of the model's own log probability
    of that; None forbids it. An OOV word gets the log probability of `<unk>` plus `unknown`, which is the log of its
    part of that class: one in 100,000 by default. The other defaults were chosen on LibriSpeech dev-clean.
    """

    language: float = 9.5
    word: float = -10.0
    sentence_break: float | None = 1.5
    unknown: float = -11.5

    def as_json(self) -> dict[str, float | None]:
        """The weights under the keys that `model.json` and `Tuning.weights` give them."""
        return {
            "language": self.language,
            "word": self.word,
            "sentence_break": self.sentence_break,
            "unknown": self.unknown,
        }


@dataclass(frozen=True)
class RescoringWeights(Weights):
    """The weights for a lattice that has language scores already.

    Those are interpolated with the new model's: the old ones at weight `keep`, and the new ones at 1 - `keep`.
    """

    keep: float = 0.0

    def as_json(self) -> dict[str, float | None]:
        return {**super().as_json(), "keep": self.keep}


def as_rescoring_weights(weights: Weights) -> RescoringWeights:
    """The same weights with a `keep`, which is 0 if they had none."""
    if isinstance(weights, RescoringWeights):
        return weights
    return RescoringWeights(weights.language, weights.word, weights.sentence_break, weights.unknown)


@dataclass(frozen=True)
class WeightGrid:
    """The weights that `tune` tries.

    `pairs` is a rectangular grid of (language weight, word bonus), in which neighbours are alike. `others` has the
    values to try for further weights, by name; they are searched one at a time afterwards.
    """

    pairs: Sequence[Sequence[tuple[float, float]]]
    others: Mapping[str, Sequence[float | None]]


# The defaults for each kind of external input. docs/rescoring.md says what each was chosen on.
RESCORING_WEIGHTS = {
    "sphinx": RescoringWeights(),
    "htk": RescoringWeights(language=1.0, word=0.0, sentence_break=None, unknown=-4.0),
    "kaldi": RescoringWeights(language=10.0, word=0.0, sentence_break=None, unknown=-4.0, keep=0.5),
    "nbest": RescoringWeights(language=0.3, word=0.9, sentence_break=None, unknown=-4.0),
    "ctc": RescoringWeights(language=0.5, word=1.0, sentence_break=None, unknown=-2.0),
}
# The scores of a model from `acoustic train` lie further apart than the bundled one's. Chosen on Vietnamese dev speech.
TRAINED_WEIGHTS = Weights(language=13.0, word=0.0)
# How PocketSphinx scores its own best path.
SPHINX_WEIGHTS = Weights(language=9.5, word=-0.63, sentence_break=None)
