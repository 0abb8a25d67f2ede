"""N-best lists, as JSON (including Vosk's) or in Moses's format. Each becomes a lattice with a chain per hypothesis."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import PurePosixPath
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from relisten.common.errors import InputError
from relisten.common.json_lines import replace_lone_surrogates
from relisten.common.progress import log
from relisten.decoder.batch.recordings import ID_COLUMNS, PATH_COLUMNS
from relisten.decoder.lattice.formats.json_values import as_number, first_value, json_values
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.graph import ASSUMED_WORD_S, PAUSE, Lattice
from relisten.decoder.output.transcript import Transcript

# These match the start of a file of each format.
JSON_NBEST_SIGNATURE = re.compile(
    r'\s*(?:\[\s*)?\{(?s:.*?)"(?:(?:hypotheses|alternatives|nbest)"\s*:\s*\[|(?:text|pred_text|partial)"\s*:\s*")'
)
MOSES_SIGNATURE = re.compile(r"\s*[^\s|]+ ?\|\|\|")
# What a score can be: the sum of its tokens' log probabilities, their mean, or the probability of the whole.
SCALES = ("sum", "mean", "probability")

_MOSES_PHRASE_SPAN = re.compile(r"\|\d+-\d+\|")
# The JSON keys that recognisers use, in order of preference.
LIST_KEYS = ("hypotheses", "alternatives", "nbest")
_TEXT_KEYS = ("pred_text", "text", "transcript")
_SCORE_KEYS = ("score", "confidence", "logprob", "log_prob", "sum_logprob", "avg_logprob")
_SCALE_BY_KEY = {"sum_logprob": "sum", "avg_logprob": "mean"}
_EXAMPLE = '{"id": ..., "hypotheses": [{"text": ..., "score": ...}]}'
# Best scores between this and 0 are taken for means over the tokens, as Whisper's are.
_LOWEST_MEAN_SCORE = -1.5
# Scores are written this far below 0, so that they are not taken for means when they are read again.
_WRITTEN_SCORE_OFFSET = 10
# In a list without scores, each hypothesis scores this much less than the one before.
_COST_PER_RANK = 0.3
_MIN_PROBABILITY = 1e-30
# Means are clipped to this, so that multiplying them cannot overflow.
_MAX_MEAN_MAGNITUDE = 1e12
# A score below the first stands for minus infinity, and is replaced by the second.
_LOWEST_REAL_SCORE = -1e9
_IMPOSSIBLE_SCORE = -1e6
_START_NODE = 0
_END_NODE = 1


class Entry(NamedTuple):
    """One hypothesis of an n-best list."""

    text: str
    score: float | None  # on whatever scale the recogniser uses
    times: Sequence[tuple[float, float]] = ()  # each word's start and end in seconds, if they are given
    scale: str | None = None  # one of `SCALES`, if the score's key names it


# The id and the hypotheses of each utterance.
NbestLists = list[tuple[str, list[Entry]]]


class _Utterance(NamedTuple):
    """An n-best list as a JSON file has it."""

    id: object  # None if it has none
    audio_stem: str | None  # of the audio file, if it names one
    entries: list[Entry]


def parse_json_nbest(text: str, name: str, stem: str) -> NbestLists:
    """Parse JSON objects, one after another or in an array. `name` and `stem` are the file's.

    An object has a list of hypotheses, or is one. Hypotheses that come one by one form a list if they have the same
    id, and each a score or a rank. Objects with word times and no id are the segments of one recording.
    """
    utterances = _read_utterances(text, name)
    if any(len(entries) > 1 and entry.score is None for _, _, entries in utterances for entry in entries):
        log.warning("%s: some hypotheses have no `score`, so their order stands in for it", name)
    stems_are_distinct = len({utterance.audio_stem for utterance in utterances}) == len(utterances)
    has_times = any(entry.times for utterance in utterances for entry in utterance.entries)
    lists = []
    for number, utterance in enumerate(utterances, 1):
        if utterance.id is not None:
            key = replace_lone_surrogates(str(utterance.id))
        elif stems_are_distinct and utterance.audio_stem is not None:
            key = replace_lone_surrogates(utterance.audio_stem)
        elif len(utterances) == 1 or has_times:
            key = stem
        else:
            key = f"{stem}-{number}"
        lists.append((key, utterance.entries))
    return lists


def parse_moses_nbest(text: str, name: str) -> NbestLists:
    """Parse lines of `id ||| text ||| features ||| score`. `name` is the file's, for messages."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                key, words, _, score, *_ = line.split("|||")
                rows.append((key.strip(), Entry(_MOSES_PHRASE_SPAN.sub("", words), float(score))))
            except ValueError:
                raise InputError(
                    f"{name}: line {number}: is cut short; write id ||| text ||| features ||| score"
                ) from None
    return [(key, [entry for _, entry in group]) for key, group in groupby(rows, lambda row: row[0])]


