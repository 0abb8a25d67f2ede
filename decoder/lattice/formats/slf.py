"""Reads and writes lattices in HTK's Standard Lattice Format (SLF), which calls arcs links."""

import gzip
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from relisten.common.atomic import atomic_file
from relisten.common.errors import InputError
from relisten.decoder.lattice.formats.slf_fields import Fields, Strings, escape, is_number, unquote
from relisten.decoder.lattice.formats.source import Source, is_htk_pause
from relisten.decoder.lattice.graph import PAUSE, Lattice, Scores, number_words
from relisten.decoder.lattice.weights import Weights
from relisten.lm.arrays import Longs

# Matches a line that only an SLF file has.
SLF_SIGNATURE = re.compile(r"^[ \t]*(?:VERSION|UTTERANCE|NODES|N|I|J)=", re.MULTILINE)

# The first line of the lattices that our own Whisper engine saves.
WHISPER_COMMENT = "# The scores are Whisper's, as relisten weighs them.\n"

_SPHINX_COMMENT = re.compile(r"\s*#[^\n]*PocketSphinx")
_NODE_LINE = "I"
_LINK_LINE = "J"
_MAX_HEADER_NUMBER = 1e9
_MIN_PROBABILITY = 1e-300
# So many characters at the end of a file are searched for its last two lines.
_TAIL_CHARACTERS = 2000

_Header = dict[str, str]


class _Topology(NamedTuple):
    """How the nodes of a file are linked."""

    line_of_node: Longs  # per node: which of the node lines defines it
    source: Longs  # per link
    target: Longs  # per link
    start: int
    end: int


def read_slf(text: str, name: str, stem: str) -> Iterator[Source | InputError]:
    """Convert each lattice of an SLF file, or yield the error that it has. `name` and `stem` are the file's.

    A file may hold several lattices, each after a header of its own. Only then does UTTERANCE give the id.
    """
    all_fields = Fields.parse(text)
    from_sphinx = bool(_SPHINX_COMMENT.match(text))
    in_header = (all_fields.line_kinds != _NODE_LINE) & (all_fields.line_kinds != _LINK_LINE)
    later_headers = 1 + np.flatnonzero(in_header[1:] & (all_fields.line_kinds[:-1] == _LINK_LINE))
    for number, (start, end) in enumerate(pairwise([0, *later_headers, len(in_header)]), 1):
        fields = all_fields.select(slice(start, end))
        header = dict(zip(fields.names[in_header[start:end]], fields.values[in_header[start:end]], strict=True))
        lattice_id = stem
        if len(later_headers):
            lattice_id = unquote(header.get("UTTERANCE") or header.get("U", "")) or f"{stem}-{number}"
        try:
            if end == len(in_header) and _ends_in_mid_line(text):
                raise InputError("the last line is cut short")
            source = _convert_lattice(lattice_id, header, fields, from_sphinx=from_sphinx)
            yield replace(source, kind="whisper") if text.startswith(WHISPER_COMMENT) else source
        except InputError as error:
            yield InputError(f"{name}: {error}; copy or write the lattice again")


def format_slf(lattice: Lattice, weights: Weights | None, name: str) -> str:
    """Write a lattice with the id `name`, words on its links, and natural logs. LM scores need `weights`."""
    node_count = len(lattice.times)
    link_count = len(lattice.word)
    utterance = re.sub(r'["\\]', r"\\\g<0>", " ".join(name.split()))
    lines = ["VERSION=1.0", f'UTTERANCE="{utterance}"']
    link_format = "J={} S={} E={} W={} a={:.6f}"
    if weights:
        lines.append(f"lmscale={weights.language:g} wdpenalty={weights.word:g}")
        link_format += " l={:.4f}"
    lines += [f"start=0 end={node_count - 1}", f"N={node_count} L={link_count}"]
    lines += map("I={} t={:.3f}".format, range(node_count), lattice.times.tolist())
    labels = np.array([*map(escape, lattice.words), "!NULL"], object)[lattice.word]  # PAUSE indexes the last
    columns = (lattice.source, lattice.target, labels, lattice.acoustic, lattice.language)
    lines += map(link_format.format, range(link_count), *(column.tolist() for column in columns))
    return "\n".join(lines) + "\n"


def write_first_pass(segments: Sequence[Lattice], path: Path) -> None:
    """Save the lattices of a recording's segments in one gzipped file. A comment says whose scores they are."""
    name = path.name.removesuffix(".slf.gz")
    lattices = segments or [Lattice.silent()]
    with atomic_file(path) as scratch:
        text = "# The scores are PocketSphinx's.\n" + "".join(format_slf(lattice, None, name) for lattice in lattices)
        scratch.write_bytes(gzip.compress(text.encode(errors="replace"), compresslevel=1, mtime=0))


