import csv
import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio.dftcodes.experiments.figures import FIGURES
from helpers import PROGRAM, ROOT, assert_refused, call, command

SMALL = ["--code", "10,5", "--method", "music", "bayes", "--snr", "20:30:10", "--words", 30_000]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def simulate(*arguments):
    result = call("simulate", "--json", *arguments)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["rows"]


# code, errors, extra, CEQNR; then the shares of PAPERS, and the best without and with the extra
LOCALIZATION = [
    ("10,5", 1, 2, 15, [0.26, 0.52, 0.67, 0.93, 0.67, 0.86], [0.68, 0.97]),
    ("10,5", 2, 2, 20, [0.44, 0.58, 0.56, 0.94, 0.56, 0.85], [0.75, 1.00]),
    ("11,5", 3, 3, 20, [0.21, 0.21, 0.21, 0.87, 0.52, 0.86], [0.50, 1.00]),
    ("11,5", 3, 5, 15, [0.09, 0.09, 0.09, 0.80, 0.80, 0.95], [0.14, 0.96]),
    ("13,5", 4, 4, 20, [0.13, 0.13, 0.13, 0.87, 0.83, 0.99], [0.54, 1.00]),
    ("17,9", 4, 4, 20, [0.04, 0.04, 0.04, 0.59, 0.04, 0.42], [0.16, 1.00]),
    ("17,9", 4, 5, 40, [0.48, 0.48, 0.48, 0.99, 0.86, 0.99], [0.98, 1.00]),
]
PAPERS = ["pgz", "pgz-ls", "music", "extended", "generalized", "generalized-extended"]


@pytest.mark.parametrize("row", LOCALIZATION, ids=lambda row: str(row[:4]))
def test_localization_matches_an_independent_trial(row):
    code, errors, extra, ceqnr, papers, best = row
    setup = ["--task", "locate-syndrome", "--correlation", 0.9, "--step", 0.25, "--shape", "fixed"]
    setup += ["--code", code, "--errors", errors, "--ceqnr", ceqnr, "--words", 4000]

    def shares(methods, *extras):
        return [
            each["word_rate"] for each in simulate(*setup, "--method", *methods, "--extra", *extras)
        ]

    assert shares(PAPERS[:3], 0) + shares(PAPERS[3:], extra) == pytest.approx(papers, abs=0.03)
    # Told nothing of the noise, the search takes the set that fits best, as the trial did.
    setup += ["--statistics", "learnt"]
    measured = shares(["exhaustive", "bayes"], 0, extra)
    assert measured[:2] == pytest.approx(best, abs=0.03)
    assert measured[2:] == pytest.approx(measured[:2], abs=0.02)


def test_knowing_the_noise_beats_the_best_fit():
    setup = ["--task", "locate-syndrome", "--step", 0.25, "--shape", "fixed", "--ceqnr", 20]
    setup += ["--code", "11,5", "--errors", 3, "--words", 3000, "--statistics", "learnt", "known"]
    best_fit, best, _, bayes = (
        row["word_rate"] for row in simulate(*setup, "--method", "exhaustive", "bayes")
    )
    assert best > best_fit + 0.05
    assert bayes == pytest.approx(best, abs=0.02)


def test_the_bound_lies_just_over_the_best_possible():
    setup = ["--task", "locate", "--code", "13,5", "--errors", 3, "--snr", 10, "--words", 2000]
    setup += ["--statistics", "learnt"]
    best, bound = (row["word_rate"] for row in simulate(*setup, "--method", "exhaustive", "bound"))
    assert best - 0.02 < bound < best + 0.03


def test_intervals_cover_what_theory_gives():
    setup = ["--method", "linear", "--code", "10,5", "--impulse-variance", 1, "--words", 500]
    rows = [simulate(*setup, "--seed", seed)[0] for seed in range(60)]
    truths = {"mse": (1e-3 + 0.04) / 2, "word_rate": 0.96**10}
    for name, truth in truths.items():
        covered = np.mean([row[f"{name}_low"] <= truth <= row[f"{name}_high"] for row in rows])
        assert covered >= 0.85
        assert rows[0][f"{name}_high"] < 1.5 * rows[0][name]


def test_the_interval_by_sample_covers_a_long_run():
    setup = ["--task", "locate", "--method", "music", "--errors", 4, "--snr", 20]
    truth = simulate(*setup, "--words", 60_000, "--seed", 99)[0]["sample_rate"]
    rows = [simulate(*setup, "--words", 200, "--seed", seed)[0] for seed in range(30)]
    assert (
        np.mean([row["sample_rate_low"] <= truth <= row["sample_rate_high"] for row in rows]) > 0.8
    )
    assert rows[0]["sample_rate_high"] - rows[0]["sample_rate_low"] < 0.1


def test_the_numbers_do_not_depend_on_how_the_work_is_split():
    rows = simulate(*SMALL, "--jobs", 1)
    assert rows == simulate(*SMALL, "--jobs", 5)
    assert rows[3:] == simulate(*SMALL[:2], "--snr", 30, "--words", 30_000)
    assert rows != simulate(*SMALL, "--seed", 1)


