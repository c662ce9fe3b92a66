from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

__version__: str

def instruction_sets() -> list[str]: ...
def instruction_set() -> str: ...
def use_instruction_set(name: str) -> None: ...
def gauss_markov(
    count: int, correlation: float, variance: float = 1.0, seed: int = 0
) -> NDArray[np.float64]: ...
def decoder_methods() -> list[str]: ...

class NativeCode:
    def __init__(
        self,
        n: int,
        k: int,
        field: str,
        parity: str | Sequence[float],
        stride: int,
        systematic: bool | Sequence[int],
        transform: str,
        /,
    ) -> None: ...
    @property
    def n(self) -> int: ...
    @property
    def k(self) -> int: ...
    @property
    def evenly_spaced(self) -> bool: ...
    @property
    def transform(self) -> str: ...
    def _is_complex(self) -> bool: ...
    def _parity_frequencies(self) -> list[float]: ...
    def _systematic_positions(self) -> list[int]: ...
    def _generator(self) -> NDArray[np.complex128]: ...
    def _syndrome(self, word: NDArray[Any], extra: int) -> NDArray[np.complex128]: ...
    def _encode(self, message: NDArray[Any]) -> NDArray[Any]: ...

class _State:
    def _save(self) -> bytes: ...
    def _restore(self, saved: bytes, /) -> None: ...

class NativeQuantizer:
    def __init__(self, bits: int, step: float, /) -> None: ...
    @property
    def bits(self) -> int: ...
    @property
    def step(self) -> float: ...
    @property
    def overloads(self) -> int: ...
    def _restore(self, overloads: int, /) -> None: ...
    def _quantize(self, parts: NDArray[Any]) -> NDArray[Any]: ...
    def _indices(self, parts: NDArray[Any]) -> NDArray[np.int32]: ...
    def _values(self, indices: NDArray[np.int32], /) -> NDArray[np.float64]: ...

class _ChannelOptions:
    def __init__(
        self,
        noise_variance: float = 0.0,
        impulse_variance: float = 0.0,
        impulse_rate: float = 0.0,
        burst_length: int = 1,
        seed: int = 0,
        *,
        shape: str = "gaussian",
        errors_per_word: int | None = None,
        word_length: int | None = None,
        erasure_rate: float = 0.0,
    ) -> None: ...
    def set_noise_variance(self, variance: float) -> None: ...
    def set_impulse_variance(self, variance: float) -> None: ...
    def set_impulse_rate(self, rate: float) -> None: ...
    def set_burst_length(self, length: int) -> None: ...
    def set_erasure_rate(self, rate: float) -> None: ...

class NativeChannel(_ChannelOptions, _State):
    def _transmit(self, samples: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.uint8]]: ...

class Statistics:
    def __init__(
        self, noise_variance: float, impulse_variance: float, impulse_rate: float
    ) -> None: ...
    @property
    def noise_variance(self) -> float: ...
    @property
    def impulse_variance(self) -> float: ...
    @property
    def impulse_rate(self) -> float: ...

class _DecoderStatistics:
    def problem(self) -> str: ...
    def statistics(self) -> Statistics: ...
    def set_noise_variance(self, variance: float | None) -> None: ...
    def set_impulse_variance(self, variance: float | None) -> None: ...
    def set_impulse_rate(self, rate: float | None) -> None: ...

class NativeDecoder(_DecoderStatistics, _State):
    def __init__(
        self,
        code: NativeCode,
        method: str = "bayes",
        noise_variance: float | None = None,
        impulse_variance: float | None = None,
        impulse_rate: float | None = None,
        *,
        count_rule: str = "threshold",
        false_alarm: float = 1e-3,
        erasure_method: str = "regularized",
        positions: Sequence[int] | None = None,
        extra: int = 0,
    ) -> None: ...
    def decode(
        self,
        received: NDArray[Any],
        erased: NDArray[np.uint8] | None,
        extra: NDArray[np.complex128] | None,
        noise_scale: NDArray[np.float32] | None,
        threads: int,
    ) -> tuple[
        NDArray[Any], NDArray[Any], NDArray[np.int32], NDArray[np.uint8], NDArray[np.float32]
    ]: ...
    def locate(
        self, syndromes: NDArray[np.complex128], count: int, threads: int, /
    ) -> NDArray[np.int32]: ...
    def unit_threshold(self) -> float: ...

