"""Reading transcripts by utterance id: Kaldi `text`, tables, JSON Lines, sclite's `trn`, and LibriSpeech folders."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from relisten.acoustic.audio import AUDIO_ENDINGS
from relisten.common.decoding import clean_text
from relisten.common.errors import InputError
from relisten.common.json_lines import JSON_LINES_START, clean_json_string, json_cells
from relisten.common.progress import log
from relisten.common.spreadsheets import TEXT_COLUMNS, Header, find_header, named_cells, read_sheet
from relisten.common.text import files_under
from relisten.decoder.batch.recordings import ID_COLUMNS, PATH_COLUMNS

# The names under which a folder's list of transcripts is found.
TRANSCRIPT_LIST_NAMES = ("text", "transcripts.csv", "transcripts.trn", "transcripts.tsv")

_SPEAKER_COLUMNS = ("speaker", "speaker_id", "spk", "client_id")
_REFERENCE_COLUMNS = ("reference", "ref", "ground_truth")
_HYPOTHESIS_COLUMNS = ("hypothesis", "hyp")
_PREDICTION_COLUMNS = ("prediction", "pred_text")
_CTM_OR_STM_LINE = re.compile(
    r"""
    \S+ [ ]+ \S+ [ ]+       # recording and channel
    (?: \S+ [ ]+ )?         # speaker, in STM
    \d+\.\d+ [ ]+ \d+\.\d+  # start, and duration or end
    (?: [ ] | $ )
    """,
    re.VERBOSE,
)
_TRN_LINE = re.compile(r"(?P<text>.*)\((?P<id>[^()\s]+)\)")


@dataclass(frozen=True)
class Utterance:
    """One transcript, as it is written, and who spoke it."""

    text: str
    speaker: str


class _Row(NamedTuple):
    """One entry of a list. `speaker` is empty if the list names none."""

    line_number: int
    id: str
    text: str
    speaker: str = ""


def read_transcripts(path: Path, encoding: str | None = None, hypotheses: bool = False) -> dict[str, Utterance]:
    """Read a list of transcripts, or a folder's lists, and return the utterances by id.

    A table may have both a reference and a hypothesis column. `hypotheses` says which of them to take.
    """
    columns = _column_names(hypotheses)
    files = _find_lists(path) if path.is_dir() else [path]
    utterances: dict[str, Utterance] = {}
    for file in files:
        for row in _parse_list(read_sheet(file, encoding), file, columns):
            name = utterance_id(row.id)
            place = f"{file}: line {row.line_number}"
            if not name:
                raise InputError(f"{place}: there is text but no id; put the id first")
            if name in utterances:
                raise InputError(f"{place}: the id {name!r} appears twice; each line needs an id of its own, then text")
            utterances[name] = Utterance(row.text, row.speaker or speaker_of(name))
    return utterances


def utterance_id(name: str) -> str:
    """Return the id under which an utterance is matched. An audio file's path becomes its stem."""
    name = clean_text(name)
    path = PurePosixPath(name.replace("\\", "/"))
    return path.stem if path.suffix.lower() in AUDIO_ENDINGS else name


def speaker_of(name: str) -> str:
    """Return an id's speaker by the custom of LibriSpeech, Kaldi and sclite: the id up to its first `-` or `_`."""
    return re.split("[-_]", name)[0]


def _column_names(hypotheses: bool) -> dict[str, Sequence[str]]:
    """Return the names that each field's column may have, likeliest first."""
    if hypotheses:
        text_columns = [*_HYPOTHESIS_COLUMNS, *_PREDICTION_COLUMNS, *TEXT_COLUMNS, *_REFERENCE_COLUMNS]
    else:
        text_columns = [*TEXT_COLUMNS, *_REFERENCE_COLUMNS, *_HYPOTHESIS_COLUMNS]
    return {
        "id": (*ID_COLUMNS, *PATH_COLUMNS),
        "speaker": _SPEAKER_COLUMNS,
        "text": (*text_columns, "words"),
        # These two are looked for only to warn about a table that has both.
        "plain_text": TEXT_COLUMNS,
        "reference": _REFERENCE_COLUMNS,
    }


