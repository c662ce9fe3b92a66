"""What repair_impulses takes and gives, and the stream beneath it."""

import threading

import numpy as np
import pytest
from clicks import clicked
from gnuradio import dftcodes as dft
from gnuradio.dftcodes._native import ComplexRepair, RealRepair
from helpers import single, snr_db, white
from numpy.testing import assert_allclose, assert_array_equal


@pytest.mark.parametrize(
    ("given", "returned"),
    [
        ("f4", "f4"),
        (">f4", "f4"),
        ("f8", "f8"),
        ("f2", "f8"),
        ("g", "f8"),
        ("i2", "f8"),
        ("c8", "c8"),
        ("c16", "c16"),
    ],
)
def test_each_type_is_repaired_and_the_input_is_kept(given, returned):
    clean, received = clicked(30_000, "complex" if "c" in given else "real")
    x = (1000 * received).astype(given)
    x.flags.writeable = False
    out = dft.repair_impulses(x)
    assert out.dtype == returned and not np.shares_memory(out, x)
    assert snr_db(clean, out / 1000) > snr_db(clean, received) + 10


def test_double_precision_is_untouched_where_nothing_is_removed(field):
    x = clicked(70_000, field)[1]
    out, narrow = dft.repair_impulses(x), dft.repair_impulses(single(x))
    assert_allclose(out, narrow, atol=1e-5)
    inside = np.s_[RealRepair.delay : -RealRepair.delay]
    assert_array_equal(dft.repair_impulses(x, 0)[inside], x[inside])


@pytest.mark.parametrize("level", [1e-200, 1e-20, 1e20, 1e200])
def test_any_level_is_repaired(field, level):
    clean, received = clicked(30_000, field)
    out = dft.repair_impulses(level * received) / level
    assert snr_db(clean, out) > snr_db(clean, received) + 10


@pytest.mark.parametrize("lost", [np.nan, -np.inf, 1e300])
def test_a_lost_sample_is_filled_in(field, lost):
    clean, places = clicked(20_000, field)[0], [9000, 12_345, 17_000]
    x = clean.copy()
    x[places] = lost
    assert_allclose(dft.repair_impulses(x), clean, atol=0.05)


def test_strides_and_lists_change_nothing():
    x = clicked(10_000)[1]
    for same in (np.c_[x, -x][:, 0], x[::-1].copy()[::-1], x.tolist()):
        assert_array_equal(dft.repair_impulses(same), dft.repair_impulses(x))


@pytest.mark.parametrize(
    "count", [0, 1, 2, 100, 300, RealRepair.delay + 1, ComplexRepair.delay + 1]
)
def test_a_short_signal_comes_back_whole(field, count):
    x = white(count, field)
    out = dft.repair_impulses(x)
    assert (out.shape, out.dtype) == (x.shape, x.dtype)
    assert_allclose(out, x, atol=1e-6)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ([np.zeros((100, 2))], ValueError, r"one dimension.*\(100, 2\)"),
        ([3.0], ValueError, "one dimension"),
        ([["a"]], TypeError, "must hold numbers"),
        ([[], -1], ValueError, "sensitivity"),
        ([[1], 4.5], ValueError, "sensitivity"),
        ([[1], np.nan], ValueError, "sensitivity"),
        ([[1], "high"], TypeError, "sensitivity must be a number"),
    ],
)
def test_bad_input_is_refused(arguments, error, cause):
    with pytest.raises(error, match=cause):
        dft.repair_impulses(*arguments)


def test_a_stream_gives_the_same_however_it_is_cut(field):
    x = single(clicked(20_000, field)[1])
    x[7000] = np.nan
    repair, pieces = (RealRepair if field == "real" else ComplexRepair)(), []
    cuts = [0, 1, 2, 500, 500, 9000, 9001, 15_000, len(x)]
    for end, chunk in zip(cuts, np.split(x, cuts[:-1]), strict=True):
        pieces.append(repair.push(chunk))
        assert 0 <= end - sum(len(out) for out, _ in pieces) <= repair.delay
    out, removed = np.concatenate([*pieces, repair.finish()], axis=1)
    assert_array_equal(out, dft.repair_impulses(x))
    assert_allclose(out + removed, np.nan_to_num(x), atol=1e-5)
    assert repair.lost_samples() == 1 and 20 <= repair.impulses() <= 40  # of 29
    with pytest.raises(ValueError, match="has finished"):
        repair.push(x)


def test_other_threads_run_meanwhile():
    repair, seen = RealRepair(), set()
    worker = threading.Thread(target=repair.push, args=[single(clicked(1_000_000)[1])])
    worker.start()
    while worker.is_alive():
        seen.add(repair.impulses())
    assert seen - {0, repair.impulses()}


def test_whatever_it_changes_it_counts():
    x = single(0.2 * np.sin(0.1 * np.arange(60_000)) + 1e-3 * white(60_000))
    x[3000::3000] = 1  # on a rail
    repair = RealRepair()
    removed = np.concatenate([repair.push(x), repair.finish()], axis=1)[1]
    changed = np.flatnonzero(removed)
    assert repair.impulses() == 1 + np.sum(np.diff(changed) > 200) == 19
