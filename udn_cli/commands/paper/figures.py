"""The paper's two result figures, with 95% bands."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from oracle.scoring.statistics import percentile_interval
from udn_cli.commands.paper.claims import Means
from udn_cli.commands.paper.experiments import (
    ANTENNAS,
    BUDGET_DENSITIES,
    BUDGET_SNRS_DB,
    DENSITIES,
    Point,
    budget_point,
)
from udn_gym.rendering.figures import literal, new_figure
from udn_gym.rendering.styles import line_style

_QUANTITIES = {"min_rate": "worst UE's rate (bit/s/Hz)", "active_ans": "active ANs"}
_SCHEMES: dict[str, dict[str, Any]] = {
    "optimal": {"linestyle": "-"},
    "baseline": {"linestyle": "--", "markerfacecolor": "white"},
    "agent": {"linestyle": ":", "fillstyle": "left"},
}


def by_density(means: Means, resampled: Means, labels: dict[str, str]) -> Figure:
    groups = {f"{antennas} antennas": antennas for antennas in ANTENNAS}
    return _panels(means, resampled, labels, groups, Point, DENSITIES, "deployed ANs")


def by_budget(means: Means, resampled: Means, labels: dict[str, str]) -> Figure:
    labels = {scheme: label for scheme, label in labels.items() if scheme != "baseline"}
    groups = {f"{snr_db} dB": snr_db for snr_db in BUDGET_SNRS_DB}
    x_label = "deployed ANs x antennas each"
    figure = _panels(means, resampled, labels, groups, budget_point, BUDGET_DENSITIES, x_label)
    for axes in figure.axes:
        axes.set_xticklabels([f"{n} x {budget_point(n, 0).antennas}" for n in BUDGET_DENSITIES])
    return figure


def _panels(
    means: Means,
    resampled: Means,
    labels: dict[str, str],
    groups: dict[str, int],
    point: Callable[[int, int], Point],
    densities: tuple[int, ...],
    x_label: str,
) -> Figure:
    """A marker for each group, and a line style for each scheme."""
    figure = new_figure(9.6, 4.4)
    styles = [line_style(index) for index in range(len(groups))]
    for axes, (quantity, y_label) in zip(figure.subplots(1, 2), _QUANTITIES.items(), strict=True):
        for group, style in zip(groups.values(), styles, strict=True):
            for scheme in labels:
                keys = [(quantity, scheme, point(n_ans, group)) for n_ans in densities]
                low, high = zip(*(percentile_interval(resampled[key]) for key in keys), strict=True)
                axes.fill_between(densities, low, high, color=style["color"], alpha=0.13, lw=0)
                axes.plot(densities, [means[key] for key in keys], **style | _SCHEMES[scheme])
        axes.set(xlabel=x_label, ylabel=y_label, xticks=densities)
        axes.grid(alpha=0.3)
    handles = [
        Line2D([], [], label=name, color=style["color"], marker=style["marker"], linestyle="none")
        for name, style in zip(groups, styles, strict=True)
    ]
    handles += [
        Line2D([], [], color="0.3", label=literal(label), linestyle=_SCHEMES[scheme]["linestyle"])
        for scheme, label in labels.items()
    ]
    figure.legend(
        handles=handles, loc="outside upper center", ncols=7, frameon=False, columnspacing=1.2
    )
    return figure
