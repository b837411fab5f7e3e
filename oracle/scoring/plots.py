"""A comparison as pictures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from oracle.scoring.results import Named
from oracle.scoring.tables import shown
from udn_gym.rendering.figures import given_or_new, legend_above, literal
from udn_gym.rendering.styles import line_style


def plot_gaps(comparison: Named, ax: Axes | None) -> Axes:
    reports, axes = shown(comparison), given_or_new(ax, 5.2, 4)
    for index, report in enumerate(reports):
        gaps = np.sort(100 * report.run_gaps.ravel())
        shares = 100 * np.arange(len(gaps) + 1) / len(gaps)
        marked = (0.12 * index / len(reports), 0.12)  # in turns, so that equal lines all show
        style = line_style(index)
        style.update(markevery=marked, label=literal(report.name))
        axes.step([gaps[0], *gaps], shares, where="post", **style)
    reference = "optimum" if all(report.proved.all() for report in reports) else "best known value"
    reference += " in hindsight" * reports[0].task.in_hindsight
    things = f"{reports[0].task.noun}s"
    axes.update_datalim([(0, 0)])  # the scale includes the optimum itself
    axes.autoscale_view()
    axes.set(xlabel=f"gap to the {reference} (%)", ylabel=f"{things} within this gap (%)")
    return _finished(axes)


def plot_regrets(comparison: Named, ax: Axes | None) -> Axes:
    regrets = [
        (name, each.regrets) for name, each in comparison.items() if each.regrets is not None
    ]
    if len(regrets) < len(comparison):
        raise ValueError("These reports have no regret by step. Score with regret=True.")
    axes = given_or_new(ax, 5.2, 4)
    for index, (name, by_step) in enumerate(regrets):
        means = 100 * by_step.mean(axis=0)
        axes.plot(np.arange(len(means)) + 1, means, label=literal(name), **line_style(index))
    axes.set(xlabel="step (weakest UE first)", ylabel="mean regret (percentage points)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _finished(axes)


def _finished(axes: Axes) -> Axes:
    axes.grid(alpha=0.3)
    legend_above(axes)
    return axes
