"""The CMake route from the build at hand, and `doctor`. scripts/check-install tries the rest."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import PROGRAM, ROOT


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


def run_with(sitecustomize, folder, *words):
    (folder / "sitecustomize.py").write_text(sitecustomize)
    environment = os.environ | {"PYTHONPATH": str(folder)}
    result = subprocess.run([PROGRAM, *words], env=environment, capture_output=True, text=True)
    assert "Traceback" not in result.stdout + result.stderr
    return result


def failing_import(module, statement):
    return f"""
import sys, traceback
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            {statement}
sys.meta_path.insert(0, Finder())
"""


# What NumPy 2 and GNU Radio do together, when GNU Radio was built for NumPy 1.
UNDER_NUMPY_2 = (
    "print('Traceback (most recent call last):', file=sys.stderr); raise ImportError("
    "'initialization failed') from ImportError('numpy.core.multiarray failed to import')"
)


@pytest.mark.parametrize(
    ("module", "statement", "subject", "cause", "fix"),
    [
        ("gnuradio.gr.gr_python", UNDER_NUMPY_2, "GNU Radio", np.__version__, "uninstall numpy"),
        ("gnuradio", "raise ModuleNotFoundError(name)", "GNU Radio", "not find", "system-site"),
        ("scipy", "raise ValueError('numpy.dtype size changed')", "dftcodes", "NumPy", "numpy"),
        ("scipy", "raise ModuleNotFoundError(name, name=name)", "dftcodes", "scipy", "scipy"),
        ("gnuradio.dftcodes._native", "raise ImportError('no lib')", "dftcodes", "no lib", "build"),
    ],
)
def test_a_failed_import_is_explained(module, statement, subject, cause, fix, tmp_path):
    broken = failing_import(module, statement)
    result = run_with(broken, tmp_path, "doctor", "--json")
    (finding,) = json.loads(result.stdout)["findings"]
    assert result.returncode == 1 and finding["subject"] == subject
    assert cause in finding["state"] and fix in finding["fix"]

    result = run_with(broken, tmp_path, "loopback")
    assert result.returncode == 1 and not result.stdout
    assert result.stderr.count("\n") == 1 and finding["fix"] in result.stderr


def test_doctor_passes_over_the_grc_of_another_gnu_radio(tmp_path):
    without_grc = failing_import("gnuradio.grc", "raise ModuleNotFoundError(name, name=name)")
    result = run_with(without_grc, tmp_path, "doctor")
    assert result.returncode == 0
    assert "not installed with this GNU Radio" in result.stdout and "pip" not in result.stdout


def setup_with_only(tools, folder, **environment):
    for tool in ("bash", "dirname", *tools):
        (folder / tool).symlink_to(shutil.which(tool))
    words, environment = [ROOT / "scripts/setup", "--toolchain"], {"PATH": folder, **environment}
    return subprocess.run(words, env=environment, capture_output=True, text=True)


def test_without_apt_setup_says_how_to_make_a_conda_environment(tmp_path):
    result = setup_with_only([], tmp_path)
    assert result.returncode == 1
    assert (ROOT / result.stderr.partition("conda env create -f ")[2].split()[0]).is_file()


def test_setup_names_what_an_active_conda_environment_lacks(tmp_path):
    (tmp_path / "bin").symlink_to(tmp_path)
    (tmp_path / "conda-meta").mkdir()
    for package in ("cxx-compiler", "cmake", "ninja", "pkg-config", "pybind11-abi", "eigen"):
        (tmp_path / f"conda-meta/{package}-1.0-0.json").touch()
    result = setup_with_only(["gnuradio-config-info"], tmp_path, CONDA_PREFIX=tmp_path)
    assert result.returncode == 1 and "lacks pybind11 libboost-devel libhwy " in result.stderr


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("CITATION.cff", "version: {}"),
        ("packaging/conda/recipe.yaml", "  version: {}"),
        ("CHANGELOG.md", "## {}"),
    ],
)
def test_a_file_that_cannot_read_the_version_has_the_right_one(name, line):
    assert line.format(dft.__version__) in (ROOT / name).read_text().splitlines()
