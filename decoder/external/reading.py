"""Tell what a file of another recogniser holds by its content, and read it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from relisten.common.decoding import decode
from relisten.common.errors import InputError
from relisten.common.streams import read_bytes
from relisten.common.text import beside
from relisten.decoder.first_pass.ctc.matrices import JSON_SIGN, NPY_SIGN, json_matrix, npy_matrix
from relisten.decoder.lattice.formats.kaldi import (
    KALDI_TEXT_SIGN,
    Arcs,
    WordTable,
    kaldi_source,
    read_word_table,
    text_archive,
)
from relisten.decoder.lattice.formats.kaldi_binary import KALDI_BINARY_SIGN, binary_archive
from relisten.decoder.lattice.formats.nbest import (
    JSON_LIST_SIGN,
    MOSES_SIGN,
    are_means,
    json_lists,
    moses_lists,
    nbest_sources,
)
from relisten.decoder.lattice.formats.slf import SLF_SIGN, read_slf
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.formats.sphinx import is_sphinx_lattice, parse_sphinx_lattice
from relisten.lm.arrays import Floats

KALDI_FRAME = 0.01
_OPENING = 20_000
_COMPRESSED = (".gz", ".xz", ".bz2")


class UnknownFormatError(InputError):
    """The file is none of those that can be rescored."""


@dataclass(frozen=True)
class Reader:
    """`first_pass` turns a CTC matrix of some id, from some file, into a lattice."""

    first_pass: Callable[[Floats, str, Path], Source]
    words: Path | None = None
    frame_shift: float | None = None
    encoding: str | None = None

    def sources(self, path: Path) -> Iterator[Source | InputError]:
        """A fault in one utterance takes its place. One that spoils the rest is raised."""
        data = read_bytes(path)
        name = str(path)
        stem = Path(path.stem).stem if path.suffix.lower() in _COMPRESSED else path.stem
        if not data or data.isspace():
            raise UnknownFormatError(f"{name}: is empty; check the step that wrote it")
        if data.startswith(NPY_SIGN):
            return iter([self.first_pass(npy_matrix(data, name), stem, path)])
        if KALDI_BINARY_SIGN.match(data):
            return self._kaldi(binary_archive(data, name), path)
        text = "" if b"\0\0\0\0" in data[:_OPENING] else decode(data, name, self.encoding)
        if is_sphinx_lattice(text[:_OPENING].encode()):
            return iter([Source(stem, "sphinx", parse_sphinx_lattice(text.encode(), name))])
        if JSON_SIGN.match(text):
            return iter([self.first_pass(json_matrix(text, name), stem, path)])
        if JSON_LIST_SIGN.match(text, 0, _OPENING):
            return nbest_sources(lists := json_lists(text, name, stem), name, are_means(lists, name))
        if MOSES_SIGN.match(text):
            return nbest_sources(moses_lists(text, name), name, means=False)
        if SLF_SIGN.search(text, 0, _OPENING):
            return read_slf(text, name, stem)
        if KALDI_TEXT_SIGN.match(_without_empty_lattices(text[:_OPENING])):
            return self._kaldi(text_archive(text, name), path)
        raise UnknownFormatError(
            f"{name}: is no lattice, n-best list or CTC matrix; give one, or use `transcribe` for audio"
        )

    def word_table(self, archive: Path) -> WordTable | None:
        """The one that was named, or else one that lies beside the archive."""
        path = self.words or beside(archive, ["words.txt"])
        return _word_table(path, path.stat().st_mtime_ns if path.exists() else 0) if path else None

    def _kaldi(self, archive: Iterator[Arcs], path: Path) -> Iterator[Source | InputError]:
        table = self.word_table(path)
        for arcs in archive:
            yield kaldi_source(arcs, table, self.frame_shift or KALDI_FRAME, str(path))


@lru_cache(1)
def _word_table(path: Path, changed: int) -> WordTable:
    """The many archives of one decoding share a table."""
    return read_word_table(path)


def _without_empty_lattices(text: str) -> str:
    return re.sub(r"\A\s*(?:\S+[ \t]*\n\n+)*", "", text)
