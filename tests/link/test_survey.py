"""When no frame is found, `rx` says what it assumed and what it saw."""

import re

import pytest
from helpers import assert_refused, call, single, white
from link_helpers import transmit

NOISE = single(0.01 * white(100_000, "complex"))


def signal(**tuning):
    iq = transmit(single(0.1 * white(5000)), **tuning)
    return single(iq + 0.1 * white(len(iq), "complex") + 0.05)


def complaint(folder, name, data, *options):
    data.tofile(folder / name)
    result = call("rx", "--iq", folder / name, "-o", folder / "out.wav", *options)
    assert_refused(result, "no frames")
    return result.stderr


@pytest.mark.parametrize("rate", [1e6, 2.4e6])
def test_the_true_rate_is_estimated(tmp_path, rate):
    said = complaint(tmp_path, "a.cf32", signal(radio_rate=rate))
    assert "240000 samples a second" in said
    assert "assumed" in said
    assert float(re.search(r"--rate is near ([\d.]+)M", said)[1]) == pytest.approx(rate / 1e6, 0.1)


def test_the_true_offset_is_estimated(tmp_path):
    said = complaint(tmp_path, "a.cf32", signal(radio_rate=2e6, offset=-6e5), "--rate", "2M")
    assert float(re.search(r"--offset=(-\d+)k", said)[1]) == pytest.approx(-600, abs=5)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.cf32", NOISE, "-40 dBFS, with no signal above the noise"),
        ("a.cf32", NOISE[:2000], "only 2000 samples"),
        ("a.cf32", NOISE[:0], "only 0 samples"),
        ("a.cf32", 0 * NOISE, "of zeros"),
        ("a.cf32", (NOISE.view("f4") * 2**15).astype("i2"), "values that no radio gives"),
        ("a.cs8", (NOISE.view("f4") * 128 + 128).astype("u1"), "near full scale"),
        ("gqrx_1_2_3_500000_fc.raw", NOISE, "the rate as recorded"),
    ],
    ids=range(7),
)
def test_what_was_seen_is_named(tmp_path, name, data, cause):
    assert cause in complaint(tmp_path, name, data)
