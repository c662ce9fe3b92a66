"""What all plots share. Matplotlib is slow to import, so it is imported only to draw."""

from pathlib import Path
from typing import Any

_FORMATS = (".png", ".svg", ".pdf")


def check_plot_name(path: Path) -> Path:
    if path.suffix.lower() not in _FORMATS:
        raise ValueError(f"a plot's name must end in one of {', '.join(_FORMATS)}: {path}")
    return path


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=90, layout="constrained")