class _EncoderBlock(gr.block):
    def __init__(
        self,
        code: NativeCode,
        *,
        extra: int = 0,
        length_tag: str = "packet_len",
        start_tag: str = "word_start",
    ) -> None: ...

class _DecoderBlock(_DecoderStatistics, gr.block):
    def __init__(
        self,
        code: NativeCode,
        method: str = "bayes",
        noise_variance: float | None = None,
        impulse_variance: float | None = None,
        impulse_rate: float | None = None,
        *,
        count_rule: str = "threshold",
        false_alarm: float = 1e-3,
        erasure_method: str = "regularized",
        positions: Sequence[int] | None = None,
        extra: int = 0,
        length_tag: str = "packet_len",
        start_tag: str = "word_start",
        erasure_tag: str = "erasure",
        mask: bool = False,
        noise_scale: bool = False,
    ) -> None: ...

class _QuantizerBlock(gr.sync_block):
    def __init__(self, bits: int, step: float) -> None: ...
    def overloads(self) -> int: ...
    def set_bits(self, bits: int) -> None: ...
    def set_step(self, step: float) -> None: ...

class encoder_ff(_EncoderBlock): ...
class encoder_cc(_EncoderBlock): ...
class decoder_ff(_DecoderBlock): ...
class decoder_cc(_DecoderBlock): ...
class quantizer_ff(_QuantizerBlock): ...
class quantizer_cc(_QuantizerBlock): ...
class impulsive_channel_ff(_ChannelOptions, gr.sync_block): ...
class impulsive_channel_cc(_ChannelOptions, gr.sync_block): ...

class gauss_markov_source_f(gr.sync_block):
    def __init__(self, correlation: float, variance: float = 1.0, seed: int = 0) -> None: ...

class Binning:
    source_length: int
    sent_length: int
    packed_length: int
    sent_bits: int
    overloads: int
    def __init__(
        self, code: NativeCode, scheme: str, bits: int, step: float, punctured: Sequence[int], /
    ) -> None: ...
    def encode(self, source: NDArray[np.float64], /) -> NDArray[np.float64]: ...
    def pack(self, sent: NDArray[np.float64], /) -> NDArray[np.uint8]: ...
    def unpack(self, packed: NDArray[np.uint8], /) -> NDArray[np.float64]: ...

class DecoderOptions:
    def __init__(
        self,
        method: str,
        noise_variance: float | None,
        impulse_variance: float | None,
        impulse_rate: float | None,
        count_rule: str,
        false_alarm: float,
        /,
    ) -> None: ...

class SideOptions:
    def __init__(self, channel_noise: float | None, max_extra: int, /) -> None: ...

class SideDecoder(_State):
    def __init__(self, binning: Binning, options: DecoderOptions, side: SideOptions, /) -> None: ...
    def decode(
        self,
        sent: NDArray[np.float64],
        side: NDArray[np.float64],
        erased: NDArray[np.uint8] | None,
        source: NDArray[np.float64] | None,
        /,
    ) -> tuple[NDArray[Any], ...]: ...
    def statistics(self) -> Statistics: ...
    def threshold(self) -> float: ...

class BinningBlock(gr.block):
    def __init__(
        self,
        binning: Binning,
        packed: bool,
        history: int,
        linger: float,
        length_tag: str,
        start_tag: str,
        /,
    ) -> None: ...
    def bits_sent(self) -> int: ...
    def overloads(self) -> int: ...

class SideDecoderBlock(gr.block):
    def __init__(
        self,
        binning: Binning,
        options: DecoderOptions,
        side: SideOptions,
        packed: bool,
        wait: float,
        length_tag: str,
        start_tag: str,
        index_tag: str,
        /,
    ) -> None: ...
    def statistics(self) -> Statistics: ...
    def problem(self) -> str: ...

class _LossOptions:
    def __init__(
        self,
        loss_rate: float,
        packet_length: int = 1,
        *,
        mean_burst: float | None = None,
        rows: int | None = None,
        seed: int = 0,
    ) -> None: ...
    def set_loss_rate(self, rate: float) -> None: ...

class NativePacketLoss(_LossOptions, _State):
    def _draw(self, count: int, /) -> NDArray[np.uint8]: ...

