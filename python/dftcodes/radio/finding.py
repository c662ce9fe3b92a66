"""Decides which device the settings name, before any is opened."""

from dataclasses import dataclass

from . import drivers

KINDS = ("usrp", "hackrf", "soapy")

_ADVICE = {
    "usrp": "check its cable and `uhd_find_devices`; a B200 is not found without its images, so "
    "install uhd-host and run uhd_images_downloader",
    "hackrf": "check its cable and `hackrf_info`, and install soapysdr-module-hackrf",
    "soapy": "check its cable and `SoapySDRUtil --find`, and install its soapysdr-module package",
}


@dataclass(frozen=True)
class Device:
    kind: str
    asked: str
    """The arguments that the user gave."""
    details: dict[str, str]
    """Those, and what the driver says of the device."""

    @property
    def arguments(self) -> str:
        """Those that open this device and no other."""
        pinned = drivers.parse_arguments(self.asked)
        # A HackRF's index also matches every HackRF that is open already.
        if self.details.get("serial"):
            pinned.pop("hackrf", None)
        keys = ("type" if self.kind == "usrp" else "driver", "serial")
        pinned |= {key: self.details[key] for key in keys if self.details.get(key)}
        return ",".join(f"{key}={value}" for key, value in pinned.items())

    @property
    def name(self) -> str:
        models = (self.details.get(key) for key in ("product", "device", "driver", "type"))
        model = next(filter(None, models), self.kind)
        return f"{model} ({self.address})" if self.address else model

    @property
    def address(self) -> str:
        keys = ("serial", "uri", "hostname", "addr")
        return next((f"{key}={self.details[key]}" for key in keys if self.details.get(key)), "")

    def cannot_open(self, cause: str) -> OSError:
        named = f" at {self.asked!r}" if self.asked else ""
        return OSError(f"cannot open a {self.kind} radio{named} ({cause}): {_ADVICE[self.kind]}")


def find_device(kind: str, asked: str) -> Device:
    return _find_usrp(asked) if kind == "usrp" else _find_soapy(kind, asked)


def check_pair(sender: Device, listener: Device) -> None:
    """Refuses two ends that one process cannot run at once."""
    is_one_radio = sender.address == listener.address
    if sender.kind == listener.kind == "hackrf" and is_one_radio:
        raise ValueError(
            "a HackRF is half duplex, so a loopback needs two radios: give --tx-device hackrf=0 "
            "and --rx-device hackrf=1, or --rx-radio soapy --rx-device driver=rtlsdr"
        )
    used = {end.details.get("driver") for end in (sender, listener)}
    if used == {"plutosdr"} and not is_one_radio:
        raise ValueError(
            "the Pluto's driver would use one radio for both ends: "
            "with two Plutos, run `dftcodes tx` and `dftcodes rx` apart"
        )


def _find_usrp(asked: str) -> Device:
    given = drivers.parse_arguments(asked)
    found = [drivers.parse_arguments(each) for each in drivers.uhd_devices(asked)]
    for details in found:
        # With uhd-soapysdr, UHD offers every SoapySDR device too. That must be asked for by name,
        # and never for a HackRF, whose amplifier and queue need the care of --radio hackrf.
        is_bridged = details.get("type") == "soapy" or "driver" in details
        is_named = given.get("type") == "soapy" and details.get("driver") != "hackrf"
        if is_named or not is_bridged:
            return Device("usrp", asked, given | details)
    others = ", ".join(Device("soapy", "", details).name for details in found)
    cause = f"found only {others}, which is no USRP" if others else "none was found"
    raise Device("usrp", asked, given).cannot_open(cause)


def _find_soapy(kind: str, asked: str) -> Device:
    given = drivers.parse_arguments(asked)
    if kind == "hackrf" and given.setdefault("driver", kind) != kind:
        raise ValueError(f"driver={given['driver']} is no HackRF: give --radio soapy")
    if not (driver := given.get("driver")):
        raise ValueError("--radio soapy needs a device with a driver, as in --device driver=lime")
    # Some drivers open devices that they do not list, so finding none is no failure yet.
    found = drivers.soapy_devices(f"driver={driver},{asked}")
    details = given | drivers.parse_arguments(found[0] if found else "")
    return Device("hackrf" if driver == "hackrf" else kind, asked, details)
