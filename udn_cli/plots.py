"""The figures of the commands, laid out from the public plots."""

from matplotlib.figure import Figure

import agents
from oracle import Comparison, Solution, TraceSolution
from udn_gym import Network, Trace, plot_association, plot_trace
from udn_gym.rendering.figures import new_figure, one_legend
from udn_gym.rendering.figures import save_figure as save_figure
from udn_gym.rendering.over_time import size_for
from udn_gym.rendering.words import name_of_best
from udn_gym.support.arrays import IntArray


def side_by_side(network: Network, solution: Solution) -> Figure:
    figure = new_figure(8.4, 4.7 if network.objective.is_default else 4.9)  # for a third title line
    left, right = figure.subplots(1, 2)
    plot_association(network, agents.greedy(network), left, name="Strongest signal", legend=False)
    name = name_of_best(solution.optimal).capitalize()
    plot_association(network, solution.association, right, name=name, legend=False)
    one_legend(figure, "outside lower center")
    return figure


def over_time(trace: Trace, solution: TraceSolution, others: dict[str, IntArray]) -> Figure:
    figure = new_figure(*size_for(trace, 1 + len(others)))
    name = name_of_best(solution.optimal)
    plot_trace(trace, {name: solution.schedule} | others, figure.add_subplot())
    return figure


def gaps_and_regrets(comparison: Comparison) -> Figure:
    """The distribution of each agent's gaps, and its regret by step where that is known."""
    panels = 1 if any(report.regrets is None for report in comparison.values()) else 2
    figure = new_figure(1 + 4.2 * panels, 4)
    for panel in range(panels):
        comparison.plot(figure.add_subplot(1, panels, panel + 1), regret=panel == 1)
    if panels > 1:
        one_legend(figure, "outside upper center", handlelength=3.2)
    return figure
