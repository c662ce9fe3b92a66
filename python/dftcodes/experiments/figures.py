"""Every figure that `dftcodes reproduce` draws, by name."""

from . import locator_figures, side_figures

FIGURES = locator_figures.figures() | side_figures.figures()