def parse_python_nbest(hypotheses: Iterable[object]) -> list[Entry]:
    """Parse an n-best list from a Python caller: texts, pairs of a text and its score, or dicts as in a file."""
    try:
        if isinstance(hypotheses, str | dict):
            raise TypeError
        entries = []
        for hypothesis in hypotheses:
            if isinstance(hypothesis, tuple | list):
                text, score = hypothesis
                entries.append(_parse_entry({"text": text, "score": score}))
            else:
                entries.append(_parse_entry(hypothesis))
    except (TypeError, KeyError, ValueError, InputError):
        raise InputError("the hypotheses are no n-best list; give pairs of a text and its score") from None
    return entries


def stated_scale(lists: NbestLists) -> str | None:
    """Return the one of `SCALES` that the scores' keys name, if they all name the same."""
    scales = {entry.scale for _, entries in lists for entry in entries if entry.score is not None}
    return scales.pop() if len(scales) == 1 else None


def guess_scale(lists: NbestLists, *, may_be_means: bool) -> str:
    """Return the one of `SCALES` that the scores look like."""
    scores = [entry.score for _, entries in lists for entry in entries if entry.score is not None]
    if any(scores) and 0 <= min(scores) <= max(scores) <= 1:
        return "probability"
    best_scores = [max(entry.score or 0 for entry in entries) for _, entries in lists if entries]
    return "mean" if may_be_means and best_scores and _LOWEST_MEAN_SCORE < median(best_scores) < 0 else "sum"


def nbest_sources(lists: NbestLists, name: str, scale: str) -> Iterator[Source | InputError]:
    """Convert each list to a lattice, or to the error that it has. Its scores are on one of the `SCALES`."""
    for key, given_entries in lists:
        entries = given_entries or [Entry("", None)]
        if scale == "probability" and any((entry.score or 0) < 0 for entry in entries):
            yield InputError(f"{name}: {key[:60]}: a score is negative, so it is no probability; give --scores sum")
            continue
        try:
            yield _chains_source(key, entries, _log_scores(entries, scale))
        except InputError:
            yield InputError(f"{name}: {key[:60]}: a score or a time is no number of ordinary size; correct it")


def format_nbest(transcript: Transcript, name: str) -> str:
    """Write a transcript and its alternatives as a line of JSON with the id `name`. The best one scores -10."""
    entries = [(transcript.text, 0.0), *((other.text, other.score) for other in transcript.alternatives)]
    hypotheses = [{"text": text, "score": round(score - _WRITTEN_SCORE_OFFSET, 3)} for text, score in entries]
    return json.dumps({"id": name, "hypotheses": hypotheses}, ensure_ascii=False) + "\n"


def _read_utterances(text: str, name: str) -> list[_Utterance]:
    utterances: list[_Utterance] = []
    for line, record in json_values(text, name):
        if isinstance(record, dict) and "partial" in record:  # Vosk's partial results
            continue
        try:
            hypotheses = first_value(record, LIST_KEYS, default=[record])
            if not isinstance(hypotheses, list):
                raise TypeError
            key = first_value(record, ID_COLUMNS)
            entries = list(map(_parse_entry, hypotheses))
        except InputError as error:
            raise InputError(f"{name}: line {line}: {error}") from None
        except (TypeError, KeyError):
            raise InputError(f"{name}: line {line}: is no n-best list; write {_EXAMPLE}") from None
        is_ranked_hypothesis = hypotheses == [record] and (entries[0].score is not None or "rank" in record)
        if is_ranked_hypothesis and key is not None and utterances and key == utterances[-1].id:
            utterances[-1].entries.extend(entries)
        else:
            audio = first_value(record, PATH_COLUMNS)
            audio_stem = PurePosixPath(audio).stem if isinstance(audio, str) else None
            utterances.append(_Utterance(key, audio_stem, entries))
    return utterances


