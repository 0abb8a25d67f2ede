"""Finds a script's words in a recording: the anchors first, then a Viterbi search near them, window by window."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from relisten.decoder.alignment.anchors import Anchors, find_anchors
from relisten.decoder.alignment.frame_scores import FrameScores
from relisten.decoder.alignment.script import ScriptWord
from relisten.decoder.alignment.viterbi import GARBAGE, WindowWord, best_path

# Of each window's path, the last frames only look ahead. The next window searches them again.
_KEPT_FRAMES = 2500
_LOOKAHEAD_FRAMES = 400
# A window has so many words after the last one that was found, and so many on either side of each of its anchors.
_WORDS_AHEAD = 150
_WORDS_AROUND_ANCHOR = 40
# A script may be too short for an anchor, but then this much of it must be found.
_LEAST_FRACTION_WITHOUT_ANCHORS = 0.5
# So may a recording. Then so many words must be found, and fill this much of it.
_FEWEST_WORDS_WITHOUT_ANCHORS = 4
_LEAST_FILLED_WITHOUT_ANCHORS = 1 / 3
# A wrong script has up to this fraction of its words found by chance, in up to this fraction of the frames.
_CHANCE_FRACTION = 0.03
# In a window's list of words, this stands for any number that are left out.
_LEFT_OUT = -1


class Match(NamedTuple):
    """Where a word was found, in seconds, and its total score over so many frames."""

    start: float
    end: float
    score: float
    frames: int


def find_words(scores: FrameScores, script: Sequence[ScriptWord]) -> list[Match | None]:
    """Return a match for each written word of which any spoken word was found."""
    words = []
    owners = []
    starts_sentence = []
    is_after_break = True
    for owner, written in enumerate(script):
        is_after_break |= written.starts_sentence
        for word in filter(scores.can_model, written.spoken):
            words.append(word)
            owners.append(owner)
            starts_sentence.append(is_after_break)
            is_after_break = False
    matches: list[Match | None] = [None] * len(script)
    if not words:
        return matches
    anchors = find_anchors(scores, words)
    found = list(_search_windows(scores, words, starts_sentence, anchors))
    if _is_chance([match for _, match in found], anchors, word_count=len(words), frame_count=len(scores.starts_s)):
        return matches
    for index, match in found:
        before = matches[owners[index]]
        if before:
            match = Match(before.start, match.end, before.score + match.score, before.frames + match.frames)
        matches[owners[index]] = match
    return matches


def _is_chance(found: Sequence[Match], anchors: Anchors, *, word_count: int, frame_count: int) -> bool:
    """Whether so little was found that the script must be another recording's."""
    found_frames = sum(match.frames for match in found)
    if not len(anchors.words):
        if len(found) >= _FEWEST_WORDS_WITHOUT_ANCHORS and found_frames >= _LEAST_FILLED_WITHOUT_ANCHORS * frame_count:
            return False
        return len(found) < _LEAST_FRACTION_WITHOUT_ANCHORS * word_count
    return len(found) < _CHANCE_FRACTION * word_count and found_frames < _CHANCE_FRACTION * frame_count


def _search_windows(
    scores: FrameScores, words: Sequence[str], starts_sentence: Sequence[bool], anchors: Anchors
) -> Iterator[tuple[int, Match]]:
    """Yield the index and the match of each spoken word that is found, in order."""
    frame_count = len(scores.starts_s)
    frame = 0
    next_word = 0
    in_garbage = False
    while frame < frame_count and next_word < len(words):
        frames = range(frame, min(frame + _KEPT_FRAMES + _LOOKAHEAD_FRAMES, frame_count))
        is_last = frames.stop == frame_count
        indexes = _words_in_reach(anchors, frames, next_word, len(words))
        window = [
            WindowWord([], starts_sentence=False)
            if index == _LEFT_OUT
            else WindowWord(scores.models_at(words, index), starts_sentence[index])
            for index in indexes
        ]
        path = best_path(scores, frames, window, starts_in_garbage=in_garbage, is_last=is_last)
        kept_frames = len(frames) if is_last else _KEPT_FRAMES
        start = 0
        for owner, run in groupby(path.owners.tolist()):
            if start >= kept_frames:
                break
            end = start + len(list(run))
            in_garbage = owner == GARBAGE
            if owner < 0:
                end = min(end, kept_frames)
            else:
                start_s = float(scores.starts_s[frame + start])
                end_s = float(scores.ends_s[frame + end - 1])
                yield indexes[owner], Match(start_s, end_s, float(path.scores[start:end].sum()), end - start)
                next_word = indexes[owner] + 1
            start = end
        frame += start


def _words_in_reach(anchors: Anchors, frames: range, next_word: int, word_count: int) -> list[int]:
    """Return the indexes of the words that may be spoken in some frames. None lies beyond the next anchor."""
    first, after = np.searchsorted(anchors.frames, [frames.start, frames.stop])
    end = anchors.words[after] + 1 if after < len(anchors.words) else word_count
    # The anchor after the window counts too, since a passage's first words come before its first anchor.
    around = anchors.words[first : after + 1, None] + np.arange(-_WORDS_AROUND_ANCHOR, _WORDS_AROUND_ANCHOR + 1)
    near = np.union1d(around, np.arange(next_word, next_word + _WORDS_AHEAD))
    near = near[(near >= next_word) & (near < end)]
    indexes: list[int] = np.insert(near, np.flatnonzero(np.diff(near) > 1) + 1, _LEFT_OUT).tolist()
    return indexes
