"""Reads the JSON transcripts of Whisper, faster-whisper, whisper.cpp and WhisperX as words with times."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from relisten.common.errors import InputError
from relisten.common.json_lines import replace_lone_surrogates
from relisten.decoder.lattice.formats.json_values import as_number, first_value, json_values
from relisten.decoder.lattice.formats.nbest import LIST_KEYS
from relisten.decoder.output.transcript import Word
from relisten.lm.arrays import Doubles

_SIGNATURE = re.compile(r'"(?:segments|transcription|words)"\s*:\s*\[')
_JSON_START = re.compile(r"\s*(?:\[\s*)?\{")
_SEGMENT_KEYS = ("segments", "transcription")
_PART_TEXT_KEYS = ("word", "text")
_PROBABILITY_KEYS = ("probability", "score", "p")
# whisper.cpp lists its special tokens, such as [_BEG_] and [_TT_150], among the others.
_SPECIAL_TOKEN = re.compile(r"\[_\w+\]|<\|.*\|>")
# So many characters of a segment, such as punctuation, may be missing from its list of words.
_MOST_SKIPPED_CHARACTERS = 8
_MILLISECONDS_PER_S = 1000
_LATEST_TIME_S = 1e7


class _Part(NamedTuple):
    """A segment, a word or a token, as the file has it. Its times are NaN if it has none."""

    text: str
    start: float
    end: float
    probability: float


def is_whisper_json(text: str, name: str) -> bool:
    """Whether a file's first JSON object is one transcript with timed segments or words, and so no n-best list."""
    if not (_JSON_START.match(text) and _SIGNATURE.search(text)):
        return False
    _, record = next(json_values(text, name))
    if any(key in record for key in LIST_KEYS):
        return False
    has_timed_words = "duration" in record and "task" in record and "words" in record  # as OpenAI's service answers
    return has_timed_words or isinstance(first_value(record, _SEGMENT_KEYS), list)


def parse_whisper_json(text: str, name: str, stem: str) -> Iterator[tuple[str, list[Word]]]:
    """Yield the id and the words of each transcript in a file. `name` and `stem` are the file's.

    Where the file has no time for a word, the words share the time around them by their lengths.
    """
    records = list(json_values(text, name))
    for number, (line, record) in enumerate(records, 1):
        try:
            words = _transcript_words(record)
        except InputError as error:
            raise InputError(f"{name}: line {line}: {error}") from None
        except (TypeError, KeyError, AttributeError):
            raise InputError(
                f"{name}: line {line}: each segment needs `text`, `start` and `end`; give the JSON as Whisper wrote it"
            ) from None
        default_id = stem if len(records) == 1 else f"{stem}-{number}"
        yield replace_lone_surrogates(str(record.get("id", default_id))), words


def _transcript_words(record: Any) -> list[Word]:
    segments = first_value(record, _SEGMENT_KEYS)
    if segments is None or (record.get("words") and not any("words" in segment for segment in segments)):
        end_s = record["words"][-1]["end"] if record["words"] else 0
        segments = [{"text": record["text"], "start": 0, "end": end_s, "words": record["words"]}]
    texts = [segment["text"] for segment in segments]
    # whisper.cpp can cut a segment inside a word. Then each segment that starts a word starts with a space.
    marks_word_starts = "transcription" in record and any(text.startswith(" ") for text in texts)
    text = replace_lone_surrogates(("" if marks_word_starts else " ").join(texts))
    characters = np.concatenate([np.empty((0, 3)), *map(_character_times, segments)])
    words = []
    first = 0
    for word in text.split():
        starts, ends, probabilities = characters[first : first + len(word)].T
        first += len(word)
        words.append(Word(word, round(float(starts[0]), 3), round(float(ends[-1]), 3), float(probabilities.min())))
    return words


def _character_times(record: Any) -> Doubles:
    """For each character of a segment but the spaces, a row with its start, its end and its probability."""
    segment = _read_part(record)
    if math.isnan(segment.start + segment.end):
        raise KeyError("start")
    listed = record.get("words") or [token for token in record.get("tokens") or () if isinstance(token, dict)]
    parts = [part for part in map(_read_part, listed) if not _SPECIAL_TOKEN.fullmatch(part.text)]
    text = _without_spaces(segment.text)
    rows = np.full((len(text), 3), [np.nan, np.nan, 1.0])
    for part, first, end in _locate(parts, text):
        rows[first:end, 2] = part.probability
        rows[first, 0] = part.start
        rows[end - 1, 1] = part.end
    rows[:, :2] = _fill_times(np.concatenate(([segment.start], rows[:, :2].ravel(), [segment.end]))).reshape(-1, 2)
    return rows


def _fill_times(times: Doubles) -> Doubles:
    """Take the segment's start, each character's start and end, and the segment's end. Return the characters' times.

    A missing one is that of the neighbour which it touches, or else it is interpolated.
    """
    edges = times.reshape(-1, 2)  # between two characters: the end of one and the start of the next
    shared = np.fmax(edges[:, 0], edges[:, 1])
    known = np.flatnonzero(~np.isnan(shared))
    unknown = np.flatnonzero(np.isnan(shared))
    filled = np.where(np.isnan(edges), shared[:, None], edges)
    previous = known[known.searchsorted(unknown) - 1]
    following = known[known.searchsorted(unknown)]
    fraction = (unknown - previous) / (following - previous)
    filled[unknown] = (filled[previous, 1] + fraction * (filled[following, 0] - filled[previous, 1]))[:, None]
    return filled.ravel()[1:-1]


def _locate(parts: Sequence[_Part], text: str) -> Iterator[tuple[_Part, int, int]]:
    """Each part with its range of the text. One that is not next there, such as half a character, is passed over."""
    position = 0
    for part in parts:
        characters = _without_spaces(part.text)
        first = text.find(characters, position, position + len(characters) + _MOST_SKIPPED_CHARACTERS)
        if characters and first >= 0:
            position = first + len(characters)
            yield part, first, position


def _read_part(record: Any) -> _Part:
    if "offsets" in record:
        start = _read_time(record["offsets"], "from", units_per_s=_MILLISECONDS_PER_S)
        end = _read_time(record["offsets"], "to", units_per_s=_MILLISECONDS_PER_S)
    else:
        start = _read_time(record, "start", units_per_s=1)
        end = _read_time(record, "end", units_per_s=1)
    given = first_value(record, _PROBABILITY_KEYS)
    probability = 1.0 if given is None else as_number(given, "a word's probability")
    return _Part(first_value(record, _PART_TEXT_KEYS), start, end, probability if 0 <= probability <= 1 else 1.0)


def _read_time(record: Any, key: str, *, units_per_s: int) -> float:
    if record.get(key) is None:
        return math.nan
    seconds = as_number(record[key], f"`{key}`") / units_per_s
    if abs(seconds) > _LATEST_TIME_S:
        raise InputError(f"`{key}` is {record[key]}, which is no time in a recording; correct it")
    return max(seconds, 0.0)


def _without_spaces(text: str) -> str:
    return "".join(text.split())
