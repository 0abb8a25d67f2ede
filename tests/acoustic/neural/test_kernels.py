import numpy as np
import pytest

from relisten.acoustic.neural.activations import gelu_in_place, softmax_in_place
from relisten.acoustic.neural.int8_linear import Int8Linear, Multiplier
from support.random_whisper import gelu, log_softmax


def normal(*shape):
    return np.random.default_rng(sum(shape)).standard_normal(shape, np.float32)


@pytest.mark.parametrize("rows", [0, 1, 2, 3, 4, 5, 6, 7, 50])
def test_product_is_exact_for_weights_that_int8_holds(rows):
    weight = np.random.default_rng(0).integers(-127, 128, (100, 64)).astype(np.float32)
    weight[:, 0] = 127
    weight *= normal(100, 1)
    inputs = normal(rows, 64)
    outputs = Multiplier(1)(Int8Linear.quantised(weight, normal(100)), inputs)
    np.testing.assert_allclose(outputs[:, :100], inputs @ weight.T + normal(100), atol=5e-3)
    assert not outputs[:, 100:].any()


def test_product_depends_on_neither_other_rows_nor_threads():
    layer = Int8Linear.quantised(normal(1000, 512), normal(1000))
    inputs = normal(31, 512)
    inputs[0] *= 1e6
    alone = np.concatenate([Multiplier(1)(layer, row[None]) for row in inputs])
    assert np.array_equal(Multiplier(3)(layer, inputs), alone)


def test_gelu_matches_the_error_function():
    values = np.linspace(-30, 30, 1001, dtype=np.float32)[None]
    expected = gelu(values.astype(float))
    gelu_in_place(values)
    np.testing.assert_allclose(values, expected, atol=1e-5)


@pytest.mark.parametrize("shift", [-500, 0, 500])
def test_softmax_is_stable_far_from_zero(shift):
    scores = 20 * normal(3, 77) + shift
    expected = np.exp(log_softmax(scores[:, :70].astype(float)))
    softmax_in_place(scores, 70)
    np.testing.assert_allclose(scores[:, :70], expected, atol=1e-5)
