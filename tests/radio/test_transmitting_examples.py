"""The example flowgraphs that transmit, on the virtual radio."""

import pytest
import soundfile
from helpers import ROOT, SPEECH, command, snr_db
from project.test_examples import compile_into, compiled, python

RUN_TO_THE_END = """
import runpy, sys
from PyQt5 import Qt
application = Qt.QApplication([])
graph = runpy.run_path(sys.argv[1])["hackrf_transmitter"](frequency=915e6)
graph.run()
"""


def test_the_hackrf_example_sends_the_end_of_a_file(air, tmp_path):
    flowgraph = (ROOT / "examples/hackrf_transmitter.grc").read_text()
    once = tmp_path / "hackrf_transmitter.grc"
    once.write_text(flowgraph.replace("repeat: 'True'", "repeat: 'False'"))
    compile_into(tmp_path, once)
    result = python("-c", RUN_TO_THE_END, once.with_suffix(".py"), prefix=air.isolated)
    assert result.returncode == 0, result.stderr
    radio = ["--radio", "hackrf", "--frequency", "915M", "--rate", "1M", "--timeout", 10]
    command("rx", "-o", tmp_path / "out.wav", *radio, prefix=air.isolated)
    assert snr_db(soundfile.read(SPEECH)[0], soundfile.read(tmp_path / "out.wav")[0]) > 35


@pytest.mark.parametrize(
    ("name", "cause"), [("hackrf_transmitter", "cannot tune"), ("usrp_loopback", "No devices")]
)
def test_an_example_stays_off_the_wrong_frequency_or_radio(air, monkeypatch, name, cause):
    monkeypatch.setenv("VIRTUAL_RADIO_TUNE_FAILS", "1")
    monkeypatch.setenv("VIRTUAL_RADIO_LISTED", "1")
    result = python(compiled(name), "--frequency", "915M", prefix=air.isolated)
    assert result.returncode != 0 and cause in result.stderr
    assert not air.path.exists()
