"""The examples and GRC blocks, compiled by GRC's own compiler and run."""

import json
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
import yaml
from canvas import Canvas
from gnuradio import dftcodes as dft
from gnuradio.dftcodes.files.pictures import sample_picture
from helpers import ROOT, snr_db
from link_helpers import speech
from picture_reference import psnr
from PIL import Image

GRC_ENVIRONMENT = {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "QT_QPA_PLATFORM": "offscreen"}


def python(*arguments, prefix=()):
    words = [*prefix, sys.executable, *map(str, arguments)]
    environment = os.environ | GRC_ENVIRONMENT
    return subprocess.run(words, capture_output=True, text=True, timeout=120, env=environment)


def compile_into(folder, *sources):
    result = python(shutil.which("grcc"), "-o", folder, *sources)
    assert result.returncode == 0, result.stdout + result.stderr


@cache
def compiled_examples():
    """All at once, as the compiler takes longer to start than to work."""
    folder = TemporaryDirectory()
    compile_into(folder.name, *ROOT.glob("examples/*.grc"))
    return folder


def compiled(name):
    return Path(compiled_examples().name, f"{name}.py")


def tapped(name, block, folder, prefix=(), kept=30_000, **settings):
    """Runs an example until `block` has given 30,000 samples, while moving its sliders."""
    script, out = compiled(name), folder / "tapped.f32"
    result = python(
        ROOT / "tests/run_example.py", script, block, out, json.dumps(settings), prefix=prefix
    )
    assert result.returncode == 0, result.stderr
    return np.fromfile(out, np.float32)[:kept]


def test_the_script_repairs_its_tone():
    printed = python(ROOT / "examples/impulsive_channel.py").stdout
    linear, bayes = map(float, re.findall(r"([\d.]+) dB", printed))
    assert linear < 6 and bayes > 35


def test_the_flowgraph_repairs_its_tone(tmp_path):
    received = tapped("impulsive_channel_qt", "decoder", tmp_path, bits=10, noise_db=-45)
    assert snr_db(np.sin(2 * np.pi * 440 / 48000 * np.arange(30_000)), received) > 35


def test_the_simulated_loopback_leads_with_the_adaptive_mode(tmp_path):
    received = tapped("simulated_loopback", "receiver", tmp_path, burst_rate=0.01, listen=0)
    assert snr_db(speech()[:30_000], received) > 40  # the analog mode gives 33


def test_the_simulated_loopback_switches_mode(tmp_path):
    received = tapped("simulated_loopback", "receiver", tmp_path, mode="hybrid", burst_rate=0.01)
    assert snr_db(speech()[:30_000], received) > 48  # the adaptive mode gives 44


