"""Reads an ARPA file, whichever toolkit wrote it."""

import io
import mmap
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from relisten.common.decoding import BINARY_MODELS, decode, wide_encoding
from relisten.common.errors import InputError, reading
from relisten.common.progress import log
from relisten.common.streams import open_file
from relisten.lm.arrays import Doubles, Floats
from relisten.lm.ngram.assemble import NgramList, assemble_model
from relisten.lm.ngram.corpus import RESERVED, UNKNOWN
from relisten.lm.ngram.fields import Fields
from relisten.lm.ngram.trie import LN_10, MAX_ORDER, NEVER, BackoffModel
from relisten.lm.ngram.word_index import WordIndex
from relisten.lm.workspace import map_tasks

_HEADER = re.compile(rb"(?m)^(?:\xef\xbb\xbf)?[ \t]*\\data\\\s+((?:ngram\s+\d+\s*=\s*\d+\s+)+)")
_SECTION = re.compile(rb"\s*\\(\d+)-grams:")
_END = re.compile(rb"\s*\\end\\")
_CHUNK_BYTES = 1 << 20
_MAGIC_BYTES = 20
# In a DMP file, this follows its own length in four bytes.
_DMP_MAGIC = b"Darpa Trigram LM"
_MAX_BYTES_AFTER_END = 1 << 16
_MAX_INDENT_BYTES = 200
_MAX_LOG10_SCORE = 1e3
# Spaces before each word of the vocabulary keep a few accented words from looking like a page of another script.
_WORD_PADDING = b" " * 16


def read_arpa(path: Path, encoding: str | None = None) -> BackoffModel:
    """Read an ARPA file. A reserved word that it lacks is added with a log10 probability of -99."""
    reader = _ArpaReader(path, encoding)
    try:
        return reader.read_model()
    except _UnlistedWordError:  # perhaps only spelled in another Unicode form
        reader.decode_whole_file()
        return reader.read_model()


class _UnlistedWordError(InputError):
    """An n-gram has a word that is not among the unigrams."""


