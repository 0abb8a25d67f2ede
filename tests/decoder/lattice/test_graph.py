"""Building a lattice from arcs in any order."""

import numpy as np
import pytest

from relisten import InputError
from relisten.decoder.lattice.graph import Lattice
from support.lattices import lattice_of


def test_dead_ends_are_trimmed_and_the_rest_is_frozen():
    lattice = lattice_of("ab", [(0, 1, 1, 0), (2, 3, 1, 0), (0, 3, 0, 0)], 4)
    assert (lattice.times.tolist(), lattice.word.tolist()) == ([0, 3], [0])
    with pytest.raises(ValueError, match="read-only"):
        lattice.word[0] = 1


@pytest.mark.parametrize(
    ("arcs", "cause"),
    [
        ([(0, 1, 0, 0), (1, 0, 0, 0), (1, 2, 0, 0)], "cycle"),
        ([(0, 1, 0, 0)], "no path"),
        ([(0, 7, 0, 0)], "does not exist"),
        ([(0, 2, 0, np.nan)], "no valid word or score"),
    ],
)
def test_an_unsound_graph_is_refused(arcs, cause):
    with pytest.raises(InputError, match=cause):
        lattice_of("a", arcs, 3)


def test_the_order_says_which_input_arc_each_arc_was():
    lattice, order = Lattice.from_arcs_with_order(
        "abc", range(4), source=[1, 0, 0], target=[3, 2, 1], word=[0, 1, 2], acoustic=[-1, -2, -3], start=0, end=3
    )
    assert order.tolist() == [2, 0]
    assert lattice.acoustic.tolist() == [-3, -1]
