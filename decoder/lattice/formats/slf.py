"""HTK's Standard Lattice Format."""

import gzip
import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError
from relisten.decoder.lattice.formats.source import Source, is_pause
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores, labelled
from relisten.decoder.lattice.weights import Weights
from relisten.lm.arrays import Longs

SLF_SIGN = re.compile(r"^[ \t]*(?:VERSION|UTTERANCE|NODES|N|I|J)=", re.MULTILINE)

# A line end, a comment, or a field. A quote opens a value only if it is closed, as words may start with an apostrophe.
_FIELD = re.compile(
    r"""(\n)|#[^\n]*|([^\s=]+)=("(?:[^"\\\n]|\\.){0,999}"(?!\S)|'(?:[^'\\\n=]|\\.){0,999}'(?!\S)|(?:[^\s\\]|\\.?)*)|\S+"""
)
_ESCAPE = re.compile(rb"\\([0-3][0-7][0-7]|.)")
_NEEDS_ESCAPE = re.compile(r"""^['"]|\\""")
_SPHINX_COMMENT = re.compile(r"\s*#[^\n]*PocketSphinx")


class _Fields:
    """The `names`, `values` and `lines` of some fields."""

    def __init__(self, names: NDArray[np.object_], values: NDArray[np.object_], lines: Longs) -> None:
        self.names = names
        self.values = values
        self.lines = lines
        self.rows, first = np.unique(lines, return_index=True)
        self.kinds = np.repeat(names[first], np.diff(first, append=len(lines)))

    def part(self, which: NDArray[np.bool_] | slice) -> "_Fields":
        return _Fields(self.names[which], self.values[which], self.lines[which])

    def named(self, *names: str) -> NDArray[np.bool_]:
        which: NDArray[np.bool_] = np.logical_or.reduce([self.names == name for name in names])
        return which

    def texts(self, *names: str) -> NDArray[np.object_]:
        """For each line. Empty where the field is missing."""
        column = np.full(len(self.rows), "", object)
        which = self.named(*names)
        column[self.rows.searchsorted(self.lines[which])] = self.values[which]
        return column

    def numbers(self, *names: str, default: float = math.nan) -> Scores:
        column = self.texts(*names)
        column[column == ""] = default
        try:
            return column.astype(np.float64)
        except ValueError:
            row = next(row for row, text in enumerate(column) if not _is_number(text))
            raise InputError(f"line {self.rows[row]}: {names[0]}={column[row][:20]} is no number") from None

    def nodes(self, *names: str, count: int) -> Longs:
        numbers = self.numbers(*names)
        for row in np.flatnonzero(~((numbers >= 0) & (numbers < count)))[:1]:
            raise InputError(f"line {self.rows[row]}: {names[0]}= is missing, or names a node that does not exist")
        return numbers.astype(np.int64)


def read_slf(text: str, name: str, stem: str) -> Iterator[Source | InputError]:
    """A file may hold several lattices, each after a header of its own. Only then does UTTERANCE give the id."""
    breaks, names, values = np.array(_FIELD.findall(text), object).reshape(-1, 3).T
    fields = _Fields(*(column[names != ""] for column in (names, values, 1 + np.cumsum(breaks != ""))))
    in_header = (fields.kinds != "I") & (fields.kinds != "J")
    starts = [0, *(1 + np.flatnonzero(in_header[1:] & (fields.kinds[:-1] == "J"))), len(in_header)]
    for number, (start, end) in enumerate(pairwise(starts), 1):
        own = fields.part(slice(start, end))
        header = dict(zip(own.names[in_header[start:end]], own.values[in_header[start:end]], strict=True))
        given = _unquoted(header.get("UTTERANCE") or header.get("U", "")) or f"{stem}-{number}"
        try:
            if end == len(in_header) and _ends_in_mid_line(text):
                raise InputError("the last line is cut short")
            yield _source(stem if len(starts) == 2 else given, header, own, bool(_SPHINX_COMMENT.match(text)))
        except InputError as error:
            yield InputError(f"{name}: {error}; copy or write the lattice again")


def format_slf(lattice: Lattice, weights: Weights | None, name: str) -> str:
    """Words are on the links, and scores in natural logs. With no `weights` there are no language scores."""
    words = [_NEEDS_ESCAPE.sub(r"\\\g<0>", word).replace(" ", r"\040") for word in (*lattice.words, "!NULL")]
    name = re.sub(r'["\\]', r"\\\g<0>", " ".join(name.split()))
    lines = ["VERSION=1.0", f'UTTERANCE="{name}"']
    lines += [f"lmscale={weights.language:g} wdpenalty={weights.word:g}"] if weights else []
    lines += [f"start=0 end={len(lattice.times) - 1}", f"N={len(lattice.times)} L={len(lattice.word)}"]
    lines += map("I={} t={:.3f}".format, range(len(lattice.times)), lattice.times.tolist())
    columns = lattice.source, lattice.target, np.array(words, object)[lattice.word], lattice.acoustic, lattice.language
    link = "J={} S={} E={} W={} a={:.6f}" + " l={:.4f}" * bool(weights)
    lines += map(link.format, range(len(lattice.word)), *(column.tolist() for column in columns))
    return "\n".join(lines) + "\n"


