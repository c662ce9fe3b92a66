"""The live line of `rx`, as a terminal gets it."""

import json
import os
import pty
import re
import select
import subprocess
import termios
import time
from contextlib import contextmanager, suppress

import pytest
from helpers import PROGRAM, command, single, white
from link_helpers import FRAME, impair, transmit

LOCKED = r"\rlocked  Es/N0 (\S+) dB  (\S+) Hz  #(\d+)  (\d+) received  (\d+) lost  \d+ doubtful"


@pytest.fixture(scope="module")
def signal():
    """101 frames, of which the 30 from the 40th on are drowned."""
    iq = impair(transmit(single(0.1 * white(100 * 1024))), snr=20, burst_rate=0)
    iq[40 * FRAME + 64 : 70 * FRAME - 200] = 0.05 * white(30 * FRAME - 264, "complex")
    return iq


class Terminal:
    def __init__(self, descriptor):
        self.descriptor, self.text = descriptor, ""

    def wait_for(self, pattern):
        start, deadline = len(self.text), time.monotonic() + 30
        while not (found := re.search(pattern, self.text[start:])):
            assert time.monotonic() < deadline, self.text
            if select.select([self.descriptor], [], [], 0.1)[0]:
                self.text += os.read(self.descriptor, 4096).decode()
        return found

    def read_to_end(self):
        with suppress(OSError):  # how Linux says that the other side has closed
            while data := os.read(self.descriptor, 4096):
                self.text += data.decode()


@contextmanager
def rx_on_terminal(iq, columns):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    words = [PROGRAM, "rx", "--iq", iq, "-o", iq.with_name("out.wav"), "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=theirs) as process:
        os.close(theirs)
        try:
            yield process, Terminal(ours)
        finally:
            process.kill()
            os.close(ours)


def test_the_line_follows_an_outage_and_is_wiped(tmp_path, signal):
    # A pipe lets the test hold the receiver in each state until the line has shown it.
    os.mkfifo(path := tmp_path / "air.cf32")
    with (
        open(os.open(path, os.O_RDWR), "wb") as air,
        rx_on_terminal(path, 80) as (process, terminal),
    ):
        air.write(signal[:100].tobytes())  # the first bytes tell the kind of recording
        air.flush()
        terminal.wait_for(r"\rsearching  0 received  0 lost  0 doubtful")
        air.write(signal[100 : 30 * FRAME].tobytes())
        snr, carrier, *_ = terminal.wait_for(LOCKED.replace(r"#(\d+)", r"#(2\d)")).groups()
        assert float(snr) == pytest.approx(20, abs=1)
        assert float(carrier) == pytest.approx(1500, abs=20)
        air.write(signal[30 * FRAME : 68 * FRAME].tobytes())
        terminal.wait_for(r"\rsearching .* 40 received")
        air.write(signal[68 * FRAME : 95 * FRAME].tobytes())
        terminal.wait_for(r"\rlocked [^\r]* #9\d  6\d received  (29|30|31) lost")
        air.write(signal[95 * FRAME :].tobytes())
        air.close()
        terminal.read_to_end()
        printed = json.load(process.stdout)
        assert process.wait(30) == 0
    assert printed["frames"] + printed["lost_frames"] == 101
    assert "\n" not in terminal.text
    *_, last, wiped, after = re.split(r"\r+", terminal.text)
    assert (wiped, after) == (" " * len(last.rstrip()), "")


def test_the_line_fits_a_narrow_terminal(tmp_path, signal):
    signal.tofile(path := tmp_path / "air.cf32")
    with rx_on_terminal(path, 30) as (process, terminal):
        terminal.read_to_end()
        assert process.wait(30) == 0
    assert re.search("locked|searching", terminal.text)
    assert max(map(len, terminal.text.split("\r"))) < 30


def test_a_log_gets_no_line_and_the_summary_ignores_a_closing_outage(tmp_path, signal):
    signal[: 68 * FRAME].tofile(path := tmp_path / "air.cf32")
    result = command("rx", "--iq", path, "-o", tmp_path / "out.wav", "--json")
    assert not re.search("locked|searching", result.stderr)
    assert json.loads(result.stdout)["channel_snr_db"] == pytest.approx(20, abs=1)
