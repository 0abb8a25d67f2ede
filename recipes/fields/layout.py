"""Finding the fields in a data folder.

A field is a folder with text (`text/`, or a file such as `text.txt`) and transcribed speech (`speech/`, or `dev/` and
`test/`). The transcripts lie among the recordings, or beside their folder under its name, as `test.tsv` does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from relisten.common.errors import InputError, reading
from relisten.corpora.speech_corpus import SpeechCorpus, read_speech_corpus
from relisten.corpora.transcript_lists import read_transcripts

PARTS = ("dev", "test")
_LIST_ENDINGS = (".tsv", ".csv", ".trn", ".jsonl", ".xlsx")
_LAYOUT = "put the text in text/, and the recordings in speech/ with a transcripts.tsv of `name<tab>words` lines"


@dataclass(frozen=True)
class Field:
    """One field's folder, and its text if it has any."""

    folder: Path
    text: Path | None

    @property
    def name(self) -> str:
        """What the results call it."""
        return self.folder.resolve().name

    def read_speech(self, part: str) -> SpeechCorpus:
        """Read the speech of one part. Recordings without words tune nothing, so they serve as either part."""
        source = _find_speech(self.folder, part)
        if source:
            return read_speech_corpus(source, transcripts=_list_beside(source))
        for other_part in PARTS:
            source = _find_speech(self.folder, other_part)
            if source is None:
                continue
            if any(utterance.text for utterance in read_transcripts(_list_beside(source) or source).values()):
                raise InputError(f"{self.folder}: has no {part} speech; add {part}/, or give --part {other_part}")
            return self.read_speech(other_part)
        return read_speech_corpus(self.folder, transcripts=_list_beside(self.folder))


def find_fields(data: Path) -> list[Field]:
    """Return `data` as one field if it is one, or else the fields in its subfolders."""
    with reading(data):
        subfolders = sorted(path for path in data.iterdir() if path.is_dir() and not path.name.startswith("."))
    folders = [data] if _has_speech(data) else list(filter(_has_speech, subfolders))
    if not folders:
        raise InputError(f"{data}: holds no transcribed speech; {_LAYOUT}")
    fields = [Field(folder, _find_text(folder)) for folder in folders]
    if not any(field.text for field in fields):
        raise InputError(f"{data}: holds no text; {_LAYOUT}")
    return fields


def choose_fields(fields: Sequence[Field], names: Sequence[str]) -> list[Field]:
    """Return the fields that are named, or all of them if none is."""
    known = [field.name for field in fields]
    for name in names:
        if name not in known:
            raise InputError(f"there is no field {name!r}; choose from: {', '.join(known)}")
    return [field for field in fields if not names or field.name in names]


def _find_text(folder: Path) -> Path | None:
    found = sorted([*folder.glob("text"), *folder.glob("text.*")])
    if len(found) > 1:
        raise InputError(f"{folder}: has both {found[0].name} and {found[1].name}; put all the text in text/")
    return found[0] if found else None


def _has_speech(folder: Path) -> bool:
    return any(_find_speech(folder, part) for part in PARTS)


def _find_speech(folder: Path, part: str) -> Path | None:
    """Return the folder of a part's recordings, or else the table that lists them."""
    speech = folder / "speech"
    for candidate in (folder / part, speech / part):
        source = candidate if candidate.is_dir() else _list_beside(candidate)
        if source:
            return source
    is_undivided = speech.is_dir() and not any((speech / name).is_dir() for name in PARTS)
    return speech if is_undivided else None


def _list_beside(folder: Path) -> Path | None:
    lists = (folder.parent / (folder.name + ending) for ending in _LIST_ENDINGS)
    return next(filter(Path.is_file, lists), None)
