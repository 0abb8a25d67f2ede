"""The free phone loop: the best path through speech when any phone may follow any other."""

import numpy as np
from numpy.typing import NDArray

from relisten.common.compiling import kernel
from relisten.decoder.first_pass.sphinx.triphones import Triphones

# What each phone costs, in natural logs.
_PHONE_COST = 5.0


class PhoneLoop:
    """Each state of a phone scores as its best senone in any context does, so the loop is small and hard to beat."""

    def __init__(self, triphones: Triphones) -> None:
        self._phone_count = len(triphones.phones)
        self._state_count = triphones.senones.shape[1]
        loop_states = triphones.centres[:, None] * self._state_count + np.arange(self._state_count)
        senone_count = int(triphones.senones.max()) + 1
        self._loop_states, self._senones = np.divmod(
            np.unique(loop_states * senone_count + triphones.senones), senone_count
        )

    def state_scores(self, senone_scores: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return frames x phones x states."""
        best = _best_by_state(senone_scores, self._senones, self._loop_states, self._phone_count * self._state_count)
        return best.reshape(-1, self._phone_count, self._state_count)


@kernel(nogil=True)
def _best_by_state(
    scores: NDArray[np.float32], senones: NDArray[np.int64], states: NDArray[np.int64], state_count: int
) -> NDArray[np.float32]:
    best = np.full((len(scores), state_count), -np.inf, np.float32)
    for frame in range(len(scores)):
        for index in range(len(senones)):
            best[frame, states[index]] = max(best[frame, states[index]], scores[frame, senones[index]])
    return best


@kernel(nogil=True)
def scores_along_loop(scores: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return the score at each frame of the best path through `scores`, which are frames x phones x states."""
    frame_count, phone_count, state_count = scores.shape
    totals = np.zeros((phone_count, state_count))
    has_moved = np.zeros(scores.shape, np.bool_)
    # For each frame, the phone that was the best to end just before it.
    ended = np.zeros(frame_count, np.int64)
    for frame in range(frame_count):
        for phone in range(phone_count):
            if totals[phone, -1] > totals[ended[frame], -1]:
                ended[frame] = phone
        entry = totals[ended[frame], -1] - _PHONE_COST
        for phone in range(phone_count):
            for state in range(state_count - 1, -1, -1):
                moved = totals[phone, state - 1] if state else entry
                has_moved[frame, phone, state] = moved > totals[phone, state]
                totals[phone, state] = max(moved, totals[phone, state]) + scores[frame, phone, state]
    phone, state = divmod(int(totals.argmax()), state_count)
    along = np.empty(frame_count, np.float32)
    for frame in range(frame_count - 1, -1, -1):
        along[frame] = scores[frame, phone, state]
        if has_moved[frame, phone, state]:
            phone, state = (phone, state - 1) if state else (ended[frame], state_count - 1)
    return along
