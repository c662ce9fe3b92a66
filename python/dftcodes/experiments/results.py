"""Rates and errors with their 95% intervals, as CSV or JSON."""

import csv
import io
import json
import math
from pathlib import Path
from typing import Any

from .batch import Tally
from .point import Point

Row = dict[str, Any]

FORMAT_VERSION = 1
_Z = 1.959964


def summarize(point: Point, tallies: list[Tally]) -> Row:
    total = {name: math.fsum(tally[name] for tally in tallies) for name in tallies[0]}
    words = total["words"]
    mse = total["squared"] / words
    spread = _Z * math.sqrt(max(0, total["squared^2"] / words - mse**2) / (words - 1))
    # The settings that others have taken the place of would mislead.
    settings = vars(point) | {"impulse_variance": point.impulse_power}
    if point.errors is not None:
        settings["impulse_rate"] = None
    if point.snr is None and point.background is None and point.channel_noise:
        settings["snr"] = -10 * math.log10(point.channel_noise)
    if point.snr == math.inf:
        settings["snr"] = "inf"
    return {
        **settings,
        "words": int(words),
        **_with_interval("word_rate", *_wilson(total["located"], words)),
        **_with_interval("count_rate", *_wilson(total["counted"], words)),
        **_with_interval("sample_rate", *_share_of_errors(total)),
        **_with_interval("mse", mse, max(0, mse - spread), mse + spread),
        "snr_out": -10 * math.log10(mse) if mse else None,
        "bits_per_sample": total["bits"] / words if "bits" in total else None,
        "reliable_but_wrong": _share(total, "reliable_gross", "reliable"),
        "good_but_flagged": _share(total, "good_flagged", "good"),
    }


def _with_interval(name: str, *values: float | None) -> Row:
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))


def _share(total: Tally, part: str, whole: str) -> float | None:
    return total[part] / total[whole] if total.get(whole) else None


def _wilson(successes: float, trials: float) -> tuple[float, float, float]:
    middle = (successes + _Z**2 / 2) / (trials + _Z**2)
    half = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4) / (trials + _Z**2)
    rate = successes / trials
    return rate, min(rate, max(0, middle - half)), max(rate, min(1, middle + half))


def _share_of_errors(total: Tally) -> tuple[float | None, ...]:
    """Errors in one word are found or missed together, which widens the interval."""
    errors = total["errors"]
    if not errors:
        return None, None, None
    rate = total["right"] / errors
    variance = total["right^2"] - 2 * rate * total["right*errors"] + rate**2 * total["errors^2"]
    independent = errors**2 * rate * (1 - rate) / variance if variance > 1e-9 else errors
    _, low, high = _wilson(rate * independent, independent or errors)
    return rate, min(low, rate), max(high, rate)


def check_result_name(path: Path) -> Path:
    if path.suffix.lower() not in (".csv", ".json"):
        raise ValueError(f"a result's name must end in .csv or .json: {path}")
    return path


def formatted(rows: list[Row], seed: int, as_json: bool) -> str:
    if as_json:
        return json.dumps({"format": FORMAT_VERSION, "seed": seed, "rows": rows}, indent=1) + "\n"
    text = io.StringIO()
    writer = csv.DictWriter(text, [*rows[0], "seed"], lineterminator="\n")
    writer.writeheader()
    writer.writerows(row | {"seed": seed} for row in rows)
    return text.getvalue()
