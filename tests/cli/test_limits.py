"""What is too large is refused at once, and hostile frames cost little, under a cap on memory."""

import resource
import zlib

import numpy as np
import pytest
from gnuradio.dftcodes.link import frame
from gnuradio.dftcodes.link.header import Header, StreamFormat
from gnuradio.dftcodes.link.header_code import HeaderCode
from gnuradio.dftcodes.link.payload import Mode
from helpers import assert_refused, command, white
from scipy import signal


def capped(*arguments, **options):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    return command(*arguments, preexec_fn=cap, **options)


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("design 2000000,1000000", "1024"),
        ("design --tandem 100000,5000,70", "128"),
        ("design --tandem 15,10,7 --window-length 100000000", "window"),
        ("simulate --code 64,32 --method exhaustive", "limit"),
        ("simulate --snr 0:1e12:1", "10000"),
        ("simulate --snr 0:999:1 --impulse-variance 1:999:1", "10000"),
        ("simulate --words 2000000000 --snr 0:999:1", "limit"),
        ("tx - --iq out.cf32 --rate 1e15", "rate"),
    ],
)
def test_a_request_past_a_limit_is_refused(line, limit, tmp_path):
    np.zeros(10, "f").tofile(tmp_path / "in.f32")
    assert_refused(capped(*line.replace(" - ", " in.f32 ").split(), cwd=tmp_path), limit)


@pytest.mark.parametrize("seed", range(3))
def test_frames_with_any_header_and_a_right_checksum_give_a_small_file(seed, tmp_path):
    rng, code, symbols = np.random.default_rng(seed), HeaderCode(), []
    for counter in range(60):
        header = Header(StreamFormat(), Mode(), counter, 2048, 1024).pack()
        flips = np.packbits(rng.random(120) < (0.02 if counter else 0))
        body = (np.frombuffer(header[:15], np.uint8) ^ flips).tobytes()
        sealed = body + zlib.crc32(body).to_bytes(4, "big")
        symbols.append(frame.assemble(code.encode(sealed), white(1024, "complex", counter)))
    iq = signal.upfirdn(frame.PULSE / 4, np.ravel(symbols), 4).astype(np.complex64)
    iq.tofile(tmp_path / "in.cf32")
    result = capped("rx", "--iq", "in.cf32", "-o", "out.f32", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert 4096 <= (tmp_path / "out.f32").stat().st_size <= (500 + 3 * 60) * 4096
