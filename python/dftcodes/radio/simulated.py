"""What happens to IQ samples between two antennas, made from ordinary blocks."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio import filter as filters

from .._modem import AMPLITUDE, SAMPLES_PER_SYMBOL
from .._native import impulsive_channel_cc, impulsive_channel_ff, quantizer_cc

_DELAY = 37.3
_ECHO_DELAY = 2.6
_PHASE = 1.0


def _setting(default: float, lowest: float, highest: float, meaning: str) -> Any:
    return field(default=default, metadata={"range": (lowest, highest), "help": meaning})


@dataclass(frozen=True)
class Impairments:
    snr: float = _setting(30.0, -100, math.inf, "Es/N0 in dB")
    carrier_offset: float = _setting(1500.0, -1e9, 1e9, "the carrier's error in Hz")
    burst_rate: float = _setting(0.02, 0, 1, "the share of time under bursts; 0 turns them off")
    burst_length: int = _setting(16, 1, 2**30, "samples in a burst, at 4 a symbol")
    burst_power: float = _setting(16.0, -100, 200, "a burst's power over the signal's, in dB")
    clock_error: float = _setting(0.0, -1e4, 1e4, "the sample clock's error in ppm")
    echo: float = _setting(-math.inf, -math.inf, 0, "an echo 0.65 symbols late, in dB")
    dc_offset: float = _setting(0.0, -100, 100, "the receiver's DC over the signal's RMS")
    linewidth: float = _setting(0.0, 0, 1e9, "phase noise, as the carrier's 3 dB width in Hz")
    adc_bits: int = _setting(0, 0, 24, "the receiver's bits, which clip at 1.0; 0 is ideal")

    def __post_init__(self) -> None:
        for name, setting in self.__dataclass_fields__.items():
            lowest, highest = setting.metadata["range"]
            if not lowest <= (value := getattr(self, name)) <= highest:
                option = "--" + name.replace("_", "-")
                raise ValueError(f"{option} must be between {lowest:g} and {highest:g}: {value}")


def _delay_taps(delay: float) -> Any:
    offsets = np.arange(int(_DELAY) + 20) - delay
    return np.sinc(offsets) * np.cos(np.pi / 2 * np.clip(offsets / 16, -1, 1)) ** 2


class SimulatedRadio(gr.hier_block2):
    """Takes a transmitter's output at 4 samples a symbol, `rate` a second."""

    def __init__(self, impairments: Impairments, rate: float, seed: int) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("simulated_radio", signature, signature)
        given, power = impairments, AMPLITUDE**2
        seed %= 2**62
        echo = 10 ** (given.echo / 20) * np.exp(2j) * _delay_taps(_DELAY + _ECHO_DELAY)
        chain = [filters.fir_filter_ccc(1, np.exp(1j * _PHASE) * (_delay_taps(_DELAY) + echo))]
        if given.clock_error:
            chain.append(filters.mmse_resampler_cc(0, 1 + given.clock_error * 1e-6))
        # Unlike a rotator's, this carrier's rounding does not depend on the scheduler.
        carrier = analog.sig_source_c(rate, analog.GR_COS_WAVE, given.carrier_offset, 1)
        chain.append(self._multiplier(carrier))
        if given.linewidth:
            steps = impulsive_channel_ff(2 * math.pi * given.linewidth / rate, seed=seed + 1)
            zeros = blocks.null_source(gr.sizeof_float)
            chain.append(self._multiplier(zeros, steps, blocks.vco_c(1, 1, 1)))
        noise = power * SAMPLES_PER_SYMBOL * 10 ** (-given.snr / 10)
        bursts = power * 10 ** (given.burst_power / 10)
        chain.append(
            impulsive_channel_cc(noise, bursts, given.burst_rate, given.burst_length, seed)
        )
        if given.dc_offset:
            chain.append(blocks.add_const_cc(given.dc_offset * AMPLITUDE))
        if given.adc_bits:
            chain.append(quantizer_cc(given.adc_bits, 2.0 ** (1 - given.adc_bits)))
        self.connect(self, *chain, self)

    def _multiplier(self, *source: gr.basic_block) -> gr.basic_block:
        """A block whose first input is multiplied by what the chain `source` gives."""
        multiplier = blocks.multiply_cc()
        self.connect(*source, (multiplier, 1))
        return multiplier
