"""Steps that a rerun of a recipe skips."""

import pytest

from relisten.recipes.harness.resuming import run_once


def test_a_step_is_redone_when_its_inputs_change_or_it_failed(tmp_path):
    step = tmp_path / "step"
    step.mkdir()
    assert run_once(step, "a", lambda: 0) == 0
    assert run_once(step, "a", lambda: 1) == 0
    assert run_once(step, "b", lambda: 2) == 2
    with pytest.raises(ZeroDivisionError):
        run_once(step, "c", lambda: 1 / 0)
    assert run_once(step, "b", lambda: 3) == 3