def _find_lists(folder: Path) -> list[Path]:
    """Return all of LibriSpeech's lists under a folder, or else the folder's first file of `TRANSCRIPT_LIST_NAMES`."""
    files = files_under(folder)
    librispeech_lists = [file for file in files if file.name.endswith(".trans.txt")]
    if librispeech_lists:
        return librispeech_lists
    for file in files:
        if file.parent == folder and file.name in TRANSCRIPT_LIST_NAMES:
            return [file]
    raise InputError(
        f"{folder}: holds no transcripts; add *.trans.txt files, or one of {', '.join(TRANSCRIPT_LIST_NAMES)}"
    )


def _parse_list(text: str, path: Path, columns: Mapping[str, Sequence[str]]) -> Iterator[_Row]:
    if JSON_LINES_START.match(text):
        return _parse_json_lines(text, path, columns)
    header = find_header(text, columns, ("id", "text"))
    if header:
        return _parse_table(text, path, header)
    return _parse_headerless(text, path)


def _parse_json_lines(text: str, path: Path, columns: Mapping[str, Sequence[str]]) -> Iterator[_Row]:
    for number, cells in json_cells(text, path, columns):
        if "id" not in cells or "text" not in cells:
            raise InputError(f"{path}: line {number}: has no `id` or no `text`; give each object both")
        yield _Row(
            number,
            clean_json_string(cells["id"]),
            clean_json_string(cells["text"]),
            clean_json_string(cells.get("speaker", "")),
        )


def _parse_table(text: str, path: Path, header: Header) -> Iterator[_Row]:
    if header.columns.get("plain_text") == header.columns["text"] and "reference" in header.columns:
        log.warning("%s: its text column is scored, not its reference column; rename it if that is wrong", path)
    for number, cells in named_cells(text, path, header):
        yield _Row(number, cells.get("id", ""), cells.get("text", ""), cells.get("speaker", ""))


def _parse_headerless(text: str, path: Path) -> Iterator[_Row]:
    """Parse lines of `id text` (Kaldi), of `id<tab>text`, or of `text (id)` (trn)."""
    numbered_lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [line for _, line in numbered_lines]
    if not lines:
        return
    _refuse_other_layouts(lines, path)
    suffix = path.suffix.lower()
    tabbed = suffix == ".tsv" or sum("\t" in line.strip() for line in lines) >= len(lines) / 2
    trn_matches = [_TRN_LINE.fullmatch(line.strip()) for line in lines]
    is_trn = _is_trn(trn_matches, path, tabbed)
    if not tabbed and not is_trn and all(line.split()[0].isalpha() for line in lines):
        log.warning("%s: each line's first word is taken as its id; if it is none, put an id before it", path)
    for (number, line), match in zip(numbered_lines, trn_matches, strict=True):
        if is_trn and match:
            yield _Row(number, match["id"], match["text"].strip())
        elif suffix == ".trn" and not match:
            raise InputError(f"{path}: line {number}: a trn line ends with its id in brackets; add it")
        else:
            name, *fields = line.split("\t") if tabbed and "\t" in line else line.split()
            words = " ".join(fields).split()
            yield _Row(number, name.strip().strip('"'), " ".join(words))


def _refuse_other_layouts(lines: list[str], path: Path) -> None:
    """Refuse the headerless files that would otherwise be misread as an id and its text on each line."""
    if ".csv" in map(str.lower, path.suffixes):
        raise InputError(f"{path}: line 1: no known header; name the columns `id` and `text`")
    if all(_CTM_OR_STM_LINE.match(line) or line.startswith(";;") for line in lines):
        raise InputError(f"{path}: has times, as CTM and STM do; give an id and its text on each line, as in TSV")
    if all(line.strip().count("\t") > 1 for line in lines):
        raise InputError(f"{path}: line 1: three or more columns and no header; name the columns `id` and `text`")


def _is_trn(matches: list[re.Match[str] | None], path: Path, tabbed: bool) -> bool:
    """Whether a file is trn. Other transcripts may end in brackets too, as in "(laughs)", but not each differently."""
    if not all(matches):
        return False
    if path.suffix.lower() == ".trn":
        return True
    ids = {match["id"] for match in matches if match}
    return not tabbed and path.name != "text" and len(ids) == len(matches)
