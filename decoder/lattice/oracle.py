"""The lattice oracle: the fewest word errors that any path makes, which bounds what rescoring can reach."""

from collections.abc import Sequence

import numpy as np

from relisten.common.compiling import kernel
from relisten.decoder.lattice.graph import PAUSE, Lattice
from relisten.lm.arrays import Ints

# More errors than any path makes, with room to add to it in 32 bits.
_UNREACHED = 2**30


def oracle_errors(lattices: Sequence[Lattice], reference: Sequence[str]) -> int:
    """Count the errors of the path closest to `reference`. `lattices` are the consecutive segments of one recording."""
    errors = np.arange(len(reference) + 1, dtype=np.int32)
    for lattice in lattices:
        id_by_word = {word: index for index, word in enumerate(lattice.words)}
        absent_id = len(id_by_word)
        reference_ids = np.array([id_by_word.get(word, absent_id) for word in reference], np.int32)
        errors = _edit_distances(lattice.source, lattice.target, lattice.word, reference_ids, errors)
    return int(errors[-1])


@kernel()
def _edit_distances(source: Ints, target: Ints, word: Ints, reference: Ints, initial_errors: Ints) -> Ints:
    """Return the fewest errors against each prefix of `reference` at the last node, given those at the first.

    source, target, word: (arcs,). reference: (words,) word ids. initial_errors and the result: (words + 1,).
    """
    node_count = target[-1] + 1 if len(target) else 1
    errors = np.full((node_count, len(initial_errors)), _UNREACHED, np.int32)
    for prefix in range(len(initial_errors)):
        errors[0, prefix] = initial_errors[prefix]
    for arc in range(len(source)):
        before = errors[source[arc]]
        after = errors[target[arc]]
        insertions = 0 if word[arc] == PAUSE else 1
        after[0] = min(after[0], before[0] + insertions)
        for prefix in range(1, len(initial_errors)):
            by_insertion = before[prefix] + insertions
            by_deletion = after[prefix - 1] + 1
            after[prefix] = min(after[prefix], by_insertion, by_deletion)
            if word[arc] != PAUSE:
                substitutions = 0 if word[arc] == reference[prefix - 1] else 1
                after[prefix] = min(after[prefix], before[prefix - 1] + substitutions)
    return errors[-1].copy()  # type: ignore[no-any-return]
