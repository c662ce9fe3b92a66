"""The system's libopus, for mono at 48 kHz, in packets of a constant size."""

import ctypes
from ctypes.util import find_library
from typing import NamedTuple

import numpy as np

SAMPLE_RATE = 48000
MOST_BYTES = 1275
# From opus_defines.h.
_VOIP, _AUDIO, _LOW_DELAY, _BITRATE_MAX = 2048, 2049, 2051, -1
_SET_BITRATE, _SET_VBR, _SET_COMPLEXITY, _SET_INBAND_FEC, _SET_LOSS = 4002, 4006, 4010, 4012, 4014
_GET_LOOKAHEAD = 4027
# Of the encoder's filter against DC, at 3 Hz. Nobody hears its phase, but an SNR would count it.
_DC_LEAK = 6.3 * 3 / SAMPLE_RATE

_opus = ctypes.CDLL(find_library("opus") or "libopus.so.0")


class Profile(NamedTuple):
    name: str
    application: int
    expected_loss: int
    """In percent. Above 0, a packet also holds a coarse copy of the one before."""


# This one never takes the speech coder, and so keeps the waveform best.
TRANSFORM = Profile("transform coder", _LOW_DELAY, 0)
AUDIO, VOICE = Profile("audio", _AUDIO, 0), Profile("voice", _VOIP, 0)
VOICE_WITH_COPIES = Profile("voice with copies", _VOIP, 10)


def _checked(status: int) -> int:
    if status < 0:
        raise RuntimeError(f"libopus gave error {status}")
    return status


def encode(sound: np.ndarray, span: int, size: int, profile: Profile) -> tuple[np.ndarray, int]:
    """Gives a packet of `size` bytes for each `span` samples, and the codec's delay."""
    state, delay = ctypes.create_string_buffer(_opus.opus_encoder_get_size(1)), ctypes.c_int()
    _checked(_opus.opus_encoder_init(state, SAMPLE_RATE, 1, profile.application))
    for request, value in {
        _SET_BITRATE: _BITRATE_MAX,  # fills the packet
        _SET_VBR: 0,
        _SET_COMPLEXITY: 10,
        _SET_INBAND_FEC: int(profile.expected_loss > 0),
        _SET_LOSS: profile.expected_loss,
        _GET_LOOKAHEAD: ctypes.byref(delay),
    }.items():
        _checked(_opus.opus_encoder_ctl(state, request, value))
    padded = np.pad(sound, (0, delay.value + -(len(sound) + delay.value) % span))
    if profile.application != _VOIP:
        padded = padded + _DC_LEAK * (np.cumsum(padded) - padded)  # undoes that filter
    pieces = padded.astype(np.float32).reshape(-1, span)
    packets = np.zeros((len(pieces), size), np.uint8)
    for piece, packet in zip(pieces, packets, strict=True):
        written = _checked(_opus.opus_encode_float(state, piece.ctypes, span, packet.ctypes, size))
        _checked(_opus.opus_packet_pad(packet.ctypes, written, size))
    return packets, delay.value


def decode(packets: list[bytes | None], span: int) -> np.ndarray:
    """A missing packet comes from its copy in the next, if there is one, or is concealed."""
    state = ctypes.create_string_buffer(_opus.opus_decoder_get_size(1))
    _checked(_opus.opus_decoder_init(state, SAMPLE_RATE, 1))
    pieces = np.zeros((len(packets), span), np.float32)
    for piece, packet, following in zip(pieces, packets, [*packets[1:], None], strict=True):
        data, is_copy = packet or following, int(packet is None and following is not None)
        size = len(data or b"")
        if _opus.opus_decode_float(state, data, size, piece.ctypes, span, is_copy) < 0:
            _checked(_opus.opus_decode_float(state, None, 0, piece.ctypes, span, 0))
    return pieces.ravel()
