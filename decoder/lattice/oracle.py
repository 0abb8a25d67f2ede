"""The fewest word errors that any path through a lattice makes: the bound on what rescoring can reach."""

from collections.abc import Sequence

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.lm.arrays import Ints


def oracle_errors(lattices: Sequence[Lattice], reference: Sequence[str]) -> int:
    """`lattices` are the consecutive pieces of one recording."""
    errors = np.arange(len(reference) + 1, dtype=np.int32)
    for lattice in lattices:
        ids = {word: index for index, word in enumerate(lattice.words)}
        wanted = np.array([ids.get(word, len(ids)) for word in reference], np.int32)
        errors = _edit_distances(lattice.source, lattice.target, lattice.word, len(lattice.times), wanted, errors)
    return int(errors[-1])


@kernel()
def _edit_distances(source: Ints, target: Ints, word: Ints, nodes: int, reference: Ints, before: Ints) -> Ints:
    """The least errors against each prefix of `reference` at the last node, given those at the first."""
    errors = np.full((nodes, len(before)), 2**30, np.int32)
    for j in range(len(before)):
        errors[0, j] = before[j]
    for arc in range(len(source)):
        old = errors[source[arc]]
        new = errors[target[arc]]
        spoken = word[arc] != PAUSE
        new[0] = min(new[0], old[0] + spoken)
        for j in range(1, len(before)):
            new[j] = min(new[j], old[j] + spoken, new[j - 1] + 1)
            if spoken:
                new[j] = min(new[j], old[j - 1] + (word[arc] != reference[j - 1]))
    return errors[-1].copy()  # type: ignore[no-any-return]
