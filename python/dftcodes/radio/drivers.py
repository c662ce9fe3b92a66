"""Which radio drivers are installed, and which devices they find."""

import ctypes
import ctypes.util
import os
from pathlib import Path


def _library(name: str) -> ctypes.CDLL | None:
    # Their Python bindings are separate packages, which GNU Radio does not bring.
    found = ctypes.util.find_library(name)
    return ctypes.CDLL(found) if found else None


def soapy_modules() -> list[str]:
    """Their file names. None is loaded, so nothing looks for a device."""
    if not (soapy := _library("SoapySDR")):
        return []
    count = ctypes.c_size_t()
    soapy.SoapySDR_listModules.restype = ctypes.POINTER(ctypes.c_char_p)
    paths = soapy.SoapySDR_listModules(ctypes.byref(count))
    return sorted(Path(os.fsdecode(paths[i])).stem for i in range(count.value))


def soapy_devices() -> list[str]:
    """The arguments of each. Some drivers broadcast on the network to find theirs."""
    if not (soapy := _library("SoapySDR")):
        return []
    count, arguments = ctypes.c_size_t(), ctypes.c_void_p * 3  # a size, keys and values
    soapy.SoapySDRDevice_enumerateStrArgs.restype = ctypes.POINTER(arguments)
    soapy.SoapySDRKwargs_toString.restype = ctypes.c_char_p
    found = soapy.SoapySDRDevice_enumerateStrArgs(b"", ctypes.byref(count))
    return [os.fsdecode(soapy.SoapySDRKwargs_toString(found[i])) for i in range(count.value)]


def uhd_devices() -> list[str]:
    """The arguments of each. UHD broadcasts on the network to find them."""
    os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "error")
    if not (uhd := _library("uhd")):
        return []
    found, count, text = ctypes.c_void_p(), ctypes.c_size_t(), ctypes.create_string_buffer(1024)
    uhd.uhd_string_vector_make(ctypes.byref(found))
    uhd.uhd_usrp_find(b"", ctypes.byref(found))
    uhd.uhd_string_vector_size(found, ctypes.byref(count))
    devices = []
    for i in range(count.value):
        uhd.uhd_string_vector_at(found, ctypes.c_size_t(i), text, ctypes.c_size_t(len(text) - 1))
        devices.append(os.fsdecode(text.value))
    uhd.uhd_string_vector_free(ctypes.byref(found))
    return devices
