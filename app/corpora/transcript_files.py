"""Reading transcripts in any form that can be scored: lists, STM and CTM, subtitles, JSON, plain text and folders."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from relisten.common.errors import InputError
from relisten.common.json_lines import JSON_LINES_START, clean_json_string, json_cells
from relisten.common.spreadsheets import find_header, named_cells, read_sheet
from relisten.common.text import files_under
from relisten.corpora.plain_lines import seem_plain, surely_have_ids
from relisten.corpora.recording_transcripts import json_recording_text, recording_text
from relisten.corpora.timed_transcripts import TimedText, parse_ctm, parse_stm, timed_format, whole_recordings
from relisten.corpora.transcript_lists import (
    Utterance,
    column_names,
    find_lists,
    is_space_separated,
    parse_transcripts,
    read_transcripts,
    speaker_of,
    utterance_id,
)

# The files that are read in a folder. Of several for one recording, the one whose ending comes first is taken.
_REFERENCE_ENDINGS = (".stm", ".trn", ".txt", ".lab", ".tsv", ".csv", ".srt", ".vtt", ".json", ".jsonl", ".ctm")
_HYPOTHESIS_ENDINGS = (".json", ".jsonl", ".ctm", ".txt", ".tsv", ".srt", ".vtt", ".csv", ".trn", ".lab", ".stm")
_TEXT_ENDINGS = (".txt", ".lab")
_SUBTITLE_ENDINGS = (".srt", ".vtt", ".sbv")


@dataclass(frozen=True, kw_only=True)
class TranscriptSet:
    """The transcripts of a file or a folder.

    Attributes:
        name: What messages call it.
        utterances: The transcripts by id. STM and CTM give one for each recording. A file without ids gives its whole
            text, under its stem.
        lines: The lines of a file without ids, or None if it has ids.
        segments: The lines of an STM file.
        timed_words: The lines of a CTM file.
        other_reading: If it had to be guessed whether the lines start with ids, what the other guess gives.
        is_doubtful: Whether that guess could well be wrong.
    """

    name: str
    utterances: dict[str, Utterance]
    lines: Sequence[str] | None = None
    segments: Sequence[TimedText] = ()
    timed_words: Sequence[TimedText] = ()
    other_reading: "TranscriptSet | None" = None
    is_doubtful: bool = False


def read_transcript_set(
    path: Path, encoding: str | None = None, *, hypotheses: bool = False, ids: bool | None = None
) -> TranscriptSet:
    """Read a file or a folder. `ids` says whether lines of plain text start with an id; by default that is guessed."""
    if not path.is_dir():
        return _read_file(path, encoding, hypotheses=hypotheses, ids=ids)
    if find_lists(path):
        return TranscriptSet(name=str(path), utterances=read_transcripts(path, encoding, hypotheses))
    return _read_folder(path, encoding, hypotheses=hypotheses)


def _read_folder(folder: Path, encoding: str | None, *, hypotheses: bool) -> TranscriptSet:
    """Read a file for each recording. Files of one name in different subfolders have their paths as ids."""
    endings = _HYPOTHESIS_ENDINGS if hypotheses else _REFERENCE_ENDINGS
    candidates = [file for file in files_under(folder) if file.suffix.lower() in endings]
    files: dict[Path, Path] = {}
    for file in sorted(candidates, key=lambda file: endings.index(file.suffix.lower())):
        files.setdefault(file.parent / _id_of_file(file), file)
    if not files:
        raise InputError(f"{folder}: holds no transcripts; add a .txt, .json, .srt or .ctm file for each recording")
    parts = {}
    for file in sorted(files.values()):
        ids = False if file.suffix.lower() in _TEXT_ENDINGS else None
        parts[file] = _read_file(file, encoding, hypotheses=hypotheses, ids=ids)
    uses = Counter(name for part in parts.values() for name in part.utterances)
    utterances = {}
    for file, part in parts.items():
        for name, utterance in part.utterances.items():
            unique_name = name if uses[name] == 1 else (file.parent.relative_to(folder) / name).as_posix()
            if unique_name in utterances:
                raise InputError(f"{file}: another file of the folder has the id {name!r} too; move one of them away")
            utterances[unique_name] = utterance
    whole = TranscriptSet(name=str(folder), utterances=utterances)
    if max(uses.values(), default=0) > 1 or not all(one.segments or one.timed_words for one in parts.values()):
        return whole
    segments = [segment for part in parts.values() for segment in part.segments]
    words = [word for part in parts.values() for word in part.timed_words]
    return whole if segments and words else replace(whole, segments=segments, timed_words=words)


def _read_file(path: Path, encoding: str | None, *, hypotheses: bool, ids: bool | None) -> TranscriptSet:
    text = read_sheet(path, encoding)
    timed = timed_format(text, path)
    if timed == "stm":
        segments = parse_stm(text, path)
        return TranscriptSet(name=str(path), utterances=whole_recordings(segments), segments=segments)
    if timed == "ctm":
        words = parse_ctm(text, path)
        return TranscriptSet(name=str(path), utterances=whole_recordings(words), timed_words=words)
    if path.suffix.lower() == ".json" or JSON_LINES_START.match(text):
        return _parse_json(text, path, hypotheses=hypotheses)
    columns = column_names(hypotheses)
    if find_header(text, columns, ("id", "text")):
        return _with_ids(text, path, hypotheses=hypotheses)
    spoken = recording_text(text, path)
    if spoken is not None:
        return _without_ids([" ".join(spoken.split())], path)
    if path.suffix.lower() in _SUBTITLE_ENDINGS and text.strip():
        raise InputError(f"{path}: does not start as subtitles do; remove what stands above the first cue")
    header = find_header(text, columns, ("text",)) if path.suffix.lower() in (".csv", ".xlsx") else None
    if header:
        return _without_ids([cells.get("text", "") for _, cells in named_cells(text, path, header)], path)
    return _parse_lines(text, path, hypotheses=hypotheses, ids=ids)


def _parse_lines(text: str, path: Path, *, hypotheses: bool, ids: bool | None) -> TranscriptSet:
    """Read a file without a header, whose lines may or may not have ids."""
    plain = _without_ids(text.removesuffix("\n").split("\n"), path)
    lines = [line for line in text.split("\n") if line.strip()]
    suffix = path.suffix.lower()
    if suffix in _SUBTITLE_ENDINGS or (ids is False and suffix not in (".trn", ".tsv")):
        return plain
    if ids or not is_space_separated(lines, path):
        return _with_ids(text, path, hypotheses=hypotheses)
    if path.name == "text" or not seem_plain(lines):
        with_ids = _with_ids(text, path, hypotheses=hypotheses)
        return replace(with_ids, other_reading=plain, is_doubtful=not surely_have_ids(lines))
    with suppress(InputError):  # first words that recur are no ids
        return replace(plain, other_reading=_with_ids(text, path, hypotheses=hypotheses), is_doubtful=len(lines) > 1)
    return plain


def _parse_json(text: str, path: Path, *, hypotheses: bool) -> TranscriptSet:
    """Read one recording's JSON, a list of objects with ids, an object of texts by id, or JSON Lines."""
    columns = column_names(hypotheses)
    try:
        value = json.loads(text)
        json_lines = "\n".join(map(json.dumps, value if isinstance(value, list) else [value]))
    except (ValueError, RecursionError) as error:
        if text.strip() and not text.lstrip().partition("\n")[0].rstrip().endswith("}"):
            raise InputError(f"{path}: is not valid JSON ({error}); write the file again") from None
        value = None
        json_lines = text
    rows = [cells for _, cells in json_cells(json_lines, path, columns)]
    has_ids = any("id" in cells and "text" in cells for cells in rows)
    spoken = json_recording_text(value)
    # A list's objects are segments if they have times, even if they are numbered.
    if spoken is not None and (isinstance(value, list) or not has_ids):
        return _without_ids([" ".join(spoken.split())], path)
    if has_ids or not rows:
        return _with_ids(json_lines, path, hypotheses=hypotheses)
    if all("text" in cells for cells in rows):
        return _without_ids([clean_json_string(cells["text"]) for cells in rows], path)
    if isinstance(value, dict) and all(isinstance(item, str) for item in value.values()):
        records = "\n".join(json.dumps({"id": name, "text": item}) for name, item in value.items())
        return _with_ids(records, path, hypotheses=hypotheses)
    # PocketSphinx prints an object for each stretch of speech.
    lines = [line for line in json_lines.split("\n") if line.lstrip().startswith("{")]
    stretches = [json_recording_text(json.loads(line)) for line in lines]
    if not stretches or None in stretches:
        raise InputError(f"{path}: holds no transcript that can be read; give each object an `id` and a `text`")
    return _without_ids([" ".join(filter(None, stretches))], path)


def _with_ids(text: str, path: Path, *, hypotheses: bool) -> TranscriptSet:
    return TranscriptSet(name=str(path), utterances=parse_transcripts(text, path, hypotheses=hypotheses))


def _without_ids(lines: Sequence[str], path: Path) -> TranscriptSet:
    name = _id_of_file(path)
    whole = Utterance(" ".join(" ".join(lines).split()), speaker_of(name))
    return TranscriptSet(name=str(path), utterances={name: whole}, lines=lines)


def _id_of_file(file: Path) -> str:
    """A transcript's stem, less any ending of its recording: whisper.cpp writes `talk.wav.srt`."""
    return utterance_id(file.stem.removesuffix(".network"))
