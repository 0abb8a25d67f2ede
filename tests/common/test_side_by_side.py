from itertools import count, islice
from threading import Event

import pytest

from relisten import InputError
from relisten.common.side_by_side import map_side_by_side


def test_results_keep_their_order_when_a_later_one_ends_first():
    second_is_done = Event()

    def work(item):
        if item == 0:
            assert second_is_done.wait(60)
        second_is_done.set()
        return -item

    assert list(map_side_by_side(work, range(9), threads=2, if_alone=str)) == [-item for item in range(9)]


@pytest.mark.parametrize(("items", "expected"), [([], []), ([-1], ["-1"]), ([-1, -2], [1, 2])])
def test_only_an_only_item_is_treated_apart(items, expected):
    assert list(map_side_by_side(abs, items, threads=3, if_alone=str)) == expected


def test_few_items_are_read_ahead():
    items = count()
    assert list(islice(map_side_by_side(abs, items, threads=2, if_alone=abs), 10)) == list(range(10))
    assert next(items) <= 14


@pytest.mark.parametrize("good_items", [0, 1, 3])
def test_the_results_before_bad_input_are_not_lost(good_items):
    def items():
        yield from range(good_items)
        raise InputError("cut short")

    results = map_side_by_side(abs, items(), threads=4, if_alone=abs)
    assert list(islice(results, good_items)) == list(range(good_items))
    with pytest.raises(InputError, match="cut short"):
        next(results)
