"""The commands through the real SoapyHackRF driver, over a stand-in for libhackrf."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import ROOT, SPEECH, assert_refused, call, command, snr_db, white
from project.test_examples import compiled, python

HACKRF = ["--radio", "hackrf", "--frequency", "915M", "--rate", "2M"]
RECORDED = ["--rate", "2M", "--offset", "240k"]


@pytest.fixture
def run(tmp_path, monkeypatch, no_network):
    """Runs a command in a folder where air.cs8 is the air."""
    stand_in = ROOT / "build/tests/native/hackrf"
    driver = next(Path("/usr/lib").glob("*/SoapySDR/modules*/libHackRFSupport.so"), None)
    if not driver or not (stand_in / "libhackrf.so.0").exists():
        pytest.skip("needs soapysdr-module-hackrf and libhackrf-dev, which scripts/setup installs")
    monkeypatch.chdir(tmp_path)
    earlier = os.environ.get("LD_PRELOAD", "")  # a sanitizer must stay first
    monkeypatch.setenv("LD_PRELOAD", f"{earlier} {stand_in / 'libhackrf.so.0'}")
    monkeypatch.setenv("STAND_IN_AIR", "air.cs8")
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(tmp_path))
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(driver))

    def run(*arguments, **faults):
        for name, value in faults.items():
            monkeypatch.setenv(f"STAND_IN_{name.upper()}", str(value))
        return command(*arguments, prefix=no_network)

    return run


def heard_snr_db(length=None):
    return snr_db(soundfile.read(SPEECH)[0][:length], soundfile.read("out.wav")[0][:length])


@pytest.mark.parametrize(("rate", "copies"), [(1e6, 3), (2e6, 1)])
def test_the_whole_file_goes_out_once_and_rounded(run, rate, copies):
    # Only a full queue times out, and at 1 MS/s it holds 2 s.
    soundfile.write("in.wav", np.tile(soundfile.read(SPEECH)[0], copies), 48000)
    result = run("tx", "in.wav", *HACKRF, "--rate", rate, "--device", "hackrf=1")
    assert result.returncode == 0, result.stderr
    assert f"sending on HackRF One (serial={2:032})" in result.stderr
    assert len(result.stderr.splitlines()) == 1
    assert call("tx", "in.wav", "--iq", "ideal.cf32", *RECORDED, "--rate", rate).returncode == 0
    ideal, air = np.fromfile("ideal.cf32", np.complex64), np.fromfile("air.cs8", np.int8)
    keyed = [np.flatnonzero(abs(parts) > 0.5) for parts in (127 * ideal.view(np.float32), air)]
    assert np.ptp(keyed[1]) == pytest.approx(np.ptp(keyed[0]), abs=2e-4 * rate)
    heard = json.loads(
        call("rx", "--iq", "air.cs8", *RECORDED, "--rate", rate, "-o", "out.wav", "--json").stdout
    )
    assert heard["complete"] and heard["doubtful_frames"] == 0
    assert heard_snr_db(60_000) > 48  # truncation gives under 45


def test_two_radios_loop_back_by_their_indices(run):
    radios = ["--tx-device", "hackrf=1", "--rx-device", "hackrf=0"]
    result = run("loopback", *HACKRF, *radios, "--json", "-o", "out.wav")
    assert result.returncode == 0, result.stderr
    assert [name[-2] for name in json.loads(result.stdout)["radios"]] == ["2", "1"]


@pytest.mark.parametrize(
    ("arguments", "faults", "cause"),
    [
        (["tx", SPEECH, *HACKRF, "--frequency", "9.15G"], {}, "0 to 7250 MHz"),
        (["tx", SPEECH, *HACKRF], {"tune_fails": 1}, "cannot tune"),
        (["rx", "-o", "out.wav", *HACKRF], {"tune_fails": 1}, "cannot tune"),
        (["tx", SPEECH, *HACKRF, "--radio", "usrp"], {}, "no USRP"),
        (["tx", SPEECH, *HACKRF, "--radio", "usrp", "--device", "type=soapy"], {}, "no USRP"),
        (["loopback", *HACKRF, "--rx-device", f"serial={1:032}"], {}, "half duplex"),
    ],
)
def test_nothing_goes_out_on_the_wrong_frequency_or_radio(run, arguments, faults, cause):
    assert_refused(run(*arguments, **faults), cause)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("faults", "said"),
    [({"unplug": 0.3}, "stalled"), ({"speed": 200, "air": "/dev/null"}, "ran out")],
)
def test_a_stalled_or_starved_transmitter_fails(run, faults, said):
    result = run("tx", SPEECH, *HACKRF, **faults)
    assert result.returncode == 1 and said in result.stderr


def test_an_unplugged_receiver_fails_and_keeps_what_it_heard(run):
    assert call("tx", SPEECH, "--iq", "air.cs8", *RECORDED).returncode == 0
    result = run("rx", "-o", "out.wav", *HACKRF, unplug=0.7)
    assert result.returncode == 1 and "stalled" in result.stderr
    assert heard_snr_db(20_000) > 35


def test_a_pause_in_the_output_loses_nothing(run):
    def read_late():
        with open("out.f32", "rb", 0) as pipe:
            first = pipe.read(4)
            time.sleep(1.2)  # the pipe and the flowgraph hold about half of this
            return np.frombuffer(first + pipe.readall(), np.float32)

    soundfile.write("in.wav", sent := 0.1 * white(100_000), 48000, "FLOAT")
    assert call("tx", "in.wav", "--iq", "air.cs8", *RECORDED).returncode == 0
    os.mkfifo("out.f32")
    with ThreadPoolExecutor() as pool:
        heard = pool.submit(read_late)
        result = run("rx", "-o", "out.f32", *HACKRF, "--timeout", 3)
        os.close(os.open("out.f32", os.O_RDWR))  # frees the reader if rx never opened it
    assert result.returncode == 0 and snr_db(sent, heard.result()) > 35, result.stderr


def test_a_receiver_that_cannot_keep_up_says_so(run):
    result = run("rx", "-o", "out.wav", *HACKRF, "--timeout", 0.5, speed=1000)
    assert result.returncode == 1 and "overflowed" in result.stderr


def test_the_example_refuses_a_frequency_out_of_range(run, no_network):
    script = compiled("hackrf_transmitter")
    for frequency, cause in (("0", "Set a frequency"), ("9.15G", "cannot tune")):
        result = python(script, "--frequency", frequency, prefix=no_network)
        assert result.returncode == 1 and cause in result.stderr
