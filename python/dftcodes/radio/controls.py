"""One set of controls over GNU Radio's UHD and SoapySDR blocks."""

import math
from typing import Any

from .drivers import parse_arguments, soapy_errors_raised

# In Hz. A synthesizer's step is far finer, and a clamped frequency far coarser.
_TUNING_TOLERANCE = 1e3
# In Hz. With its tuner bypassed, an RTL-SDR reaches up to its crystal's frequency. Its driver goes
# on reporting the tuner's range.
_DIRECT_SAMPLING = (0.0, 28.8e6)
# In samples: libhackrf's transfer, and about what SoapyHackRF queues.
_HACKRF_TRANSFER, _HACKRF_QUEUE = 2**17, 2**21


class Reach:
    """Where a UHD or SoapySDR block can tune, if it was opened with those `arguments`."""

    def __init__(self, block: Any, arguments: str) -> None:
        self._can_bypass = self._bypasses = False
        if _is_usrp(block):
            self._spans = [(block.get_freq_range(0).start(), block.get_freq_range(0).stop())]
            return
        self._spans = [(span.minimum(), span.maximum()) for span in block.get_frequency_range(0)]
        self._can_bypass = any(each.key == "direct_samp" for each in block.get_setting_info())
        # By the arguments, as gr-soapy's read_setting gives only a setting's default.
        if self._can_bypass and parse_arguments(arguments).get("direct_samp") in ("1", "2"):
            self._bypasses, self._spans = True, [_DIRECT_SAMPLING]

    def __contains__(self, frequency: float) -> bool:
        return not self._spans or any(low <= frequency <= high for low, high in self._spans)

    def __str__(self) -> str:
        text = ", ".join(f"{max(low, 0) / 1e6:g} to {high / 1e6:g}" for low, high in self._spans)
        if self._bypasses:
            return f"{text} MHz with direct_samp"
        return f"{text} MHz" + (", or shortwave with direct_samp=2" if self._can_bypass else "")


def _is_usrp(block: Any) -> bool:
    return hasattr(block, "set_center_freq")


def tune(block: Any, frequency: float, arguments: str = "") -> None:
    """Tunes a UHD or SoapySDR block, or raises: a driver may stay where it was, or clamp."""
    refusal = f"this radio cannot tune to {frequency / 1e6:g} MHz"
    if frequency not in (reach := Reach(block, arguments)):
        raise ValueError(f"{refusal}: it reaches {reach}")
    try:
        with soapy_errors_raised():
            if _is_usrp(block):
                block.set_center_freq(frequency, 0)
                tuned = block.get_center_freq(0)
            else:
                block.set_frequency(0, frequency)
                tuned = block.get_frequency(0)
    except RuntimeError as error:
        raise ValueError(f"{refusal}: {error}") from error
    if not abs(tuned - frequency) <= _TUNING_TOLERANCE:
        raise ValueError(f"{refusal}: it went to {tuned / 1e6:g} MHz")


class Usrp:
    def __init__(self, arguments: str, transmits: bool) -> None:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        self.block: Any = (uhd.usrp_sink if transmits else uhd.usrp_source)(arguments, stream)

    def usual_rate(self, least: float) -> float:
        return max(1e6, least)

    def set_rate(self, rate: float) -> None:
        self.block.set_samp_rate(rate)

    def rate(self) -> float:
        return float(self.block.get_samp_rate())

    def gain_range(self) -> tuple[float, float]:
        span = self.block.get_gain_range(0)
        return span.start(), span.stop()

    def set_gain(self, gain: float) -> None:
        self.block.set_gain(gain, 0)

    def antennas(self) -> list[str]:
        return list(self.block.get_antennas(0))

    def set_antenna(self, name: str) -> None:
        self.block.set_antenna(name, 0)


class Soapy:
    def __init__(self, arguments: str, transmits: bool) -> None:
        from gnuradio import soapy

        make = soapy.sink if transmits else soapy.source
        self.block: Any = make(arguments, "fc32", 1, "", "", [""], [""])
        self._transmits = transmits
        if not transmits and self.block.has_gain_mode(0):
            # An AGC would duck under every burst.
            self.block.set_gain_mode(0, False)

    def usual_rate(self, least: float) -> float:
        spans = self.block.get_sample_rate_range(0)
        reachable = [max(span.minimum(), least) for span in spans if span.maximum() >= least]
        return float(min(reachable, default=max(span.maximum() for span in spans)))

    def set_rate(self, rate: float) -> None:
        self.block.set_sample_rate(0, rate)

    def rate(self) -> float:
        return float(self.block.get_sample_rate(0))

    def gain_range(self) -> tuple[float, float]:
        span = self.block.get_gain_range(0)
        return span.minimum(), span.maximum()

    def set_gain(self, gain: float) -> None:
        self.block.set_gain(0, gain)

    def antennas(self) -> list[str]:
        return list(self.block.list_antennas(0))

    def set_antenna(self, name: str) -> None:
        self.block.set_antenna(0, name)


class HackRf(Soapy):
    """Leaves the RF amplifier off: it is the part that too strong a signal destroys."""

    def __init__(self, arguments: str, transmits: bool) -> None:
        super().__init__(arguments, transmits)
        if not transmits:
            # If a transfer arrives while the last is partly read, the driver muddles its queue and
            # reports nothing. So each is read whole, and a backlog waits on our side.
            self.block.set_output_multiple(_HACKRF_TRANSFER)
            self.block.set_min_output_buffer(0, _HACKRF_QUEUE)

    def usual_rate(self, least: float) -> float:
        return super().usual_rate(max(8e6, least))

    def gain_range(self) -> tuple[float, float]:
        return 0, 47 if self._transmits else 102

    def set_gain(self, gain: float) -> None:
        self.block.set_gain(0, "AMP", 0)
        low_noise = 0 if self._transmits else min(40, 8 * math.floor(gain / 16))
        if not self._transmits:
            self.block.set_gain(0, "LNA", low_noise)
        self.block.set_gain(0, "VGA", gain - low_noise)
