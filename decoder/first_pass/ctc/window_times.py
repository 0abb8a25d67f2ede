"""Putting the silences that were dropped from a window back into its results. Times stay relative to its start."""

from dataclasses import replace

import numpy as np

from relisten.acoustic.neural.segmenting import SpeechWindow
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.output.transcript import Decision, Timed


def decision_in_recording(decision: Decision, window: SpeechWindow) -> Decision:
    """The decision with the times of its words and its bins moved."""
    hypotheses = [
        replace(hypothesis, words=tuple(_moved(word, window) for word in hypothesis.words))
        for hypothesis in decision.hypotheses
    ]
    return replace(decision, hypotheses=hypotheses, network=tuple(_moved(slot, window) for slot in decision.network))


def lattice_in_recording(lattice: Lattice, window: SpeechWindow) -> Lattice:
    """The lattice with the times of its nodes moved."""
    times, of_node = np.unique(lattice.times, return_inverse=True)
    moved = np.array([window.recording_time(time) - window.start_s for time in times.tolist()])
    return replace(lattice, times=moved.round(3)[of_node])


def _moved(item: Timed, window: SpeechWindow) -> Timed:
    start = window.recording_time(item.start) - window.start_s
    end = window.recording_time(item.end, is_end=True) - window.start_s
    return replace(item, start=round(start, 3), end=round(max(end, start), 3))
