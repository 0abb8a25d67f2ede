"""Read transcripts by utterance id: Kaldi `text`, tables, JSON Lines, `trn`, and LibriSpeech folders."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from relisten.acoustic.audio import AUDIO_ENDINGS
from relisten.common.decoding import cleaned
from relisten.common.errors import InputError
from relisten.common.json_lines import JSON_LINES_SIGN, as_read, json_cells
from relisten.common.progress import log
from relisten.common.spreadsheets import TEXT_COLUMNS, find_header, named_cells, read_sheet
from relisten.common.text import files_under
from relisten.decoder.batch.recordings import ID_COLUMNS, PATH_COLUMNS

_COLUMNS = {"id": (*ID_COLUMNS, *PATH_COLUMNS), "speaker": ("speaker", "speaker_id", "spk", "client_id")}
_SAID = ("reference", "ref", "ground_truth")
_HEARD = ("hypothesis", "hyp", "prediction", "pred_text")
_TIMED_LINE = re.compile(r"\S+ +\S+ +(?:\S+ +)?\d+\.\d+ +\d+\.\d+(?: |$)")
LIST_NAMES = ("text", "transcripts.csv", "transcripts.trn", "transcripts.tsv")
_TRN_LINE = re.compile(r"(.*)\(([^()\s]+)\)")


@dataclass(frozen=True)
class Utterance:
    text: str
    speaker: str


def read_transcripts(path: Path, encoding: str | None = None, heard: bool = False) -> dict[str, Utterance]:
    """An id that is an audio file's path becomes its stem. Of a table with both sides, `heard` takes the hypotheses."""
    texts = (*_HEARD, *TEXT_COLUMNS, *_SAID) if heard else (*TEXT_COLUMNS, *_SAID, *_HEARD[:2])
    columns = _COLUMNS | {"text": (*texts, "words"), "plain": TEXT_COLUMNS, "said": _SAID}
    utterances: dict[str, Utterance] = {}
    for file in _lists_in(path) if path.is_dir() else [path]:
        for line, name, text, speaker in _rows(read_sheet(file, encoding), file, columns):
            if not (name := plain_id(name)):
                raise InputError(f"{file}: line {line}: there is text but no id; put the id first")
            if name in utterances:
                raise InputError(
                    f"{file}: line {line}: the id {name!r} appears twice; each line needs an id of its own, then text"
                )
            utterances[name] = Utterance(text, speaker or speaker_of(name))
    return utterances


def plain_id(name: str) -> str:
    audio = PurePosixPath((name := cleaned(name)).replace("\\", "/"))
    return audio.stem if audio.suffix.lower() in AUDIO_ENDINGS else name


def speaker_of(name: str) -> str:
    """By the custom of LibriSpeech, Kaldi and sclite: the id up to its first `-` or `_`."""
    return re.split("[-_]", name)[0]


def _lists_in(folder: Path) -> list[Path]:
    files = files_under(folder)
    own = [file for file in files if file.parent == folder and file.name in LIST_NAMES]
    lists = [file for file in files if file.name.endswith(".trans.txt")] or own[:1]
    if not lists:
        raise InputError(f"{folder}: holds no transcripts; add *.trans.txt files, or one of {', '.join(LIST_NAMES)}")
    return lists


def _rows(text: str, path: Path, columns: Mapping[str, Sequence[str]]) -> Iterator[tuple[int, str, str, str]]:
    """Line number, id, text and speaker."""
    if JSON_LINES_SIGN.match(text):
        for number, cell in json_cells(text, path, columns):
            if "id" not in cell or "text" not in cell:
                raise InputError(f"{path}: line {number}: has no `id` or no `text`; give each object both")
            yield number, as_read(cell["id"]), as_read(cell["text"]), as_read(cell.get("speaker", ""))
        return
    if header := find_header(text, columns, ("id", "text")):
        if header.columns.get("plain") == header.columns["text"] and "said" in header.columns:
            log.warning("%s: its text column is scored, not its reference column; rename it if that is wrong", path)
        for number, cell in named_cells(text, path, header):
            yield number, cell.get("id", ""), cell.get("text", ""), cell.get("speaker", "")
        return
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if ".csv" in map(str.lower, path.suffixes) and lines:
        raise InputError(f"{path}: line 1: no known header; name the columns `id` and `text`")
    if lines and all(_TIMED_LINE.match(line) or line.startswith(";;") for _, line in lines):
        raise InputError(f"{path}: has times, as CTM and STM do; give an id and its text on each line, as in TSV")
    tabbed = path.suffix.lower() == ".tsv" or 2 * sum("\t" in line.strip() for _, line in lines) >= len(lines)
    if lines and all(line.strip().count("\t") > 1 for _, line in lines):
        raise InputError(f"{path}: line 1: three or more columns and no header; name the columns `id` and `text`")
    trn = [_TRN_LINE.fullmatch(line.strip()) for _, line in lines]
    is_trn = all(trn) and (
        path.suffix.lower() == ".trn"
        or (not tabbed and path.name != "text" and len({m[2] for m in trn if m}) == len(trn))
    )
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
