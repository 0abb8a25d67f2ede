"""N-best lists: JSON, among them Vosk's, and Moses's. Each becomes a lattice with a chain for each hypothesis."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import PurePosixPath
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from relisten.common.errors import InputError
from relisten.common.json_lines import encodable
from relisten.common.progress import log
from relisten.decoder.batch.recordings import ID_COLUMNS, PATH_COLUMNS
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.graph import PAUSE, SECONDS_A_WORD, Lattice
from relisten.decoder.output.transcript import Transcript

JSON_LIST_SIGN = re.compile(
    r'\s*(?:\[\s*)?\{(?s:.*?)"(?:(?:hypotheses|alternatives|nbest)"\s*:\s*\[|(?:text|pred_text|partial)"\s*:\s*")'
)
MOSES_SIGN = re.compile(r"\s*\S+ \|\|\|")
_SPACE = re.compile(r"\s*")
_LISTS = ("hypotheses", "alternatives", "nbest")
_TEXTS = ("pred_text", "text", "transcript")
_SCORES = ("score", "confidence", "logprob", "log_prob", "sum_logprob", "avg_logprob")
_EXAMPLE = '{"id": ..., "hypotheses": [{"text": ..., "score": ...}]}'
# Best scores above this are taken for means over the tokens, as Whisper's are.
_LOWEST_MEAN = -1.5
# What each place in a list without scores costs.
_RANK = 0.3
_IMPOSSIBLE = -1e6


class Entry(NamedTuple):
    """`times` has the start and the end of each word."""

    text: str
    score: float | None
    times: Sequence[tuple[float, float]] = ()


Lists = list[tuple[str, list[Entry]]]


def json_lists(text: str, name: str, stem: str) -> Lists:
    """Objects one after another, or in an array. Those with word times and no id are a stream from one recording.

    In place of a list, its hypotheses may come one by one, each with the id and a score or a rank.
    """
    found: list[tuple[object, list[Entry]]] = []
    stems = []
    for line, record in _objects(text, name):
        if isinstance(record, dict) and "partial" in record:
            continue
        try:
            own = _first(record, _LISTS, [record])
            if not isinstance(own, list):
                raise TypeError
            key = _first(record, ID_COLUMNS, None)
            entries = list(map(_entry, own))
        except (TypeError, KeyError, OverflowError):
            raise InputError(f"{name}: line {line}: is no n-best list; write {_EXAMPLE}") from None
        rival = own == [record] and (entries[0].score is not None or "rank" in record)
        if found and key == found[-1][0] is not None and rival:
            found[-1][1].extend(entries)
        else:
            found.append((key, entries))
            stems.append(
                PurePosixPath(path).stem if isinstance(path := _first(record, PATH_COLUMNS, None), str) else None
            )
    if len(set(stems)) == len(stems):
        found = [(other if key is None else key, own) for (key, own), other in zip(found, stems, strict=True)]
    if any(len(own) > 1 and entry.score is None for _, own in found for entry in own):
        log.warning("%s: some hypotheses have no `score`, so their order stands in for it", name)
    if found and all(len(own) < 2 for _, own in found):
        log.warning(
            "%s: has one hypothesis for each utterance, so nothing can change; ask the recogniser for more", name
        )
    whole = len(found) == 1 or any(entry.times for _, own in found for entry in own)
    return [
        (encodable(str(key)) if key is not None else stem if whole else f"{stem}-{number}", own)
        for number, (key, own) in enumerate(found, 1)
    ]


def moses_lists(text: str, name: str) -> Lists:
    """Lines of `id ||| text ||| features ||| score`."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            try:
                key, words, _, score, *_ = line.split("|||")
                rows.append((key.strip(), Entry(re.sub(r"\|\d+-\d+\|", "", words), float(score))))
            except ValueError:
                raise InputError(
                    f"{name}: line {number}: is cut short; write id ||| text ||| features ||| score"
                ) from None
    return [(key, [entry for _, entry in own]) for key, own in groupby(rows, lambda row: row[0])]


def given_list(hypotheses: Iterable[object]) -> list[Entry]:
    """From a program: texts, pairs of a text and its score, or dicts as in a file."""
    try:
        if isinstance(hypotheses, str | dict):
            raise TypeError
        pairs = (
            dict(zip(("text", "score"), one, strict=True)) if isinstance(one, tuple | list) else one
            for one in hypotheses
        )
        return list(map(_entry, pairs))
    except (TypeError, KeyError, ValueError, OverflowError):
        raise InputError("the hypotheses are no n-best list; give pairs of a text and its score") from None