def test_a_dask_cluster_gives_the_same_numbers():
    from distributed import LocalCluster

    loopback_only = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback_only) as cluster:
        rows = simulate(*SMALL, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks >= 12
    assert rows == simulate(*SMALL)


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes(interruption):
    sweep, journal = [*SMALL[:-1], 150_000, "-o", "out.json"], Path("out.json.progress")
    with subprocess.Popen(
        [PROGRAM, "simulate", *map(str, sweep)], stderr=subprocess.DEVNULL
    ) as first:
        while not journal.exists() or journal.read_text().count("\n") < 4:
            assert first.poll() is None
            time.sleep(0.005)
        first.send_signal(interruption)
    assert not Path("out.json").exists()
    # A finished batch is marked, to see that it is used and not run again.
    header, line, *rest = journal.read_text().splitlines()
    key, tally = json.loads(line)
    marked = json.dumps([key, tally | {"located": tally["located"] - 300}])
    journal.write_text("\n".join([header, marked, *rest, '["torn", {"wor']))
    resumed = simulate(*sweep)
    assert not journal.exists()
    fresh = simulate(*sweep)
    assert [row["mse"] for row in resumed] == [row["mse"] for row in fresh]
    assert fresh[0]["word_rate"] - resumed[0]["word_rate"] == pytest.approx(300 / 150_000)


def test_the_example_file_gives_a_table_and_a_plot():
    sweep = [ROOT / "examples/sweep.toml", "--words", 300]
    assert command("simulate", *sweep, "-o", "out.csv", "--plot", "out.png").returncode == 0
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert len(rows) == 2 * 4 * 5
    assert [float(row["mse"]) for row in rows] == [row["mse"] for row in simulate(*sweep)]
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_as_people_type_it_equals_its_options(encoding):
    text = '# für\r\nCode = " (10, 5) "\r\nMETHOD = ["MUSIC ", "bayes"]\r\n'
    text += 'impulse-rate = "0.1"\r\nwords = 1e2'
    Path("sweep.toml").write_bytes(text.encode(encoding))
    assert simulate("sweep.toml") == simulate(*SMALL[:5], "--impulse-rate", 0.1, "--words", 100)


def test_a_method_that_does_not_fit_is_left_out_with_the_reason():
    result = call("simulate", "--code", "32,16,spread", "--method", "music", "bayes", "--words", 10)
    assert "music on 32,16,spread" in result.stderr and "evenly spaced" in result.stderr
    assert len(result.stdout.splitlines()) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--code 32,16,spread --method music", "evenly spaced"),
        ("--code 64,32 --method exhaustive", "its limit is"),
        ("--code 5,9", "less than n"),
        ("--code 9,5,fancy", "fancy"),
        ("--method =1+1", "must be one of"),
        ("--snr 0:100:0", "first:last:step"),
        ("--snr 0:99:0.01 --impulse-rate 0.1 0.2", "limit is 10000"),
        ("--words 1e9 --code 1024,512", "limit is 1000000"),
        ("--ceqnr 20", "give step or bits"),
        ("--task locate", "needs errors"),
        ("--errors 2 --impulse-rate 0.1", "only one"),
        ("-o out.xls", ".csv or .json"),
        ("missing.toml", "cannot read"),
    ],
)
def test_a_bad_sweep_is_refused(arguments, cause):
    assert_refused(call("simulate", *arguments.split()), cause)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("methods = 'music'", "is it method?"), ("snr = 1,5", "line 1"), ("snr = []", "no values")],
)
def test_a_bad_file_is_refused(text, cause):
    Path("sweep.toml").write_text(text)
    assert_refused(call("simulate", "sweep.toml"), cause)


@pytest.mark.parametrize("name", ["extended-1", "generalized-6", "repair-1", "repair-2"])
def test_reproduce_draws_a_figure_in_which_bayes_holds_its_own(name):
    assert call("reproduce", name, "--words", 30).returncode == 0
    assert sorted(path.name for path in Path("figures").iterdir()) == [f"{name}.csv", f"{name}.png"]
    rates = {}
    for row in csv.DictReader(Path(f"figures/{name}.csv").read_text().splitlines()):
        if (
            row["method"] not in ("bayes", "exhaustive")
            or name != "generalized-6"
            or row["extra"] != "0"
        ):
            rates.setdefault(row["method"], []).append(float(row["word_rate"]))
    assert np.mean(rates["bayes"]) > max(map(np.mean, rates.values())) - 0.02


@pytest.mark.parametrize("number", ["3.3", "3.6", "3.9", "4.4", "4.5", "A.3"])
def test_reproduce_draws_the_distributed_coding_figures(number):
    assert call("reproduce", f"distributed-{number}", "--words", 200).returncode == 0
    rows = csv.DictReader(Path(f"figures/distributed-{number}.csv").read_text().splitlines())
    errors = {"bayes": 0, "music": 0}
    for row in rows:
        errors[row["method"]] = errors.get(row["method"], 0) + float(row["mse"])
    assert 0 < errors["bayes"] < (errors["music"] or 100 * errors["genie"])
    assert Path(f"figures/distributed-{number}.png").stat().st_size > 10_000


def test_reproduce_lists_its_figures_and_the_docs_show_them():
    listed = [line.split()[0] for line in call("reproduce").stdout.splitlines()]
    assert listed == list(FIGURES)
    docs = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))
    assert [name for name in listed if f"images/{name}.png" not in docs] == []
    assert_refused(call("reproduce", "figure-99"), "figure-99")
