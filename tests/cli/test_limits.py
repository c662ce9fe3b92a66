"""What is too large is refused at once, and hostile frames cost little, under a cap on memory."""

import os
import resource

import frame_reference as reference
import numpy as np
import pytest
from helpers import assert_refused, command, white


def capped(*arguments, **options):
    def cap():
        if "libasan" not in os.environ.get("LD_PRELOAD", ""):  # it reserves terabytes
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
    rng, frames = np.random.default_rng(seed), []
    for counter in range(60):
        flips = np.packbits(rng.random(120) < (0.02 if counter else 0))
        body = np.frombuffer(reference.header(counter=counter)[:15], np.uint8) ^ flips
        header = reference.sealed(body.tobytes())
        frames.append(reference.assemble(header, white(1024, "complex", counter)))
    reference.modulate(frames).tofile(tmp_path / "in.cf32")
    result = capped("rx", "--iq", "in.cf32", "-o", "out.f32", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert 4096 <= (tmp_path / "out.f32").stat().st_size <= (500 + 3 * 60) * 4096
