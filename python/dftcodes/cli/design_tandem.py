"""The part of `dftcodes design` that describes a tandem code."""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np

from .. import analysis
from .._plotting import new_figure
from .._tandem import TandemCode
from ..experiments.sweep import make_sweep


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a tandem code, at --snr and with bursts of --burst-length")
    group.add_argument("--tandem", metavar="N,BANDS,K", help="such as 15,10,7")
    group.add_argument("--window", choices=["hann", "rectangular"], default="hann")
    group.add_argument("--window-length", type=int, default=101, metavar="N", help="(default 101)")


def _decibels(power: float) -> float:
    return 10 * math.log10(max(power, 1e-30))


def describe(options: argparse.Namespace, plot: Path | None) -> tuple[dict[str, Any], list[str]]:
    sizes = options.tandem.replace(",", " ").split()
    if len(sizes) != 3 or not all(size.isdecimal() for size in sizes):
        raise ValueError(f"--tandem must be like 15,10,7, not {options.tandem!r}")
    n, bands, k = map(int, sizes)
    code = TandemCode(n, bands, k)
    channel = make_sweep(
        {"snr": options.snr or 40, "burst_length": options.burst_length or 2}
    ).points[0]
    power, burst = analysis.sample_power(code), channel.burst_length
    noise = power * channel.channel_noise
    temporal = analysis.TemporalCode(code, options.window_length, options.window)
    bins = temporal.best_parity_bins(burst, noise)
    lost = np.arange(burst) + (temporal.length - burst + 1) // 2
    along = np.add(*temporal.errors(lost, bins, noise)) / temporal.taper[lost] ** 2
    down, pivot = list(range(n - bands)), (n - bands) // 2
    pivoted = analysis.subband_error(
        code, down[:pivot] + down[pivot + 1 :], noise, {pivot: along.max()}
    )
    stopband = temporal.stopband_correlation(bins)
    distortion, aliasing = analysis.distortion_and_aliasing(code)
    errors = {
        "amplitude distortion": distortion,
        "aliasing": aliasing,
        "largest stopband power": stopband.diagonal().real.max() / power,
        f"error after {burst} along a row": along.max() / power,
        f"error after {len(down)} down a column": analysis.subband_error(code, down, noise).max()
        / power,
        "the same with a pivot from that row": max([*pivoted, along.max()]) / power,
    }
    if plot:
        _draw(temporal, stopband, lost, noise, plot)
    fields = {
        "taps": len(code.prototype),
        "delay": code.delay,
        "sample_power": power,
        "parity_bins": bins,
    }
    lines = [f"{name.replace('_', ' ')}: {value:g}" for name, value in fields.items()]
    lines += [f"{name}: {_decibels(value):.1f} dB" for name, value in errors.items()]
    return fields | {"decibels": {name: _decibels(value) for name, value in errors.items()}}, lines


def _draw(
    temporal: analysis.TemporalCode, stopband: Any, lost: Any, noise: float, path: Path
) -> None:
    figure = new_figure(11, 3.6)
    response, correlation, choice = figure.subplots(1, 3)
    gains = abs(np.fft.rfft(temporal.code.prototype, 2**14)) + 1e-9
    response.plot(np.fft.rfftfreq(2**14, 1.0), 20 * np.log10(gains), linewidth=0.8)
    response.set(xlabel="cycles a sample", ylabel="the prototype (dB)")
    figure.colorbar(correlation.imshow(abs(stopband)))
    correlation.set(title="stopband correlation", xlabel="column")
    counts = range(len(lost), temporal.length)
    choice.semilogy(counts, [np.add(*temporal.errors(lost, bins, noise)).max() for bins in counts])
    choice.set(xlabel="parity bins", ylabel="largest squared error")
    figure.savefig(path)
