"""The recordings in the files and folders that `rescore` and `tune` are given."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from relisten.common.decoding import NotTextError
from relisten.common.errors import InputError
from relisten.common.text import PathLike, files_under
from relisten.decoder.external.pipeline import Pipeline, check_frame_shift
from relisten.decoder.external.reading import Reader, UnknownFormatError
from relisten.decoder.first_pass.ctc.labels import labels_beside, read_labels
from relisten.decoder.first_pass.ctc.search import FRAME_SHIFT
from relisten.decoder.lattice.formats.source import Source
from relisten.lm.arrays import Floats


def reader_for(
    pipeline: Pipeline, words: PathLike | None, labels: PathLike | None, frame_shift: float | None, encoding: str | None
) -> Reader:
    if frame_shift is not None:
        check_frame_shift(frame_shift)
    given = None if labels is None else read_labels(Path(labels))

    def first_pass(matrix: Floats, name: str, path: Path) -> Source:
        if not (names := given or labels_beside(path)):
            raise InputError(f"{path}: holds CTC scores; name the file of their labels with --labels")
        try:
            [search] = pipeline.searching([matrix], names, frame_shift or FRAME_SHIFT)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return Source(name, "ctc", search.lattice())

    return Reader(first_pass, None if words is None else Path(words), frame_shift, encoding)


def recordings(paths: Iterable[Path], reader: Reader) -> Iterator[tuple[Path, list[Source] | InputError]]:
    """Each recording's pieces with its file, or a fault. A folder's other files are passed over."""
    for path in paths:
        empty = True
        for file in files_under(path) if path.is_dir() else [path]:
            for _, group in groupby(_read(file, reader, file == path), lambda one: getattr(one, "id", one)):
                found = list(group)
                empty = False
                pieces = [one for one in found if isinstance(one, Source)]
                yield file, found[0] if isinstance(found[0], InputError) else pieces
        if empty:
            yield path, InputError(f"{path}: holds no lattice, n-best list or CTC matrix; check the path")


def _read(file: Path, reader: Reader, named: bool) -> Iterator[Source | InputError]:
    try:
        yield from reader.sources(file)
    except InputError as error:
        if named or not isinstance(error, UnknownFormatError | NotTextError):
            yield error
