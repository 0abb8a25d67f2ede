"""What the parts of a batch say to each other."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from relisten.common.errors import InputError
from relisten.decoder.options import Configuration
from relisten.decoder.output.transcript import Transcript

# Is told a file, the seconds of it that are done, and its length if that is known.
Progress = Callable[[Path, float, float | None], None]


class SetupError(InputError):
    """No file can be transcribed, so the run ends."""


class DeadWorkerError(InputError):
    """The process that had the file is gone, and with it what it knew of the files before."""


@dataclass(frozen=True)
class Job:
    """What all files share. `key` stands for all of it that bears on a transcript; it is empty without `journals`.

    `lattices` has where to write those of each file, if they are wanted.
    """

    configuration: Configuration
    alternatives: int
    journals: Path | None
    key: str
    lattices: Mapping[Path, Path] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    """One file. If it `follows`, it carries on from the same transcriber's last."""

    file: Path
    follows: bool
    journal: Path | None


@dataclass(frozen=True)
class Result:
    """For the file at `index` in the batch. `key` stands for all that the transcript was made from."""

    index: int
    transcript: Transcript | None = None
    error: str | None = None
    key: str = ""


# Files that are one recording, each with its index in the batch.
Series = list[tuple[int, Path]]


class Transcriber(Protocol):
    def transcribe(self, task: Task, progress: Progress) -> Transcript: ...