class packet_loss_ff(_LossOptions, gr.sync_block): ...
class packet_loss_cc(_LossOptions, gr.sync_block): ...

class _Repair:
    delay: int
    def __init__(self, sensitivity: float = 1.0) -> None: ...
    def push(self, samples: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]: ...
    def finish(self) -> tuple[NDArray[Any], NDArray[Any]]: ...
    def impulses(self) -> int: ...
    def lost_samples(self) -> int: ...

class RealRepair(_Repair): ...
class ComplexRepair(_Repair): ...

class NativeTandemCode:
    n: int
    bands: int
    k: int
    def __init__(self, n: int, bands: int, k: int, prototype: Sequence[float], /) -> None: ...
    def _prototype(self) -> list[float]: ...
    def _columns_for(self, samples: int, /) -> int: ...
    def _encode(self, padded: NDArray[np.complex128], /) -> NDArray[np.complex128]: ...

class TandemDecoder:
    def __init__(
        self,
        code: NativeTandemCode,
        noise_variance: float | None = None,
        method: str = "joint",
        **options: Any,
    ) -> None: ...
    def delay(self) -> int: ...
    def decode(
        self,
        code: NativeTandemCode,
        columns: NDArray[np.complex128],
        erased: NDArray[np.uint8] | None,
        /,
    ) -> tuple[NDArray[Any], ...]: ...

class _TandemEncoderBlock(gr.block):
    def __init__(
        self,
        code: NativeTandemCode,
        *,
        length_tag: str = "packet_len",
        start_tag: str = "word_start",
    ) -> None: ...

class _TandemDecoderBlock(gr.block):
    def __init__(
        self,
        code: NativeTandemCode,
        noise_variance: float | None = None,
        method: str = "joint",
        *,
        impulses: str | None = None,
        window: str = "hann",
        window_length: int = 101,
        window_position: int | None = None,
        parity_bins: int | None = None,
        split: bool = False,
        length_tag: str = "packet_len",
        start_tag: str = "word_start",
    ) -> None: ...
    def delay(self) -> int: ...

class tandem_encoder_fc(_TandemEncoderBlock): ...
class tandem_encoder_cc(_TandemEncoderBlock): ...
class tandem_decoder_cf(_TandemDecoderBlock): ...
class tandem_decoder_cc(_TandemDecoderBlock): ...

class NativeFormat:
    sample_rate: int
    channels: int
    encoding: str
    def __init__(self, sample_rate: int, channels: int, encoding: str) -> None: ...

class LinkMode:
    def __init__(self, name: str, modulation: str, bits: int, design_snr: float = ...) -> None: ...

DEFAULT_DESIGN_SNR: float

def frames_for(
    stream: NativeFormat, mode: LinkMode, symbol_rate: float, samples: int, /
) -> int: ...

class LinkTuning:
    def __init__(self, symbol_rate: float, radio_rate: float | None, offset: float, /) -> None: ...
    def rate(self) -> float: ...
    def check(self) -> None: ...

class NativeReception:
    locked: bool
    counter: int | None
    frames: int
    lost_frames: int
    doubtful_frames: int
    doubtful_uncorrected_frames: int
    snr_db: float | None
    heard_snr_db: float | None
    carrier_offset: float | None
    joined_late: bool
    ended: bool
    samples: int
    formats: list[tuple[int, NativeFormat]]
    not_understood: str | None

class TransmitterBlock(gr.block):
    def __init__(
        self, stream: NativeFormat, mode: LinkMode, tuning: LinkTuning, padding: float, tag: str, /
    ) -> None: ...
    def set_offset(self, offset: float) -> None: ...
    def _set_mode(self, mode: LinkMode, /) -> None: ...

class ReceiverBlock(gr.block):
    def __init__(self, tuning: LinkTuning, diagnostics: bool, symbols: bool, /) -> None: ...
    def set_offset(self, offset: float) -> None: ...
    def _reception(self) -> NativeReception: ...

class modem:
    """Of this submodule, what the package uses. The rest is for tests and benchmarks."""

    SAMPLES_PER_SYMBOL: int
    FRAME_SYMBOLS: int
    AMPLITUDE: float

    class FrameMode:
        capacity: int
        def __init__(self, mode: LinkMode, /) -> None: ...
