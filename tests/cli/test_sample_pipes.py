"""Samples through `-` and named pipes."""

import io
import json
import os
import select
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
import soundfile
from helpers import PROGRAM, assert_refused, call, command, snr_db

SOUND = 0.3 * np.sin(np.arange(40_000)[:, None] * [0.06, 0.021])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", SOUND, 8000)


def streamed_wav():
    """As arecord writes one."""
    with open("in.wav", "rb") as file:
        data = file.read()
    return data[:40] + (2**31).to_bytes(4, "little") + data[44:]


@contextmanager
def started(line):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([PROGRAM, *line.split()], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_loopback_between_pipes_keeps_its_results_out_of_the_sound():
    with started("loopback - -o - --json") as process:
        out, errors = process.communicate(streamed_wav(), 60)
    received, rate = soundfile.read(io.BytesIO(out))
    assert (process.returncode, rate, len(out)) == (0, 8000, 44 + 2 * SOUND.size)
    assert json.loads(errors.splitlines()[-1])["snr_db"] == pytest.approx(
        snr_db(SOUND, received), abs=0.1
    )
    assert sorted(os.listdir()) == ["in.wav"]


def test_a_loopback_gives_raw_samples_back_in_their_format():
    with started("loopback - -o - --sample-format s16") as process:
        out, _ = process.communicate((SOUND[:3000] * 2**15).astype("<i2").tobytes(), 60)
    assert snr_db(SOUND[:3000].ravel(), np.frombuffer(out, "<i2") / 2**15) > 27


@pytest.mark.parametrize("name", ["pipe", "pipe.flac", "pipe.f32"])
def test_named_pipes_carry_the_format_of_their_name(name):
    def through(writes, reads):
        with ThreadPoolExecutor() as pool:
            other_end = pool.submit(subprocess.run, ["cp", *writes], timeout=30)
            assert call(*reads).returncode == other_end.result().returncode == 0

    os.mkfifo(name)
    assert call("tx", "in.wav", "--iq", "a.cf32").returncode == 0
    through([name, "copy"], ["rx", "--iq", "a.cf32", "-o", name])
    through(["copy", name], ["tx", name, "--iq", "b.cf32", "--channels", 2])
    assert call("rx", "--iq", "b.cf32", "-o", "out.wav").returncode == 0
    assert snr_db(SOUND, soundfile.read("out.wav")[0]) > 40


def test_tx_sends_what_has_come_and_ctrl_c_ends_its_wait_for_more(tmp_path):
    with started("tx - --iq out.cf32") as process:
        process.stdin.write(streamed_wav())
        process.stdin.flush()
        deadline = time.monotonic() + 60
        while sum(path.stat().st_size for path in tmp_path.glob(".*.cf32")) < 70 * 5120 * 8:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
        assert b"Traceback" not in process.stderr.read()
    assert call("rx", "--iq", "out.cf32", "-o", "out.wav").returncode == 0
    assert snr_db(SOUND[:30_000], soundfile.read("out.wav")[0][:30_000]) > 40


@pytest.mark.parametrize(("ending", "status"), [("close", 141), ("interrupt", 130)])
def test_rx_ends_cleanly_while_its_reader_is_behind(ending, status):
    call("tx", "in.wav", "--iq", "a.cf32")
    with started("rx --iq a.cf32 -o - --sample-format f32") as process:
        assert select.select([process.stdout], [], [], 60)[0]
        start = np.frombuffer(process.stdout.read(4000), "<f4")
        process.stdout.close() if ending == "close" else process.send_signal(signal.SIGINT)
        assert process.wait(20) == status
        assert b"Traceback" not in process.stderr.read()
    assert snr_db(SOUND.ravel()[:1000], start) > 40


@pytest.mark.parametrize(("data", "cause"), [("", "empty"), ("1 2 3 4 5 6 7", "--sample-format")])
def test_a_pipe_with_no_header_is_refused(data, cause):
    assert_refused(command("tx", "-", "--iq", "a.cf32", input=data), "standard input", cause)


def test_rx_names_what_its_output_could_not_hold():
    (20 + SOUND[:999]).astype("f").tofile("in.f32")
    call("tx", "in.f32", "--iq", "a.cf32")
    assert "1998 samples" in call("rx", "--iq", "a.cf32", "-o", "out.flac").stderr