def write_first_pass(pieces: Sequence[Lattice], path: Path) -> None:
    """A recording's lattices, one after another, gzipped. The comment tells a reader whose scores they are."""
    texts = (format_slf(one, None, path.name.removesuffix(".slf.gz")) for one in pieces or [Lattice.silent()])
    with atomic_file(path) as scratch:
        text = "# The scores are PocketSphinx's.\n" + "".join(texts)
        scratch.write_bytes(gzip.compress(text.encode(errors="replace"), 1, mtime=0))


def _source(name: str, header: dict[str, str], fields: _Fields, sphinx: bool) -> Source:
    def setting(*names: str, default: float) -> float:
        text = next((header[one] for one in names if one in header), default)
        if not (_is_number(text) and abs(float(text)) < 1e9):
            raise InputError(f"{names[0]}={str(text)[:20]} is no number of ordinary size")
        return float(text)

    nodes = fields.part(fields.kinds == "I")
    links = fields.part(fields.kinds == "J")
    if "SUBLAT" in header or nodes.named("L").any():
        raise InputError("has sub-lattices, which must be expanded first")
    count = len(nodes.rows)
    size = len(links.rows)
    said = setting("N", "NODES", default=count), setting("L", "LINKS", default=size)
    if said != (count, size) or not count:
        raise InputError(f"has {count} nodes and {size} links for N={said[0]:g} L={said[1]:g}, so it may be cut short")
    order = np.argsort(numbers := nodes.nodes("I", count=count))
    if len(np.unique(numbers)) < count:
        raise InputError("two nodes have the same number")
    source = links.nodes("S", "START", count=count)
    target = links.nodes("E", "END", count=count)
    start = int(setting("start", default=0)) if "start" in header else _only_node_without(target, count, "into")
    end = int(setting("end", default=0)) if "end" in header else _only_node_without(source, count, "out of")
    if not 0 <= min(start, end) <= max(start, end) < count:
        raise InputError("start= or end= names a node that does not exist")
    if (base := setting("base", default=math.e)) < 0 or base == 1:
        raise InputError(f"base={base:g} is no base of logarithms")

    def logs(*names: str) -> Scores:
        scores = links.numbers(*names, default=0 if base else 1)
        return np.append(scores * math.log(base) if base else np.log(np.maximum(scores, 1e-300)), 0)

    # A node's word ends at its time, but in PocketSphinx's files it starts there. One more link has the odd word out.
    times = nodes.numbers("t", "time")[order] * setting("tscale", default=1)
    on_nodes = nodes.texts("W", "WORD")[order]
    times = times if np.isfinite(times).all() else np.full(count, np.nan)
    on_links = links.texts("W", "WORD")
    odd = end if sphinx else start
    labels = np.append(np.where(on_links != "", on_links, on_nodes[source if sphinx else target]), on_nodes[odd])
    plain = {label: _unquoted(label) for label in set(labels)}
    words, word = labelled(map(plain.__getitem__, labels), is_pause)
    penalty = setting("wdpenalty", default=0) * math.log(base or math.e)
    with np.errstate(all="ignore"):
        acoustic = setting("acscale", default=1) * logs("a", "acoustic") + setting("prscale", default=1) * logs("r")
        acoustic += penalty * ((word == PAUSE) & (labels != "!NULL") & (labels != ""))
        language = logs("l", "language")
    lattice = Lattice.from_arcs(
        words,
        np.append(times, times[odd]),
        source=np.append(source, end if sphinx else count),
        target=np.append(target, count if sphinx else start),
        word=word,
        acoustic=acoustic,
        language=language,
        start=start if sphinx else count,
        end=count if sphinx else end,
    )
    timed = bool(np.isfinite(times).all())
    if sphinx and not language.any():
        return Source(name, "sphinx", lattice, timed)
    return Source(name, "htk", lattice, timed, (setting("lmscale", default=1), penalty))


def _ends_in_mid_line(text: str) -> bool:
    before, last = f"\n{text[-2000:]}".split("\n")[-2:]
    return last.startswith("J=") and before.startswith("J=") and last.count("=") < before.count("=")


def _only_node_without(ends: Longs, count: int, way: str) -> int:
    if not len(nodes := np.flatnonzero(np.bincount(ends, minlength=count) == 0)):
        raise InputError("the lattice has a cycle")
    if len(nodes) > 1:
        raise InputError(f"no link leads {way} node {nodes[0]} or node {nodes[1]}, so one of them is dangling")
    return int(nodes[0])


def _unquoted(value: str) -> str:
    """HTK writes each byte outside ASCII as an octal escape."""
    if len(value) > 1 and value[0] == value[-1] in "'\"":
        value = value[1:-1]
    data = _ESCAPE.sub(lambda found: bytes([int(found[1], 8)]) if len(found[1]) == 3 else found[1], value.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _is_number(text: str | float) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