def are_means(lists: Lists, name: str) -> bool:
    """Whether the scores look like means over the tokens."""
    best = [max(one.score or 0 for one in own) for _, own in lists if own]
    if means := bool(best) and _LOWEST_MEAN < median(best) < 0:
        log.info("%s: the scores are near 0, so they are taken for means over the tokens", name)
    return means


def nbest_sources(lists: Lists, name: str, means: bool) -> Iterator[Source | InputError]:
    """The scores become log probabilities of whole hypotheses."""
    scores = [one.score for _, own in lists for one in own if one.score is not None]
    chances = bool(scores) and 0 <= min(scores) <= max(scores) <= 1 and any(scores)
    for key, own in lists:
        entries = own or [Entry("", 0)]
        values = np.array([one.score or 0 for one in entries], np.float64)
        if any(one.score is None for one in entries):
            values = -_RANK * np.arange(len(entries), dtype=np.float64)
        elif chances:
            values = np.log(np.maximum(values, 1e-30))
        elif means:
            values = values.clip(-1e12, 1e12) * (1 + np.mean([len(one.text.split()) for one in entries]))
        try:
            yield _source(key, entries, np.where(values < -1e9, _IMPOSSIBLE, values).tolist())
        except InputError:
            yield InputError(f"{name}: {key[:60]}: a score or a time is no number of ordinary size; correct it")


def format_nbest(transcript: Transcript, name: str) -> str:
    """Scores are less the best one's, and then less 10, so that they are not taken for means when they are read."""
    entries = [(transcript.text, 0.0), *((one.text, one.score) for one in transcript.alternatives)]
    hypotheses = [{"text": text, "score": round(score - 10, 3)} for text, score in entries]
    return json.dumps({"id": name, "hypotheses": hypotheses}, ensure_ascii=False) + "\n"


def _objects(text: str, name: str) -> Iterator[tuple[int, Any]]:
    decoder = json.JSONDecoder()
    at = 0
    line = 1
    while (start := _SPACE.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        line += text.count("\n", at, start)
        try:
            value, at = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            line = getattr(error, "lineno", line)
            raise InputError(f"{name}: line {line}: is not JSON, so it may be cut short; copy it again") from None
        yield from ((line, one) for one in (value if isinstance(value, list) else [value]))
        line += text.count("\n", start, at)


def _first(record: object, keys: Sequence[str], otherwise: object) -> Any:
    if not isinstance(record, dict):
        raise TypeError
    return next((record[key] for key in keys if key in record), otherwise)


def _entry(record: Any) -> Entry:
    if isinstance(record, str):
        return Entry(encodable(record), None)
    text = _first(record, _TEXTS, None)
    score = _first(record, _SCORES, None)
    if not isinstance(text, str):
        raise TypeError
    times = [(word["start"] + 0.0, word["end"] + 0.0) for word in record.get("result", ())]
    return Entry(encodable(text), None if score is None else float(score + 0.0), times)


def _source(key: str, entries: Sequence[Entry], scores: list[float]) -> Source:
    """A chain has a pause at each end, and between timed words. Nodes 0 and 1 are the start and the end."""
    hypotheses = [one.text.split() for one in entries]
    timed = all(len(one.times) == len(words) for one, words in zip(entries, hypotheses, strict=True))
    length = SECONDS_A_WORD * max(map(len, hypotheses))
    times = [0.0, 0.0]
    source = []
    target = []
    word = []
    acoustic = []
    everything: list[str] = []
    for one, words, score in zip(entries, hypotheses, scores, strict=True):
        own = np.ravel(one.times).tolist() if timed else np.linspace(0, length, len(words) + 1).tolist()
        nodes = range(len(times), len(times) + len(own))
        labels = [PAUSE] * (len(own) + 1)
        labels[1 : len(own) : 1 + timed] = range(len(everything), len(everything) + len(words))
        everything += words
        source += [0, *nodes]
        target += [*nodes, 1]
        word += labels
        acoustic += [score] + [0.0] * len(own)
        times += own
    times[:2] = min(times[2:], default=0), max(times[2:], default=0)
    lattice = Lattice.from_arcs(
        everything, times, source=source, target=target, word=word, acoustic=acoustic, start=0, end=1
    )
    return Source(key, "nbest", lattice, timed, lengths=tuple(map(len, hypotheses)))
