"""The recordings of a batch, from files, folders and manifests."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from relisten.acoustic.audio import AUDIO_ENDINGS, find_audio
from relisten.common.errors import InputError
from relisten.common.json_lines import json_cells
from relisten.common.spreadsheets import find_header, named_cells
from relisten.common.text import read_text

ID_COLUMNS = ("id", "utt", "utt_id", "utterance_id", "key")
PATH_COLUMNS = (
    "path", "file", "filename", "file_name", "audio", "wav", "wav_filename", "recording", "clip", "audio_filepath",
    "audio_path", "filepath", "file_path",
)  # fmt: skip
_MANIFEST_NAME = re.compile(r"\.(?:csv|jsonl?|li?st|scp|tsv|txt)(?:\.(?:gz|xz|bz2))?$", re.IGNORECASE)
_FIELDS = {"path": PATH_COLUMNS, "id": ID_COLUMNS, "offset": ("offset", "start", "start_time", "begin")}
_NO_PATH = re.compile(r"[\0\ud800-\udc7f\udd00-\udfff]")
_LEADING_PATH = re.compile(rf'(?i)"?([^\t]+?(?:{"|".join(map(re.escape, sorted(AUDIO_ENDINGS)))}))"? *[\t,;]')

# A line number, the path as written, and the id or "".
_Entry = tuple[int, str, str]


@dataclass(frozen=True)
class Recording:
    """`given_id` is from a manifest."""

    file: Path
    given_id: str = ""

    @property
    def id(self) -> str:
        return self.given_id or self.file.stem


def find_recordings(paths: Iterable[Path], continuous: bool, encoding: str | None) -> list[Recording]:
    """Parts of one `continuous` recording come in the order of their numbers: 2 before 10."""
    found: list[Recording] = []
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112  (Path's own raises if it has no access)
            found += map(Recording, sorted(find_audio([path]), key=_by_number if continuous else None))
        elif str(path) == "-" or _MANIFEST_NAME.search(path.name):
            found += _read_manifest(path, encoding)
        else:
            found.append(Recording(path))
    return found


def _by_number(file: Path) -> tuple[Path, list[str | int]]:
    parts = enumerate(re.split(r"([0-9]+)", file.name))
    return file.parent, [int(part) if index % 2 else part for index, part in parts]


def _read_manifest(path: Path, encoding: str | None) -> list[Recording]:
    recordings = []
    for line, written, name in _entries(read_text(path, encoding), path):
        if written.endswith("|"):
            raise InputError(f"{path}: line {line}: is a command, and those are never run; name an audio file")
        if not written or _NO_PATH.search(written):
            raise InputError(f"{path}: line {line}: has no usable path; name an audio file, or remove the line")
        recordings.append(Recording(_located(written, path), name))
    if not any(os.path.isfile(one.file) for one in recordings):  # noqa: PTH113
        first = f" (the first is {str(recordings[0].file)[-200:]!r})" if recordings else ""
        raise InputError(
            f"{path}: lists no audio file that exists{first}; give a path on each line, or a column `path`"
        )
    return recordings


def _entries(text: str, path: Path) -> Iterator[_Entry]:
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [(number, line) for number, line in lines if not line.startswith("# ")]
    if re.match(r"\s*\[\s*\{", text):
        raise InputError(f"{path}: is a JSON array; give one object on each line instead")
    if lines and lines[0][1].startswith("{"):
        yield from (_entry(number, cells, path) for number, cells in json_cells(text, path, _FIELDS))
    elif (header := find_header(text, _FIELDS, ("path",))) and not _names_audio(text, header.lines_before):
        yield from (_entry(number, cells, path) for number, cells in named_cells(text, path, header))
    else:
        yield from (_plain_entry(number, line, path) for number, line in lines)


def _entry(number: int, cells: dict[str, str], path: Path) -> _Entry:
    if cells.get("offset", "").strip("0.,:"):
        raise InputError(f"{path}: line {number}: has an offset, but only whole files are read; cut the audio first")
    return number, cells.get("path", ""), cells.get("id", "")


def _names_audio(text: str, line: int) -> bool:
    """Such a line is no header, whatever id it has."""
    return bool(_LEADING_PATH.match(text.split("\n", line + 1)[line].replace("\t", ",") + ","))


def _plain_entry(number: int, line: str, path: Path) -> _Entry:
    """A path; a path before other columns; or an id and a path, as in Kaldi's wav.scp."""
    first, *rest = line.split("\t")
    if (leading := _LEADING_PATH.match(line)) and (rest or path.suffix.lower() == ".csv"):
        return number, leading[1], ""
    if rest or path.suffix.lower() == ".scp":
        name, *rest = [first, *rest] if rest else line.split(None, 1)
        return (number, rest[0].strip('" '), name.strip('" ')) if rest else (number, name, "")
    return number, line.strip('"'), ""


def _located(written: str, manifest: Path) -> Path:
    """A relative path starts at the manifest's folder, or else at the working one, or at Common Voice's `clips`."""
    spellings = [written, os.path.expanduser(written.replace("\\", "/"))]  # noqa: PTH111
    spellings.append(unicodedata.normalize("NFD", spellings[-1]))  # as a Mac may have named the file
    if sys.getfilesystemencoding() == "ascii":  # the C locale, where the names on disk are UTF-8 all the same
        spellings = [os.fsdecode(one.encode(errors="replace")) for one in spellings]
    places = [folder / one for folder in (manifest.parent, Path(), manifest.parent / "clips") for one in spellings]
    return next(filter(os.path.exists, places), places[0])
