"""The folder that a batch writes to: a file for each recording, under a name that nothing else has."""

import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path

from relisten.common.atomic import write_text
from relisten.common.errors import InputError, reading
from relisten.common.manifests import checksum
from relisten.common.progress import first_few, log
from relisten.decoder.batch.recordings import Recording
from relisten.decoder.batch.records import append_record, read_records

_WORK_FOLDER = ".relisten"
_LONGEST_NAME_BYTES = 200
_LONGEST_AUDIO_ENDING = 10
_UNSAFE_IN_NAME = re.compile(r'^\.|[\x00-\x1f\ud800-\udfff/\\:*?"<>|]')

# What an output file belongs to: the path of its recording, any id from a manifest, and the format's ending.
_Owner = tuple[str, ...]


class OutputFolder:
    """Names and writes the output files of `recordings`, and keeps an index of them beside the journals.

    A name stays with its recording from run to run. One run at a time holds the folder, until `close`.
    """

    def __init__(self, folder: Path, recordings: Sequence[Recording], ending: str) -> None:
        self.journals = (folder / _WORK_FOLDER).absolute()
        self._folder = folder
        self._ending = ending
        self._index_file = self.journals / "outputs.jsonl"
        try:
            self.journals.mkdir(parents=True, exist_ok=True)
            self._lock_handle = self._index_file.open("ab")
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
        try:
            self._lock()
            self._records = {record.get("name", ""): record for record in read_records(self._index_file)}
            self._owners = [self._owner(recording) for recording in recordings]
            self._names = self._choose_names(recordings)
        except BaseException:
            self.close()
            raise

    def write(self, index: int, key: str, text: str) -> Path:
        """Write the output of the recording at `index`, and return its path. `key` stands for what it was made from.

        A file that was made from the same key is left as it is, since someone may have corrected it.
        """
        name = self._names[index]
        owner = self._owners[index]
        path = self._folder / name
        earlier = self._records.get(name, {})
        with reading(path):
            if earlier.get("key") == key and path.is_file():
                return path
            if earlier.get("key") and path.is_file() and checksum(path) != earlier.get("crc32"):
                _set_edited_file_aside(path)
        content = text.encode(errors="backslashreplace")
        append_record(self._index_file, name=name, source=owner, key=None)  # the name is ours even if we die now
        write_text(path, content.decode())
        self._records[name] = {"name": name, "source": owner, "key": key, "crc32": zlib.crc32(content)}
        append_record(self._index_file, **self._records[name])
        return path

    def close(self) -> None:
        """Let other runs have the folder."""
        self._lock_handle.close()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._lock_handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self._folder}: another run is writing there; wait, or choose another") from None
            except OSError:
                pass  # some network file systems have no locks

    def _owner(self, recording: Recording) -> _Owner:
        """The path is relative, so that the audio and the folder can move together."""
        file = Path(os.path.realpath(recording.file.parent)) / recording.file.name
        with suppress(ValueError):  # on another drive
            file = Path(os.path.relpath(file, self._folder.resolve()))
        return file.as_posix(), recording.given_id, self._ending

    def _choose_names(self, recordings: Sequence[Recording]) -> list[str]:
        """Each recording keeps the name that it has in the index, or else gets the first that is free."""
        name_by_owner = {tuple(record.get("source", ())): name for name, record in self._records.items()}
        taken = set(map(_fold_name, self._records))
        users_files = []
        for owner, recording, stem in zip(self._owners, recordings, _output_stems(recordings), strict=True):
            if owner in name_by_owner:
                continue
            for name in _candidate_names(stem, recording.file.suffix, self._ending):
                if _fold_name(name) in taken:
                    continue
                if os.path.lexists(self._folder / name):
                    users_files.append(name)
                    continue
                name_by_owner[owner] = name
                taken.add(_fold_name(name))
                break
        if users_files:
            log.warning("%s: already holds %s, so other names are used", self._folder, first_few(users_files))
        return [name_by_owner[owner] for owner in self._owners]


def safe_name(recording: Recording) -> str:
    """A recording's id in a form that any file system takes as a name."""
    name = _UNSAFE_IN_NAME.sub("_", recording.given_id) or recording.file.stem
    name = name[:_LONGEST_NAME_BYTES]
    while len(os.fsencode(name)) > _LONGEST_NAME_BYTES:
        name = name[:-1]
    return name


def _set_edited_file_aside(path: Path) -> None:
    candidates = (path.with_name(f"{path.name}.edited-{number}") for number in count(1))
    kept = path.rename(next(candidate for candidate in candidates if not candidate.exists()))
    log.warning("%s: is made anew; your changes to it are kept in %s", path, kept.name)


def _output_stems(recordings: Sequence[Recording]) -> Iterator[str]:
    """For each recording, its id from a manifest, or else its path below the folder that holds them all."""
    folders = [Path(os.path.abspath(one.file)).parent.parts[1:] for one in recordings]  # noqa: PTH100
    shared_depth = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*folders, strict=False))))
    for recording, folder in zip(recordings, folders, strict=True):
        name = safe_name(recording)
        yield name if recording.given_id else "/".join((*folder[shared_depth:], name))


def _candidate_names(stem: str, audio_ending: str, ending: str) -> Iterator[str]:
    """The names to try in turn, such as `a.txt`, `a.wav.txt`, `a-2.txt` and `a-3.txt`."""
    yield stem + ending
    yield stem + audio_ending[:_LONGEST_AUDIO_ENDING] + ending
    yield from (f"{stem}-{number}{ending}" for number in count(2))


def _fold_name(name: str) -> str:
    """A name as those file systems compare it that ignore case and the form of accents."""
    return unicodedata.normalize("NFC", name).casefold()
