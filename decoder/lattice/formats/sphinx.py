"""Reads the lattice files that PocketSphinx writes.

They have words on nodes with start frames, and an edge scores the word of its source, filler penalties included.
"""

import io
import math
import re
from pathlib import Path

import numpy as np

from relisten.common.errors import InputError
from relisten.common.streams import read_bytes
from relisten.decoder.first_pass.sphinx.conventions import FRAMES_PER_SECOND, is_filler
from relisten.decoder.lattice.graph import Lattice, number_words
from relisten.lm.arrays import Longs

# A file has a header, the nodes, a few lines that name the first and last node, the edges, and an end mark.
_HEADER = re.compile(
    rb"# -logbase (?P<log_base>\S+)\s.*?Frames (?P<frames>\d+)\s.*?Nodes (?P<nodes>\d+)[^\n]*\n", re.DOTALL
)
_MAX_HEADER_BYTES = 4096
_BEFORE_EDGES = re.compile(rb"Initial (?P<initial>\d+)\s+Final (?P<final>\d+)\s.*?Edges[^\n]*\n", re.DOTALL)
_END_MARK = b"End"
_NODE_FIELDS = 7  # id, word, start frame, first and last end frame, ";", 0
_WORD_FIELD = 1
_START_FRAME_FIELD = 2
_EDGE_FIELDS = 3  # source, target, score


def read_sphinx_lattice(path: Path) -> Lattice:
    """Read a lattice file. It has acoustic scores only."""
    return parse_sphinx_lattice(read_bytes(path), str(path))


def is_sphinx_lattice(start: bytes) -> bool:
    """Return whether a file that starts with these bytes is a PocketSphinx lattice."""
    return bool(_HEADER.search(start, 0, _MAX_HEADER_BYTES))


def parse_sphinx_lattice(data: bytes, name: str) -> Lattice:
    """Parse the content of a lattice file. `name` is the file's, for messages."""
    try:
        return _parse(data)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{name}: not a whole Sphinx lattice ({error}); decode the audio again") from None


def _parse(data: bytes) -> Lattice:
    header = _HEADER.search(data, 0, _MAX_HEADER_BYTES)
    before_edges = _BEFORE_EDGES.search(data)
    data = data.rstrip()
    if not header or not before_edges or not data.endswith(_END_MARK):
        raise ValueError("a section is missing")
    node_fields = data[header.end() : before_edges.start()].rstrip(b"# \t\r\n").decode().split()
    labels = node_fields[_WORD_FIELD::_NODE_FIELDS]
    initial = int(before_edges["initial"])
    final = int(before_edges["final"])
    if len(node_fields) != _NODE_FIELDS * int(header["nodes"]) or max(initial, final) >= len(labels):
        raise ValueError("the nodes are not as announced")
    words, node_word = number_words(labels, is_filler)
    # The final node may be an ordinary word, so it too gets an edge, to a node of our own.
    end_node = len(labels)
    last_edge = f"{final} {end_node} 0".encode()
    edges = _parse_edges(data[before_edges.end() : -len(_END_MARK)] + last_edge, node_count=len(labels))
    # A `<s>` in mid-utterance is silence without its penalty. PocketSphinx's own best path never takes it.
    is_restart = np.array(labels) == "<s>"
    is_restart[[initial, final]] = False
    source, target, score = edges[~is_restart[edges[:, 0]]].T
    node_frames = np.array([*node_fields[_START_FRAME_FIELD::_NODE_FIELDS], int(header["frames"])], np.float64)
    return Lattice.from_arcs(
        words,
        node_frames / FRAMES_PER_SECOND,
        source=source,
        target=target,
        word=node_word[source],
        acoustic=score * math.log(float(header["log_base"])),
        start=initial,
        end=end_node,
    )


def _parse_edges(lines: bytes, node_count: int) -> Longs:
    """Return a row for each edge: its source, its target, and its score as an integer logarithm."""
    edges = np.loadtxt(io.BytesIO(lines), np.int64, ndmin=2)
    sources = edges[:, 0]
    if edges.shape[1] != _EDGE_FIELDS or sources.min() < 0 or sources.max() >= node_count:
        raise ValueError("an edge leaves a node that does not exist")
    return edges
