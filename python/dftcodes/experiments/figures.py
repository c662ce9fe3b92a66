"""Every figure that `dftcodes reproduce` draws, by name."""

from . import locator_figures, side_figures, tandem_figures

FIGURES = locator_figures.figures() | side_figures.figures() | tandem_figures.figures()
