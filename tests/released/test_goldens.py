"""The comparison itself must notice changes, or every golden test would pass."""

import pytest

from released.goldens import same_line


@pytest.mark.parametrize(
    ("released", "current"),
    [("reef 0.17 0.9132", "reef 0.17 0.9133"), ('{"words": [{"end": 0.5}]}', '{"id": 1, "words": [{"end": 0.5001}]}')],
)
def test_rounding_and_new_keys_are_allowed(released, current):
    assert same_line(released, current)


@pytest.mark.parametrize(
    ("released", "current"),
    [
        ("the quay", "the key"),
        ("reef 40.17", "reef 40.18"),
        ("ngram 1=72547", "ngram 1=72548"),
        ('{"end": 0.5}', '{"stop": 0.5}'),
        ('{"end": 0.5}', '{"end": 0.51}'),
        ('{"end": 0.5}', '{"end": "0.5"}'),
        ('{"end": 0.5}', "end"),
        ('{"words": []}', '{"words": ["reef"]}'),
    ],
)
def test_other_changes_are_not(released, current):
    assert not same_line(released, current)
