"""Streams to a SoapySDR device. gr-soapy's sink hides underflows, and retries errors for ever."""

import ctypes
import os
from ctypes import byref, c_double, c_int, c_long, c_longlong, c_size_t, c_void_p

import numpy as np
from gnuradio import gr

from .._arrays import Array
from .drivers import library

_TX, _TIMEOUT, _UNDERFLOW = 0, -1, -7  # SoapySDR's constants
_WORK_DONE = -1
# Short, so that a flowgraph whose radio has gone can still be stopped.
_WRITE_MICROSECONDS = 100_000


class SoapySink(gr.sync_block):
    """Shares the device that a gr-soapy block has opened with `arguments` and tuned to `centre`.

    The stream starts with the first sample, and outlives the flowgraph until `close`.
    """

    def __init__(self, arguments: str, centre: float) -> None:
        super().__init__("soapy_sink", [np.complex64], None)
        self.failure: str | None = None
        self.underflows: list[int] = []
        """How many samples had been written at each."""
        self._written = 0
        soapy = library("soapy")
        assert soapy
        self._soapy = soapy
        soapy.SoapySDR_getAPIVersion.restype = ctypes.c_char_p
        if soapy.SoapySDR_getAPIVersion().startswith(b"0.7"):
            raise RuntimeError("sending needs SoapySDR 0.8 or later")
        soapy.SoapySDRDevice_makeStrArgs.restype = c_void_p
        soapy.SoapySDRDevice_setupStream.restype = c_void_p
        soapy.SoapySDRDevice_getFrequency.restype = c_double
        soapy.SoapySDRDevice_lastError.restype = soapy.SoapySDR_errToStr.restype = ctypes.c_char_p
        self._stream = c_void_p()
        self._device = c_void_p(soapy.SoapySDRDevice_makeStrArgs(os.fsencode(arguments)))
        if not self._device:
            raise RuntimeError(os.fsdecode(soapy.SoapySDRDevice_lastError()))
        if soapy.SoapySDRDevice_getFrequency(self._device, _TX, c_size_t(0)) != centre:
            self.close()
            raise RuntimeError("its driver did not keep the frequency")

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not self._stream and not self._activate():
            return _WORK_DONE
        samples, flags = input_items[0], c_int()
        count = self._soapy.SoapySDRDevice_writeStream(
            self._device,
            self._stream,
            byref(c_void_p(samples.ctypes.data)),
            c_size_t(len(samples)),
            byref(flags),
            c_longlong(0),
            c_long(_WRITE_MICROSECONDS),
        )
        if count < 0 and count not in (_TIMEOUT, _UNDERFLOW):
            self.failure = os.fsdecode(self._soapy.SoapySDR_errToStr(count))
            return _WORK_DONE
        if _UNDERFLOW in (count, self._status()):
            self.underflows.append(self._written)
        self._written += max(count, 0)
        return int(max(count, 0))

    def close(self) -> None:
        soapy = self._soapy
        if self._stream:
            soapy.SoapySDRDevice_deactivateStream(self._device, self._stream, 0, c_longlong(0))
            soapy.SoapySDRDevice_closeStream(self._device, self._stream)
        if self._device:
            soapy.SoapySDRDevice_unmake(self._device)
        self._stream = self._device = c_void_p()

    def _activate(self) -> bool:
        soapy, channel = self._soapy, c_size_t(0)
        self._stream = c_void_p(
            soapy.SoapySDRDevice_setupStream(
                self._device, _TX, b"CF32", byref(channel), c_size_t(1), None
            )
        )
        if not self._stream:
            self.failure = os.fsdecode(soapy.SoapySDRDevice_lastError())
        elif error := soapy.SoapySDRDevice_activateStream(
            self._device, self._stream, 0, c_longlong(0), c_size_t(0)
        ):
            self.failure = os.fsdecode(soapy.SoapySDR_errToStr(error))
        return self.failure is None

    def _status(self) -> int:
        unused = byref(c_size_t()), byref(c_int()), byref(c_longlong())
        read = self._soapy.SoapySDRDevice_readStreamStatus
        return int(read(self._device, self._stream, *unused, c_long(0)))
