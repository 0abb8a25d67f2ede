"""Read transcripts by utterance id: Kaldi `text`, TSV, CSV, `trn`, and LibriSpeech folders."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from relisten.acoustic.audio import AUDIO_ENDINGS
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.text import files_under, read_text

_COLUMNS = {
    "id": ("id", "utt", "utt_id", "utterance_id", "key", "path", "file", "filename", "file_name", "audio", "wav",
           "wav_filename", "recording", "clip", "audio_filepath"),
    "text": ("text", "sentence", "transcript", "transcription", "reference", "hypothesis", "ref", "hyp", "words"),
    "speaker": ("speaker", "speaker_id", "spk", "client_id"),
}  # fmt: skip
_LIST_NAMES = ("text", "transcripts.csv", "transcripts.trn", "transcripts.tsv")
_TRN_LINE = re.compile(r"(.*)\(([^()\s]+)\)")
_HEADER_WITHIN_LINES = 5


@dataclass(frozen=True)
class Utterance:
    text: str
    speaker: str


def read_transcripts(path: Path, encoding: str | None = None) -> dict[str, Utterance]:
    """An id that is an audio file's path becomes its stem."""
    utterances: dict[str, Utterance] = {}
    for file in _lists_in(path) if path.is_dir() else [path]:
        for line, name, text, speaker in _rows(read_text(file, encoding), file):
            audio = PurePosixPath(name.replace("\\", "/"))
            name = audio.stem if audio.suffix.lower() in AUDIO_ENDINGS else name
            if not name:
                raise InputError(f"{file}: line {line}: there is text but no id; put the id first")
            if name in utterances:
                raise InputError(
                    f"{file}: line {line}: the id {name!r} appears twice; each line needs an id of its own, then text"
                )
            utterances[name] = Utterance(text, speaker or speaker_of(name))
    return utterances


def speaker_of(name: str) -> str:
    """By the custom of LibriSpeech, Kaldi and sclite: the id up to its first `-` or `_`."""
    return re.split("[-_]", name)[0]


def _lists_in(folder: Path) -> list[Path]:
    files = files_under(folder)
    own = [file for file in files if file.parent == folder and file.name in _LIST_NAMES]
    lists = [file for file in files if file.name.endswith(".trans.txt")] or own[:1]
    if not lists:
        raise InputError(f"{folder}: holds no transcripts; add *.trans.txt files, or one of {', '.join(_LIST_NAMES)}")
    return lists


def _rows(text: str, path: Path) -> Iterator[tuple[int, str, str, str]]:
    """Line number, id, text and speaker."""
    if header := _header(text):
        yield from _table(text, path, *header)
        return
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if ".csv" in map(str.lower, path.suffixes) and lines:
        raise InputError(f"{path}: line 1: no known header; name the columns `id` and `text`")
    tabbed = path.suffix.lower() == ".tsv" or 2 * sum("\t" in line.strip() for _, line in lines) >= len(lines)
    if lines and all(line.strip().count("\t") > 1 for _, line in lines):
        raise InputError(f"{path}: line 1: three or more columns and no header; name the columns `id` and `text`")
    trn = [_TRN_LINE.fullmatch(line.strip()) for _, line in lines]
    is_trn = all(trn) and (path.suffix.lower() == ".trn" or (not tabbed and len({m[2] for m in trn if m}) == len(trn)))
    if not (tabbed or is_trn) and lines and all(line.split()[0].isalpha() for _, line in lines):
        log.warning("%s: each line's first word is taken as its id; if it is none, put an id before it", path)
    for (number, line), match in zip(lines, trn, strict=True):
        if is_trn and match:
            yield number, match[2], match[1].strip(), ""
        elif path.suffix.lower() == ".trn" and not match:
            raise InputError(f"{path}: line {number}: a trn line ends with its id in brackets; add it")
        else:
            name, *words = line.split("\t") if tabbed and "\t" in line else line.split()
            yield number, name.strip().strip('"'), " ".join(" ".join(words).split()), ""


def _header(text: str) -> tuple[int, str, dict[str, int]] | None:
    """The header's line index, the delimiter, and the column of each field. A title may stand above it."""
    for index, line in enumerate(text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]):
        for delimiter in "\t,;|":
            names = [re.sub(r"[\s-]+", "_", name.strip().strip('"').strip().lower()) for name in line.split(delimiter)]
            columns = {field: names.index(n) for field, known in _COLUMNS.items() for n in known[::-1] if n in names}
            if "id" in columns and "text" in columns:
                return index, delimiter, columns
    return None


def _table(
    text: str, path: Path, header: int, delimiter: str, columns: dict[str, int]
) -> Iterator[tuple[int, str, str, str]]:
    body = text.split("\n", header)[-1]
    try:
        rows = _cells(body, delimiter)
    except csv.Error as error:
        if delimiter != "\t":
            raise InputError(f"{path}: the quoting is broken ({error}); save the table again") from None
        rows = []
    if delimiter == "\t" and (not rows or any("\t" in cell and "\n" in cell for _, row in rows for cell in row)):
        # Many TSV files quote nothing, and a sentence may start with a quotation mark.
        rows = [(number, line.split("\t")) for number, line in enumerate(body.split("\n"), 1)]
    width = len(rows[0][1])
    for number, row in rows[1:]:
        if any(cell.strip() for cell in row[width:]):
            raise InputError(f"{path}: line {header + number}: more cells than the header has; put the text in quotes")
        if any(cell.strip() for cell in row) and row != rows[0][1]:
            cell = {field: row[column].strip() for field, column in columns.items() if column < len(row)}
            yield header + number, cell.get("id", ""), cell.get("text", ""), cell.get("speaker", "")


def _cells(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # one cell may hold a whole talk
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    return [(reader.line_num, row) for row in reader]
