"""Finds the recordings in the files and folders that `rescore` and `tune` are given."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from relisten.common.decoding import NotTextError
from relisten.common.errors import InputError
from relisten.common.text import files_under
from relisten.decoder.external.reading import Reader, UnknownFormatError
from relisten.decoder.lattice.formats.source import Source


def read_recordings(paths: Iterable[Path], reader: Reader) -> Iterator[tuple[Path, list[Source] | InputError]]:
    """Yield each recording's file with its segments, or with the error that kept it from being read.

    In a folder, files that are no recogniser's output are passed over.
    """
    for path in paths:
        found_any = False
        for file in files_under(path) if path.is_dir() else [path]:
            for recording in _group_by_id(_read_file(file, reader, named=file == path)):
                found_any = True
                yield file, recording
        if not found_any:
            yield path, InputError(f"{path}: holds no lattice, n-best list or CTC matrix; check the path")


def _read_file(file: Path, reader: Reader, *, named: bool) -> Iterator[Source | InputError]:
    """A file of an unknown format is an error only if the user `named` it."""
    try:
        yield from reader.sources(file)
    except InputError as error:
        if named or not isinstance(error, UnknownFormatError | NotTextError):
            yield error


def _group_by_id(items: Iterable[Source | InputError]) -> Iterator[list[Source] | InputError]:
    """Gather the segments in a row that have the same id. An error stands alone."""
    for key, group in groupby(items, key=lambda item: item.id if isinstance(item, Source) else item):
        yield key if isinstance(key, InputError) else [item for item in group if isinstance(item, Source)]
