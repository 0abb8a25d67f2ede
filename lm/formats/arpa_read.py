"""Read an ARPA file, whichever toolkit wrote it."""

import io
import mmap
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from relisten.common.decoding import BINARY_MODELS, decode, wide_encoding
from relisten.common.errors import InputError, reading
from relisten.common.streams import open_file
from relisten.lm.arrays import Doubles, Floats
from relisten.lm.ngram.assemble import Listed, assemble
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.ngram.fields import Fields, WordIndex
from relisten.lm.ngram.trie import LN_10, MAX_ORDER, NEVER, BackoffModel
from relisten.lm.workspace import results

_HEADER = re.compile(rb"(?m)^(?:\xef\xbb\xbf)?[ \t]*\\data\\\s+((?:ngram\s+\d+\s*=\s*\d+\s+)+)")
_SECTION = re.compile(rb"\s*\\(\d+)-grams:")
_END = re.compile(rb"\s*\\end\\")
_PIECE = 1 << 20


def read_arpa(path: Path, encoding: str | None = None) -> BackoffModel:
    """A reserved word that the file lacks is added with a log10 probability of -99."""
    reader = _Reader(path, encoding)
    try:
        return reader.model()
    except _UnlistedWordError:  # perhaps only spelled in another Unicode form
        reader.decode_all()
        return reader.model()


class _UnlistedWordError(InputError):
    pass


