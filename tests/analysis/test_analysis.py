import json

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from gnuradio.dftcodes import analysis
from helpers import assert_refused, call, white
from numpy.testing import assert_allclose

# Vaezi (2014), Table 4.1: the least and largest eigenvalue, the sum of reciprocals, the product.
TABLE_4_1 = {
    (6, 3): [(0.0572, 1.9428, 19, 0.1111), (0.2546, 1.7454, 5.5, 0.4444), (1, 1, 3, 1)],
    (7, 5): [
        (0.0396, 1.4, 28.70, 0.0827),
        (0.1506, 1.4, 10.32, 0.2684),
        (0.3110, 1.4, 7.40, 0.4173),
    ],
    (10, 5): [
        (0.0011, 1.9989, 908.21, 4.46e-4),
        (0.0041, 1.9959, 249.94, 0.0047),
        (0.0110, 1.9890, 96.09, 0.0122),
        (0.0202, 1.9798, 53, 0.0400),
        (0.0496, 1.9504, 25.64, 0.0489),
        (0.0310, 1.9690, 35.73, 0.0611),
        (0.0512, 1.9488, 23.41, 0.0838),
        (0.0835, 1.9165, 16, 0.1280),
        (0.1056, 1.8944, 13.79, 0.1436),
        (0.2497, 1.7503, 9.56, 0.2193),
        (0.1902, 1.8098, 8.86, 0.3351),
        (0.2377, 1.7623, 7.77, 0.4189),
        (1, 1, 5, 1),
    ],
}
# Table 4.2, with positions from 0.
TABLE_4_2 = {
    (0, 1, 2): [0.0292, 0.8150, 2.1558],
    (0, 1, 3): [0.1328, 1.1133, 1.7539],
    (0, 1, 4): [0.2510, 0.8424, 1.9066],
    (0, 1, 5): [0.1328, 1.1133, 1.7539],
    (0, 2, 4): [0.5726, 1.1601, 1.2673],
}


@pytest.mark.parametrize(("n", "k"), TABLE_4_1)
def test_table_4_1_lists_the_classes_of_patterns(n, k):
    spectra = [
        analysis.systematic_spectrum(dft.Code(n, k), p) for p in analysis.pattern_classes(n, k)
    ]
    rows = sorted(
        [(s[0], s[-1], np.sum(1 / s), np.prod(s)) for s in spectra], key=lambda row: row[3]
    )
    distinct = [row for i, row in enumerate(rows) if i == 0 or row[3] > rows[i - 1][3] + 1e-9]
    assert_allclose(distinct, TABLE_4_1[n, k], rtol=1e-3, atol=6e-5)


def test_table_4_2_lists_the_cosets():
    assert analysis.pattern_classes(7, 3, reversal=False) == dict.fromkeys(TABLE_4_2, 7)
    assert sorted(analysis.pattern_classes(7, 3).values()) == [7, 7, 7, 14]
    for positions, spectrum in TABLE_4_2.items():
        assert_allclose(
            analysis.systematic_spectrum(dft.Code(7, 3), positions), spectrum, atol=6e-5
        )


@pytest.mark.parametrize(("n", "k", "stride"), [(7, 5, 1), (10, 5, 1), (11, 4, 1), (12, 7, 5)])
def test_the_default_positions_are_the_best(n, k, stride):
    code = dft.Code(n, k, stride=stride, systematic=True)
    parity = np.delete(code.generator, code.systematic_positions, axis=0)
    power = analysis.parity_power(code, code.systematic_positions)
    assert power == pytest.approx(np.sum(parity**2) / (n - k))
    assert power == pytest.approx(
        min(analysis.parity_power(code, p) for p in analysis.pattern_classes(n, k))
    )
    assert analysis.frame_bounds(dft.Code(n, k)) == pytest.approx((n / k, n / k))


@pytest.mark.parametrize("systematic", [False, True, [0, 1, 2, 4, 7]])
@pytest.mark.parametrize("n", [8, 15])
def test_quantization_noise_falls_by_k_over_n(n, systematic):
    code, x = dft.Code(n, 5, systematic=systematic), white((20_000, 5))
    decoded = dft.Decoder(code, "linear").decode(dft.Quantizer(16, 0.1)(code.encode(x))).message
    assert np.mean((decoded - x) ** 2) / (0.1**2 / 12) == pytest.approx(5 / n, rel=0.02)


def test_a_consistent_message_is_quantized_alike_and_is_nearer(field):
    code, x, quantizer = dft.Code(24, 3, field), white((500, 3), field), dft.Quantizer(10, 0.2)
    quantized = quantizer(code.encode(x))
    linear = dft.Decoder(code, "linear").decode(quantized).message
    consistent = analysis.consistent_message(code, quantized, 0.2, rounds=500)
    assert abs((code.encode(consistent) - quantized).view(float)).max() < 0.1 + 2e-3
    assert np.sum(abs(consistent - x) ** 2) < 0.9 * np.sum(abs(linear - x) ** 2)


def test_the_bounds_match_the_closed_forms():
    def rate(noise, distortion):
        return 0.5 * np.log2(noise / (1 + noise) / distortion)

    lower, upper = analysis.rate_bounds([1e-4, 1e-3, 10], 0.01, 1, 0.04)
    assert_allclose(
        lower[:2],
        0.96 * rate(0.01, np.array([1e-4, 1e-3])) + 0.04 * rate(1.01, np.array([1e-4, 1e-3])),
    )
    assert_allclose(upper, [rate(1.01, 1e-4), rate(1.01, 1e-3), 0])
    alone = analysis.rate_bounds(0.01, 1e9, correlation=0.9)
    assert alone == pytest.approx([0.5 * np.log2(0.19 / 0.01)] * 2)


def test_design_describes_a_code(tmp_path):
    printed = json.loads(call("design", "10,5", "--json", "--plot", tmp_path / "p.png").stdout)
    assert printed["best_positions"] == [0, 2, 4, 6, 8]
    assert sum(each["patterns"] for each in printed["classes"]) == 252
    assert (tmp_path / "p.png").stat().st_size > 10_000
    assert "8: +35.1" in call("design", "32,16").stdout


def test_design_recommends_a_code_that_suits_bursts_and_the_delay():
    printed = json.loads(call("design", "--delay", 16, "--burst-length", 4, "--json").stdout)
    assert printed["code"].startswith("32,16,")
    assert_refused(call("design", "--delay", 2, "--rate", 0.9), "more delay")
    assert_refused(call("design"), "either a code")
