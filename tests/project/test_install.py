"""The CMake route from the build at hand, and `doctor`. scripts/check-install tries the rest."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT

PROGRAM = Path(sys.executable).with_name("dftcodes")


def output_of(*words, **options):
    return subprocess.check_output([str(word) for word in words], text=True, **options)


def test_a_private_prefix_serves_python_and_cpp_and_uninstalls(tmp_path):
    prefix, build = tmp_path / "préfixe two", ROOT / "build"
    output_of("cmake", "--install", build, "--prefix", prefix)
    shutil.copy(build / "install_manifest.txt", tmp_path)

    # Another Python, which cannot reach the copy in .venv.
    result = output_of(
        "/usr/bin/python3", prefix / "bin/dftcodes", "loopback", "--json", cwd=tmp_path
    )
    assert json.loads(result)["snr_db"] > 30

    outside = tmp_path / "outside"
    output_of(
        "cmake",
        "-S",
        ROOT / "tests/outside",
        "-B",
        outside,
        "-G",
        "Ninja",
        f"-DCMAKE_PREFIX_PATH={prefix}",
    )
    output_of("cmake", "--build", outside)
    assert np.allclose(np.array(output_of(outside / "repair").split(), float), [1, 2, 3, 4])
    quiet = os.environ | {"GR_CONF_LOG_LOG_LEVEL": "error"}
    frames, *tone = map(float, output_of(outside / "link", env=quiet).split())
    assert frames == 3 and np.allclose(tone, np.sin(0.1 * np.arange(3000)), atol=0.03)

    output_of("cmake", "-P", ROOT / "cmake/Uninstall.cmake", cwd=tmp_path)
    assert [path for path in prefix.rglob("*") if "dftcodes" in path.name] == []


def test_a_pybind11_of_other_internals_stops_the_build_with_its_cure(tmp_path):
    flags = "-DCMAKE_CXX_FLAGS=-DPYBIND11_INTERNALS_VERSION=99"
    words = ["cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja", flags]
    result = subprocess.run(words, capture_output=True, text=True)
    assert result.returncode and "internals_v99" in result.stderr
    assert "gnuradio-config-info" in result.stderr


@pytest.fixture
def doctor(tmp_path, monkeypatch, no_network):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("GRC_BLOCKS_PATH", "GRC_HIER_PATH", "XDG_STATE_HOME"):
        monkeypatch.delenv(name, raising=False)

    def findings(*options):
        result = json.loads(output_of(*no_network, PROGRAM, "doctor", "--json", *options))
        return {finding["subject"]: finding for finding in result["findings"]}

    return findings


def test_doctor_registers_the_blocks_on_request(doctor):
    before = doctor()
    assert before["GNU Radio"]["state"].startswith("3.10")
    assert "--register-grc" in before["GRC's blocks"]["fix"]
    assert doctor("--register-grc")["GRC's blocks"]["fix"] is None
    assert doctor("--register-grc")["GRC's blocks"]["fix"] is None


def test_doctor_keeps_a_file_of_the_users_own(doctor, tmp_path):
    doctor("--register-grc")
    own = next(tmp_path.rglob("dftcodes.tree.yml"))
    own.unlink()
    own.write_text("mine")
    with pytest.raises(subprocess.CalledProcessError):
        doctor("--register-grc")
    assert own.read_text() == "mine"


def test_doctor_looks_for_devices_only_when_asked(doctor, air, monkeypatch):
    monkeypatch.setenv("VIRTUAL_RADIO_LISTED", "1")
    assert not [subject for subject in doctor() if "device" in subject]
    found = doctor("--devices")
    assert "driver=" in found["SoapySDR device"]["state"]
    assert "type=soapy" in found["UHD device"]["state"]


@pytest.mark.parametrize("command", ["doctor", "loopback"])
def test_a_missing_package_is_named_with_its_cure(command, tmp_path):
    (tmp_path / "soundfile.py").write_text("raise ModuleNotFoundError('gone', name='soundfile')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    result = subprocess.run([PROGRAM, command], env=environment, capture_output=True, text=True)
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert "pip install soundfile" in result.stdout + result.stderr