def _convert_lattice(lattice_id: str, header: _Header, fields: Fields, *, from_sphinx: bool) -> Source:
    nodes = fields.select(fields.line_kinds == _NODE_LINE)
    links = fields.select(fields.line_kinds == _LINK_LINE)
    topology = _read_topology(header, nodes, links)
    log_base = _header_number(header, "base", default=math.e)
    if log_base < 0 or log_base == 1:
        raise InputError(f"base={log_base:g} is no base of logarithms")
    times = nodes.numbers("t", "time")[topology.line_of_node] * _header_number(header, "tscale", default=1)
    timed = bool(np.isfinite(times).all())
    if not timed:
        times = np.full(len(times), np.nan)

    # A word on a node ends at that node's time, so the links into the node take it. In PocketSphinx's files it starts
    # there, so the links out of it do. Either way one node's word is left over, and gets a link and a node more.
    new_node = len(times)
    if from_sphinx:
        word_nodes = np.append(topology.source, topology.end)
        source = word_nodes
        target = np.append(topology.target, new_node)
    else:
        word_nodes = np.append(topology.target, topology.start)
        source = np.append(topology.source, new_node)
        target = word_nodes
    link_labels = np.append(links.texts("W", "WORD"), "")
    labels = np.where(link_labels != "", link_labels, nodes.texts("W", "WORD")[topology.line_of_node[word_nodes]])
    words, word_ids = _link_words(labels)

    word_penalty = _header_number(header, "wdpenalty", default=0) * math.log(log_base or math.e)
    acoustic, language = _read_scores(header, links, log_base)
    # HTK charges the word penalty for silence too. Our search does not, so it joins those links' acoustic scores.
    is_silence = (word_ids == PAUSE) & (labels != "!NULL") & (labels != "")
    lattice = Lattice.from_arcs(
        words,
        np.append(times, times[word_nodes[-1]]),
        source=source,
        target=target,
        word=word_ids,
        acoustic=acoustic + np.where(is_silence, word_penalty, 0.0),
        language=language,
        start=topology.start if from_sphinx else new_node,
        end=new_node if from_sphinx else topology.end,
    )
    if from_sphinx and not language.any():
        return Source(lattice_id, "sphinx", lattice, timed=timed)
    lm_weight = _header_number(header, "lmscale", default=1)
    return Source(lattice_id, "htk", lattice, timed=timed, weights=(lm_weight, word_penalty))


def _read_topology(header: _Header, nodes: Fields, links: Fields) -> _Topology:
    """Read the links, and check them and the nodes against the header."""
    if "SUBLAT" in header or nodes.is_named("L").any():
        raise InputError("has sub-lattices, which must be expanded first")
    node_count = len(nodes.line_numbers)
    link_count = len(links.line_numbers)
    declared_nodes = _header_number(header, "N", "NODES", default=node_count)
    declared_links = _header_number(header, "L", "LINKS", default=link_count)
    if declared_nodes != node_count or declared_links != link_count or node_count == 0:
        raise InputError(
            f"has {node_count} nodes and {link_count} links for N={declared_nodes:g} L={declared_links:g}, "
            "so it may be cut short"
        )
    node_numbers = nodes.node_numbers("I", node_count=node_count)
    if len(np.unique(node_numbers)) < node_count:
        raise InputError("two nodes have the same number")
    source = links.node_numbers("S", "START", node_count=node_count)
    target = links.node_numbers("E", "END", node_count=node_count)
    if "start" in header:
        start = int(_header_number(header, "start", default=0))
    else:
        start = _only_node_missing_from(target, node_count, direction="into")
    if "end" in header:
        end = int(_header_number(header, "end", default=0))
    else:
        end = _only_node_missing_from(source, node_count, direction="out of")
    if not (0 <= start < node_count and 0 <= end < node_count):
        raise InputError("start= or end= names a node that does not exist")
    return _Topology(line_of_node=np.argsort(node_numbers), source=source, target=target, start=start, end=end)


def _read_scores(header: _Header, links: Fields, log_base: float) -> tuple[Scores, Scores]:
    """Return the acoustic and LM scores of the links, and then 0 for the link that is added, in natural logs.

    The acoustic scores include the pronunciation scores. A `log_base` of 0 means that the file has probabilities.
    """

    def natural_logs(*names: str) -> Scores:
        if log_base == 0:
            logs = np.log(np.maximum(links.numbers(*names, default=1), _MIN_PROBABILITY))
        else:
            logs = links.numbers(*names, default=0) * math.log(log_base)
        return np.append(logs, 0)

    with np.errstate(all="ignore"):
        acoustic = _header_number(header, "acscale", default=1) * natural_logs("a", "acoustic")
        pronunciation = _header_number(header, "prscale", default=1) * natural_logs("r")
        return acoustic + pronunciation, natural_logs("l", "language")


def _link_words(labels: Strings) -> tuple[list[str], Longs]:
    """Return the distinct words among the links' quoted labels, and each link's word id."""
    text_by_label = {label: unquote(label) for label in set(labels)}
    return number_words(map(text_by_label.__getitem__, labels), is_htk_pause)


def _header_number(header: _Header, *names: str, default: float) -> float:
    text = next((header[name] for name in names if name in header), default)
    if not (is_number(text) and abs(float(text)) < _MAX_HEADER_NUMBER):
        raise InputError(f"{names[0]}={str(text)[:20]} is no number of ordinary size")
    return float(text)


def _ends_in_mid_line(text: str) -> bool:
    """Return whether the file ends, with no newline, in a link that has fewer fields than the one before."""
    previous, last = f"\n{text[-_TAIL_CHARACTERS:]}".split("\n")[-2:]
    return last.startswith("J=") and previous.startswith("J=") and last.count("=") < previous.count("=")


def _only_node_missing_from(link_ends: Longs, node_count: int, *, direction: str) -> int:
    """Find the start or the end of a lattice: the one node that no link leads into, or out of."""
    nodes = np.flatnonzero(np.bincount(link_ends, minlength=node_count) == 0)
    if len(nodes) == 0:
        raise InputError("the lattice has a cycle")
    if len(nodes) > 1:
        raise InputError(f"no link leads {direction} node {nodes[0]} or node {nodes[1]}, so one of them is dangling")
    return int(nodes[0])
