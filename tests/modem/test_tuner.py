"""The receiver works at any rate that holds the signal, which is 81 kHz wide."""

import numpy as np
import pytest
from helpers import single, snr_db, white
from link_helpers import receive, transmit
from scipy.signal import resample

SENT = single(0.1 * white(5000))


def recorded(rate, offset):
    """Resampled by SciPy, with an ideal filter."""
    iq = transmit(SENT)
    slow = resample(np.pad(iq, (0, -len(iq) % 240)), -(-len(iq) // 240) * rate // 1000)
    return single(slow * np.exp(2j * np.pi * offset / rate * np.arange(len(slow))))


@pytest.mark.parametrize(
    ("rate", "offset", "least_db"),
    [(81_000, 0, 50), (96_000, 0, 50), (125_000, -20e3, 50), (192_000, 55e3, 50), (239_000, 0, 50)],
)
def test_under_four_samples_a_symbol(rate, offset, least_db):
    received, _ = receive(recorded(rate, offset + 900), radio_rate=rate, offset=offset)
    assert snr_db(SENT, received) > least_db


def test_the_transmitter_also_works_there():
    received, _ = receive(transmit(SENT, radio_rate=96e3), radio_rate=96e3)
    assert snr_db(SENT, received) > 50


def test_a_rate_that_cannot_hold_the_signal_is_refused():
    with pytest.raises(ValueError, match="81000, the signal's width"):
        receive(np.zeros(1, np.complex64), radio_rate=80e3)
