"""Colours and line styles that colour-blind readers tell apart, and that survive in greyscale."""

from typing import Any

# Okabe and Ito's colours.
BLUE, RED, GREEN, PINK, ORANGE, SKY = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9".split()  # noqa: SIM905

# The lengths of these lists (11, 13 and 10) share no factor. So the first ten styles differ in all
# three respects, and the first 130 differ even without colour.
_COLOURS = [BLUE, RED, GREEN, "black", PINK, ORANGE, SKY, "#882255", "#999933", "#332288", "0.5"]
_MARKERS = "os^DvPX*<h>pd"
_DASHES = [
    "-",
    "--",
    "-.",
    ":",
    (0, (6, 1)),
    (0, (3, 1, 1, 1, 1, 1)),
    (0, (1, 3)),
    (0, (8, 3)),
    (0, (2, 1, 2, 4)),
    (0, (7, 1, 3, 1)),
]
_N_FILLED = 7  # later markers are hollow, since small filled polygons look alike


def line_style(index: int) -> dict[str, Any]:
    """The keywords of `Axes.plot` for the line with this number, counted from 0."""
    colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
    hollow = index % len(_MARKERS) >= _N_FILLED
    return {
        "color": colour,
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": marker,
        "markersize": 7 if marker == "*" else 4.5,
        "markerfacecolor": "white" if hollow else colour,
    }


def staggered(index: int, n_lines: int, n_points: int) -> slice:
    """The points of a line that get a marker. Lines take turns, so equal lines all show."""
    n_markers = 8 if n_lines <= 4 else 4
    step = max(1, round(n_points / n_markers))
    return slice(index % n_lines * step // n_lines, None, step)
