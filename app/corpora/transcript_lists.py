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
from relisten.corpora.sclite_markup import first_reading, has_markup, without_sphinx_marks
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
# PocketSphinx writes its score after the id.
_TRN_LINE = re.compile(r"(?P<text>.*)\((?P<id>[^()\s]+)(?: +(?:-\d+|0))?\)")


@dataclass(frozen=True)
class Utterance:
    """One transcript, as it is written, and who spoke it.

    If it has sclite's alternatives or optional words, `marked_up` holds it with them, and `text` its first reading.
    """

    text: str
    speaker: str
    marked_up: str = ""


class _Row(NamedTuple):
    """One entry of a list. `speaker` is empty if the list names none."""

    line_number: int
    id: str
    text: str
    speaker: str = ""
    is_trn: bool = False


def read_transcripts(path: Path, encoding: str | None = None, hypotheses: bool = False) -> dict[str, Utterance]:
    """Read a list of transcripts, or a folder's lists, and return the utterances by id.

    A table may have both a reference and a hypothesis column. `hypotheses` says which of them to take.
    """
    files = find_lists(path) if path.is_dir() else [path]
    if not files:
        names = ", ".join(TRANSCRIPT_LIST_NAMES)
        raise InputError(f"{path}: holds no transcripts; add *.trans.txt files, or one of {names}")
    utterances: dict[str, Utterance] = {}
    for file in files:
        text = read_sheet(file, encoding)
        lines = [line for line in text.split("\n") if line.strip()]
        is_bare = is_space_separated(lines, file) and not find_header(text, column_names(hypotheses), ("id", "text"))
        if is_bare and all(line.split()[0].isalpha() for line in lines):
            log.warning("%s: each line's first word is taken as its id; if it is none, put an id before it", file)
        _add_utterances(utterances, _parse_list(text, file, column_names(hypotheses)), file)
    return utterances


def parse_transcripts(text: str, path: Path, *, hypotheses: bool) -> dict[str, Utterance]:
    """Return the utterances of one list that has been read from `path`."""
    utterances: dict[str, Utterance] = {}
    _add_utterances(utterances, _parse_list(text, path, column_names(hypotheses)), path)
    return utterances


def sclite_utterance(text: str, speaker: str, place: str) -> Utterance:
    """Make an utterance from the words of a `trn` or STM line. `place` starts the message if its markup is broken."""
    text = without_sphinx_marks(text)
    return Utterance(first_reading(text, place), speaker, text) if has_markup(text) else Utterance(text, speaker)


def is_space_separated(lines: Sequence[str], path: Path) -> bool:
    """Whether nothing but a space could part the ids of these lines from their text: no tab, comma or brackets."""
    if not lines or {".csv", ".trn"}.intersection(map(str.lower, path.suffixes)) or _is_tabbed(lines, path):
        return False
    return not _is_trn([_TRN_LINE.fullmatch(line.strip()) for line in lines], path, tabbed=False)


def utterance_id(name: str) -> str:
    """Return the id under which an utterance is matched. An audio file's path becomes its stem."""
    name = clean_text(name)
    path = PurePosixPath(name.replace("\\", "/"))
    return path.stem if path.suffix.lower() in AUDIO_ENDINGS else name


def speaker_of(name: str) -> str:
    """Return an id's speaker by the custom of LibriSpeech, Kaldi and sclite: the id up to its first `-` or `_`."""
    return re.split("[-_]", name)[0]


def column_names(hypotheses: bool) -> dict[str, Sequence[str]]:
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


def find_lists(folder: Path) -> list[Path]:
    """Return all of LibriSpeech's lists under a folder, or else its first file of `TRANSCRIPT_LIST_NAMES`, if any."""
    files = files_under(folder)
    librispeech_lists = [file for file in files if file.name.endswith(".trans.txt")]
    return (
        librispeech_lists
        or [file for file in files if file.parent == folder and file.name in TRANSCRIPT_LIST_NAMES][:1]
    )


def _add_utterances(utterances: dict[str, Utterance], rows: Iterator[_Row], path: Path) -> None:
    for row in rows:
        name = utterance_id(row.id)
        place = f"{path}: line {row.line_number}"
        if not name:
            raise InputError(f"{place}: there is text but no id; put the id first")
        if name in utterances:
            raise InputError(f"{place}: the id {name!r} appears twice; each line needs an id of its own, then text")
        speaker = row.speaker or speaker_of(name)
        utterances[name] = sclite_utterance(row.text, speaker, place) if row.is_trn else Utterance(row.text, speaker)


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
    tabbed = _is_tabbed(lines, path)
    trn_matches = [_TRN_LINE.fullmatch(line.strip()) for line in lines]
    is_trn = _is_trn(trn_matches, path, tabbed)
    for (number, line), match in zip(numbered_lines, trn_matches, strict=True):
        if is_trn and match:
            yield _Row(number, match["id"], match["text"].strip(), is_trn=True)
        elif suffix == ".trn" and not match:
            raise InputError(f"{path}: line {number}: a trn line ends with its id in brackets; add it")
        else:
            name, *fields = line.split("\t") if tabbed and "\t" in line else line.split()
            words = " ".join(fields).split()
            yield _Row(number, name.strip().strip('"'), " ".join(words))


def _is_tabbed(lines: Sequence[str], path: Path) -> bool:
    return path.suffix.lower() == ".tsv" or sum("\t" in line.strip() for line in lines) >= len(lines) / 2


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
