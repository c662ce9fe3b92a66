"""`tx` and `rx` through files."""

import json

import numpy as np
import pytest
import sigmf
import soundfile
from helpers import assert_refused, call, command, single, snr_db, white
from link_helpers import transmit

SENT = 0.1 * white((1500, 2))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", SENT, 22050, "FLOAT")
    return tmp_path


def succeed(*arguments):
    result = call(*arguments, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def received_snr(*arguments):
    succeed("rx", "-o", "out.wav", "--iq", *arguments)
    received, rate = soundfile.read("out.wav")
    assert rate == 22050
    return snr_db(SENT, received)


@pytest.mark.parametrize("name", ["a.cf32", "a.cs16", "a.cs8", "a.cu8", "a.sigmf-data", "a.sigmf"])
def test_rx_needs_no_option_to_decode_what_tx_wrote(name):
    succeed("tx", "in.wav", "--iq", name)
    assert received_snr(name) > (44 if name.endswith("8") else 60)


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf"])
def test_sigmf_is_valid_and_carries_the_rates(name):
    tuning = ["--rate", "2M", "--offset", "300k", "--symbol-rate", "100k", "--iq-format", "cs16"]
    succeed("tx", "in.wav", "--iq", name, "--mode", "quantized", *tuning)
    recording = sigmf.sigmffile.fromfile(name)
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 2e6
    assert np.std(recording.read_samples()) == pytest.approx(0.25, rel=0.05)
    assert received_snr(name) > 38


@pytest.mark.parametrize(("name", "dtype"), [("a.f32", np.float32), ("a.cf32", np.complex64)])
def test_raw_samples_come_back_raw(name, dtype):
    sent = single(1000 * white(3001, "complex" if dtype == np.complex64 else "real"))
    sent.tofile(name)
    succeed("tx", name, "--iq", "iq.cf32")
    succeed("rx", "--iq", "iq.cf32", "-o", f"out-{name}")
    assert snr_db(sent, np.fromfile(f"out-{name}", dtype)) > 60


@pytest.mark.parametrize(
    ("kind", "dtype", "centre", "scale"),
    [("cs8", "i1", 0, 127), ("cu8", "u1", 127.5, 127), ("cs16", "<i2", 0, 2047)],
)
def test_captures_of_other_programs_decode(kind, dtype, centre, scale):
    iq = transmit(single(SENT).ravel(), 22050, 2, radio_rate=2.4e6, offset=5e3) + np.float32(0.1)
    with open("capture.bin", "wb") as file:
        file.write(np.rint(iq.view(np.float32) * scale + centre).astype(dtype).tobytes() + b"\0")
    assert received_snr("capture.bin", "--iq-format", kind, "--rate", "2.4M") > 45


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_metadata_as_people_save_it(folder, encoding):
    iq = transmit(single(SENT).ravel(), 22050, 2, radio_rate=1e6)
    (folder / "a.sigmf-data").write_bytes(bytes(6) + iq.astype(">c8").tobytes())
    fields = {"core:datatype": " CF32_BE", "Core:Sample_Rate": "1e6", "core:description": "Zürich"}
    meta = {"global": fields, "captures": [{"core:sample_start": 0, "core:header_bytes": 6}]}
    text = json.dumps(meta, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (folder / "a.sigmf-meta").write_bytes(text.encode(encoding))
    assert received_snr("a.sigmf-meta") > 45


@pytest.mark.parametrize(
    ("meta", "cause"),
    [
        ("{", "not valid JSON"),
        ("[]", "no core:datatype"),
        ('{"global": {"core:datatype": "rf32_le"}}', "is real"),
        ('{"global": {"core:datatype": "cq9"}}', "not one of SigMF's"),
        ('{"global": {"core:datatype": "cu8", "core:sample_rate": "fast"}}', "must be a number"),
        ('{"global": {"core:datatype": "cu8", "core:sample_rate": 1e15}}', "rate must be between"),
        ('{"global": {"core:datatype": "cu8", "core:num_channels": 2}}', "several channels"),
    ],
)
def test_bad_metadata_is_named(folder, meta, cause):
    (folder / "a.sigmf-meta").write_text(meta)
    (folder / "a.sigmf-data").write_bytes(bytes(100))
    assert_refused(call("rx", "--iq", "a.sigmf-meta", "-o", "out.wav"), cause)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("tx in.wav", "--radio --iq"),
        ("tx --iq a.cf32", "either a file"),
        ("tx in.wav --iq a.bin", "--iq-format"),
        ("tx in.wav --iq a.cf32 --gain 3", "only with --radio"),
        ("tx noise.cf32 --iq noise.cf32", "is an input"),
        ("rx --iq noise.cf32 -o noise.cf32", "is an input"),
        ("rx --iq missing.sigmf-data -o out.wav", "missing.sigmf-meta"),
        ("rx --iq noise.cf32 -o out.wav", "no frames"),
    ],
)
def test_what_cannot_work_is_refused(folder, arguments, cause):
    single(white(20_000, "complex")).tofile("noise.cf32")
    assert_refused(call(*arguments.split()), cause)
    assert sorted(path.name for path in folder.iterdir()) == ["in.wav", "noise.cf32"]


def test_a_recording_cut_short_gives_what_is_there_and_says_so(folder):
    succeed("tx", "in.wav", "--iq", "a.cf32")
    np.fromfile("a.cf32", np.complex64)[:11_000].tofile("a.cf32")
    result = call("rx", "--iq", "a.cf32", "-o", "out.wav")
    assert "end of the transmission was not received" in result.stderr
    assert snr_db(SENT[:1024], soundfile.read("out.wav")[0]) > 60


@pytest.mark.parametrize("mode", ["analog", "adaptive"])
def test_the_sound_card_plays_what_was_received(folder, monkeypatch, mode):
    (folder / ".asoundrc").write_text(
        f'pcm.tape {{ type file slave.pcm null file "{folder}/played.raw" format raw }}'
    )
    monkeypatch.setenv("HOME", str(folder))
    sent = 0.1 * white(20_000)
    soundfile.write("mono.wav", sent, 48000)
    succeed("tx", "mono.wav", "--iq", "a.cf32", "--mode", mode)
    result = command("rx", "--iq", "a.cf32", "--sound-card", "tape")
    assert result.returncode == 0, result.stderr
    played = np.fromfile("played.raw", "<i4")[:15_000] / 2**31
    assert snr_db(sent[:15_000], played) > 50
    assert_refused(command("rx", "--iq", "a.cf32", "--sound-card", "absent"), "sound card")


def test_damage_found_while_sending_ends_with_one_line(folder):
    soundfile.write("in.flac", 0.1 * white(100_000), 48000)
    with open("in.flac", "r+b") as file:
        file.seek(100_000)
        file.write(bytes(5000))
    assert_refused(call("tx", "in.flac", "--iq", "a.cf32"), "in.flac is damaged")
    assert sorted(path.name for path in folder.iterdir()) == ["in.flac", "in.wav"]


def test_a_sound_card_that_takes_another_rate_is_refused(folder, monkeypatch):
    # ALSA's rate converter goes no lower than 4000 Hz.
    (folder / ".asoundrc").write_text("pcm.fussy { type rate slave { pcm null rate 48000 } }")
    monkeypatch.setenv("HOME", str(folder))
    result = command("tx", "--sound-card", "fussy", "--sample-rate", 2000, "--iq", "a.cf32")
    assert_refused(result, "4000 Hz in place of 2000")