@pytest.mark.parametrize("name", ["hilly", "hf-poor"])
def test_the_simulated_loopback_switches_paths(tmp_path, name):
    received = tapped("simulated_loopback", "receiver", tmp_path, multipath=name, burst_rate=0)
    assert 25 < snr_db(speech()[:30_000], received) < 60


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.grc")), ids=lambda path: path.stem)
def test_an_example_is_installed_explained_and_in_the_usual_colours(path):
    installed = Path(sys.prefix, "share/gnuradio/examples/dftcodes", path.name)
    assert installed.read_text() == path.read_text()
    placed = yaml.safe_load(path.read_text())["blocks"]
    assert any(block["id"] == "note" and block["parameters"]["comment"] for block in placed)
    for plot in (block["parameters"] for block in placed if block["name"] == "signals"):
        # The second trace is drawn over the first.
        traces = [plot[key] for key in ("label1", "color1", "label2", "color2")]
        assert traces == ["Before", "red", "After", "blue"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.grc")), ids=lambda path: path.stem)
def test_an_example_gives_no_sink_what_it_would_wrap_or_truncate(path):
    graph = yaml.safe_load(path.read_text())
    placed = {block["name"]: block for block in graph["blocks"]}
    for before, _, sink, _ in graph["connections"]:
        settings = placed[before]["parameters"]
        if placed[sink]["id"] == "audio_sink":
            assert -1 <= float(settings["lo"]) < np.float32(settings["hi"]) < 1
        if placed[sink]["id"] == "soapy_hackrf_sink":
            assert placed[before]["id"] == "blocks_complex_to_interleaved_char"


def test_the_usrp_loopback_carries_speech(air, tmp_path):
    settings = {"frequency": 915e6, "device": "type=soapy,driver=virtual", "rx_gain": 30}
    received = tapped("usrp_loopback", "receiver", tmp_path, air.isolated, **settings)
    assert snr_db(speech()[:30_000], received) > 35


def test_the_hackrf_examples_talk_to_each_other(air, tmp_path):
    tapped("hackrf_transmitter", "receiver", tmp_path, air.isolated, frequency=915e6)
    received = tapped("hackrf_receiver", "receiver", tmp_path, air.isolated)
    assert snr_db(speech()[:30_000], received) > 35


def tone_db(received):
    """Of the examples with a code of their own, whose tone may be joined at any phase."""
    angles = 2 * np.pi * 440 / (1.6 * 60e3 * 9 / 17) * np.arange(len(received))
    tones = np.c_[np.sin(angles), np.cos(angles)]
    fitted = tones @ np.linalg.lstsq(tones, received, rcond=None)[0]
    return snr_db(fitted, received)


def test_the_script_with_its_own_code_ranks_the_decoders():
    printed = python(ROOT / "examples/own_code.py").stdout
    linear, music, bayes = map(float, re.findall(r"([\d.]+) dB", printed))
    assert linear < 12 and music > 22 and bayes > 30


@pytest.mark.parametrize(("decoder", "least", "most"), [("linear", 3, 12), ("bayes", 28, 35)])
def test_an_own_code_crosses_the_simulated_radio(tmp_path, decoder, least, most):
    assert least < tone_db(tapped("own_code_simulated", decoder, tmp_path, bits=9)) < most


def test_an_own_code_crosses_a_usrp(air, tmp_path):
    settings = {"frequency": 915e6, "device": "type=soapy,driver=virtual", "impulse_rate": 0.02}
    assert tone_db(tapped("own_code_usrp", "music", tmp_path, air.isolated, **settings)) > 26


def test_an_own_code_goes_from_one_hackrf_to_another(air, tmp_path):
    settings = {"frequency": 915e6, "samples": 150_000}
    tapped("own_code_hackrf_transmitter", "tone", tmp_path, air.isolated, **settings)
    assert tone_db(tapped("own_code_hackrf_receiver", "bayes", tmp_path, air.isolated)) > 30


@pytest.mark.parametrize("name", ["syndrome_coding", "parity_coding", "joint_coding"])
def test_each_distributed_scheme_beats_its_side_information(tmp_path, name):
    received = tapped(name, "decoder", tmp_path, impulse_rate=0.03)
    assert snr_db(dft.gauss_markov(30_000, 0.9), received) > -10 * np.log10(0.03) + 9


def test_the_tandem_code_carries_speech_through_packet_loss(tmp_path):
    received = tapped("tandem_speech", "decoder", tmp_path, loss_rate=0.25)[
        dft.TandemCode().delay :
    ]
    assert snr_db(speech()[: len(received)], received) > 50


def test_the_recording_example_repairs_as_the_function_does(tmp_path):
    received = tapped("repair_recording", "repair", tmp_path, click_rate=0.002, sensitivity=1)
    clicked = dft.ImpulsiveChannel(0, 0.1, 0.002)(speech().astype(np.float32))
    assert np.allclose(received, dft.repair_impulses(clicked)[:30_000], atol=1e-6)
    clean = speech()[:30_000]
    assert snr_db(clean, received) > snr_db(clean, clicked[:30_000]) + 6


def test_the_radio_example_runs_on_a_radio(air, tmp_path):
    tapped("hackrf_transmitter", "receiver", tmp_path, air.isolated, frequency=915e6)
    settings = {"frequency": 915e6, "sensitivity": 0.9}
    received = tapped("repair_radio", "repair", tmp_path, air.isolated, **settings)
    assert len(received) == 30_000 and np.isfinite(received).all() and received.any()


def test_the_picture_example_carries_its_picture(tmp_path):
    iq = tapped("picture_simulated", "bursts", tmp_path, snr_db=20, samples=250_000, kept=None)
    heard = dft.receive_picture(iq.view(np.complex64), symbol_rate=20e3)
    assert psnr(np.asarray(Image.open(sample_picture())), heard) > 22  # from half of its frames


def test_rate_adaptation_works_between_two_processes():
    result = python(ROOT / "examples/rate_adaptation.py")
    assert result.returncode == 0, result.stderr
    fixed, adaptive = map(float, re.findall(r"(-?[\d.]+) dB", result.stdout))
    assert adaptive < fixed - 2


@pytest.mark.parametrize("name", ["hackrf_transmitter", "own_code_hackrf_transmitter"])
def test_a_transmitting_example_needs_a_frequency(air, name):
    result = python(compiled(name), prefix=air.isolated)
    assert result.returncode != 0
    assert "frequency" in result.stderr.lower()
    assert not air.path.exists()


def test_grc_offers_every_method():
    block = yaml.safe_load((ROOT / "grc/dftcodes_decoder.block.yml").read_text())
    [method] = [parameter for parameter in block["parameters"] if parameter["id"] == "method"]
    assert method["options"] == dft.decoder_methods()


SPREAD = "dftcodes.Code(32, 16, parity='spread')"
DCT = "dftcodes.Code(16, 8, transform='dct')"
GOOD = [
    *[(path.name.split(".")[0], {}) for path in sorted(ROOT.glob("grc/*.block.yml"))],
    ("variable_dftcodes_code", {"n": "6", "k": "4", "parity": "listed", "frequencies": "[1, 5]"}),
    ("variable_dftcodes_code", {"field": "'complex'", "parity": "bch", "systematic": "True"}),
    ("variable_dftcodes_code", {"transform": "dst", "systematic": "True"}),
    (
        "dftcodes_encoder",
        {"type": "complex", "code": "dftcodes.Code(8, 4, 'complex')", "extra": "2"},
    ),
    ("dftcodes_decoder", {"method": "extended", "extra": "2", "mask": "True", "diagnostics": "4"}),
    ("dftcodes_decoder", {"method": "linear", "erasure_method": "bert", "mask": "True"}),
    ("dftcodes_decoder", {"method": "pgz", "count_rule": "singular-values", "positions": "[1, 2]"}),
    (
        "variable_dftcodes_side_coder",
        {"scheme": "parity", "channel_noise": "0", "punctured": "[1]"},
    ),
    ("dftcodes_side_encoder", {"packed": "True", "history": "1000"}),
    ("dftcodes_side_decoder", {"packed": "True", "diagnostics": "3"}),
    ("dftcodes_impulse_repair", {"type": "float", "removed": "True", "count": "True"}),
    ("dftcodes_multipath_channel", {"profile": "hf-poor", "sample_rate": "8e3", "doppler": "3"}),
    ("dftcodes_quantizer", {"type": "complex", "indices": "True"}),
    ("dftcodes_impulsive_channel", {"timing": "counted", "shape": "fixed", "marks": "True"}),
    ("dftcodes_transmitter", {"mode": "quantized", "bits": "4", "radio_rate": "1e6"}),
    ("dftcodes_transmitter", {"mode": "hybrid", "design_snr": "20", "channels": "2"}),
    ("dftcodes_modulator", {"type": "complex", "word_length": "16"}),
    ("dftcodes_demodulator", {"type": "complex", "variances": "True", "word_length": "16"}),
    (
        "dftcodes_tandem_decoder",
        {"method": "pivoting", "impulses": "'music'", "mask": "True", "flags": "True"},
    ),
    (
        "dftcodes_packet_loss",
        {"type": "float", "timing": "bursts", "direction": "rows", "marks": "True"},
    ),
]
BAD = [
    ("variable_dftcodes_code", {"k": "64"}, "less than n"),
    ("variable_dftcodes_code", {"stride": "2"}, "share no factor"),
    ("dftcodes_encoder", {"type": "complex"}, "Type must match"),
    ("dftcodes_encoder", {"payload_tag": "packet_len"}, "a key of its own"),
    ("dftcodes_decoder", {"method": "music", "code": SPREAD}, "needs a BCH code"),
    ("dftcodes_decoder", {"method": "pgz", "code": DCT}, "takes no DCT or DST code"),
    ("dftcodes_decoder", {"method": "music", "erasure_method": "bert", "code": DCT}, "BERT takes"),
    ("dftcodes_decoder", {"impulse_rate": "2"}, "impulse_rate <= 1"),
    ("variable_dftcodes_side_coder", {"max_extra": "9"}, "max_extra must be between"),
    ("dftcodes_impulse_repair", {"sensitivity": "5"}, "sensitivity <= 4"),
    ("dftcodes_quantizer", {"bits": "0"}, "bits <= 24"),
    ("dftcodes_impulsive_channel", {"noise_variance": "-1"}, "noise_variance >= 0"),
    ("dftcodes_transmitter", {"mode": "digital"}, "mode in"),
    ("dftcodes_transmitter", {"mode": "hybrid", "design_snr": "60"}, "design_snr <= 50"),
    ("dftcodes_transmitter", {"mode": "adaptive", "symbol_rate": "1000"}, "too low"),
    ("dftcodes_receiver", {"radio_rate": "48000"}, "1.35 or more samples a symbol"),
    ("dftcodes_demodulator", {"radio_rate": "48000"}, "1.35 or more samples a symbol"),
    ("variable_dftcodes_tandem_code", {"bands": "7"}, "n > bands > k"),
    ("dftcodes_packet_loss", {"timing": "bursts", "loss_rate": "0.9"}, "too short"),
]


def placed(platform, key, parameters):
    graph = platform.make_flow_graph()
    block = graph.new_block(key)
    for name, value in {"id": "subject", **parameters}.items():
        block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    return block, [text for _, text in block.iter_error_messages() if "not connected" not in text]


@pytest.mark.parametrize(("key", "parameters"), GOOD, ids=str)
def test_a_block_builds_with_the_ports_that_grc_shows(platform, key, parameters):
    block, errors = placed(platform, key, parameters)
    assert errors == []
    code = block.templates.render("make") or block.templates.render("var_make").split("=", 2)[2]
    made = eval(code.partition("\nself.")[0].strip(), {"dftcodes": dft})  # less its widget
    for callback in block.templates.render("callbacks"):
        eval(f"made.{callback}")
    for ports, side in ((block.active_sinks, "input"), (block.active_sources, "output")):
        sizes = {"float": 4, "int": 4, "complex": 8, "byte": 1}
        for port in (port for port in ports if port.domain == "stream"):
            real_size = getattr(made, f"{side}_signature")().sizeof_stream_item(int(port.key))
            assert real_size == sizes[port.dtype] * port.vlen


def generated_link(platform, folder, **options):
    """A link that follows the variables `shift` and `choice`, with a sink on each port shown."""
    canvas = Canvas(platform)
    graph, add = canvas.graph, canvas.add
    add("variable", "shift", value=0)
    add("variable", "choice", value="'analog'")
    source = add("blocks_vector_source_x", "source", type="float", vector=[1] * 1000, repeat=False)
    transmitter = add("dftcodes_transmitter", "transmitter", offset="shift", mode="choice")
    receiver = add("dftcodes_receiver", "receiver", offset="shift", **options)
    graph.connect(source.sources[0], transmitter.sinks[0])
    graph.connect(transmitter.sources[0], receiver.sinks[0])
    for port in list(receiver.active_sources):
        if port.domain == "message":
            graph.connect(port, add("blocks_message_debug", port.name).get_sink("store"))
        else:
            graph.connect(port, add("blocks_vector_sink_x", port.name, type=port.dtype).sinks[0])
    return canvas.generated(folder)


@pytest.mark.parametrize("status", [False, True])
@pytest.mark.parametrize("symbols", [False, True])
@pytest.mark.parametrize("diagnostics", [False, True])
def test_each_port_of_the_receiver_gives_what_its_label_says(
    platform, tmp_path, diagnostics, symbols, status
):
    link = generated_link(
        platform, tmp_path, diagnostics=diagnostics, symbols=symbols, status=status
    )
    link.run()
    assert np.allclose(link.out.data(), np.ones(1000), atol=0.03)
    if diagnostics:
        assert np.allclose(link.uncorrected.data(), np.ones(1000), atol=0.03)
        assert np.allclose(link.errors.data(), np.zeros(1024), atol=0.1)
    if symbols:
        assert len(link.symbols.data()) == 1280
        assert np.allclose(np.abs(link.symbols.data()[:48]), 1, atol=0.05)
    if status:
        assert link.status.num_messages() > 0


def test_variables_move_the_offset_and_change_the_mode(platform, tmp_path):
    link = generated_link(platform, tmp_path)
    link.set_shift(30e3)
    link.set_choice("quantized")
    link.run()
    heard = link.receiver.reception()
    # An end that had not moved would leave 30 kHz. A quantized frame holds 256 samples.
    assert abs(heard.carrier_offset) < 10 and heard.frames == 4
    link.receiver.set_offset(0)
    link.source.rewind()
    link.run()
    assert abs(heard.carrier_offset - 30e3) < 10


@pytest.mark.parametrize(
    ("parameters", "options"),
    [({}, {"parity": "spread"}), ({"transform": "dct", "stride": "3"}, {"transform": "dct"})],
)
def test_the_code_block_makes_the_code_that_it_shows(platform, parameters, options):
    block, _ = placed(platform, "variable_dftcodes_code", parameters)
    made = eval(block.templates.render("var_make").split("=", 2)[2].strip(), {"dftcodes": dft})
    assert made == block.parent.namespace["subject"] == dft.Code(64, 32, **options)


@pytest.mark.parametrize(("key", "parameters", "cause"), BAD, ids=str)
def test_grc_shows_a_bad_value_before_running(platform, key, parameters, cause):
    assert cause in "".join(placed(platform, key, parameters)[1])
