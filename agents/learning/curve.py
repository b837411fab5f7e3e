"""Validation against the oracle, and the learning curve that it draws."""

import importlib.util
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import EngFormatter

import oracle
from agents.course import LearnedAgent
from agents.learning.plan import Plan
from oracle.scoring.gaps import gaps_between
from udn_gym import held_out
from udn_gym.rendering.figures import new_figure, save_figure
from udn_gym.rendering.styles import line_style
from udn_gym.support.arrays import FloatArray
from udn_gym.support.atomic import write_text

CURVE_FILES = ("curve.csv", "curve.png")
_SECONDS_A_NETWORK = 1.0


class Validation:
    """Held-out networks or traces, the same for every training seed, each solved once."""

    def __init__(self, plan: Plan, progress: bool) -> None:
        problems = held_out(plan.scenario, plan.validation_networks, purpose="validation")
        solutions = oracle.solve_many(
            problems, time_limit=_SECONDS_A_NETWORK, workers=1, progress=progress
        )
        self._problems: list[Any] = problems
        self._optima = np.array([solution.value for solution in solutions])
        self._task, baseline = plan.task, plan.course.baseline
        self._scored = self._task.measures_under(plan.objective)[0]
        self._fixed = {
            f"{baseline.__name__}_gap": self._mean_gap(self._values(baseline)),
            "share_proved": float(np.mean([solution.optimal for solution in solutions])),
        }

    def measure(self, agent: LearnedAgent) -> dict[str, float]:
        values = self._values(agent)
        name = f"mean_{self._scored.csv.removeprefix('mean_')}"
        return {name: float(values.mean()), "mean_gap": self._mean_gap(values), **self._fixed}

    def _values(self, agent: Any) -> FloatArray:
        task = self._task
        return np.array([task.value(each, task.play(agent, each)) for each in self._problems])

    def _mean_gap(self, values: FloatArray) -> float:
        return float(gaps_between(values, self._optima).mean())


def write_curve(folder: Path, curve: list[dict[str, float]]) -> None:
    """Write the whole curve as CSV and PNG, and its last point for TensorBoard if installed."""
    last = curve[-1]
    rows = [",".join(last), *(",".join(f"{value:.10g}" for value in row.values()) for row in curve)]
    write_text(folder / CURVE_FILES[0], "\n".join(rows) + "\n")

    figure = new_figure(5, 3.2)
    axes = figure.add_subplot()
    steps = [row["steps"] for row in curve]
    axes.plot(steps, [100 * row["mean_gap"] for row in curve], label="agent", **line_style(0))
    (baseline,) = (n.removesuffix("_gap") for n in last if n.endswith("_gap") and n != "mean_gap")
    axes.axhline(100 * last[f"{baseline}_gap"], color="0.4", linestyle="--", label=baseline)
    reference = "optimum" if last["share_proved"] == 1 else "best known value"
    axes.set(xlabel="environment steps", ylabel=f"validation gap\nto the {reference} (%)")
    axes.set_ylim(min(0, axes.get_ylim()[0]), 0.1 + 1.08 * max(0, axes.dataLim.ymax))
    axes.locator_params(axis="x", nbins=5, integer=True)
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))  # as 250k and 2M
    axes.grid(alpha=0.3)
    axes.legend()
    save_figure(figure, folder / CURVE_FILES[1])

    if importlib.util.find_spec("tensorboard"):
        from torch.utils.tensorboard import SummaryWriter

        # Purging hides what an overwritten run logged from this step on.
        with SummaryWriter(str(folder / "tensorboard"), purge_step=int(last["steps"])) as writer:
            for name in (each for each in last if each.startswith("mean_")):
                writer.add_scalar(f"validation/{name}", last[name], int(last["steps"]))
