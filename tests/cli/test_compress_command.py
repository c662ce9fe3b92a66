import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import dftcodes as dft
from helpers import assert_refused, call

X = np.round(1200 + 5 * dft.gauss_markov(1500, 0.95), 2)
SIDE = np.round(dft.ImpulsiveChannel(1e-4, 50, 0.03, seed=1)(X), 2)
ROWS = [f"{i},{x:.2f},{y:.2f}" for i, (x, y) in enumerate(zip(X, SIDE, strict=True))]
CLEAN = "\n".join(["time,source,side", *ROWS]) + "\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(text, *options, encoding="utf-8"):
    Path("data.csv").write_bytes(text.encode(encoding))
    return call("compress", "data.csv", "--json", *options)


def result(text, *options, **more):
    done = run(text, *options, **more)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize(("scheme", "words"), [("syndrome", 100), ("parity", 137)])
def test_it_reports_what_it_wrote_and_beats_both_baselines(scheme, words):
    printed = result(CLEAN, "--scheme", scheme, "-o", "out.csv")
    recovered = np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, 3]
    assert printed["mse"] == pytest.approx(np.mean((recovered - X) ** 2))
    assert printed["side_mse"] == pytest.approx(np.mean((SIDE - X) ** 2))
    assert printed["bits_per_sample"] == pytest.approx((24 * words + 64) / 1500)
    assert printed["mse"] < printed["side_mse"] / 3 < printed["plain_mse"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        (CLEAN.replace(",", "\t").replace("\t1", "\t1,"), "utf-16-le"),
        (
            "Messung Süd\n\n,,\n" + CLEAN.replace("\n", "\n\n").replace("source", " Source "),
            "cp1252",
        ),
        (
            "sep=;\r"
            + CLEAN.replace(",", ";").replace(".", ",").replace(";1", ";1.").replace("\n", "\r"),
            "ascii",
        ),
        (
            '"' + CLEAN.strip().replace(",", '","').replace(".", ",").replace("\n", '"\n"') + '"',
            "ascii",
        ),
    ],
    ids=["semicolons", "utf-16", "thousands", "title", "european thousands", "quoted"],
)
def test_files_as_people_save_them_equal_a_clean_one(text, encoding):
    assert result(text, encoding=encoding) == result(CLEAN)


def test_two_sensors_in_one_column_are_paired_by_a_key():
    lines = [f"{i},a,{x}" for i, x in enumerate(X)] + [
        f"{i},b,{y}" for i, y in enumerate([*SIDE, 7])
    ][::-1]
    text = "\n".join(["time,mote,value", *lines])
    options = [
        "--source",
        "value",
        "--side",
        "value",
        "--source-rows",
        "mote=a",
        "--side-rows",
        "mote=b",
    ]
    assert_refused(run(text, *options), "1500 rows", "1501", "--key")
    assert result(text, *options, "--key", "time") == result(CLEAN)


def test_gaps_are_handled_and_named():
    done = run(CLEAN.replace(ROWS[5], "5,,1200").replace(ROWS[9], "9,1200,NA"))
    assert json.loads(done.stdout)["samples"] == 1499
    assert "line 7" in done.stderr and "line 11" in done.stderr


@pytest.mark.parametrize("text", ["source,side\n3,3\n", "source,side\n" + "0,0\n" * 40])
def test_the_least_data_works(text):
    assert result(text)["mse"] < 1e-20


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        (CLEAN.replace(ROWS[40], "40,broken,1"), ["line 42", "'broken'"]),
        (CLEAN.replace(ROWS[40], "40,1200,5,1200,5"), ["line 42", "more cells"]),
        ("source;side\n1,234;2,345\n", ["line 2", "--decimal"]),
        ("time,source,other\n1,2,3\n", ["no column 'side'"]),
        ("source,side,side\n1,2,3\n", ["two columns"]),
        ("source,side\n", ["no rows"]),
        ("source,side\n1,\n", ["both a source and side"]),
        ("source,side\n1e999,1\n", ["line 2", "beyond"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_what_cannot_be_read_is_named(text, causes):
    assert_refused(run(text), *causes)
