"""Scores a calibration on the trials, and fits one to them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relisten.decoder.grammar.calibration import Calibration
from relisten.recipes.commands.trials import Trial
from relisten.recipes.harness.logistic import fit_logistic

_THRESHOLDS = np.arange(5, 100, 5) / 100
# Acting on what was no command does more harm than having to repeat one.
_FALSE_ACCEPTANCE_COST = 2
_PRIOR_PRECISION = 0.01


class Tally(NamedTuple):
    """The trials with a command, of which some were `found` exactly and some `mistaken`, and those with none."""

    commands: int
    found: int
    mistaken: int
    others: int
    accepted: int


def tally(trials: Sequence[Trial], calibration: Calibration) -> Tally:
    """Count the outcomes at the calibration's threshold."""
    heard = [
        " ".join(
            text for text, evidence in trial.candidates if calibration.confidence(evidence) >= calibration.threshold
        )
        for trial in trials
    ]
    commands = [(trial.said, text) for trial, text in zip(trials, heard, strict=True) if trial.said]
    others = [text for trial, text in zip(trials, heard, strict=True) if not trial.said]
    return Tally(
        commands=len(commands),
        found=sum(text == said for said, text in commands),
        mistaken=sum(text not in (said, "") for said, text in commands),
        others=len(others),
        accepted=sum(map(bool, others)),
    )


def fit_calibration(trials: Sequence[Trial]) -> Calibration:
    """Fit the regression to all candidates, and then choose the threshold at which errors cost least."""
    features = np.array([[*evidence, 1.0] for trial in trials for _, evidence in trial.candidates])
    is_right = np.array([text == trial.said for trial in trials for text, _ in trial.candidates], np.float64)
    *weights, intercept = fit_logistic(features, is_right, _PRIOR_PRECISION).round(2).tolist()

    def cost(calibration: Calibration) -> float:
        counts = tally(trials, calibration)
        return _FALSE_ACCEPTANCE_COST * counts.accepted / counts.others - counts.found / counts.commands

    return min((Calibration(tuple(weights), intercept, threshold) for threshold in _THRESHOLDS.tolist()), key=cost)
