"""The messages between a batch and its workers: the job, its tasks, their results and their errors."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from relisten.acoustic.channels import ChannelChoice
from relisten.common.errors import InputError
from relisten.decoder.first_pass.engine import EngineSpec
from relisten.decoder.output.transcript import Transcript

# Is told a file, the seconds of it that are done, and its length in seconds if that is known.
OnProgress = Callable[[Path, float, float | None], None]
# Is told the level, the text and the topic of a worker's log message.
OnLog = Callable[[int, str, str], None]
# The files that make up one continuous recording, each with its index in the batch. Mostly there is just one.
Series = list[tuple[int, Path]]


class SetupError(InputError):
    """No file can be transcribed, so the run ends."""


class DeadWorkerError(InputError):
    """The process that had the file is gone, and with it what it knew of the files before."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """What all the files of a batch share. It is pickled for each worker."""

    # The engine, with the recognition options.
    spec: EngineSpec
    alternatives: int
    channel: ChannelChoice = None
    # Whether the files of a series carry on from each other.
    continuous: bool = False
    # The folder of the journals, and the job's resume key. Without an output folder there is neither.
    journals: Path | None = None
    key: str = ""
    # Where to write the first-pass lattices of each file, if they are wanted.
    lattice_files: Mapping[Path, Path] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    """One file to transcribe. If it is `continuous`, it carries on from the same transcriber's last file."""

    file: Path
    continuous: bool
    journal: Path | None


@dataclass(frozen=True)
class Result:
    """The transcript or the error of the file at `index` in the batch. `key` is the file's resume key."""

    index: int
    transcript: Transcript | None = None
    error: str | None = None
    key: str = ""


class Transcriber(Protocol):
    """Does tasks one at a time, in this process or in another."""

    def transcribe(self, task: Task, on_progress: OnProgress) -> Transcript:
        """Transcribe the task's file, or raise `InputError`."""
