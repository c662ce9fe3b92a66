"""The options and reports that loopback, tx and rx share."""

import argparse
from pathlib import Path
from typing import Any

from gnuradio import eng_notation

from ..files.iq import DATATYPES
from ..files.stream_format import StreamFormat
from ..link.payload import MODES, QUANTIZER_BITS
from ..link.reception import Reception
from ..link.transmitter import transmitter
from ..radio.devices import KINDS, RadioSettings
from ..radio.tuning import DEFAULT_SYMBOL_RATE, Tuning
from .console import warn

# A radio can drop the start of a stream while it settles, and its last partial buffer.
RADIO_PADDING = 0.25


def hertz(text: str) -> float:
    """Takes 915e6, 915M and 915MHz."""
    try:
        return float(eng_notation.str_to_num(text.strip().removesuffix("Hz").strip()))
    except (ValueError, RuntimeError) as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 915M") from error


def add_common(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--symbol-rate", type=hertz, metavar="HZ", help="the same at both ends (default 60k)"
    )
    parser.add_argument(
        "--sample-rate",
        type=int,
        default=48000,
        metavar="HZ",
        help="of a raw file or the sound card (default %(default)s)",
    )


def add_sound_card(parser: argparse.ArgumentParser, verb: str) -> None:
    parser.add_argument(
        "--sound-card", nargs="?", const="", metavar="NAME", help=f"{verb} the sound card"
    )
    parser.add_argument("--channels", type=int, default=1, help="of the sound card (default 1)")


def add_mode(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what the symbols carry")
    group.add_argument("--mode", choices=["analog", "quantized"], default="analog")
    group.add_argument("--modulation", choices=MODES[1:], help="if quantized (default 16qam)")
    group.add_argument("--bits", type=int, choices=QUANTIZER_BITS, help="if quantized (default 8)")


def add_radio(parser: argparse.ArgumentParser, sides: tuple[str, ...] = ()) -> None:
    """With `sides`, each setting also comes once for each side, as in --tx-gain."""
    group = parser.add_argument_group("the radio")
    group.add_argument(
        "--frequency", "--freq", type=hertz, metavar="HZ", help="the signal's centre, such as 915M"
    )
    settings: dict[str, dict[str, Any]] = {
        "device": {"metavar": "ARGS", "help": "such as serial=1234 or driver=rtlsdr"},
        "rate": {"type": hertz, "metavar": "HZ", "help": "the radio's sample rate"},
        "offset": {"type": hertz, "metavar": "HZ", "help": "the signal's centre above the radio's"},
        "gain": {
            "type": float,
            "metavar": "DB",
            "help": "by default the lowest to send, and a third of the range to receive",
        },
        "antenna": {"metavar": "NAME"},
    }
    for name, details in settings.items():
        if not sides or name not in ("gain", "antenna"):
            group.add_argument(f"--{name}", **details)
        for side in sides:
            group.add_argument(f"--{side}-{name}", **details)


def add_radio_or_file(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("--radio", choices=KINDS)
    choice.add_argument("--iq", type=Path, metavar="FILE", help="raw IQ samples, or SigMF")
    parser.add_argument("--iq-format", choices=DATATYPES, help="if the file's name does not say")
    add_radio(parser)


def refuse_unused(options: argparse.Namespace, names: list[str], needs: str) -> None:
    for name in names:
        if getattr(options, name, None) is not None:
            raise ValueError(f"--{name.replace('_', '-')} applies only with {needs}")


def symbol_rate(options: argparse.Namespace, recorded: float | None = None) -> float:
    return float(first_given(options.symbol_rate, recorded, DEFAULT_SYMBOL_RATE))


def first_given(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def radio_settings(options: argparse.Namespace, side: str) -> RadioSettings:
    if options.frequency is None:
        licence = ", on which you may transmit" if options.command != "rx" else ""
        raise ValueError(f"a radio needs --frequency, such as 915M{licence}")

    def value(name: str) -> Any:
        return first_given(getattr(options, f"{side}_{name}", None), getattr(options, name, None))

    rest = {name: value(name) for name in ("rate", "gain", "antenna", "offset")}
    return RadioSettings(value("radio"), options.frequency, value("device") or "", **rest)


def mode_arguments(options: argparse.Namespace) -> dict[str, Any]:
    if options.mode == "analog":
        refuse_unused(options, ["modulation", "bits"], "--mode quantized")
    return {
        "mode": options.mode,
        "modulation": options.modulation or "16qam",
        "bits": options.bits or 8,
    }


def make_transmitter(
    options: argparse.Namespace, stream: StreamFormat, tuning: Tuning, padding: float
) -> transmitter:
    return transmitter(**vars(stream), **mode_arguments(options), **vars(tuning), padding=padding)


def check_reception(reception: Reception) -> None:
    """Fails if nothing came, and warns of what is missing."""
    if not reception.frames and reception.not_understood:
        raise ValueError(f"received {reception.not_understood}: this needs a newer gr-dftcodes")
    if not reception.frames:
        raise ValueError("no frames were received: check the frequency, rates, offset and gains")
    if reception.joined_late:
        warn("the transmission had already begun, so its start is missing")
    if not reception.ended:
        warn("the end of the transmission was not received")
    if len(reception.formats) > 1:
        warn("a later transmission in another format was left out")


def reception_fields(reception: Reception) -> dict[str, Any]:
    stream = reception.formats[0][1]
    return {
        "sample_rate": stream.sample_rate,
        "channels": stream.channels,
        "frames": reception.frames,
        "lost_frames": reception.lost_frames,
        "doubtful_frames": reception.doubtful_frames,
        "complete": reception.ended and not reception.joined_late,
        "channel_snr_db": reception.snr_db,
        "carrier_offset": reception.carrier_offset,
    }


def reception_line(reception: Reception) -> str:
    return (
        f"frames: {reception.frames} received ({reception.doubtful_frames} doubtful), "
        f"{reception.lost_frames} lost; Es/N0 {reception.snr_db:.1f} dB; "
        f"carrier {reception.carrier_offset:+.0f} Hz off"
    )
