"""IQ through `-` and named pipes."""

import json
import os
import select
import signal
import subprocess
from contextlib import contextmanager
from subprocess import PIPE

import numpy as np
import pytest
import soundfile
from helpers import PROGRAM, assert_refused, call, single, snr_db, white
from link_helpers import transmit

SENT = single(0.1 * white(10_000))
PATIENCE = 60


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", SENT, 48000, "FLOAT")


@contextmanager
def started(words, **pipes):
    with subprocess.Popen([PROGRAM, *words.split()], stderr=PIPE, bufsize=0, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def read(pipe, count):
    data = b""
    while len(data) < count:
        assert select.select([pipe], [], [], PATIENCE)[0], f"only {len(data)} bytes came"
        more = pipe.read(count - len(data))
        assert more
        data += more
    return data


def test_tx_pipes_to_rx_and_reports_on_standard_error():
    with (
        started("tx in.wav --iq - --iq-format cs16 --json", stdout=PIPE) as tx,
        started("rx --iq - --iq-format cs16 -o out.wav", stdin=tx.stdout) as rx,
    ):
        assert (rx.wait(PATIENCE), tx.wait(PATIENCE)) == (0, 0)
        assert json.loads(tx.stderr.read())["complete"]
    assert snr_db(SENT, soundfile.read("out.wav")[0]) > 60


def test_a_named_pipe_joins_them():
    os.mkfifo("air.cf32")
    with started("tx in.wav --iq air.cf32") as tx, started("rx --iq air.cf32 -o out.wav") as rx:
        assert (rx.wait(PATIENCE), tx.wait(PATIENCE)) == (0, 0)
    assert snr_db(SENT, soundfile.read("out.wav")[0]) > 60


def test_samples_come_out_while_the_pipe_is_open_and_ctrl_c_ends_the_wait():
    words = "rx --iq - --iq-format cf32 -o - --sample-format f32"
    with started(words, stdin=PIPE, stdout=PIPE) as rx:
        # Five frames, of which all but the last must come out.
        rx.stdin.write(transmit(SENT)[: 5 * 5120].tobytes())
        assert snr_db(SENT[:4096], np.frombuffer(read(rx.stdout, 4 * 4096), "f4")) > 60
        rx.send_signal(signal.SIGINT)
        assert rx.wait(PATIENCE) == 0
        assert b"frames: " in rx.stderr.read()


@pytest.mark.parametrize(("how", "status"), [("close", 141), ("interrupt", 130)])
def test_tx_ends_when_its_reader_leaves_or_stalls(how, status):
    with started("tx in.wav --iq - --iq-format cf32 --rate 2M", stdout=PIPE) as tx:
        read(tx.stdout, 1000)
        if how == "close":
            tx.stdout.close()
        else:
            tx.send_signal(signal.SIGINT)
        assert tx.wait(PATIENCE) == status
        assert len(tx.stderr.read().splitlines()) == 1


def test_a_bare_pipe_needs_its_format():
    assert_refused(call("tx", "in.wav", "--iq", "-"), "--iq-format")
