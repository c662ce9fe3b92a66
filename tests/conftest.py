import gc
import os
import signal
import subprocess

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import ROOT
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection spends half a second on pytest's own objects


@pytest.fixture(scope="session", autouse=True)
def commands_take_signals():
    """nohup and background jobs ignore these. A command would inherit that, but not a handler."""
    for number in (signal.SIGHUP, signal.SIGINT):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


@pytest.fixture(params=dft.instruction_sets())
def instruction_set(request):
    dft.use_instruction_set(request.param)
    assert dft.instruction_set() == request.param
    yield request.param
    dft.use_instruction_set(dft.instruction_sets()[0])


@pytest.fixture(params=["real", "complex"])
def field(request):
    return request.param


class Air:
    """What the virtual radio leaves on disk."""

    def __init__(self, path, isolated):
        self.path, self.isolated = path, isolated

    def is_busy(self):
        return self.path.with_suffix(".busy").exists()

    def settings(self):
        lines = self.path.with_suffix(".log").read_text().splitlines()
        return dict(line.rsplit(" ", 1) for line in lines)


@pytest.fixture
def no_network():
    """A command's prefix. Whatever opens a radio needs it, as device discovery broadcasts."""
    prefix = ("unshare", "-n" if os.geteuid() == 0 else "-rn")
    if subprocess.run([*prefix, "true"], capture_output=True).returncode:
        pytest.skip("unshare is refused here, and a test must not be able to reach the network")
    return prefix


@pytest.fixture
def air(tmp_path, monkeypatch, no_network):
    # An installed driver would win over the virtual one of its name, and reach a real radio.
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(tmp_path))
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(ROOT / "build/tests/native/soapy"))
    monkeypatch.setenv("VIRTUAL_RADIO_AIR", str(tmp_path / "air"))
    monkeypatch.setenv("VIRTUAL_RADIO_PPM", "40")
    return Air(tmp_path / "air", no_network)


@pytest.fixture(scope="session")
def platform():
    """GRC's library of blocks, with ours."""
    from gnuradio import gr
    from gnuradio.grc.core.platform import Platform

    made = Platform(version=gr.version(), prefs=gr.prefs())
    made.build_library([*made.config.block_paths, str(ROOT / "grc")])
    return made


@pytest.fixture
def played(tmp_path, monkeypatch):
    """Gives the rows that the card "virtual" has played so far."""
    plugin, tape = ROOT / "build/tests/native/libvirtual_card.so", tmp_path / "tape"
    if not plugin.exists():
        pytest.skip("needs libasound2-dev, which scripts/setup installs")
    settings = tmp_path / "alsa.conf"
    settings.write_text(
        f'pcm_type.virtual_card.lib "{plugin}"\n'
        "pcm.virtual.type virtual_card\n"
        "pcm.converting { type plug slave.pcm virtual }\n"
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(settings))
    monkeypatch.setenv("VIRTUAL_CARD_TAPE", str(tape))
    monkeypatch.chdir(tmp_path)
    return lambda: np.fromfile(tape, "<i2").reshape(-1, 2) / 2**15
