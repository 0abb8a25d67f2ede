"""The lattice oracle, against the edit distance of every path."""

from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from relisten.decoder.lattice.oracle import oracle_errors
from support.lattices import WORDS, every_path, random_lattice, spelled

seeds = st.integers(0, 10**6)


@given(seeds, seeds, st.lists(st.sampled_from([*WORDS, "absent"]), max_size=9))
def test_the_oracle_equals_exhaustive_search(one, other, reference):
    segments = [random_lattice(one), random_lattice(other)]
    firsts, seconds = ([spelled(segment, path) for path in every_path(segment)] for segment in segments)
    expected = min(Levenshtein.distance(reference, first + second) for first in firsts for second in seconds)
    assert oracle_errors(segments, reference) == expected
