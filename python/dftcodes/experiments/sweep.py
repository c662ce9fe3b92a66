"""Turns settings, from options or a TOML file, into the points of a sweep."""

import difflib
import math
import tomllib
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from .._arrays import whole_number
from ..files.text import decoded
from .point import SETTINGS, Point

MAX_POINTS = 10_000
_MAX_FILE_BYTES = 2**20


@dataclass(frozen=True)
class Sweep:
    points: list[Point]
    words: int = 10_000
    seed: int = 0

    def __post_init__(self) -> None:
        if self.words < 2:
            raise ValueError(f"words must be 2 or more, not {self.words}")


def read_settings(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        raise OSError(f"cannot read {path}: {error.strerror}") from error
    if len(data) > _MAX_FILE_BYTES:
        raise ValueError(f"{path} is too large to be a sweep's settings")
    try:
        table = tomllib.loads("\n".join(decoded(data).replace("\xa0", " ").splitlines()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"{path} is not valid TOML: {error}") from error
    if not table:
        raise ValueError(f"{path} holds no settings")
    settings = {key.strip().lower().replace("-", "_"): value for key, value in table.items()}
    if len(settings) < len(table):
        raise ValueError(f"{path} gives one setting twice, in two spellings")
    return settings


def make_sweep(settings: dict[str, Any]) -> Sweep:
    """Every combination of the values, each of which is one, a list, or "first:last:step"."""
    axes, sizes = {}, {}
    for name, given in settings.items():
        if name in ("words", "seed"):
            is_digits = isinstance(given, str) and given.strip().isdecimal()
            sizes[name] = whole_number(name, int(given) if is_digits else given)
        elif name in SETTINGS:
            axes[name] = _values(name, given)
        else:
            close = difflib.get_close_matches(name, [*SETTINGS, "words", "seed"], 1)
            raise ValueError(
                f"{name!r} is not a setting" + (f": is it {close[0]}?" if close else "")
            )
    for pair in (("ceqnr", "impulse_variance"), ("errors", "impulse_rate"), ("background", "snr")):
        if all(name in axes for name in pair):
            raise ValueError(f"{pair[0]} takes the place of {pair[1]}: give only one")
    if (count := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise ValueError(f"this sweep has {count} points, and the limit is {MAX_POINTS}")
    names = [name for name in SETTINGS if name in axes]
    combinations = product(*(axes[name] for name in names))
    points = [Point(**dict(zip(names, values, strict=True))) for values in combinations]
    for point in points:
        point.check()
    return Sweep(points, **sizes)


def _values(name: str, given: Any) -> list[Any]:
    parse = SETTINGS[name].metadata["parse"]
    try:
        items = given if isinstance(given, list) else [given]
        values = [parse(value) for item in items for value in _expanded(item)]
        if not values:
            raise ValueError("has no values")
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from error
    return list(dict.fromkeys(values))


def _expanded(item: Any) -> list[Any]:
    if not isinstance(item, str) or ":" not in item:
        return [item]
    try:
        first, last, step = map(float, item.split(":"))
        count = math.floor((last - first) / step + 1e-9) + 1
    except (ValueError, ZeroDivisionError, OverflowError) as error:
        raise ValueError(f"a range must be first:last:step, not {item!r}") from error
    if not 0 < count <= MAX_POINTS:
        raise ValueError(f"{item!r} has {max(count, 0)} values, and must have 1 to {MAX_POINTS}")
    return [round(first + i * step, 12) for i in range(count)]
