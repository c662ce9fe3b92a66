"""Rate-distortion bounds with side information (Vaezi 2014, section 3.1.2)."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array

_FREQUENCIES = (np.arange(1024) + 0.5) * np.pi / 1024


def rate_bounds(
    distortion: ArrayLike,
    noise_variance: float,
    impulse_variance: float = 0.0,
    impulse_rate: float = 0.0,
    correlation: float = 0.0,
) -> tuple[Array, Array]:
    """The least and the most bits a sample that a unit Gauss-Markov source needs for this error.

    The side information is the source with noise and impulses. The lower bound tells both ends
    where the impulses are (3.3), and the upper one puts an impulse on every sample (3.4). Without
    impulses both are the Wyner-Ziv function. With impulses and a correlated source, the lower one
    treats the hit samples as a source of their own, as the thesis does, and is only a guide.
    """
    wanted = np.asarray(distortion, float)
    if not (np.all(wanted > 0) and min(noise_variance, impulse_variance) >= 0):
        raise ValueError("distortion must be above 0, and the variances 0 or more")
    if not (0 <= impulse_rate <= 1 and abs(correlation) < 1):
        raise ValueError("impulse_rate must be 0 to 1, and correlation above -1 and below 1")
    source = (1 - correlation**2) / (1 - 2 * correlation * np.cos(_FREQUENCIES) + correlation**2)
    worst = noise_variance + (impulse_variance if impulse_rate else 0)
    unknown = np.array([source * noise / (source + noise) for noise in (noise_variance, worst)])
    return (
        _reverse_water_filling(unknown, np.array([1 - impulse_rate, impulse_rate]), wanted),
        _reverse_water_filling(unknown, np.array([0.0, 1.0]), wanted),
    )


def _reverse_water_filling(spectra: Array, shares: Array, distortion: Array) -> Array:
    weights = np.repeat(shares, spectra.shape[1]) / spectra.shape[1]
    order = spectra.argsort(axis=None)
    variances, weights = spectra.ravel()[order], weights[order]
    # The distortion is linear in the water level between one variance and the next.
    reached = np.cumsum(weights * variances) + (1 - np.cumsum(weights)) * variances
    level = np.interp(distortion, np.r_[0, reached], np.r_[0, variances], right=np.inf)
    return np.sum(weights * np.log2(np.maximum(variances / level[..., None], 1)), axis=-1) / 2
