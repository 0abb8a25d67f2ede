"""Tells the format of another recogniser's file by its content, and reads it as lattices."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from relisten.common.decoding import decode
from relisten.common.errors import InputError
from relisten.common.progress import log
from relisten.common.streams import read_bytes
from relisten.common.text import find_beside
from relisten.decoder.external.adapter import ExternalAdapter
from relisten.decoder.external.ctc_scores import CtcFirstPass
from relisten.decoder.first_pass.ctc.labels import labels_beside, read_labels
from relisten.decoder.first_pass.ctc.matrices import (
    JSON_MATRIX_SIGNATURE,
    NPY_SIGNATURE,
    parse_json_matrix,
    parse_npy_matrix,
)
from relisten.decoder.first_pass.ctc.search import FRAME_SHIFT_S
from relisten.decoder.lattice.formats.kaldi import (
    KALDI_TEXT_SIGNATURE,
    ArchiveEntry,
    WordTable,
    kaldi_source,
    parse_text_archive,
    read_word_table,
)
from relisten.decoder.lattice.formats.kaldi_binary import KALDI_BINARY_SIGNATURE, parse_binary_archive
from relisten.decoder.lattice.formats.nbest import (
    JSON_NBEST_SIGNATURE,
    MOSES_SIGNATURE,
    NbestLists,
    guess_scale,
    nbest_sources,
    parse_json_nbest,
    parse_moses_nbest,
    stated_scale,
)
from relisten.decoder.lattice.formats.slf import SLF_SIGNATURE, read_slf
from relisten.decoder.lattice.formats.source import Source
from relisten.decoder.lattice.formats.sphinx import is_sphinx_lattice, parse_sphinx_lattice
from relisten.decoder.lattice.formats.whisper_json import is_whisper_json, parse_whisper_json
from relisten.lm.arrays import Floats

_KALDI_FRAME_SHIFT_S = 0.01
# A format is told from so many bytes or characters at the start of a file.
_HEAD_LENGTH = 20_000
_COMPRESSED_ENDINGS = (".gz", ".xz", ".bz2")
_GUESS_BY_SCALE = {
    "mean": "near 0, so they are taken for means over the tokens",
    "probability": "from 0 to 1, so they are taken for probabilities",
}


class UnknownFormatError(InputError):
    """The file is none of those that can be rescored."""


class Reader:
    """Reads HTK, Kaldi and Sphinx lattices, n-best lists, Whisper's JSON, and CTC scores, which it searches."""

    def __init__(self, adapter: ExternalAdapter) -> None:
        self._adapter = adapter
        self._options = adapter.options
        self._labels = (
            None if self._options.labels is None else read_labels(Path(self._options.labels), self._options.encoding)
        )
        self._ctc = CtcFirstPass(adapter)

    def sources(self, path: Path) -> Iterator[Source | InputError]:
        """Read a file's segments. An error in one utterance takes its place; one that spoils the rest is raised."""
        data = read_bytes(path)
        name = str(path)
        if not data or data.isspace():
            raise UnknownFormatError(f"{name}: is empty; check the step that wrote it")
        if data.startswith(NPY_SIGNATURE):
            return self._search_ctc(parse_npy_matrix(data, name), path)
        if KALDI_BINARY_SIGNATURE.match(data):
            return self._read_kaldi(parse_binary_archive(data, name), path)
        is_binary = b"\0\0\0\0" in data[:_HEAD_LENGTH]
        return self._read_text("" if is_binary else decode(data, name, self._options.encoding), path)

    def word_table(self, archive: Path) -> WordTable | None:
        """Kaldi's word table: the one that was named, or else one that lies beside the archive."""
        path = find_beside(archive, ["words.txt"]) if self._options.words is None else Path(self._options.words)
        if not path:
            return None
        return _cached_word_table(path, self._options.encoding, path.stat().st_mtime_ns if path.exists() else 0)

    def _read_text(self, text: str, path: Path) -> Iterator[Source | InputError]:
        name = str(path)
        stem = _stem(path)
        if is_sphinx_lattice(text[:_HEAD_LENGTH].encode()):
            return iter([Source(stem, "sphinx", parse_sphinx_lattice(text.encode(), name))])
        if JSON_MATRIX_SIGNATURE.match(text):
            return self._search_ctc(parse_json_matrix(text, name), path)
        if is_whisper_json(text, name):
            return (self._adapter.corrector.source(*transcript) for transcript in parse_whisper_json(text, name, stem))
        if JSON_NBEST_SIGNATURE.match(text, 0, _HEAD_LENGTH):
            lists = parse_json_nbest(text, name, stem)
            if lists and all(len(entries) < 2 for _, entries in lists) and not self._adapter.hotwords:
                log.warning(
                    "%s: has one hypothesis for each utterance, so nothing can change; ask the recogniser for more",
                    name,
                )
            return nbest_sources(lists, name, self._scale_of(lists, name, may_be_means=True))
        if MOSES_SIGNATURE.match(text):
            lists = parse_moses_nbest(text, name)
            return nbest_sources(lists, name, self._scale_of(lists, name, may_be_means=False))
        if SLF_SIGNATURE.search(text, 0, _HEAD_LENGTH):
            return read_slf(text, name, stem)
        if KALDI_TEXT_SIGNATURE.match(_skip_empty_lattices(text[:_HEAD_LENGTH])):
            return self._read_kaldi(parse_text_archive(text, name), path)
        raise UnknownFormatError(
            f"{name}: is no lattice, n-best list, CTC matrix or Whisper JSON; give one, or use `transcribe` for audio"
        )

    def _scale_of(self, lists: NbestLists, name: str, *, may_be_means: bool) -> str:
        """What the user says that the scores are, or else their key, or else a guess, of which the user is told."""
        known = self._options.scores or stated_scale(lists)
        if known:
            return known
        guess = guess_scale(lists, may_be_means=may_be_means)
        if guess in _GUESS_BY_SCALE and any(len(entries) > 1 for _, entries in lists):
            remedy = "if they are sums, write them under the key `sum_logprob`, or give `rescore` --scores sum"
            log.warning("%s: the scores are %s; %s", name, _GUESS_BY_SCALE[guess], remedy)
        return guess

    def _read_kaldi(self, archive: Iterator[ArchiveEntry], path: Path) -> Iterator[Source | InputError]:
        table = self.word_table(path)
        for arcs in archive:
            yield kaldi_source(arcs, table, self._options.frame_shift or _KALDI_FRAME_SHIFT_S, str(path))

    def _search_ctc(self, matrix: Floats, path: Path) -> Iterator[Source]:
        labels = self._labels or labels_beside(path, self._options.encoding)
        if not labels:
            raise InputError(f"{path}: holds CTC scores; name the file of their labels with --labels")
        try:
            search = self._ctc.search(matrix, labels, self._options.frame_shift or FRAME_SHIFT_S)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return iter([self._ctc.source(search, _stem(path))])


def _stem(path: Path) -> str:
    """A file's name without its ending, and without that of its compression."""
    return Path(path.stem).stem if path.suffix.lower() in _COMPRESSED_ENDINGS else path.stem


@lru_cache(1)
def _cached_word_table(path: Path, encoding: str | None, modified_ns: int) -> WordTable:
    """The many archives of one decoding share a table. `modified_ns` only keeps the cache fresh."""
    return read_word_table(path, encoding)


def _skip_empty_lattices(text: str) -> str:
    """Drop the utterances at the start of a Kaldi text archive that have a key and no arcs."""
    return re.sub(r"\A\s*(?:\S+[ \t]*\n\n+)*", "", text)
