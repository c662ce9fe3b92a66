"""An IQ recording or pipe, as a receiver's input."""

from collections.abc import Iterator

import numpy as np

from .._arrays import Array
from ..files.iq import IqReader
from ..radio.settings import IqFileSettings
from ..radio.tuning import Tuning
from .endpoints import ChunkSource
from .settings import LinkSettings
from .survey import Survey

# Each call into Python costs as much as thousands of samples, so a recording goes in long pieces.
_BUFFER = 2**17


class Playback:
    """What the user gives comes before what the recording says, and that before the defaults."""

    def __init__(self, link: LinkSettings, settings: IqFileSettings) -> None:
        self.reader = reader = IqReader(settings.path, settings.raw_format, settings.channel)
        try:
            self.tuning = Tuning.checked(
                link.symbol_rate(reader.symbol_rate),
                reader.rate if settings.rate is None else settings.rate,
                (reader.offset or 0.0) if settings.offset is None else settings.offset,
            )
        except ValueError as error:
            raise ValueError(f"{error}: see --symbol-rate, --rate and --offset") from error
        self.is_heard = False
        """Set once frames come, which ends the survey."""
        self.block = ChunkSource(self._chunks(), np.complex64)
        self.block.set_min_output_buffer(0, _BUFFER)
        self._survey = Survey(reader.sample_type.kind != "f", self.tuning.radio_rate == reader.rate)
        if settings.rate is None:
            self._rate_origin = "as recorded" if reader.rate else "assumed, for want of --rate"
        elif reader.rate in (None, settings.rate):
            self._rate_origin = "as given"
        else:
            self._rate_origin = f"as given, though it says {reader.rate:.9g}"

    def account(self) -> str:
        """What was assumed, and what was seen."""
        reading = (
            f"read as {self.reader.sample_type.name} at {self.tuning} "
            f"(the rate {self._rate_origin}), the input holds {self._survey.findings(self.tuning)}"
        )
        return "; ".join([reading, *self.reader.warnings])

    def _chunks(self) -> Iterator[Array]:
        for chunk in self.reader.chunks():
            if not self.is_heard:
                self._survey.add(chunk)
            yield chunk
