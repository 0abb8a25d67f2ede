"""Gives the plots of all reports the same layout."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure


def new_plot(*, width_in: float = 7, height_in: float = 4) -> tuple[Figure, Axes]:
    """Return a new figure, sized in inches, and its only pair of axes."""
    figure = Figure(figsize=(width_in, height_in), layout="constrained")
    return figure, figure.subplots()


def add_legend(figure: Figure) -> None:
    """Put the legend beside the axes, where it hides no data."""
    figure.legend(loc="outside right upper")
