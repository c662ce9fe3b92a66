"""Describe a code as a frame, or recommend one for a channel and a delay."""

import argparse
import math
from pathlib import Path
from typing import Any

from .. import analysis
from .._code import Code
from .._code_names import code_named
from .._plotting import check_plot_name, new_figure
from ..experiments.point import SETTINGS
from ..experiments.recommendation import rank_codes
from ..experiments.sweep import make_sweep
from ..files.outputs import Outputs
from . import design_tandem
from .console import report

_CHANNEL = ["snr", "impulse_variance", "impulse_rate", "burst_length", "erasure_rate"]
_MAX_LISTED_PATTERNS = 20_000
_PRINTED_CLASSES = 16


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", nargs="?", help=SETTINGS["code"].metadata["help"])
    parser.add_argument("--plot", type=Path, metavar="PNG")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    group = parser.add_argument_group("without a code: recommend one, by simulating this channel")
    group.add_argument("--delay", type=int, metavar="K", help="the most samples in a message")
    group.add_argument("--rate", type=float, default=0.5, help="the least k/n (default 0.5)")
    group.add_argument("--field", choices=["real", "complex"], default="real")
    for name in _CHANNEL:
        usual = 30 if name == "snr" else SETTINGS[name].default
        group.add_argument(f"--{name.replace('_', '-')}", metavar="X", help=f"(default {usual})")
    design_tandem.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if sum(given is not None for given in (options.code, options.delay, options.tandem)) != 1:
        raise ValueError("give either a code, such as 10,5, or --tandem, or --delay for advice")
    with Outputs() as outputs:
        plot = options.plot and outputs.reserve(check_plot_name(options.plot))
        fields, lines = (design_tandem.describe if options.tandem else _block_code)(options, plot)
        outputs.commit()
    report(options.json, fields, lines)
    return 0


def _block_code(options: argparse.Namespace, plot: Path | None) -> tuple[dict[str, Any], list[str]]:
    fields: dict[str, Any] = {}
    lines, name = [], options.code
    if options.delay is not None:
        given = {name: getattr(options, name) for name in _CHANNEL if getattr(options, name)}
        ranked = rank_codes(make_sweep(given).points[0], options.delay, options.rate, options.field)
        name = ranked[0]["code"]
        fields["candidates"] = [
            {key: row[key] for key in ("code", "mse", "snr_out")} for row in ranked
        ]
        lines += [f"{row['code']:28} {row['snr_out'] or math.inf:5.1f} dB" for row in ranked]
        lines += [f"recommended: {name}", ""]
    name = make_sweep({"code": name}).points[0].code
    fields |= {"code": name, **_describe(code_named(name), code_named(f"{name},systematic"))}
    if plot:
        _draw(fields, plot)
    return fields, lines + _as_text(fields)


def _describe(code: Code, systematic: Code) -> dict[str, Any]:
    checks = code.n - code.k
    bursts = sorted({round(checks * part / 8) for part in range(9)})
    classes = []
    if math.comb(code.n, code.k) <= _MAX_LISTED_PATTERNS and code.n <= 64:
        is_cyclic = code.transform == "dft"
        for pattern, size in analysis.pattern_classes(code.n, code.k, shifts=is_cyclic).items():
            spectrum = analysis.systematic_spectrum(code, pattern)
            usable = spectrum[0] > 1e-20
            power = analysis.parity_power(code, pattern) if usable else None
            classes.append(
                {
                    "positions": pattern,
                    "patterns": size,
                    "spectrum": spectrum.tolist(),
                    "parity_power": power,
                }
            )
    return {
        "n": code.n,
        "frame_bounds": analysis.frame_bounds(code),
        "best_positions": systematic.systematic_positions.tolist(),
        "parity_power": analysis.parity_power(code, systematic.systematic_positions),
        "burst_noise_gain_db": {
            size: 10 * math.log10(analysis.burst_noise_gain(code, size)) for size in bursts
        },
        "classes": sorted(classes, key=lambda each: each["parity_power"] or math.inf),
    }


def _as_text(fields: dict[str, Any]) -> list[str]:
    gains = ", ".join(
        f"{size}: {gain:+.1f}" for size, gain in fields["burst_noise_gain_db"].items()
    )
    lines = [
        f"code {fields['code']}",
        "frame bounds: {:.4g} and {:.4g}".format(*fields["frame_bounds"]),
        f"systematic positions: {' '.join(map(str, fields['best_positions']))}",
        f"parity power there: {fields['parity_power']:.4g}",
        f"noise gain in dB after a burst of {gains}",
        f"{len(fields['classes']) or 'too many'} classes of equivalent patterns",
    ]
    for each in fields["classes"][:_PRINTED_CLASSES]:
        pattern = "".join("x" if p in each["positions"] else "-" for p in range(fields["n"]))
        lines.append(
            f"  {pattern} {each['patterns']:3} patterns, eigenvalues {each['spectrum'][0]:.4f} to "
            f"{each['spectrum'][-1]:.4f}, parity power {each['parity_power'] or math.inf:.4g}"
        )
    return lines + ["  and worse ones, which --json lists"] * (
        len(fields["classes"]) > _PRINTED_CLASSES
    )


def _draw(fields: dict[str, Any], path: Path) -> None:
    classes, gains = fields["classes"], fields["burst_noise_gain_db"]
    figure = new_figure(11 if classes else 5, 3.6)
    bursts, *by_class = figure.subplots(1, 3 if classes else 1, squeeze=False)[0]
    bursts.plot(list(gains), list(gains.values()), ".-")
    bursts.set(xlabel="erasures in a row", ylabel="noise gain (dB)")
    if classes:
        by_class[0].semilogy([(each["spectrum"][0], each["spectrum"][-1]) for each in classes], ".")
        by_class[0].set(xlabel="class of patterns", ylabel="least and largest eigenvalue")
        by_class[1].semilogy([each["parity_power"] or math.nan for each in classes], ".")
        by_class[1].set(xlabel="class of patterns", ylabel="parity power")
    figure.suptitle(
        "code {}: frame bounds {:.4g} and {:.4g}".format(fields["code"], *fields["frame_bounds"])
    )
    figure.savefig(path)
