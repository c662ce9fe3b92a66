"""What happens to IQ samples between two antennas, made from ordinary blocks."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from gnuradio import analog, blocks, gr
from gnuradio import filter as filters

from .._modem import AMPLITUDE, SAMPLES_PER_SYMBOL
from .._native import impulsive_channel_cc, impulsive_channel_ff, quantizer_cc
from .multipath import PROFILES, clarke_fading, delay_taps, multipath_channel_cc

_DELAY = 37.3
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
    echo: float = _setting(-math.inf, -math.inf, 0, "an echo, in dB")
    dc_offset: float = _setting(0.0, -100, 100, "the receiver's DC over the signal's RMS")
    linewidth: float = _setting(0.0, 0, 1e9, "phase noise, as the carrier's 3 dB width in Hz")
    adc_bits: int = _setting(0, 0, 24, "the receiver's bits, which clip at 1.0; 0 is ideal")
    echo_delay: float = _setting(0.65, 0, 100, "how late the echo is, in symbols")
    doppler: float = _setting(0.0, 0, 1e9, "Rayleigh fading, as its highest Doppler shift in Hz")
    tone: float = _setting(-math.inf, -math.inf, 100, "a steady carrier over the signal, in dB")
    tone_offset: float = _setting(11e3, -1e9, 1e9, "that carrier's frequency in Hz")
    iq_image: float = _setting(-math.inf, -math.inf, 0, "the receiver's mirror image, in dB")
    swap_iq: bool = _setting(False, 0, 1, "swap I and Q, which inverts the spectrum")
    echo_doppler: float = _setting(0.0, 0, 1e9, "the echo fades on its own, at this Doppler in Hz")
    multipath: str | None = field(
        default=None,
        metadata={"choices": PROFILES, "help": "paths that each fade on their own, at --doppler"},
    )

    def __post_init__(self) -> None:
        for name, setting in self.__dataclass_fields__.items():
            if "range" not in setting.metadata:
                continue
            lowest, highest = setting.metadata["range"]
            if not lowest <= (value := getattr(self, name)) <= highest:
                option = "--" + name.replace("_", "-")
                raise ValueError(f"{option} must be between {lowest:g} and {highest:g}: {value}")


class _Paths(gr.hier_block2):
    """The direct path and its echo, which fade as one unless the echo has its own Doppler."""

    def __init__(self, given: Impairments, rate: float, seed: int) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("paths", signature, signature)
        late = _DELAY + SAMPLES_PER_SYMBOL * given.echo_delay
        direct = delay_taps(_DELAY, late)
        echo = 10 ** (given.echo / 20) * np.exp(2j) * delay_taps(late, late)
        paths = [(direct + echo, given.doppler)]
        if given.echo_doppler:
            paths = [(direct, given.doppler), (echo, given.echo_doppler)]
        self.connect(adder := blocks.add_cc(), self)
        for index, (taps, doppler) in enumerate(paths):
            chain = [filters.fir_filter_ccc(1, np.exp(1j * _PHASE) * taps)]
            if doppler:
                chain.append(clarke_fading(doppler, rate, seed, index))
            self.connect(self, *chain, (adder, index))


class _MirrorImage(gr.hier_block2):
    """Adds a share of the conjugate, as a mixer does whose I and Q are out of balance."""

    def __init__(self, share: complex) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("mirror_image", signature, signature)
        self.connect(self, adder := blocks.add_cc(), self)
        self.connect(self, blocks.conjugate_cc(), blocks.multiply_const_cc(share), (adder, 1))


class SimulatedRadio(gr.hier_block2):
    """Takes a transmitter's output at 4 samples a symbol, `rate` a second."""

    def __init__(self, impairments: Impairments, rate: float, seed: int) -> None:
        signature = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("simulated_radio", signature, signature)
        given, power = impairments, AMPLITUDE**2
        seed %= 2**62
        chain = [_Paths(replace(given, doppler=0) if given.multipath else given, rate, seed)]
        if given.multipath:
            chain.append(multipath_channel_cc(given.multipath, rate, given.doppler, seed))
        if given.clock_error:
            chain.append(filters.mmse_resampler_cc(0, 1 + given.clock_error * 1e-6))
        # Unlike a rotator's, this carrier's rounding does not depend on the scheduler.
        carrier = analog.sig_source_c(rate, analog.GR_COS_WAVE, given.carrier_offset, 1)
        chain.append(self._multiplier(carrier))
        if given.linewidth:
            steps = impulsive_channel_ff(2 * math.pi * given.linewidth / rate, seed=seed + 1)
            zeros = blocks.null_source(gr.sizeof_float)
            chain.append(self._multiplier(zeros, steps, blocks.vco_c(1, 1, 1)))
        if given.tone > -math.inf:
            size = AMPLITUDE * 10 ** (given.tone / 20)
            chain.append(adder := blocks.add_cc())
            tone = analog.sig_source_c(rate, analog.GR_COS_WAVE, given.tone_offset, size)
            self.connect(tone, (adder, 1))
        noise = power * SAMPLES_PER_SYMBOL * 10 ** (-given.snr / 10)
        bursts = power * 10 ** (given.burst_power / 10)
        chain.append(
            impulsive_channel_cc(noise, bursts, given.burst_rate, given.burst_length, seed)
        )
        if given.iq_image > -math.inf:
            image = 10 ** (given.iq_image / 20)
            chain.append(_MirrorImage(image * np.exp(1j * _PHASE)))
        if given.swap_iq:
            chain.append(blocks.swap_iq(1, gr.sizeof_gr_complex))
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
