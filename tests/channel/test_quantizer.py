import numpy as np
import pytest
import reference
from gnuradio import dftcodes as dft
from helpers import white
from numpy.testing import assert_array_equal


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("bits", [1, 3, 12])
def test_values_indices_and_overloads_match_the_formula(instruction_set, dtype, bits):
    x = np.r_[white(2051), 0, -0.25, 0.25, 1e30, -1e30].astype(dtype)
    quantizer, limit = dft.Quantizer(bits, 0.25), 2 ** (bits - 1) * 0.25
    expected = reference.quantize(x, bits, 0.25)
    assert_array_equal(quantizer(x), expected)
    assert quantizer.overloads == np.sum((x < -limit) | (x >= limit))
    assert_array_equal(quantizer.indices(x), (expected + limit) / 0.25 - 0.5)
    assert_array_equal(quantizer.values(quantizer.indices(x)), expected)


def test_complex_samples_are_quantized_part_by_part():
    x, quantizer = white((4, 3), "complex"), dft.Quantizer(4, 0.5)
    assert_array_equal(quantizer(x), quantizer(x.real) + 1j * quantizer(x.imag))
    assert_array_equal(quantizer.values(quantizer.indices(x)) @ [1, 1j], quantizer(x))


def test_erasures_stay_erasures(instruction_set):
    quantizer, x = dft.Quantizer(3, 1), [np.nan, np.inf, -np.inf, 0.2]
    assert_array_equal(quantizer(x), [np.nan, np.nan, np.nan, 0.5])
    assert_array_equal(quantizer.indices(x), [-1, -1, -1, 4])
    assert_array_equal(quantizer.values([-1, 4]), [np.nan, 0.5])
    assert quantizer.overloads == 0


@pytest.mark.parametrize(
    ("bits", "step", "cause"),
    [(0, 1, "bits"), (25, 1, "bits"), (4, 0, "step"), (4, np.nan, "step")],
)
def test_bad_quantizers_are_refused(bits, step, cause):
    with pytest.raises(ValueError, match=cause):
        dft.Quantizer(bits, step)


@pytest.mark.parametrize("index", [8, -2, 2**32 + 1])
def test_an_index_out_of_range_is_refused(index):
    with pytest.raises(ValueError, match="between -1 and 7"):
        dft.Quantizer(3, 1).values([index])
