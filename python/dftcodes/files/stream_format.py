from dataclasses import dataclass

MAX_SAMPLE_RATE = 2**28 - 1
MAX_CHANNELS = 2**10 - 1

# Stored recordings depend on this order: add to the end only.
ENCODINGS = (
    "float32",
    "complex64",
    "PCM_16",
    "PCM_24",
    "PCM_32",
    "PCM_U8",
    "PCM_S8",
    "FLOAT",
    "DOUBLE",
    "ULAW",
    "ALAW",
)


@dataclass(frozen=True)
class StreamFormat:
    """What a receiver needs to rebuild the file that was sent."""

    sample_rate: int = 48000
    channels: int = 1
    encoding: str = "FLOAT"

    def __post_init__(self) -> None:
        if not 1 <= self.sample_rate <= MAX_SAMPLE_RATE:
            raise ValueError(f"the sample rate must be 1 to {MAX_SAMPLE_RATE}: {self.sample_rate}")
        if not 1 <= self.channels <= MAX_CHANNELS:
            raise ValueError(f"channels must be 1 to {MAX_CHANNELS}, not {self.channels}")
        if self.encoding not in ENCODINGS:
            raise ValueError(f"encoding must be one of {ENCODINGS}, not {self.encoding!r}")
