"""Read the lattice files that PocketSphinx writes.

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
from relisten.decoder.lattice.graph import Lattice, labelled

_HEAD = re.compile(rb"# -logbase (\S+)\s.*?Frames (\d+)\s.*?Nodes (\d+)[^\n]*\n", re.DOTALL)
_MIDDLE = re.compile(rb"Initial (\d+)\s+Final (\d+)\s.*?Edges[^\n]*\n", re.DOTALL)
_NODE_FIELDS = 7  # id, word, start frame, first and last end frame, ";", 0


def read_sphinx_lattice(path: Path) -> Lattice:
    return parse_sphinx_lattice(read_bytes(path), str(path))


def is_sphinx_lattice(start: bytes) -> bool:
    return bool(_HEAD.search(start, 0, 4096))


def parse_sphinx_lattice(data: bytes, name: str) -> Lattice:
    try:
        return _parse(data)
    except (ValueError, OverflowError) as error:
        raise InputError(f"{name}: not a whole Sphinx lattice ({error}); decode the audio again") from None


def _parse(data: bytes) -> Lattice:
    head = _HEAD.search(data, 0, 4096)
    middle = _MIDDLE.search(data)
    data = data.rstrip()
    if not head or not middle or not data.endswith(b"End"):
        raise ValueError("a section is missing")
    fields = data[head.end() : middle.start()].rstrip(b"# \t\r\n").decode().split()
    entries = fields[1::_NODE_FIELDS]
    start = int(middle[1])
    final = int(middle[2])
    if len(fields) != _NODE_FIELDS * int(head[3]) or max(start, final) >= len(entries):
        raise ValueError("the nodes are not as announced")
    words, word = labelled(entries, is_filler)
    # The final node may be an ordinary word, so it too gets an edge, to a node of our own.
    last_edge = f"{final} {len(entries)} 0".encode()
    edges = np.loadtxt(io.BytesIO(data[middle.end() : -len(b"End")] + last_edge), np.int64, ndmin=2)
    if edges.shape[1] != 3 or edges[:, 0].min() < 0 or edges[:, 0].max() >= len(entries):
        raise ValueError("an edge leaves a node that does not exist")
    # A `<s>` in mid-utterance is silence without its penalty. PocketSphinx's own best path never takes it.
    restarts = np.array(entries) == "<s>"
    restarts[[start, final]] = False
    source, target, score = edges[~restarts[edges[:, 0]]].T
    return Lattice.from_arcs(
        words,
        np.array([*fields[2::_NODE_FIELDS], int(head[2])], np.float64) / FRAMES_PER_SECOND,
        source=source,
        target=target,
        word=word[source],
        acoustic=score * math.log(float(head[1])),
        start=start,
        end=len(entries),
    )
