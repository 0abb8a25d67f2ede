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

_WORK = ".relisten"
_LONGEST_NAME_BYTES = 200


class Outputs:
    """A name stays with its recording from run to run. One run at a time holds the folder, until `close`."""

    def __init__(self, folder: Path, recordings: Sequence[Recording], ending: str) -> None:
        self.journals = (folder / _WORK).absolute()
        self._folder = folder
        self._ending = ending
        self._index = self.journals / "outputs.jsonl"
        try:
            self.journals.mkdir(parents=True, exist_ok=True)
            self._hold = self._index.open("ab")
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
        try:
            self._lock()
            self._records = records = {record.get("name", ""): record for record in read_records(self._index)}
            self._sources = [self._source(one) for one in recordings]
            self._names = self._name_all(recordings, {n: tuple(r.get("source", ())) for n, r in records.items()})
        except BaseException:
            self.close()
            raise

    def write(self, index: int, key: str, text: str) -> Path:
        """A file that was made from the same `key` is left as it is, since someone may have corrected it."""
        name = self._names[index]
        source = self._sources[index]
        path = self._folder / name
        before = self._records.get(name, {})
        content = text.encode(errors="backslashreplace")
        with reading(path):
            if before.get("key") == key and path.is_file():
                return path
            if before.get("key") and path.is_file() and checksum(path) != before.get("crc32"):
                spares = (path.with_name(f"{path.name}.edited-{number}") for number in count(1))
                kept = path.rename(next(spare for spare in spares if not spare.exists()))
                log.warning("%s: is made anew; your changes to it are kept in %s", path, kept.name)
        append_record(self._index, name=name, source=source, key=None)  # the name is ours even if we die now
        write_text(path, content.decode())
        self._records[name] = {"name": name, "source": source, "key": key, "crc32": zlib.crc32(content)}
        append_record(self._index, **self._records[name])
        return path

    def close(self) -> None:
        self._hold.close()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._hold, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{self._folder}: another run is writing there; wait, or choose another") from None
            except OSError:
                pass  # some network file systems have no locks

    def _source(self, recording: Recording) -> tuple[str, ...]:
        """What a name belongs to. The path is relative, so that the audio and the folder can move together."""
        file = Path(os.path.realpath(recording.file.parent)) / recording.file.name
        with suppress(ValueError):  # on another drive
            file = Path(os.path.relpath(file, self._folder.resolve()))
        return file.as_posix(), recording.given_id, self._ending

    def _name_all(self, recordings: Sequence[Recording], owners: dict[str, tuple[str, ...]]) -> list[str]:
        named = {source: name for name, source in owners.items()}
        taken = set(map(_folded, owners))
        foreign = []
        for source, recording, stem in zip(self._sources, recordings, _stems(recordings), strict=True):
            for name in () if source in named else _candidates(stem, recording.file.suffix, self._ending):
                if _folded(name) not in taken:
                    if not os.path.lexists(self._folder / name):
                        named[source] = name
                        taken.add(_folded(name))
                        break
                    foreign.append(name)
        if foreign:
            log.warning("%s: already holds %s, so other names are used", self._folder, first_few(foreign))
        return [named[source] for source in self._sources]


def name_of(recording: Recording) -> str:
    """Its id, as any file system takes it."""
    name = re.sub(r'^\.|[\x00-\x1f\ud800-\udfff/\\:*?"<>|]', "_", recording.given_id) or recording.file.stem
    name = name[:_LONGEST_NAME_BYTES]
    while len(os.fsencode(name)) > _LONGEST_NAME_BYTES:
        name = name[:-1]
    return name


def _stems(recordings: Sequence[Recording]) -> Iterator[str]:
    """A manifest's id, or else the path below the folder that holds all the recordings."""
    folders = [Path(os.path.abspath(one.file)).parent.parts[1:] for one in recordings]  # noqa: PTH100
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, zip(*folders, strict=False))))
    for recording, folder in zip(recordings, folders, strict=True):
        name = name_of(recording)
        yield "/".join((name,) if recording.given_id else (*folder[shared:], name))


def _candidates(stem: str, own_ending: str, ending: str) -> Iterator[str]:
    yield stem + ending
    yield stem + own_ending[:10] + ending
    yield from (f"{stem}-{number}{ending}" for number in count(2))


def _folded(name: str) -> str:
    """Some file systems ignore case and the form of accents."""
    return unicodedata.normalize("NFC", name).casefold()
