"""Saves the first-pass lattices of a recording, with the weights under which their scores add up."""

import gzip
from collections.abc import Sequence
from pathlib import Path

from relisten.common.atomic import atomic_file
from relisten.decoder.lattice.formats.slf import format_slf
from relisten.decoder.lattice.graph import Lattice
from relisten.decoder.lattice.weights import Weights


def write_weighted_lattices(lattices: Sequence[Lattice], weights: Weights, path: Path, comment: str = "") -> None:
    """Write one SLF lattice after another to `path`, which ends in `.slf.gz`. No lattices give one of silence."""
    name = path.name.removesuffix(".slf.gz")
    text = comment + "".join(format_slf(lattice, weights, name) for lattice in lattices or [Lattice.silent()])
    with atomic_file(path) as scratch:
        scratch.write_bytes(gzip.compress(text.encode(errors="replace"), compresslevel=1, mtime=0))
