"""Opens a USRP, a HackRF or another SoapySDR device through GNU Radio's own blocks."""

import math
import os
from dataclasses import dataclass
from typing import Any

from gnuradio import gr

from .tuning import Tuning

KINDS = ("usrp", "hackrf", "soapy")

_ADVICE = {
    "usrp": "check its cable and `uhd_find_devices`; install uhd-host, run uhd_images_downloader",
    "hackrf": "check its cable and `hackrf_info`, and install soapysdr-module-hackrf",
    "soapy": "check its cable and `SoapySDRUtil --find`, and install its soapysdr-module package",
}


@dataclass(frozen=True)
class RadioSettings:
    """What is None takes a default that suits the device."""

    kind: str
    frequency: float
    device: str = ""
    rate: float | None = None
    gain: float | None = None
    antenna: str | None = None
    offset: float | None = None

    @property
    def is_hackrf(self) -> bool:
        return self.kind == "hackrf" or (self.kind == "soapy" and _driver(self.device) == "hackrf")


def _arguments(device: str) -> dict[str, str]:
    pairs = (part.partition("=") for part in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}


def _driver(device: str) -> str:
    return _arguments(device).get("driver", "")


def check_loopback(sender: RadioSettings, listener: RadioSettings) -> None:
    serials = {_arguments(each.device).get("serial") for each in (sender, listener)}
    if sender.is_hackrf and listener.is_hackrf and (len(serials) == 1 or None in serials):
        raise ValueError(
            "a HackRF is half duplex, so a loopback needs two radios: give --tx-device serial=A "
            "and --rx-device serial=B, or --rx-radio soapy --rx-device driver=rtlsdr"
        )


def open_radio(
    settings: RadioSettings, symbol_rate: float, transmits: bool
) -> tuple[gr.basic_block, Tuning]:
    """The sink or source, and how to resample and shift the link's signal for it."""
    if not 0 < settings.frequency < math.inf:
        raise ValueError(f"the frequency must be above 0 Hz, not {settings.frequency:g}")
    link_rate = Tuning.checked(symbol_rate, settings.rate, 0).link_rate
    if settings.kind == "soapy" and not _driver(settings.device):
        raise ValueError("--radio soapy needs a device with a driver, as in --device driver=lime")
    # The drivers' greetings would bury our one line. Users who set these still get them.
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "error")
    os.environ.setdefault("SOAPY_SDR_LOG_LEVEL", "CRITICAL")
    kind = "hackrf" if settings.is_hackrf else settings.kind
    makers: dict[str, type[_Usrp | _Soapy]] = {"usrp": _Usrp, "hackrf": _HackRf, "soapy": _Soapy}
    try:
        radio = makers[kind](settings, transmits)
    except (RuntimeError, ImportError, LookupError, ValueError) as error:
        named = f" at {settings.device!r}" if settings.device else ""
        raise OSError(f"cannot open a {kind} radio{named}: {_ADVICE[kind]}") from error
    try:
        rate = radio.set_rate(settings.rate or radio.usual_rate(4 * link_rate))
        usual_offset = min(link_rate, rate / 4) if rate >= 2 * link_rate else 0
        offset = usual_offset if settings.offset is None else settings.offset
        tuning = Tuning.checked(symbol_rate, rate, offset)
        _configure(radio, settings, settings.frequency - offset, transmits)
    except RuntimeError as error:
        raise OSError(f"the {kind} radio refused its settings: {error}") from error
    return radio.block, tuning


def _configure(
    radio: "_Usrp | _Soapy", settings: RadioSettings, centre: float, sends: bool
) -> None:
    lowest, highest = radio.gain_range()
    usual = lowest if sends else lowest + (highest - lowest) / 3
    gain = usual if settings.gain is None else settings.gain
    if not lowest <= gain <= highest:
        raise ValueError(f"this radio's gain must be {lowest:g} to {highest:g} dB, not {gain:g}")
    radio.set_gain(gain)
    if settings.antenna is not None:
        if settings.antenna not in (antennas := radio.antennas()):
            raise ValueError(f"this radio's antennas are {antennas}, not {settings.antenna!r}")
        radio.set_antenna(settings.antenna)
    # A driver may clamp a frequency that it cannot reach, and must not then transmit there.
    if abs((tuned := radio.tune(centre)) - centre) > 1e3:
        raise ValueError(f"this radio cannot tune to {centre:g} Hz: it went to {tuned:g} Hz")


class _Usrp:
    def __init__(self, settings: RadioSettings, transmits: bool) -> None:
        from gnuradio import uhd

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        self.block: Any = (uhd.usrp_sink if transmits else uhd.usrp_source)(settings.device, stream)

    def usual_rate(self, least: float) -> float:
        return max(1e6, least)

    def set_rate(self, rate: float) -> float:
        self.block.set_samp_rate(rate)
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

    def tune(self, frequency: float) -> float:
        self.block.set_center_freq(frequency, 0)
        return float(self.block.get_center_freq(0))


class _Soapy:
    def __init__(self, settings: RadioSettings, transmits: bool) -> None:
        from gnuradio import soapy

        driver = f"driver={_driver(settings.device) or settings.kind}"
        make = soapy.sink if transmits else soapy.source
        self.block: Any = make(driver, "fc32", 1, settings.device, "", [""], [""])
        self._transmits = transmits
        if not transmits and self.block.has_gain_mode(0):
            # An AGC would duck under every burst.
            self.block.set_gain_mode(0, False)

    def usual_rate(self, least: float) -> float:
        spans = self.block.get_sample_rate_range(0)
        reachable = [max(span.minimum(), least) for span in spans if span.maximum() >= least]
        return float(min(reachable, default=max(span.maximum() for span in spans)))

    def set_rate(self, rate: float) -> float:
        self.block.set_sample_rate(0, rate)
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

    def tune(self, frequency: float) -> float:
        self.block.set_frequency(0, frequency)
        return float(self.block.get_frequency(0))


class _HackRf(_Soapy):
    """Leaves the RF amplifier off: it is the part that too strong a signal destroys."""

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
