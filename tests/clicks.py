"""A signal with impulses that any working repair must find."""

import numpy as np
from helpers import white
from scipy import signal


def clicked(count, field="real", seed=0):
    """Noise in a fifth of the band over a faint floor, and the same with a click every 701."""
    clean = signal.sosfilt(signal.butter(8, 0.2, output="sos"), white(count, field, seed))
    clean += 0.003 * white(count, field, seed + 100)
    received = clean.copy()
    places = np.arange(350, count, 701)
    received[places] += 8 * np.sign(white(len(places), field, seed + 200))
    return clean, received
