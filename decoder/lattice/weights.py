"""How a path's scores add up."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Weights:
    """A path scores its acoustics, `language` times its log probability, and `word` per word.

    At a pause the sentence may end and another begin, for `sentence_break` on top of the model's own log probability
    of that; None forbids it. A word that the model lacks gets the log probability of `<unk>` plus `unknown`, its
    share of that class: one in 100,000 by default. The other defaults were chosen on LibriSpeech dev-clean.
    """

    language: float = 9.5
    word: float = -10.0
    sentence_break: float | None = 1.5
    unknown: float = -11.5


@dataclass(frozen=True)
class RescoringWeights(Weights):
    """For a lattice that has language scores already: they `keep` this share, and the new model gets the rest."""

    keep: float = 0.0


# For each kind of other recognisers' output. docs/rescoring.md says what each was chosen on.
RESCORING_WEIGHTS = {
    "sphinx": RescoringWeights(),
    "htk": RescoringWeights(1.0, 0.0, None, -4.0),
    "kaldi": RescoringWeights(10.0, 0.0, None, -4.0, keep=0.5),
    "nbest": RescoringWeights(0.3, 0.9, None, -4.0),
    "ctc": RescoringWeights(0.5, 1.0, None, -2.0),
}
# The scores of a model from `acoustic train` lie further apart than the bundled one's. Chosen on Vietnamese dev speech.
TRAINED_WEIGHTS = Weights(language=13.0, word=0.0)
# How PocketSphinx scores its own best path.
SPHINX_WEIGHTS = Weights(language=9.5, word=-0.63, sentence_break=None)
