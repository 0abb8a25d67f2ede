"""Times `SentenceScorer` beside KenLM's Python module, on one ARPA file and the same sentences."""

import time
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from relisten.plugins.sentence_scorer import SentenceScorer
from relisten.reports.pages import Results

# The systems take turns so many times, and the least CPU time of each counts.
_ROUNDS = 7


def time_scoring(arpa: Path, sentences: Sequence[str]) -> Results:
    """Return each way's CPU time for a sentence, and how far the scores differ. KenLM is left out if it is missing."""
    scorer = SentenceScorer(arpa)
    ways: dict[str, Callable[[], list[float]]] = {
        "relisten, a sentence at a time": lambda: list(map(scorer.score, sentences)),
        "relisten, in a batch": lambda: scorer.score_batch(sentences),
    }
    if find_spec("kenlm"):
        kenlm = import_module("kenlm")
        config = kenlm.Config()
        config.show_progress = False
        config.arpa_complain = kenlm.ARPALoadComplain.NONE
        peer = kenlm.Model(str(arpa), config)
        ways["kenlm, a sentence at a time"] = lambda: list(map(peer.score, sentences))
    scores = np.array([way() for way in ways.values()])
    seconds = np.min([[_cpu_seconds(way) for way in ways.values()] for _ in range(_ROUNDS)], axis=0)
    return {
        "order": scorer.order,
        "sentences": len(sentences),
        "words": sum(len(sentence.split()) for sentence in sentences),
        "largest_difference": float(np.ptp(scores, axis=0).max()),
        "cpu_seconds_per_sentence": dict(zip(ways, (seconds / len(sentences)).tolist(), strict=True)),
    }


def _cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started
