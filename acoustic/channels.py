"""Chooses one channel of a recording, and notices when channels that are to be averaged hold different sound."""

from collections.abc import Iterable, Iterator
from itertools import permutations
from numbers import Integral
from typing import Final

import numpy as np
from numpy.typing import NDArray

from relisten.acoustic.audio_files import Block
from relisten.common.errors import InputError
from relisten.common.progress import log

EACH: Final = "each"
# What to hear: a channel's number from 1, `EACH` channel by itself, or with None their average.
ChannelChoice = int | str | None

# Levels are taken over windows so long that a delay between two microphones hardly shows.
_WINDOW_S = 0.2
# Only the first hour is watched, which bounds the memory. Live audio is judged whenever its length has doubled.
_MOST_WINDOWS = 18_000
_FIRST_JUDGED_WINDOWS = 50
_FLOOR_PERCENTILE = 5
# A channel's peak is the level that so many of its windows reach, which a click does not set.
_PEAK_WINDOWS = 3
# A channel is in use where it is well above its own floor, near its own peak, and audible at all.
_ABOVE_FLOOR_DB = 12
_BELOW_PEAK_DB = 20
_AUDIBLE_DBFS = -65
# Two channels differ if each is in use and leads the other by this much, beyond their gains, for long enough.
_LEAD_DB = 6
_FEWEST_LEADING_WINDOWS = 3
_LEAST_LEADING_FRACTION = 0.05
_HEAR_EACH = "to hear them apart, add --channel each"


def check_channel(channel: ChannelChoice) -> None:
    """Refuse anything but a number from 1, "each" or None."""
    is_number = isinstance(channel, Integral) and not isinstance(channel, bool) and int(channel) >= 1
    if not (is_number or channel is None or channel == EACH):
        raise InputError(f'there is no channel {channel!r}; give a number from 1, or "{EACH}"')


def only_channel(blocks: Iterable[Block], number: int, name: str) -> Iterator[Block]:
    """Yield one channel of the recording `name`. If it ceases midway, as in files that were joined, it falls silent."""
    for index, (frames, rate) in enumerate(blocks):
        if not index:
            check_has_channel(name, frames.shape[1], number)
        if number <= frames.shape[1]:
            yield Block(frames[:, number - 1 : number], rate)
        else:
            yield Block(np.zeros((len(frames), 1), np.float32), rate)


def check_has_channel(name: str, count: int, number: int) -> None:
    """Refuse a channel that the recording `name`, which has `count` of them, lacks."""
    if count == 1 and number != 1:
        raise InputError(f"{name}: is mono, so it has no channel {number}; leave out --channel")
    if not 1 <= number <= count:
        raise InputError(f"{name}: has {count} channels, so no channel {number}; choose from 1 to {count}")


def warn_if_channels_differ(blocks: Iterable[Block], name: str, remedy: str = _HEAR_EACH) -> Iterator[Block]:
    """Pass the blocks on. Warn once if the channels take turns, as those of a call do."""
    levels = _Levels()
    next_judged = _FIRST_JUDGED_WINDOWS
    has_warned = False
    for block in blocks:
        if not has_warned and block.frames.shape[1] > 1 and len(levels.windows) < _MOST_WINDOWS:
            levels.add(block)
            if len(levels.windows) >= next_judged:
                next_judged = 2 * len(levels.windows)
                has_warned = _warn_if_taking_turns(levels.windows, name, remedy)
        yield block
    if not has_warned:
        _warn_if_taking_turns(levels.windows, name, remedy)


class _Levels:
    """Collects each channel's level in dB for each window, whatever the size of the blocks."""

    def __init__(self) -> None:
        self.windows: list[NDArray[np.float32]] = []
        self._pending: NDArray[np.float32] | None = None

    def add(self, block: Block) -> None:
        by_channel = block.frames.T
        if self._pending is not None and len(self._pending) == len(by_channel):
            by_channel = np.concatenate((self._pending, by_channel), axis=1)
        else:
            self.windows = []
        size = max(round(_WINDOW_S * block.rate), 1)
        whole = by_channel.shape[1] // size * size
        self._pending = by_channel[:, whole:].copy()
        if whole:
            with np.errstate(invalid="ignore", over="ignore"):  # samples that are not numbers are refused later
                powers = np.ascontiguousarray(by_channel[:, :whole]).reshape(len(by_channel), -1, size).var(axis=2)
            self.windows.extend(10 * np.log10(powers.T + np.float32(1e-12)))


def _warn_if_taking_turns(windows: list[NDArray[np.float32]], name: str, remedy: str) -> bool:
    if len(windows) < 2 * _FEWEST_LEADING_WINDOWS:
        return False
    levels_db = np.array(windows).T
    if not (np.isfinite(levels_db).all() and _take_turns(levels_db)):
        return False
    log.warning(
        "%s: its channels hold different sound, which is averaged; %s",
        name,
        remedy,
        extra={"topic": "channels that differ"},
    )
    return True


def _take_turns(levels_db: NDArray[np.float32]) -> bool:
    """Whether some two channels each lead the other at times. `levels_db` is channels x windows."""
    floors = np.percentile(levels_db, _FLOOR_PERCENTILE, axis=1, keepdims=True)
    peaks = np.sort(levels_db, axis=1)[:, [-_PEAK_WINDOWS]]
    least = np.maximum(np.maximum(floors + _ABOVE_FLOOR_DB, peaks - _BELOW_PEAK_DB), _AUDIBLE_DBFS)
    in_use = levels_db > least
    relative = levels_db - peaks
    leaders = set()
    for one, other in permutations(range(len(levels_db)), 2):
        leading = np.count_nonzero(in_use[one] & (relative[one] > relative[other] + _LEAD_DB))
        if leading >= max(_FEWEST_LEADING_WINDOWS, _LEAST_LEADING_FRACTION * in_use[one].sum()):
            leaders.add((one, other))
    return any((other, one) in leaders for one, other in leaders)
