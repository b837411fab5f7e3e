"""Panels over one time axis, all within the room of a single Axes that the user gave."""

from collections.abc import Sequence
from typing import Any

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox, offset_copy

from udn_gym.rendering.figures import legend_above

_GAP = 0.07  # between panels, as a share of the height of the top panel
_MOST_FOR_LEGEND = 0.5  # as a share of the whole height


class Panels:
    """Shrinks an Axes to the top of its room, and puts further panels below it as its children.

    The figure gains no Axes and the user's grid is untouched, so every layout engine works as
    before. The Axes keeps its x axis, which moves below the lowest panel, and its title, which
    moves above the legend. An instance is the locator that matplotlib asks where the Axes goes.

    Attributes:
        top: The user's Axes.
        lower: The panels below it, from top to bottom.
    """

    def __init__(self, top: Axes, heights: Sequence[float]) -> None:
        """`heights` are those of the lower panels, as shares of the height of the top panel."""
        self.top, self._depth = top, 0.0
        self.lower: list[Axes] = []
        self._legend: Legend | None = None
        for height in heights:
            self._depth += _GAP + height
            panel = top.inset_axes((0, -self._depth, 1, height), sharex=top, zorder=0)
            panel.tick_params(axis="x", which="both", bottom=False, labelbottom=False)
            panel.xaxis.get_offset_text().set_visible(False)
            self.lower.append(panel)
        top.spines.bottom.set_position(("axes", -self._depth))
        # A title stays above all the children of its Axes, so an invisible one covers the legend.
        cover = top.inset_axes((0, 1, 1, 1), visible=False, in_layout=False)
        cover.set_axes_locator(self._legend_box)
        top.set_axes_locator(self)

    @staticmethod
    def of(axes: Axes) -> "Panels | None":
        """The panels that an earlier plot has put on these axes, if they are still there."""
        locator = axes.get_axes_locator()
        return locator if isinstance(locator, Panels) and locator._in_use() else None

    def finish(self, **legend_keywords: Any) -> Legend:
        """Close the frame of the top panel, line up the y labels, and add the legend."""
        edge = {"color": rcParams["axes.edgecolor"], "linewidth": rcParams["axes.linewidth"]}
        self.top.plot([0, 1], [0, 0], transform=self.top.transAxes, clip_on=False, **edge)
        for panel in self.lower:  # else their times would still count after the Axes is cleared
            panel.dataLim.intervalx = Bbox.null().intervalx
        panels = [self.top, *self.lower]
        numbered = [panel for panel in panels if panel.yaxis.get_tick_params()["left"]]
        pixels = max(
            label.get_window_extent().width for each in numbered for label in each.get_yticklabels()
        )
        points = 11 + pixels * 72 / self.top.figure.dpi  # past the ticks and their numbers
        for panel in numbered:
            beside = offset_copy(panel.transAxes, panel.figure.figure, x=-points, units="points")
            panel.yaxis.set_label_coords(0, 0.5, beside)
        # Flush right, so that a wide legend reaches over the y labels and not out of the figure.
        flush: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1)}
        self._legend = legend_above(self.top, **flush, **legend_keywords)
        return self._legend

    def __call__(self, axes: Any, renderer: Any) -> Bbox:
        room = axes.get_position(original=True)
        if not self._in_use():
            return room
        for_legend = min(self._legend_height(renderer), _MOST_FOR_LEGEND * room.height)
        height = (room.height - for_legend) / (1 + self._depth)
        return Bbox.from_bounds(room.x0, room.y1 - for_legend - height, room.width, height)

    def get_subplotspec(self) -> Any:
        """`tight_layout` asks this of a locator."""
        return self.top.get_subplotspec()

    def _in_use(self) -> bool:
        """False once the user has cleared the Axes."""
        return self.lower[0] in self.top.child_axes

    def _legend_box(self, _: Any, renderer: Any) -> Bbox:
        top = self(self.top, renderer)
        return Bbox.from_bounds(
            top.x0, top.y0, top.width, top.height + self._legend_height(renderer)
        )

    def _legend_height(self, renderer: Any) -> float:
        """As a share of the height of the figure; 0 if the user has replaced or hidden it."""
        legend = self._legend
        if legend is None or legend is not self.top.get_legend() or not legend.get_visible():
            return 0.0
        return legend.get_window_extent(renderer).height / self.top.figure.bbox.height
