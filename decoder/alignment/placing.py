"""Gives times to the words that the search did not find, or else leaves them as not spoken."""

from collections.abc import Sequence
from itertools import groupby, pairwise

import numpy as np

from relisten.decoder.alignment.script import ScriptWord
from relisten.decoder.alignment.search import Match
from relisten.decoder.alignment.speech_activity import Span, SpeechActivity

_USUAL_LETTER_S = 0.07
# So many spoken words are taken for a poor match if the speech at their place is about as long as they should be.
_MOST_WORDS_SHARING_SPEECH = 6
_LENGTH_TOLERANCE = 2.5
# So many words of a sentence that was spoken are kept in any case: speakers swallow words, and recognisers drop them.
_MOST_SWALLOWED_WORDS = 2
_SHORTEST_WORD_S = 0.02
# So many words can be found in music or noise by chance. More are taken for song that the VAD did not call speech.
_MOST_WORDS_IN_NOISE = 50


def place_words(
    script: Sequence[ScriptWord], matches: Sequence[Match | None], activity: SpeechActivity
) -> list[Span | None]:
    """Return the span of each word, or None if it was not spoken. The spans are in order, and do not overlap."""
    spans = [(match.start, match.end) if match else None for match in matches]
    found = list(filter(None, spans))
    if len(found) <= _MOST_WORDS_IN_NOISE and not any(activity.spans(*span) for span in found):
        return [None] * len(script)
    for is_found, run in groupby(range(len(script)), key=lambda index: matches[index] is not None):
        if is_found:
            continue
        indexes = list(run)
        first = indexes[0]
        end = indexes[-1] + 1
        before = matches[first - 1] if first else None
        after = matches[end] if end < len(script) else None
        gap_start_s = before.end if before else 0.0
        gap = (gap_start_s, max(after.start if after else activity.duration_s, gap_start_s))
        following = script[end] if end < len(script) else None
        spans[first:end] = _place_run(script[first:end], following, gap, activity.spans(*gap))
    return _without_overlaps(spans, activity.duration_s)


def _place_run(
    words: Sequence[ScriptWord], following: ScriptWord | None, gap: Span, speech: Sequence[Span]
) -> Sequence[Span | None]:
    """Place a run of words that were not found in the gap between their neighbours, which holds some `speech`."""
    spoken_count = sum(len(word.spoken) for word in words)
    usual_edges_s = np.cumsum([0, *(len("".join(word.spoken)) for word in words)]) * _USUAL_LETTER_S
    usual_s = usual_edges_s[-1]
    speech_s = sum(end - start for start, end in speech)
    fits_speech = usual_s / _LENGTH_TOLERANCE < speech_s < usual_s * _LENGTH_TOLERANCE
    if fits_speech and spoken_count <= _MOST_WORDS_SHARING_SPEECH:
        return _share_out(speech, (usual_edges_s * speech_s / usual_s).tolist())
    if spoken_count > _MOST_SWALLOWED_WORDS:
        return [None] * len(words)
    sentence_starts = [index for index, word in enumerate(words) if word.starts_sentence]
    spans: list[Span | None] = []
    for first, end in pairwise(sorted({0, *sentence_starts, len(words)})):
        opening = words[first]
        next_word = words[end] if end < len(words) else following
        is_spoken = any(word.spoken for word in words[first:end])
        is_whole_sentence = opening.starts_sentence and (not next_word or next_word.starts_sentence)
        closes_line = not is_spoken and not opening.starts_line and (not next_word or next_word.starts_line)
        if is_whole_sentence and (opening.starts_line or is_spoken):
            spans += [None] * (end - first)
        else:  # they go beside the rest of their sentence, or of their line
            start_s = gap[1] - usual_s if opening.starts_sentence and not closes_line else gap[0]
            spans += pairwise((start_s + usual_edges_s[first : end + 1]).clip(*gap).tolist())
    return spans


def _share_out(speech: Sequence[Span], edges_s: Sequence[float]) -> list[Span]:
    """Return the words' spans, given their edges on a clock that runs only during `speech`."""
    speech_edges_s = np.cumsum([0, *(end - start for start, end in speech)]).repeat(2)[1:-1]
    return list(pairwise(np.interp(edges_s, speech_edges_s, np.ravel(speech)).tolist()))


def _without_overlaps(spans: Sequence[Span | None], duration_s: float) -> list[Span | None]:
    """Give each word a least length, at the cost of the next word, or of the one before at the recording's end."""
    placed = {}
    earliest_s = 0.0
    for index, span in enumerate(spans):
        if span:
            start_s = max(span[0], earliest_s)
            earliest_s = max(span[1], start_s + _SHORTEST_WORD_S)
            placed[index] = (start_s, earliest_s)
    latest_s = duration_s
    for index, (start_s, end_s) in reversed(placed.items()):
        end_s = min(end_s, latest_s)
        latest_s = max(min(start_s, end_s - _SHORTEST_WORD_S), 0)
        placed[index] = (latest_s, end_s)
    return [placed.get(index) for index in range(len(spans))]
