"""The two ends of a SyndromeCoder or ParityCoder as blocks. Sharing it, they cannot disagree."""

from ._arrays import whole_number
from ._native import BinningBlock, SideDecoderBlock
from ._side_coder import SideCoder


def _checked(coder: SideCoder) -> SideCoder:
    if not isinstance(coder, SideCoder):
        raise TypeError(f"coder must be a SyndromeCoder or a ParityCoder, not {coder!r}")
    return coder


class side_encoder_ff(BinningBlock):
    """Turns each word of the source into its quantized values or, if `packed`, into bytes.

    history: the words kept, to answer "requests" for extra samples on "answers". It must cover
        those on their way to the decoder.
    linger: seconds without a request for which it stays once its input has ended.
    """

    def __init__(
        self,
        coder: SideCoder,
        *,
        packed: bool = False,
        history: int = 0,
        linger: float = 1.0,
        length_tag: str = "packet_len",
        start_tag: str = "word_start",
    ) -> None:
        words = whole_number("history", history)
        super().__init__(_checked(coder)._binning, packed, words, linger, length_tag, start_tag)


class side_decoder_ff(SideDecoderBlock):
    """Recovers the source from side information (input 0) and what was sent (input 1).

    Optional outputs: the errors found, their count, and whether the word is reliable.

    wait: seconds after which a word whose "requests" got no "answers" goes out flagged.
    index_tag: on the side information, the number of the source's sample that it stands beside.
    payload_tag: on the side information, the length to which a packet is cut. With the same key as
        `length_tag`, each packet keeps its own.
    """

    def __init__(
        self,
        coder: SideCoder,
        *,
        packed: bool = False,
        wait: float = 0.1,
        length_tag: str = "packet_len",
        start_tag: str = "word_start",
        index_tag: str = "source_index",
        payload_tag: str = "",
    ) -> None:
        settings = _checked(coder)._binning, coder._options, coder._side
        super().__init__(*settings, packed, wait, length_tag, start_tag, index_tag, payload_tag)
