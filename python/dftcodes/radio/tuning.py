"""Between the link's own 4 samples a symbol and a radio's rate and tuning."""

import math
from dataclasses import dataclass

from gnuradio import blocks, gr
from gnuradio import filter as filters
from gnuradio.fft import window

from ..link.frame import ROLLOFF, SAMPLES_PER_SYMBOL

DEFAULT_SYMBOL_RATE = 60_000.0
"""Carries 48,000 samples a second in the analog mode."""

_ARMS = 32
_STOPBAND_DB = 70
_MAX_RATIO = 4096


@dataclass(frozen=True)
class Tuning:
    symbol_rate: float
    radio_rate: float
    offset: float
    """How far the signal lies above the frequency to which the radio is tuned, in Hz."""

    @staticmethod
    def checked(symbol_rate: float, radio_rate: float | None, offset: float) -> "Tuning":
        if not 1 <= symbol_rate <= 1e7:
            raise ValueError(f"the symbol rate must be between 1 and 1e7, not {symbol_rate:g}")
        link_rate = SAMPLES_PER_SYMBOL * symbol_rate
        rate = link_rate if radio_rate is None else radio_rate
        if not link_rate * (1 - 1e-3) <= rate <= _MAX_RATIO * link_rate:
            raise ValueError(
                f"at {symbol_rate:g} symbols a second the radio's rate must be between "
                f"{link_rate:g} and {_MAX_RATIO * link_rate:g}, not {rate:g}"
            )
        room = (rate - (1 + ROLLOFF) * symbol_rate) / 2
        if not abs(offset) <= room:
            raise ValueError(f"at this rate the offset must be within {room:g} Hz, not {offset:g}")
        return Tuning(symbol_rate, rate, offset)

    @property
    def link_rate(self) -> float:
        return SAMPLES_PER_SYMBOL * self.symbol_rate

    @property
    def _whole_factor(self) -> int:
        """The cheap stage, which leaves the other at two to four times the link's rate."""
        return max(1, int(self.radio_rate / (2 * self.link_rate)))

    @property
    def _middle_rate(self) -> float:
        return self.radio_rate / self._whole_factor

    def _low_pass(self, gain: float, rate: float, passed: float, stopped: float) -> list[float]:
        edges = ((passed + stopped) / 2, stopped - passed)
        return filters.firdes.low_pass_2(gain, rate, *edges, _STOPBAND_DB, window.WIN_KAISER, 6.76)

    def _wide_taps(self, gain: float) -> list[float]:
        edge = self.link_rate / 2
        return self._low_pass(gain, self.radio_rate, edge, self._middle_rate - edge)

    def _resampler(self, rate_in: float, rate_out: float, passed: float) -> gr.basic_block:
        taps = self._low_pass(_ARMS, _ARMS * rate_in, passed, self.link_rate - passed)
        return filters.pfb_arb_resampler_ccf(rate_out / rate_in, taps, _ARMS)

    def to_radio(self) -> list[gr.basic_block]:
        chain = []
        if self._middle_rate != self.link_rate:
            chain.append(self._resampler(self.link_rate, self._middle_rate, 0.25 * self.link_rate))
        if (factor := self._whole_factor) > 1:
            chain.append(filters.interp_fir_filter_ccf(factor, self._wide_taps(factor)))
        if self.offset:
            chain.append(blocks.rotator_cc(2 * math.pi * self.offset / self.radio_rate))
        return chain

    def from_radio(self) -> list[gr.basic_block]:
        chain = []
        factor = self._whole_factor
        if factor > 1 or self.offset:
            taps = self._wide_taps(1) if factor > 1 else [1.0]
            chain.append(
                filters.freq_xlating_fir_filter_ccf(factor, taps, self.offset, self.radio_rate)
            )
        if self._middle_rate != self.link_rate:
            # The band is kept wide, for a carrier that is far off.
            chain.append(self._resampler(self._middle_rate, self.link_rate, 0.42 * self.link_rate))
        return chain
