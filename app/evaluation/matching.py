"""Loading references and hypotheses, and matching them: by id, by time, or else in order."""

import os
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.common.decoding import clean_text
from relisten.common.errors import InputError
from relisten.common.progress import first_few, log
from relisten.common.text import PathLike
from relisten.corpora.timed_transcripts import by_recording
from relisten.corpora.transcript_files import TranscriptSet, read_transcript_set
from relisten.corpora.transcript_lists import Utterance, speaker_of
from relisten.evaluation.alignment import error_rate
from relisten.evaluation.timed_matching import segment_ids, words_by_segment

# A file or a folder, texts by id, or texts in order.
Transcripts = PathLike | Mapping[str, str] | Sequence[str]

# Two files' lines do not correspond if joining them saves more of the error rate than both of these.
_JOINING_SAVES_FRACTION = 0.3
_JOINING_SAVES_RATE = 0.1


@dataclass(frozen=True, kw_only=True)
class Hypotheses:
    """One system's output, matched with the references.

    Attributes:
        texts: The hypothesis for each reference id, as it is written. A missing one is empty.
        missing: The reference ids that had no hypothesis.
        extra: The hypothesis ids that had no reference.
    """

    texts: dict[str, str]
    missing: list[str]
    extra: list[str]


def load_and_match(
    reference: Transcripts, systems: Sequence[Transcripts], *, encoding: str | None, ids: bool | None
) -> tuple[dict[str, Utterance], list[Hypotheses]]:
    """Return the references by id, and each system's hypotheses for them. `ids` is as for `relisten.wer`."""
    references = _load(reference, encoding, hypotheses=False, ids=ids)
    if not references.utterances:
        raise InputError(f"{references.name}: holds no utterances; give lines of an id and its text")
    outputs = []
    for system in systems:
        references, output = _agree_on_ids(references, _load(system, encoding, hypotheses=True, ids=ids))
        outputs.append(output)
    sides = [references, *outputs]
    _warn_of_guesses(sides)
    if ids is False or all(side.lines is not None for side in sides):
        return _match_in_order(references, outputs)
    if references.segments and all(output.timed_words for output in outputs):
        return _match_by_time(references, outputs)
    if any(segment.is_ignored for segment in references.segments):
        log.warning("%s: words in its ignored segments count as insertions, unless they come as CTM", references.name)
    return references.utterances, [_match_by_id(references, output) for output in outputs]


def corresponding_ids(reference_ids: Collection[str], given_ids: Collection[str]) -> dict[str, str]:
    """Return the given id for each reference id that has one.

    Where no id is equal, one will do that differs only in case, as in sclite, or in `_` for a space, as in CTM.
    """

    def fold(name: str) -> str:
        return "_".join(name.casefold().split())

    unmatched = defaultdict(list)
    for name in given_ids:
        if name not in reference_ids:
            unmatched[fold(name)].append(name)
    matches = {}
    for name in reference_ids:
        if name in given_ids:
            matches[name] = name
        elif len(unmatched[fold(name)]) == 1:
            matches[name] = unmatched[fold(name)].pop()
    return matches


def _load(source: Transcripts, encoding: str | None, *, hypotheses: bool, ids: bool | None) -> TranscriptSet:
    if isinstance(source, str | os.PathLike):
        return read_transcript_set(Path(source), encoding, hypotheses=hypotheses, ids=ids)
    if isinstance(source, Mapping):
        texts = {clean_text(str(key)): text for key, text in source.items()}
        utterances = {name: Utterance(text, speaker_of(name)) for name, text in texts.items()}
        return TranscriptSet(name="the transcripts", utterances=utterances)
    if ids is not False or not isinstance(source, Sequence):
        raise InputError("transcripts need ids; give a path, a dict from id to text, or a list with ids=False")
    return TranscriptSet(name="the transcripts", utterances={"1": Utterance(" ".join(source), "1")}, lines=source)


def _agree_on_ids(references: TranscriptSet, output: TranscriptSet) -> tuple[TranscriptSet, TranscriptSet]:
    """If only one side seems to have ids, take back whichever guess lets the two be matched."""
    if (references.lines is None) == (output.lines is None):
        return references, output
    if corresponding_ids(references.utterances, output.utterances):
        return references, output
    with_ids, plain = (references, output) if output.lines is not None else (output, references)
    if plain.other_reading and corresponding_ids(with_ids.utterances, plain.other_reading.utterances):
        plain = plain.other_reading
    elif with_ids.other_reading and (with_ids.is_doubtful or len(with_ids.utterances) == 1):
        with_ids = with_ids.other_reading
    return (with_ids, plain) if output.lines is not None else (plain, with_ids)


