"""Finds the recordings of a batch in files, folders and manifests. A manifest is a text file that lists recordings."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from relisten.acoustic.audio import AUDIO_ENDINGS, find_audio
from relisten.common.errors import InputError
from relisten.common.json_lines import json_cells
from relisten.common.spreadsheets import find_header, named_cells
from relisten.common.text import read_text

# The names that a manifest's columns or JSON keys may have.
ID_COLUMNS = ("id", "utt", "utt_id", "utterance_id", "key")
PATH_COLUMNS = (
    "path", "file", "filename", "file_name", "audio", "wav", "wav_filename", "recording", "clip", "audio_filepath",
    "audio_path", "filepath", "file_path",
)  # fmt: skip
_COLUMNS = {"path": PATH_COLUMNS, "id": ID_COLUMNS, "offset": ("offset", "start", "start_time", "begin")}
_MANIFEST_NAME = re.compile(r"\.(?:csv|jsonl?|li?st|scp|tsv|txt)(?:\.(?:gz|xz|bz2))?$", re.IGNORECASE)
# NUL, and the surrogates that stand for no byte of a file name.
_NOT_IN_A_PATH = re.compile(r"[\0\ud800-\udc7f\udd00-\udfff]")
_AUDIO_ENDING = "|".join(map(re.escape, sorted(AUDIO_ENDINGS)))
# The path of an audio file as the first of several cells, with or without quotes.
_LEADING_PATH = re.compile(rf'(?i)"?([^\t]+?(?:{_AUDIO_ENDING}))"? *[\t,;]')
_LONGEST_QUOTED_PATH = 200


@dataclass(frozen=True)
class Recording:
    """An audio file of a batch, with the id that a manifest gave it, if any."""

    file: Path
    given_id: str = ""

    @property
    def id(self) -> str:
        """The id in the output: the given one, or else the file's stem."""
        return self.given_id or self.file.stem


class _Entry(NamedTuple):
    """A line of a manifest: its number, the path as it is written there, and the id if it has one."""

    line: int
    path: str
    id: str = ""


def find_recordings(paths: Iterable[Path], continuous: bool, encoding: str | None) -> list[Recording]:
    """List the recordings in order. The parts of a `continuous` one are sorted by their numbers: 2 before 10."""
    recordings: list[Recording] = []
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112  (Path's own raises if it has no access)
            recordings += map(Recording, sorted(find_audio([path]), key=_natural_order if continuous else None))
        elif str(path) == "-" or _MANIFEST_NAME.search(path.name):
            recordings += _read_manifest(path, encoding)
        else:
            recordings.append(Recording(path))
    return recordings


def _natural_order(file: Path) -> tuple[Path, list[str | int]]:
    parts = re.split(r"([0-9]+)", file.name)  # the numbers are at the odd indexes
    return file.parent, [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _read_manifest(path: Path, encoding: str | None) -> list[Recording]:
    recordings = []
    for entry in _parse_manifest(read_text(path, encoding), path):
        place = f"{path}: line {entry.line}"
        if entry.path.endswith("|"):
            raise InputError(f"{place}: is a command, and those are never run; name an audio file")
        if not entry.path or _NOT_IN_A_PATH.search(entry.path):
            raise InputError(f"{place}: has no usable path; name an audio file, or remove the line")
        recordings.append(Recording(_locate_audio(entry.path, path), entry.id))
    if not any(os.path.isfile(recording.file) for recording in recordings):  # noqa: PTH113
        first = f" (the first is {str(recordings[0].file)[-_LONGEST_QUOTED_PATH:]!r})" if recordings else ""
        raise InputError(
            f"{path}: lists no audio file that exists{first}; give a path on each line, or a column `path`"
        )
    return recordings


def _parse_manifest(text: str, path: Path) -> Iterator[_Entry]:
    """Read JSON lines, a spreadsheet with a header, or plain lines."""
    if re.match(r"\s*\[\s*\{", text):
        raise InputError(f"{path}: is a JSON array; give one object on each line instead")
    stripped = enumerate(map(str.strip, text.split("\n")), 1)
    lines = [(number, line) for number, line in stripped if line and not line.startswith("# ")]
    if lines and lines[0][1].startswith("{"):
        return (_entry_of_cells(number, cells, path) for number, cells in json_cells(text, path, _COLUMNS))
    header = find_header(text, _COLUMNS, ("path",))
    if header and not _starts_with_audio_path(text, header.lines_before):
        return (_entry_of_cells(number, cells, path) for number, cells in named_cells(text, path, header))
    return (_entry_of_line(number, line, path) for number, line in lines)


def _entry_of_cells(number: int, cells: dict[str, str], path: Path) -> _Entry:
    if cells.get("offset", "").strip("0.,:"):
        raise InputError(f"{path}: line {number}: has an offset, but only whole files are read; cut the audio first")
    return _Entry(number, cells.get("path", ""), cells.get("id", ""))


def _starts_with_audio_path(text: str, line_index: int) -> bool:
    """Whether a line begins with an audio file's path. It is then no header, whatever id follows."""
    line = text.split("\n", line_index + 1)[line_index]
    return bool(_LEADING_PATH.match(line.replace("\t", ",") + ","))


def _entry_of_line(number: int, line: str, manifest: Path) -> _Entry:
    """Read a path alone; a path before other columns; or an id and a path, as in Kaldi's wav.scp."""
    has_tabs = "\t" in line
    ending = manifest.suffix.lower()
    leading_path = _LEADING_PATH.match(line)
    if leading_path and (has_tabs or ending == ".csv"):
        return _Entry(number, leading_path[1])
    if not has_tabs and ending != ".scp":
        return _Entry(number, line.strip('"'))
    first, *others = line.split("\t") if has_tabs else line.split(None, 1)
    if not others:
        return _Entry(number, first)
    return _Entry(number, path=others[0].strip('" '), id=first.strip('" '))


def _locate_audio(written: str, manifest: Path) -> Path:
    """Find a listed file. A relative path starts at the manifest's folder, the working one, or Common Voice's clips."""
    portable = os.path.expanduser(written.replace("\\", "/"))  # noqa: PTH111
    spellings = [written, portable, unicodedata.normalize("NFD", portable)]  # the last as a Mac may have named the file
    if sys.getfilesystemencoding() == "ascii":  # the C locale, where the names on disk are UTF-8 all the same
        spellings = [os.fsdecode(spelling.encode(errors="replace")) for spelling in spellings]
    folders = (manifest.parent, Path(), manifest.parent / "clips")
    candidates = [folder / spelling for folder in folders for spelling in spellings]
    return next(filter(os.path.exists, candidates), candidates[0])
