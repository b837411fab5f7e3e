"""The names of ANs on a map, placed so that they cover neither each other nor any AN."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from udn_gym.rendering.figures import literal
from udn_gym.support.arrays import BoolArray, FloatArray

_MOST_NAMES = 100  # more would hide the map
_MANY_NAMES = 30  # more are set in smaller type
_LONGEST_LINE = 20  # characters

# All lengths are in points. A name has a candidate place at each distance, in each direction.
_DISTANCES = np.array([1.5, 7, 13, 20, 28, 38, 50, 65])  # from the edge of its AN's marker
_ANGLES = np.radians(22.5 + 22.5 * np.arange(16))  # in a tie, the upper right comes first
_DIRECTIONS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
_BETWEEN_NAMES = np.array([7.0, 1.5])  # in a row, "4" and "1" must be far apart not to read "41"
_CLEARLY_NEARER = 4.0  # a name needs no leader if it is this much nearer its AN than any other
_DOT_RADIUS = 3.5
# What a fault of a place costs, in points of distance.
_COST_OF_LEADER, _COST_OF_COVERED_DOT, _COST_OF_CROSSING = 6.0, 8.0, 30.0


def name_ans(
    axes: Axes,
    names: Sequence[str],
    positions: FloatArray,
    active: BoolArray,
    marker_area: float,
    dots: FloatArray,
) -> None:
    """Write each AN's name beside it, in bold if it is active.

    A name that cannot stand clearly beside its own AN gets a leader, which is a thin line to that
    AN. A name for which there is no room is left out. The places do not depend on which ANs are
    active, so they hold still through an animation.

    Args:
        axes: The map.
        names: Each AN's name.
        positions: `(n_ans, 2)`, in the map's coordinates.
        active: A flag for each AN.
        marker_area: The size of the ANs' markers, as `scatter` takes it.
        dots: `(n, 2)` positions that names should not cover. They must not move between frames.
    """
    if len(names) > _MOST_NAMES:
        return
    style: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 6, "in_layout": False}
    style["fontsize"] = "small" if len(names) <= _MANY_NAMES else "x-small"
    style["path_effects"] = [withStroke(linewidth=2, foreground="white")]
    texts, sizes = [], []
    for name, position, is_active in zip(names, positions, active, strict=True):
        wrapped = literal(textwrap.fill(name, _LONGEST_LINE))
        text = axes.annotate(wrapped, position, (0, 0), textcoords="offset points", **style)
        text.set_fontweight("bold")  # every name gets the room that it needs when active
        sizes.append(np.array(text.get_window_extent().size) * 72 / axes.figure.dpi)
        if not is_active:
            text.set(fontweight="normal", color="0.3")
        texts.append(text)
    leaders = _Leaders(texts, np.array(sizes), np.sqrt(marker_area) / 2, dots)
    axes.add_collection(leaders, autolim=False)


class _Leaders(LineCollection):
    """The leaders. They place the names as they are drawn, since only then is the scale known."""

    def __init__(
        self, texts: list[Annotation], sizes: FloatArray, radius: float, dots: FloatArray
    ) -> None:
        super().__init__([], colors="black", linewidths=0.5, zorder=1.9)
        self._texts, self._name_sizes, self._radius, self._dots = texts, sizes, radius, dots

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        pixels, corner = renderer.points_to_pixels(1.0), axes.bbox.min

        def in_points(positions: Any) -> FloatArray:
            return ((axes.transData.transform(positions) - corner) / pixels).round(3)

        ans = in_points([text.xy for text in self._texts])
        frame = axes.bbox.size / pixels
        centres, led = place(ans, self._name_sizes, self._radius, in_points(self._dots), frame)
        for text, offset in zip(self._texts, centres - ans, strict=True):
            text.set(visible=not np.isnan(offset[0]), position=np.nan_to_num(offset))
        ends = centres + _to_edge(ans - centres, self._name_sizes / 2 + 0.5)
        to_data = axes.transData.inverted().transform
        self.set_segments(
            [to_data(line * pixels + corner) for line in np.stack([ans, ends], 1)[led]]
        )
        super().draw(renderer)


def place(
    ans: FloatArray, sizes: FloatArray, radius: float, dots: FloatArray, frame: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """Give each name in turn its best free place, beginning where the ANs are most crowded.

    Args:
        ans: `(n_ans, 2)` positions, in points from the lower left corner of the map.
        sizes: `(n_ans, 2)` the width and height of each name.
        radius: Half the width of an AN's marker.
        dots: `(n, 2)` positions that are better not covered.
        frame: The width and height of the map.

    Returns:
        The centre of each name, or NaN where it has no room, and whether it needs a leader.
    """
    halves, centres, led = sizes / 2, np.full(ans.shape, np.nan), np.zeros(len(ans), np.bool_)
    apart = np.linalg.norm(ans[:, None] - ans, axis=2)
    crowding = (1 / (radius + apart) ** 2).sum(axis=1).round(9)
    distances = np.repeat(_DISTANCES, len(_DIRECTIONS))
    directions = np.tile(_DIRECTIONS, (len(_DISTANCES), 1))
    along_leader = np.linspace(0, 1, 12)[:, None, None]
    leader_dots = np.empty((0, 2))
    for an in np.argsort(-crowding, kind="stable"):
        half = halves[an]
        reach = half + radius + distances[:, None]
        candidates = ans[an] + _to_edge(directions, reach)
        free = ((candidates >= half) & (candidates <= frame - half)).all(axis=1)
        free &= _count_within(candidates, ans, half + radius) == 0
        free &= _count_within(candidates, centres, half + halves + _BETWEEN_NAMES) == 0
        if not free.any():
            continue
        candidates = candidates[free]
        to_ans = np.linalg.norm(np.maximum(np.abs(candidates[:, None] - ans) - half, 0), axis=2)
        n_near = (to_ans < to_ans[:, [an]] + _CLEARLY_NEARER).sum(axis=1)
        needs_leader = (n_near > 1) | (distances[free] > _DISTANCES[0])
        leaders = ans[an] + along_leader * (candidates - ans[an])
        # A leader should pass no other name, and no other AN unless that hides its own.
        passed = _count_within(leaders, centres, halves + 1)
        passed += _count_within(leaders[3:], ans[apart[an] > radius / 2], radius / 2).any(axis=0)
        crossed = (passed.any(axis=0) & needs_leader) | (
            _count_within(candidates, leader_dots, half + 1) > 0
        )
        costs = to_ans[:, an] + _COST_OF_LEADER * needs_leader + _COST_OF_CROSSING * crossed
        costs += _COST_OF_COVERED_DOT * np.sqrt(_count_within(candidates, dots, half + _DOT_RADIUS))
        best = costs.round(3).argmin()
        centres[an], led[an] = candidates[best], needs_leader[best]
        if led[an]:
            leader_dots = np.vstack([leader_dots, leaders[:, best]])
    return centres, led


def _count_within(points: FloatArray, others: FloatArray, reach: FloatArray | float) -> Any:
    """For each point, how many of the others are nearer than `reach` in both x and y."""
    near = np.abs(points[..., None, :] - others) < reach
    return (near[..., 0] & near[..., 1]).sum(axis=-1)


def _to_edge(directions: FloatArray, halves: FloatArray) -> FloatArray:
    """The step from the centre of a box of twice these sizes to its edge, in each direction."""
    return directions / (np.abs(directions) / halves).max(axis=1, keepdims=True)