def _parse_entry(record: Any) -> Entry:
    if isinstance(record, str):
        return Entry(replace_lone_surrogates(record), None)
    text = first_value(record, _TEXT_KEYS)
    if not isinstance(text, str):
        raise InputError(f"a hypothesis has no `text`; write {_EXAMPLE}")
    score_key = next((key for key in _SCORE_KEYS if record.get(key) is not None), None)
    times = [
        (as_number(word["start"], "`start`"), as_number(word["end"], "`end`")) for word in record.get("result", ())
    ]
    if score_key is None:
        return Entry(replace_lone_surrogates(text), None, times)
    score = as_number(record[score_key], f"`{score_key}`")
    return Entry(replace_lone_surrogates(text), score, times, _SCALE_BY_KEY.get(score_key))


def _log_scores(entries: Sequence[Entry], scale: str) -> list[float]:
    """Return each hypothesis's score as a log probability of the whole of it."""
    scores = np.array([entry.score or 0 for entry in entries], np.float64)
    if any(entry.score is None for entry in entries):
        scores = -_COST_PER_RANK * np.arange(len(entries), dtype=np.float64)
    elif scale == "probability":
        scores = np.log(np.maximum(scores, _MIN_PROBABILITY))
    elif scale == "mean":
        mean_tokens = 1 + np.mean([len(entry.text.split()) for entry in entries])
        scores = scores.clip(-_MAX_MEAN_MAGNITUDE, _MAX_MEAN_MAGNITUDE) * mean_tokens
    log_scores: list[float] = np.where(scores < _LOWEST_REAL_SCORE, _IMPOSSIBLE_SCORE, scores).tolist()
    return log_scores


def _chains_source(key: str, entries: Sequence[Entry], scores: list[float]) -> Source:
    """Build a lattice with a chain of arcs for each hypothesis.

    A chain has a pause at each end, and between words that have times. Its first pause has the hypothesis's score.
    """
    hypotheses = [entry.text.split() for entry in entries]
    timed = all(len(entry.times) == len(words) for entry, words in zip(entries, hypotheses, strict=True))
    assumed_duration_s = ASSUMED_WORD_S * max(map(len, hypotheses))
    arcs_per_word = 2 if timed else 1
    inner_times: list[float] = []
    source = []
    target = []
    word_ids = []
    acoustic = []
    all_words: list[str] = []
    for entry, words, score in zip(entries, hypotheses, scores, strict=True):
        chain_times = np.ravel(entry.times) if timed else np.linspace(0, assumed_duration_s, len(words) + 1)
        first_node = _END_NODE + 1 + len(inner_times)
        nodes = range(first_node, first_node + len(chain_times))
        chain_word_ids = [PAUSE] * (len(nodes) + 1)
        chain_word_ids[1 : len(nodes) : arcs_per_word] = range(len(all_words), len(all_words) + len(words))
        all_words += words
        source += [_START_NODE, *nodes]
        target += [*nodes, _END_NODE]
        word_ids += chain_word_ids
        acoustic += [score] + [0.0] * len(nodes)
        inner_times += chain_times.tolist()
    times = [min(inner_times, default=0), max(inner_times, default=0), *inner_times]
    lattice = Lattice.from_arcs(
        all_words,
        times,
        source=source,
        target=target,
        word=word_ids,
        acoustic=acoustic,
        start=_START_NODE,
        end=_END_NODE,
    )
    return Source(key, "nbest", lattice, timed=timed, lengths=tuple(map(len, hypotheses)))