class _ArpaReader:
    """Parses one ARPA file. For speed, words are matched as bytes, and as a rule only the vocabulary is decoded."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._path = path
        self._encoding = encoding
        with open_file(path) as file, reading(path):
            start = file.read(_CHUNK_BYTES)
            file.seek(0)
            mappable = isinstance(getattr(file, "raw", None), io.FileIO) and start
            self._data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if mappable else file.read()
        if _DMP_MAGIC in start[:_MAGIC_BYTES]:
            remedy = "convert it with sphinxbase's `sphinx_lm_convert -i OLD.DMP -o NEW.arpa -ofmt arpa`"
            raise InputError(f"{path}: is in Sphinx's old DMP format; {remedy}")
        if wide_encoding(start, encoding) or b"\n" not in start or not _HEADER.search(start):
            self.decode_whole_file()

    def decode_whole_file(self) -> None:
        """Convert the whole file to clean UTF-8, for when matching its bytes as they are will not do."""
        if self._data[:_MAGIC_BYTES].startswith(BINARY_MODELS):
            raise InputError(f"{self._path}: a binary model cannot be piped or compressed; name the plain file")
        self._data = decode(self._data[:], str(self._path), self._encoding).encode()
        self._encoding = None

    def read_model(self) -> BackoffModel:
        """Parse the file. On success its bytes are let go, before the trie is built."""
        sizes, position = self._read_header()
        listed = []
        for length, size in enumerate(sizes, 1):
            title = _SECTION.match(self._data, position)
            if not title or title[1] != b"%d" % length:
                cause = f"\\{length}-grams: should start here; correct the header or export it again"
                raise self._error_at(position, cause)
            section = slice(title.end(), self._find_section_end(title.end()))
            if length == 1:
                index = WordIndex(self._read_vocabulary(section))
            listed.append(self._read_section(section, length=length, size=size, index=index))
            position = section.stop
        if not _END.match(self._data, position):
            raise self._error_at(position, "\\end\\ should stand here; correct the header or export the model again")
        self._data = b""
        _clamp_probabilities(listed, self._path)
        listed[0] = _append_reserved_words(listed[0])
        return assemble_model(RESERVED + self._decode_words(index.words[len(RESERVED) :]), listed).trimmed()

    def _read_header(self) -> tuple[list[int], int]:
        """Return the announced number of n-grams of each length, and the position after the header."""
        header = _HEADER.search(self._data)
        if not header:
            raise InputError(
                f"{self._path}: not an ARPA model (no \\data\\ header); make one from text with `relisten lm train`"
            )
        sizes = [int(size) for size in re.findall(rb"=\s*(\d{1,30})", header[1])]
        if len(sizes) > MAX_ORDER:
            cause = f"the model has order {len(sizes)} and the limit is {MAX_ORDER}; train a shorter one"
            raise self._error_at(header.end(), cause)
        if b"\\end\\" not in self._data[-_MAX_BYTES_AFTER_END:]:
            raise InputError(f"{self._path}: has no \\end\\ line, so it is probably cut short; copy it again")
        return sizes, header.end()

    def _error_at(self, position: int, cause: str, lines_after: int = 0) -> InputError:
        """Make an error that names the line of a byte position, or one some lines after it."""
        lines_before = sum(
            self._data[start : min(start + _CHUNK_BYTES, position)].count(b"\n")
            for start in range(0, position, _CHUNK_BYTES)
        )
        return InputError(f"{self._path}: line {lines_before + lines_after + 1}: {cause}")

    def _find_section_end(self, start: int) -> int:
        """Return the position of the next backslash that starts a line."""
        position = self._data.find(b"\\", start)
        while position >= 0:
            before = self._data[max(position - _MAX_INDENT_BYTES, 0) : position]
            if before.rstrip(b" \t").endswith(b"\n"):
                return position
            position = self._data.find(b"\\", position + 1)
        return len(self._data)

    def _read_vocabulary(self, unigram_section: slice) -> list[bytes]:
        """Return the reserved words as this file spells them (some write `<UNK>`), then the rest in its order."""
        fields = Fields(self._data[unigram_section])
        words = dict.fromkeys(fields.spellings(fields.first_fields[fields.fields_per_line > 1] + 1))
        reserved = [
            word.upper() if word.upper() in words and word not in words else word for word in map(str.encode, RESERVED)
        ]
        return reserved + [word for word in words if word not in reserved]

    def _decode_words(self, spellings: list[bytes]) -> tuple[str, ...]:
        """Decode the vocabulary to NFC, except for a word that would then be another of the words."""
        padded = b"\n".join(_WORD_PADDING + spelling for spelling in spellings) + b"\n"
        lines = decode(padded, str(self._path), self._encoding).split("\n")
        taken = set(spellings)
        words: dict[str, None] = {}
        for spelling, line in zip(spellings, lines, strict=False):
            word = line[len(_WORD_PADDING) :]
            changed = word.encode() != spelling
            clashes = not word or word in words or word in RESERVED or (changed and word.encode() in taken)
            if clashes:
                word = spelling.decode(errors="backslashreplace")
            words[word] = None
        if len(words) < len(spellings):
            raise InputError(f"{self._path}: has one word in two encodings; export the model again")
        return tuple(words)

    def _read_section(self, section: slice, length: int, size: int, index: WordIndex) -> NgramList:
        """Read the n-grams of one length, of which the header announced `size`."""
        # The header is not trusted: each word takes at least two bytes.
        capacity = min(size, (section.stop - section.start) // (2 * length))
        ngrams = NgramList(
            ids=np.empty((capacity, length), np.int32),
            logp=np.empty(capacity, np.float32),
            backoff=np.empty(capacity, np.float32),
        )
        found = 0
        for part in map_tasks(lambda chunk: self._parse_lines(chunk, length, index), self._chunks(section)):
            if found + len(part.ids) <= capacity:
                for column, values in zip(ngrams, part, strict=True):
                    column[found : found + len(values)] = values
            found += len(part.ids)
        # IRSTLM counts <unk> even where it does not list it.
        only_lacks_unknown = length == 1 and found == size - 1 and UNKNOWN not in ngrams.ids[:found]
        if found != size and not only_lacks_unknown:
            cause = f"the header counts {size:,} {length}-grams but there are {found:,}; correct the header"
            raise self._error_at(section.start, cause)
        return NgramList(ngrams.ids[:found], ngrams.logp[:found], ngrams.backoff[:found])

    def _chunks(self, section: slice) -> Iterator[slice]:
        """Cut a section between lines into chunks of about _CHUNK_BYTES."""
        start = section.start
        while start < section.stop:
            newline = self._data.find(b"\n", min(start + _CHUNK_BYTES, section.stop), section.stop)
            stop = newline + 1 if newline >= 0 else section.stop
            yield slice(start, stop)
            start = stop

    def _parse_lines(self, chunk: slice, length: int, index: WordIndex) -> NgramList:
        """Parse lines that each have a log10 probability, `length` words, and perhaps a log10 back-off weight."""
        fields = Fields(self._data[chunk])
        lines = np.flatnonzero(fields.fields_per_line)
        first_fields = fields.first_fields[lines]
        numbers_per_line = fields.fields_per_line[lines] - length
        has_backoff = numbers_per_line == 2
        logp = fields.numbers(first_fields)
        backoff = np.zeros(len(lines))
        backoff[has_backoff] = fields.numbers(first_fields[has_backoff] + length + 1)
        valid = ((numbers_per_line == 1) | has_backoff) & (logp < _MAX_LOG10_SCORE) & (backoff < _MAX_LOG10_SCORE)
        if not valid.all():
            cause = f"expected a log probability, {length} word(s) and perhaps a back-off; correct the line"
            raise self._error_at(chunk.start, cause, lines_after=lines[valid.argmin()])
        ids = np.stack([index.find(fields, first_fields + column) for column in range(1, length + 1)], axis=1)
        if ids.min(initial=0) < 0:
            cause = "a word here is not among the 1-grams; export the model again"
            error = self._error_at(chunk.start, cause, lines_after=lines[ids.min(axis=1).argmin()])
            raise _UnlistedWordError(*error.args)
        return NgramList(ids, _to_natural_log(logp), _to_natural_log(backoff))


def _clamp_probabilities(listed: list[NgramList], path: Path) -> None:
    """Lower any log probability above 0 to 0, with a warning. Some toolkits write them by rounding or by mistake."""
    positive = sum(np.count_nonzero(ngrams.logp > 0) for ngrams in listed)
    if positive:
        log.warning("%s: %d log probabilities are above 0, and are taken as 0; check what wrote it", path, positive)
        for ngrams in listed:
            np.minimum(ngrams.logp, 0, out=ngrams.logp)


def _append_reserved_words(unigrams: NgramList) -> NgramList:
    """List the reserved words last, as never predicted. If the file has one too, its earlier entry counts."""
    reserved_ids = np.arange(len(RESERVED), dtype=np.int32)[:, None]
    zeros = np.zeros(len(RESERVED), np.float32)
    return NgramList(
        ids=np.vstack((unigrams.ids, reserved_ids)),
        logp=np.append(unigrams.logp, zeros + NEVER),
        backoff=np.append(unigrams.backoff, zeros),
    )


def _to_natural_log(log10: Doubles) -> Floats:
    return (np.maximum(log10, NEVER / LN_10) * LN_10).astype(np.float32)
