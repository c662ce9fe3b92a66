from dataclasses import dataclass, field

from ..files.stream_format import StreamFormat


@dataclass
class Reception:
    """What a receiver has seen so far."""

    frames: int = 0
    lost_frames: int = 0
    """Given as silence."""
    doubtful_frames: int = 0
    """Received, but with a word that could not be repaired."""
    snr_db: float | None = None
    """Es/N0 between bursts, averaged over the latest frames."""
    carrier_offset: float | None = None
    """In Hz."""
    joined_late: bool = False
    """Whether the first frame received was not the stream's first."""
    ended: bool = False
    """Whether the latest frame was its stream's last."""
    samples: int = 0
    """Given or about to be given, over all channels."""
    formats: list[tuple[int, StreamFormat]] = field(default_factory=list)
    """Each format, after the number of samples that came before it."""
    not_understood: str | None = None
    """What was received in a format newer than this release."""
    locked: bool = False
    """Whether frames are being heard now."""
    counter: int | None = None
    """Of the latest frame."""
    heard_snr_db: float | None = None
    """Es/N0 over the latest frames that were heard, which an outage leaves as it was."""
