"""The picture of schedules on a trace: their value, active ANs and handovers over time."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from udn_gym.model.objectives import Satisfied
from udn_gym.model.trace import Trace
from udn_gym.rendering.figures import literal, room_in_points
from udn_gym.rendering.panels import Panels
from udn_gym.rendering.styles import line_style, staggered
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.plural import counted

_HEIGHTS = (0.55, 0.55, 0.4)  # of the lower panels, as shares of the height of the value's panel
_LINE_WIDTH = 1.2
_FAINT: dict[str, Any] = {"linewidth": 0.5, "markevery": [], "zorder": 1.8}


def size_for(trace: Trace, n_schedules: int) -> tuple[float, float]:
    """A good width and height in inches. The width is that of two columns of a paper."""
    return 7.0, 4.8 + 0.1 * n_schedules + 0.8 * (trace.present is not None)


def draw_schedules(top: Axes, trace: Trace, schedules: Mapping[str, IntArray]) -> None:
    """Draw the panels that `plot_trace` describes. A second call on the same axes adds to them."""
    panels = Panels.of(top) or Panels(top, _HEIGHTS[: 2 if trace.present is None else 3])
    active, handed_over, *present = panels.lower
    n_earlier, n_lines = len(handed_over.lines), len(schedules)
    seconds = trace.slot_s * np.arange(trace.n_slots)
    run = _slots_in_a_run(trace.n_slots, n_lines, room_in_points(top).width)
    values = [trace.values(schedule) for schedule in schedules.values()]

    def draw(panel: Axes, index: int, series: Any, **keywords: Any) -> None:
        style = line_style(n_earlier + index)
        style.update(markevery=staggered(index, n_lines, trace.n_slots), linewidth=_LINE_WIDTH)
        panel.plot(seconds, series, **style | keywords)

    highest_so_far = top.dataLim.y1
    faint = _FAINT | {"alpha": 0.35 / n_lines} if run > 1 else {}
    joined = "default" if run > 1 else "steps-mid"
    for index, (name, schedule) in enumerate(schedules.items()):
        so_far = trace.handovers(schedule).cumsum()
        summary = f"reward {trace.mean_reward(schedule):.2f}, {counted(so_far[-1], 'handover')}"
        draw(top, index, values[index], label=literal(f"{name}: {summary}"), **faint)
        draw(active, index, _means(trace.active_ans(schedule), run), drawstyle=joined)
        draw(handed_over, index, so_far)
    if run > 1:
        # Rare peaks of the faint lines would press the means together, so they may be cut off.
        top.dataLim.y1 = max(highest_so_far, np.quantile(values, 0.99))
        for index, each in enumerate(values):
            draw(top, index, _means(each, run))
    if present and trace.present is not None:
        edges = trace.slot_s * (np.arange(trace.n_slots + 1) - 0.5)
        present[0].stairs(trace.present.sum(axis=1), edges, fill=True, color="0.6")

    _label_axes(panels, trace)
    title = f"top two panels: means over {run} slots" if run > 1 else None
    for handle in panels.finish(title=title, title_fontsize="small").get_lines():
        handle.set(alpha=1, linewidth=_LINE_WIDTH)


def _slots_in_a_run(n_slots: int, n_lines: int, width_points: float) -> int:
    """How many slots to average, so that the eye can follow each line; 1 if it can already."""
    points_a_step = 2.5 * max(1, n_lines)  # the more lines cross, the calmer each must be
    run = n_slots * points_a_step / width_points
    return 1 if run < 2.5 else min(math.ceil(run), max(1, n_slots // 10))


def _means(series: Any, run: int) -> FloatArray:
    """In each slot, the line through the means of runs of slots. The last run may be shorter."""
    starts = np.arange(0, len(series), run)
    lengths = np.diff(starts, append=len(series))
    means = np.add.reduceat(series, starts) / lengths
    return np.interp(np.arange(len(series)), starts + (lengths - 1) / 2, means)


def _label_axes(panels: Panels, trace: Trace) -> None:
    top, objective = panels.top, trace.objective
    name, _, details = str(objective).removesuffix(")").partition(" (")
    unit = "share of UEs" if isinstance(objective, Satisfied) else objective.unit
    lines = name, *details.split(", "), f"({unit})" * bool(unit)
    top.set_ylabel("\n".join(filter(None, lines)), fontsize="small")
    top.set_xlabel("time (s)", fontsize="small")
    top.set_xlim(-0.5 * trace.slot_s, (trace.n_slots - 0.5) * trace.slot_s)
    if trace.n_slots < 8:
        top.set_xticks(trace.slot_s * np.arange(trace.n_slots))
    top.update_datalim([(0, 0)])  # the scale includes 0, so that ratios can be read
    top.autoscale_view()
    names = "active\nANs", "handovers\nso far", "UEs\npresent"
    for panel, name in zip(panels.lower, names, strict=False):
        highest = max(1, panel.dataLim.ymax)
        panel.set_ylim(-0.08 * highest, 1.12 * highest)
        panel.set_ylabel(name, fontsize="small")
        panel.yaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 3, 5, 10]))
    for panel in (top, *panels.lower):
        panel.grid(alpha=0.3)
        panel.tick_params(labelsize="small")
