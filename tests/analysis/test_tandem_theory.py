"""The thesis' closed forms and counts (Zepeda 2006), with its own prototypes."""

import json

import numpy as np
import pytest
from gnuradio.dftcodes import analysis
from gnuradio.dftcodes.experiments.tandem_figures import (
    NOISE,
    SOURCE,
    gain_over_plain,
    selected_code,
)
from helpers import assert_refused, call, white

TEMPORAL, BINS = selected_code("rectangular")
LOST = [149, 150, 151]


@pytest.fixture(scope="module")
def frames():
    """(trials, rows, columns), clean and noisy. Each starts at the same phase of the carriers."""
    clean = TEMPORAL.code.encode(np.sqrt(SOURCE) * white(7 * 200_340, "complex"))[40:]
    noisy = clean + np.sqrt(NOISE) * white(clean.shape, "complex", 1)
    return [
        np.lib.stride_tricks.sliding_window_view(each, 301, axis=0)[:200_000:10]
        for each in (clean, noisy)
    ]


def least_squares(words, bins, lost):
    checks = np.fft.fft(np.eye(words.shape[1]))[bins]
    known = words.copy()
    known[:, lost] = 0
    return -known @ np.linalg.lstsq(checks[:, lost], checks, rcond=None)[0].T


def power(values):
    return np.mean(abs(values) ** 2, axis=0)


def test_the_sample_powers(frames):
    assert analysis.sample_power(TEMPORAL.code, SOURCE) == pytest.approx(1.66429, abs=1e-5)
    assert analysis.sample_power(selected_code("hann")[0].code, SOURCE) == pytest.approx(
        2.23, abs=0.005
    )
    assert power(frames[0][:, :, :10]).mean() == pytest.approx(1.66429, rel=0.01)


def test_the_stopband_correlation_against_simulation(frames):
    spectra = np.fft.fft(frames[0][::2, 7])
    spectra[:, :77], spectra[:, 77 + BINS :] = 0, 0
    theory = TEMPORAL.stopband_correlation(BINS).diagonal().real
    assert power(np.fft.ifft(spectra)).sum() == pytest.approx(theory.sum(), rel=0.03)


def test_the_temporal_and_pivoted_errors_against_simulation(frames):
    clean, noisy = frames
    along = least_squares(noisy[:, 7], range(77, 77 + BINS), LOST)
    theory = np.add(*TEMPORAL.errors(LOST, BINS, NOISE))
    np.testing.assert_allclose(power(along - clean[:, 7, LOST]), theory, rtol=0.03)

    column, rows = noisy[:, :, 150].copy(), [5, 6, 8, 9]
    column[:, 7] = along[:, 1]
    simulated = power(least_squares(column, range(10, 15), rows) - clean[:, rows, 150])
    predicted = analysis.subband_error(TEMPORAL.code, rows, NOISE, {7: theory[1]})
    np.testing.assert_allclose(simulated, predicted, rtol=0.03)


@pytest.mark.parametrize(
    ("window", "count", "distortion"), [("hann", 17, -16.0), ("rectangular", 29, -13.6)]
)
def test_the_counts_and_the_distortions(window, count, distortion):
    assert np.sum(gain_over_plain(window) > 1) == count
    found, _ = analysis.distortion_and_aliasing(selected_code(window)[0].code)
    assert 10 * np.log10(found) == pytest.approx(distortion, abs=0.1)


def test_design_describes_a_tandem_code(tmp_path):
    result = call("design", "--tandem", "15,10,7", "--json", "--plot", tmp_path / "design.png")
    fields = json.loads(result.stdout)
    assert fields["delay"] == 592 and fields["decibels"]["aliasing"] < -90
    assert (tmp_path / "design.png").stat().st_size > 10_000
    assert_refused(call("design", "--tandem", "15,10"), "15,10,7")
