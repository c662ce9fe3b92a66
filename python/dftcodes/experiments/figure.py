from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .point import Point
from .results import Row

CEQNRS = [float(level) for level in range(10, 41, 5)]


@dataclass(frozen=True)
class Figure:
    title: str
    points: list[Point]
    draw: Callable[[str, list[Row], int, Path], None]
    """Takes the title, the points' results, the seed and the file."""
    words: int = 2000