class _Reader:
    """Words are matched as bytes, and only the vocabulary is decoded."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._path = path
        self._encoding = encoding
        with open_file(path) as file, reading(path):
            start = file.read(_PIECE)
            file.seek(0)
            mappable = isinstance(file, io.BufferedReader) and start
            self._data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if mappable else file.read()
        if wide_encoding(start, encoding) or b"\n" not in start or not _HEADER.search(start):
            self.decode_all()

    def decode_all(self) -> None:
        if self._data[:20].startswith(BINARY_MODELS):
            raise InputError(f"{self._path}: a binary model cannot be piped or compressed; name the plain file")
        self._data = decode(self._data[:], str(self._path), self._encoding).encode()
        self._encoding = None

    def model(self) -> BackoffModel:
        header = _HEADER.search(self._data)
        if not header:
            raise InputError(
                f"{self._path}: not an ARPA model (no \\data\\ header); make one from text with `relisten lm train`"
            )
        at = header.end()
        sizes = [int(size) for size in re.findall(rb"=\s*(\d{1,30})", header[1])]
        if len(sizes) > MAX_ORDER:
            raise self._fault(at, f"the model has order {len(sizes)} and the limit is {MAX_ORDER}; train a shorter one")
        if b"\\end\\" not in self._data[-65536:]:
            raise InputError(f"{self._path}: has no \\end\\ line, so it is probably cut short; copy it again")
        listed = []
        for length, size in enumerate(sizes, 1):
            section = _SECTION.match(self._data, at)
            if not section or section[1] != b"%d" % length:
                raise self._fault(at, f"\\{length}-grams: should start here; correct the header or export it again")
            first = section.end()
            at = self._section_end(section.end())
            if length == 1:
                index = WordIndex(self._vocabulary(first, at))
            listed.append(self._section(first, at, length, size, index))
        if not _END.match(self._data, at):
            raise self._fault(at, "\\end\\ should stand here; correct the header or export the model again")
        self._data = b""
        ids, logp, backoff = listed[0]
        reserved = np.arange(len(RESERVED), dtype=np.int32)[:, None]
        zeros = np.zeros(len(RESERVED), np.float32)
        listed[0] = Listed(np.vstack((ids, reserved)), np.append(logp, zeros + NEVER), np.append(backoff, zeros))
        return assemble(RESERVED + self._decoded(index.words[len(RESERVED) :]), listed).trimmed()

    def _fault(self, at: int, cause: str, lines_after: int = 0) -> InputError:
        lines = sum(self._data[first : min(first + _PIECE, at)].count(b"\n") for first in range(0, at, _PIECE))
        return InputError(f"{self._path}: line {lines + lines_after + 1}: {cause}")

    def _section_end(self, at: int) -> int:
        """The next backslash that starts a line."""
        while (at := self._data.find(b"\\", at)) >= 0:
            if self._data[max(at - 200, 0) : at].rstrip(b" \t").endswith(b"\n"):
                return at
            at += 1
        return len(self._data)

    def _vocabulary(self, first: int, end: int) -> list[bytes]:
        """The reserved words as this file spells them (some write `<UNK>`), then the rest in the file's order."""
        fields = Fields(self._data[first:end])
        words = dict.fromkeys(fields.spellings(fields.firsts[fields.widths > 1] + 1))
        reserved = [
            word if word in words or word.upper() not in words else word.upper() for word in map(str.encode, RESERVED)
        ]
        return reserved + [word for word in words if word not in reserved]

    def _decoded(self, spellings: list[bytes]) -> tuple[str, ...]:
        """In NFC, except for a word that would then be another of the words."""
        # The padding keeps a few accented words from looking like a page of another script.
        text = decode(b"\n".join(b" " * 16 + word for word in spellings) + b"\n", str(self._path), self._encoding)
        taken = set(spellings)
        words: dict[str, None] = {}
        for spelling, word in zip(spellings, (line[16:] for line in text.split("\n")), strict=False):
            changed = word.encode() != spelling
            clash = not word or word in words or word in RESERVED or (changed and word.encode() in taken)
            words[spelling.decode(errors="backslashreplace") if clash else word] = None
        if len(words) < len(spellings):
            raise InputError(f"{self._path}: has one word in two encodings; export the model again")
        return tuple(words)

    def _section(self, first: int, end: int, length: int, size: int, index: WordIndex) -> Listed:
        room = min(size, (end - first) // (2 * length))
        whole = Listed(np.empty((room, length), np.int32), np.empty(room, np.float32), np.empty(room, np.float32))
        found = 0
        for part in results(lambda piece: self._lines(piece, length, index), self._pieces(first, end)):
            if found + len(part.ids) <= room:
                for column, values in zip(whole, part, strict=True):
                    column[found : found + len(values)] = values
            found += len(part.ids)
        # IRSTLM counts <unk> even where it does not list it.
        if found != size and not (length == 1 and found == size - 1 and UNKNOWN not in whole.ids[:found]):
            cause = f"the header counts {size:,} {length}-grams but there are {found:,}; correct the header"
            raise self._fault(first, cause)
        return Listed(whole.ids[:found], whole.logp[:found], whole.backoff[:found])

    def _pieces(self, first: int, end: int) -> Iterator[slice]:
        while first < end:
            stop = self._data.find(b"\n", min(first + _PIECE, end), end) + 1 or end
            yield slice(first, stop)
            first = stop

    def _lines(self, piece: slice, length: int, index: WordIndex) -> Listed:
        fields = Fields(self._data[piece])
        lines = np.flatnonzero(fields.widths)
        firsts = fields.firsts[lines]
        numbers = fields.widths[lines] - length
        logp = fields.numbers(firsts)
        backoff = np.zeros(len(lines))
        backoff[numbers == 2] = fields.numbers(firsts[numbers == 2] + length + 1)
        if (bad := (numbers < 1) | (numbers > 2) | ~((logp < 1e3) & (backoff < 1e3))).any():
            cause = f"expected a log probability, {length} word(s) and perhaps a back-off; correct the line"
            raise self._fault(piece.start, cause, lines[bad.argmax()])
        ids = np.stack([index.find(fields, firsts + position) for position in range(1, length + 1)], axis=1)
        if ids.min(initial=0) < 0:
            cause = "a word here is not among the 1-grams; export the model again"
            raise _UnlistedWordError(*self._fault(piece.start, cause, lines[ids.min(axis=1).argmin()]).args)
        return Listed(ids, _natural(logp), _natural(backoff))


def _natural(log10: Doubles) -> Floats:
    return (np.maximum(log10, NEVER / LN_10) * LN_10).astype(np.float32)
