"""What all our pictures share: their figure, their legend and their file. They need no display."""

import math
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from udn_gym.support.atomic import atomic_path

_LEGEND: dict[str, Any] = {"frameon": False, "fontsize": "small", "columnspacing": 1.2}


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    with atomic_path(path) as scratch, rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3
        figure.savefig(scratch, dpi=200)


def literal(text: str) -> str:
    """A user's name as a label: never mathtext, and never hidden from a legend."""
    return text.replace("$", r"\$").replace("_", "\u200a_", text.startswith("_"))


def by_name(schedules: Mapping[str, ArrayLike] | ArrayLike) -> dict[str, ArrayLike]:
    """The schedules that a plot was given, each under its name. A solution gives its own."""
    named = schedules if isinstance(schedules, Mapping) else {"schedule": schedules}
    if not named:
        raise ValueError("There is no schedule to draw.")
    return {str(name): getattr(each, "schedule", each) for name, each in named.items()}


def given_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    """The user's axes, or new ones in a pyplot figure, which a notebook shows by itself."""
    if ax is not None:
        if not isinstance(ax, Axes):
            raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
        return ax
    from matplotlib import pyplot  # this chooses a backend, which the command never needs

    return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()


def room_in_points(axes: Axes) -> Bbox:
    """The room that the axes have now. A layout engine may yet change it a little."""
    pixels = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return Bbox(pixels.get_points() * 72 / axes.figure.dpi)


def fitted_legend(axes: Axes, **keywords: Any) -> Legend:
    """Add a legend with as few rows as the width of the axes allows."""
    n_entries = len(axes.get_legend_handles_labels()[1])
    # A layout engine will give the axes their margins of a quarter, less 40 points for the y axis.
    most_pixels = (1.25 * room_in_points(axes).width - 40) * axes.figure.dpi / 72
    return _in_fewest_rows(partial(axes.legend, **_LEGEND | keywords), n_entries, most_pixels)


def legend_above(axes: Axes, **keywords: Any) -> Legend:
    """Add a legend of lines above the axes, with handles long enough to show their dashes."""
    above: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0}
    return fitted_legend(axes, handlelength=3.2, labelspacing=0.3, **above | keywords)


def one_legend(figure: Figure, loc: str, **keywords: Any) -> None:
    """Replace the legends of a figure's panels, which are alike, by one for the whole figure."""
    for axes in figure.axes:
        if (legend := axes.get_legend()) is not None:
            legend.remove()
    handles, labels = figure.axes[0].get_legend_handles_labels()
    add = partial(figure.legend, handles, labels, loc=loc, **_LEGEND | keywords)
    _in_fewest_rows(add, len(labels), figure.bbox.width)


def _in_fewest_rows(add: Callable[..., Legend], n_entries: int, most_pixels: float) -> Legend:
    for n_columns in sorted({math.ceil(n_entries / rows) for rows in range(1, n_entries)})[::-1]:
        legend = add(ncols=n_columns)
        if legend.get_window_extent().width <= most_pixels:
            return legend
        legend.remove()
    return add(ncols=1)