def _warn_of_guesses(sides: Sequence[TranscriptSet]) -> None:
    """Say how the lines were read, unless some side leaves no doubt of it."""
    if not all(side.is_doubtful for side in sides):
        return
    if sides[0].lines is None:
        log.warning("%s: each line's first word is taken as its id; if it is none, add --no-ids", sides[0].name)
    else:
        log.warning("%s: is read as plain text; if each line's first word is an id, add --ids", sides[0].name)


def _match_by_id(references: TranscriptSet, output: TranscriptSet) -> Hypotheses:
    given = output.utterances
    are_single = len(references.utterances) == len(given) == 1
    if are_single and (references.lines is not None or output.lines is not None):
        matches = dict(zip(references.utterances, given, strict=True))
    else:
        matches = corresponding_ids(references.utterances, given)
    used = set(matches.values())
    missing = [name for name in references.utterances if name not in matches]
    extra = [name for name in given if name not in used]
    if given and not matches:
        raise InputError(
            f"{output.name}: shares no id with the reference ({extra[0]!r} against {missing[0]!r}); "
            "give ids, as `transcribe --format tsv` does, or add --no-ids to match them in order"
        )
    if missing:
        log.warning("%s: missing ids, scored as empty: %s", output.name, first_few(missing))
    if extra:
        log.warning("%s: extra ids with no reference, left out: %s", output.name, first_few(extra))
    texts = {name: given[matches[name]].text if name in matches else "" for name in references.utterances}
    return Hypotheses(texts=texts, missing=missing, extra=extra)


def _match_by_time(
    references: TranscriptSet, outputs: Sequence[TranscriptSet]
) -> tuple[dict[str, Utterance], list[Hypotheses]]:
    """Give each segment of an STM file its words from each CTM file. Missing and extra ids are recordings."""
    recordings = {name: segment_ids(segments) for name, segments in by_recording(references.segments).items()}
    scored = {name: one.utterance for group in recordings.values() for name, one in group.items() if not one.is_ignored}
    if not scored:
        raise InputError(f"{references.name}: all of its segments are ignored; add one with words")
    systems = []
    for output in outputs:
        whole = _match_by_id(references, output)
        words = by_recording(output.timed_words)
        texts: dict[str, str] = {}
        for recording, given in corresponding_ids(recordings, words).items():
            texts |= words_by_segment(recordings[recording], words[given], output.name)
        all_texts = {name: texts.get(name, "") for name in scored}
        systems.append(Hypotheses(texts=all_texts, missing=whole.missing, extra=whole.extra))
    return scored, systems


def _match_in_order(
    references: TranscriptSet, outputs: Sequence[TranscriptSet]
) -> tuple[dict[str, Utterance], list[Hypotheses]]:
    """Pair the lines if every side has as many, and else score each side's whole text as one utterance."""
    sides = [_texts_in_order(side) for side in (references, *outputs)]
    if len(set(map(len, sides))) > 1:
        sides = [[text for text in side if text.strip()] for side in sides]
    if len(set(map(len, sides))) > 1 or not sides[0] or not _lines_correspond(sides[0], sides[1]):
        if min(map(len, sides)) > 1:
            log.warning("%s: its lines are not those of the reference, so each side is one utterance", outputs[0].name)
        sides = [[" ".join(side)] for side in sides]
    if len(sides[0]) == len(references.utterances):
        utterances = references.utterances
    else:
        utterances = {str(number): Utterance(text, "all") for number, text in enumerate(sides[0], 1)}
    systems = [Hypotheses(texts=dict(zip(utterances, side, strict=True)), missing=[], extra=[]) for side in sides[1:]]
    return utterances, systems


def _texts_in_order(side: TranscriptSet) -> Sequence[str]:
    return [utterance.text for utterance in side.utterances.values()] if side.lines is None else side.lines


def _lines_correspond(references: Sequence[str], hypotheses: Sequence[str]) -> bool:
    """Whether equally many lines are also broken at the same places, as they need not be in wrapped text."""
    reference_words = [line.lower().split() for line in references]
    hypothesis_words = [line.lower().split() for line in hypotheses]
    by_line = error_rate(zip(reference_words, hypothesis_words, strict=True))
    as_whole = error_rate([(" ".join(references).lower().split(), " ".join(hypotheses).lower().split())])
    return by_line - as_whole <= max(_JOINING_SAVES_FRACTION * by_line, _JOINING_SAVES_RATE)
