"""Standard channels of several paths, each of which fades on its own."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import blocks, channels, gr
from gnuradio import filter as filters

from .._native import impulsive_channel_cc

# Of the fading's sum of sinusoids. Fewer would not be Rayleigh.
_SINUSOIDS = 16
# Over a Gaussian spectrum's deviation: the rates of its noise and of the gain, whose steps are
# then 60 dB down.
_NOISE_RATE, _GAIN_RATE = 10, 2000
_MAX_RATE, _LEAST_DOPPLER = 1e8, 1e-3


@dataclass(frozen=True)
class Profile:
    microseconds: tuple[float, ...]
    decibels: tuple[float, ...]
    doppler: float
    """In Hz: Clarke's highest shift, or twice a Gaussian spectrum's deviation."""
    is_gaussian: bool = False


# COST 207's typical urban and hilly terrain, and Watterson's model of the ionosphere.
PROFILES = {
    "urban": Profile((0, 0.2, 0.5, 1.6, 2.3, 5), (-3, 0, -2, -6, -8, -10), 40),
    "hilly": Profile((0, 0.2, 0.4, 0.6, 15, 17.2), (0, -2, -4, -7, -6, -12), 40),
    "hf-good": Profile((0, 500), (0, 0), 0.1, True),
    "hf-poor": Profile((0, 2000), (0, 0), 1, True),
    "hf-disturbed": Profile((0, 4000), (0, 0), 2, True),
}


def delay_taps(delay: float, longest: float) -> Any:
    """Both in samples, and at least 16."""
    offsets = np.arange(int(longest) + 18) - delay
    return np.sinc(offsets) * np.cos(np.pi / 2 * np.clip(offsets / 16, -1, 1)) ** 2


def clarke_fading(doppler: float, rate: float, seed: int, path: int) -> gr.basic_block:
    own_seed = (1 + 2 * seed % 2**30 + path * 2**30 + path // 4 * 2**29) % 2**32
    return channels.fading_model(_SINUSOIDS, doppler / rate, False, 0, own_seed)


class _GaussianFading(gr.hier_block2):
    def __init__(self, doppler: float, rate: float, seed: int, path: int) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("gaussian_fading", signature, signature)
        hold = max(1, round(rate / (_GAIN_RATE * doppler / 2)))
        deviation = doppler / 2 * hold / rate
        step, reach = max(1, round(1 / (_NOISE_RATE * deviation))), math.ceil(0.6 / deviation)
        taps = np.exp(-((2 * np.pi * deviation * np.arange(-reach, reach + 1)) ** 2))
        self.connect(self, multiplier := blocks.multiply_cc(), self)
        self.connect(
            blocks.null_source(gr.sizeof_gr_complex),
            impulsive_channel_cc(1, seed=seed + 2**62 + path * 2**58),
            filters.interp_fir_filter_ccf(step, taps * np.sqrt(step / np.sum(taps**2))),
            blocks.skiphead(gr.sizeof_gr_complex, len(taps)),
            blocks.repeat(gr.sizeof_gr_complex, hold),
            (multiplier, 1),
        )


class _FadingPaths(gr.hier_block2):
    def __init__(self, profile: Profile, rate: float, doppler: float, seed: int) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("fading_paths", signature, signature)
        delays = 16 + np.array(profile.microseconds) * 1e-6 * rate
        sizes = 10 ** (np.array(profile.decibels) / 20)
        fading = _GaussianFading if profile.is_gaussian else clarke_fading
        self.connect(adder := blocks.add_cc(), self)
        for path, (delay, size) in enumerate(
            zip(delays, sizes / np.hypot.reduce(sizes), strict=True)
        ):
            self.connect(
                self,
                blocks.delay(gr.sizeof_gr_complex, whole := int(delay) - 16),
                filters.fir_filter_ccf(1, size * delay_taps(delay - whole, 17)),
                fading(doppler or profile.doppler, rate, seed, path),
                (adder, path),
            )


class multipath_channel_cc(gr.hier_block2):
    """Paths that each fade on their own, with a mean gain of 1. A profile of "none" has no effect.

    A `doppler` of 0 is the profile's own.
    """

    def __init__(self, profile: str, sample_rate: float, doppler: float = 0, seed: int = 0) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("multipath_channel", signature, signature)
        self._doppler, self._seed = doppler, seed % 2**62
        self._paths = self._make(profile, sample_rate)
        self.connect(self, self._paths, self)

    def set_profile(self, profile: str, sample_rate: float) -> None:
        """Pauses a running flowgraph for a moment."""
        paths = self._make(profile, sample_rate)
        self.lock()
        self.disconnect(self, self._paths, self)
        self.connect(self, paths, self)
        self.unlock()
        self._paths = paths

    def _make(self, profile: str, rate: float) -> gr.basic_block:
        if profile == "none":
            return blocks.copy(gr.sizeof_gr_complex)
        if profile not in PROFILES:
            raise ValueError(
                f"the multipath profile must be one of {', '.join(PROFILES)}: {profile}"
            )
        if not 0 < rate <= _MAX_RATE:
            raise ValueError(f"the sample rate must be over 0 and at most {_MAX_RATE:g}: {rate}")
        doppler = self._doppler or PROFILES[profile].doppler
        if not _LEAST_DOPPLER <= doppler <= rate / 10:
            limits = f"between {_LEAST_DOPPLER:g} Hz and a tenth of the sample rate"
            raise ValueError(f"the Doppler must be {limits}: {doppler}")
        return _FadingPaths(PROFILES[profile], rate, doppler, self._seed)
