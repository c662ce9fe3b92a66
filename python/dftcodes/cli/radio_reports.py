"""What loopback, tx and rx say about real radios."""

import sys

from ..link.reception import Reception
from ..radio.streams import Fault, RadioStream, TransmitStream
from .console import warn


class RadioReport:
    def __init__(self) -> None:
        self._names: list[str] = []

    def announce(self, radio: RadioStream) -> None:
        self._names.append(radio.name)
        sends = isinstance(radio, TransmitStream)
        is_faint = sends and radio.gain == radio.controls.gain_range()[0]
        print(
            f"dftcodes: {'sending' if sends else 'listening'} on {radio.name} "
            f"at {radio.tuning.radio_rate / 1e6:g} MS/s, gain {radio.gain:.3g} dB"
            + (": its lowest, which may leave the signal in the noise" if is_faint else ""),
            file=sys.stderr,
        )

    def fields(self, faults: tuple[Fault, ...]) -> dict[str, list[str]]:
        texts = [fault.text for fault in faults]
        return {"radios": self._names, "radio_faults": texts} if self._names else {}


def check_faults(
    faults: tuple[Fault, ...], reception: Reception | None = None, whole: bool = True
) -> None:
    """Fails if they cost data. Only a receiver can tell that a gap did no harm."""
    if not faults:
        return
    text = "; ".join(fault.text for fault in faults)
    if reception is None or any(fault.stopped for fault in faults):
        raise OSError(text)
    is_cut = reception.joined_late or (whole and not reception.ended)
    if is_cut or reception.lost_frames or reception.doubtful_frames:
        raise OSError(text)
    warn(f"no frame was lost, but {text}")
