"""Scores as users hold them: one agent's `Report`, and a `Comparison` of several."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from oracle.scoring import files
from oracle.scoring.results import Results, check_same_networks
from oracle.scoring.tables import as_html, as_text
from udn_gym.support.plural import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Report(Results):
    """The scores of one agent on a list of problems. Print it to see a table.

    You get a report from `score`, `Exam.report` or `load_report`, and do not make one yourself.
    A *run* is one training seed, so a report has one run unless it was pooled. Gaps are fractions
    here, and percentages in tables.

    Attributes:
        name: The agent's name.
        networks: The digest of each problem, whatever the task.
        objective: The objective of the problems.
        optima: The optimum of each problem, or the best known value where `proved` is False. For
            traces and traffic, it is a mean reward per slot.
        upper_bounds: For each problem, a value that no solution exceeds.
        proved: For each problem, whether its optimum is proved.
        associations: For each run, the association or the schedule that it chose on each problem.
        min_rates: The agent's min-rates, with shape `(n_runs, n_problems)`. On traces, each is a
            mean over the slots. None for traffic.
        active_ans: The agent's numbers of active ANs, in the same form as `min_rates`.
        seconds: The time that the agent took, with shape `(n_runs, n_problems)`.
        regrets: With `regret=True`, the part of the gap that was lost at each step, with shape
            `(n_problems, n_steps)`. Each row sums to that problem's gap.
        rewards: For traces and traffic, the mean reward per slot, with shape
            `(n_runs, n_problems)`.
        handovers: For traces, the handovers per UE and slot, with shape `(n_runs, n_problems)`.
        ping_pongs: The same for ping-pongs. A ping-pong is a handover back to the AN that the UE
            left one slot before.
        replan: For traces and traffic, the report of the baseline `agents.replan` on the same
            problems, which tables show too.
        at_optima: For traffic, the `measures` of the optimal schedules, by name.
        others: Those of the `measures` that have no attribute of their own.
        task_name: `"assoc"`, `"handover"` or `"sleep"`.
        settings: How the problems were solved, and the versions of the packages. For a model with
            `predict`, the entry `"played"` says which wrappers it was played with.
    """

    @staticmethod
    def pool(reports: Sequence["Report"], name: str) -> "Report":
        """Join the reports of several training seeds of one method into one report.

        An optimum that is proved in any of the reports counts as proved for all.

        Args:
            reports: Reports on the same problems. The runs keep this order, but no statistic
                depends on it.
            name: The name of the pooled report.
        """
        check_same_networks(reports)
        regrets = [each.regrets for each in reports if each.regrets is not None]
        runs = [len(each.seconds) for each in reports]
        measures = {
            measure: np.concatenate([each.measures[measure] for each in reports])
            for measure in reports[0].measures
        }
        return replace(
            reports[0],
            name=name,
            optima=np.max([each.optima for each in reports], axis=0),
            upper_bounds=np.min([each.upper_bounds for each in reports], axis=0),
            proved=np.any([each.proved for each in reports], axis=0),
            settings=_merged([each.settings for each in reports]),
            **Report.arguments_for(measures),
            replan=next((each.replan for each in reports if each.replan is not None), None),
            associations=[run for each in reports for run in each.associations],
            regrets=np.average(regrets, 0, runs) if len(regrets) == len(reports) else None,
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to a file, as `Comparison.save` does.

        Args:
            path: The file. Its suffix chooses the format: `.json`, `.csv`, `.md` or `.tex`.
        """
        Comparison([self]).save(path)

    def to_frame(self) -> "DataFrame":
        """The results as a pandas DataFrame, with a row for each run and problem."""
        return Comparison([self]).to_frame()

    def plot(self, ax: "Axes | None" = None, *, regret: bool = False) -> "Axes":
        """Draw the distribution of the gaps, and return the axes.

        Args:
            ax: The Matplotlib axes to draw on. By default a new figure is made.
            regret: Whether to draw the mean regret of each step instead. The report must have been
                made with `regret=True`.
        """
        return Comparison([self]).plot(ax, regret=regret)

    def _repr_html_(self) -> str:
        return as_html({self.name: self})

    def __str__(self) -> str:
        return str(Comparison([self]))

    def __repr__(self) -> str:
        count = counted(len(self.networks), self.task.noun)
        return f"Report({self.name!r}, {count}, mean gap {self.mean_gap:.2%})"


def _merged(settings: list[dict[str, Any]]) -> dict[str, Any]:
    """Each setting's one value, or a list of its values where they differ."""
    merged = {}
    for name in dict.fromkeys(name for each in settings for name in each):
        values = {repr(each.get(name)): each.get(name) for each in settings}
        listed = [values[key] for key in sorted(values)]
        merged[name] = listed if len(listed) > 1 else listed[0]
    for name in ("played", "trained_for"):  # these are lists already
        if entries := {entry for each in settings for entry in each.get(name, [])}:
            merged[name] = sorted(entries)
    return merged


class Comparison(Mapping[str, Report]):
    """The reports of several agents on the same problems. Print it to see a table.

    It works like a dict from each agent's name to its `Report`.

    Args:
        reports: Reports on the same problems: a list in which each has a name of its own, or a dict
            that gives them new names.
    """

    def __init__(self, reports: Sequence[Report] | Mapping[str, Report]) -> None:
        if isinstance(reports, Mapping):
            reports = [replace(each, name=str(name)) for name, each in reports.items()]
        check_same_networks(reports)
        self._reports = {report.name: report for report in reports}
        if len(self._reports) < len(reports):
            raise ValueError("Each report in a comparison needs its own name.")

    def __getitem__(self, name: str) -> Report:
        return self._reports[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._reports)

    def __len__(self) -> int:
        return len(self._reports)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the reports to a file, in the format that its suffix names.

        - `.json` holds everything, with the format's version, the settings and the versions of the
          packages. `load_report` opens it again.
        - `.csv` has a row for each agent, run and problem. A name that a spreadsheet would run as
          a formula gets a leading apostrophe.
        - `.md` and `.tex` hold the table and its notes. Names are escaped, so they stay plain text.

        Args:
            path: The file to write.
        """
        files.save(self, path)

    def to_frame(self) -> "DataFrame":
        """The results as a pandas DataFrame, with a row for each agent, run and problem."""
        import pandas  # slow to import

        names, *rows = files.long_rows(self)
        return pandas.DataFrame(rows, columns=names)

    def plot(self, ax: "Axes | None" = None, *, regret: bool = False) -> "Axes":
        """Draw the distribution of each agent's gaps, and return the axes.

        Args:
            ax: The Matplotlib axes to draw on. By default a new figure is made.
            regret: Whether to draw each agent's mean regret at each step instead. The reports must
                have been made with `regret=True`.
        """
        from oracle.scoring import plots  # matplotlib is slow to import

        return (plots.plot_regrets if regret else plots.plot_gaps)(self, ax)

    def _repr_html_(self) -> str:
        return as_html(self)

    def __str__(self) -> str:
        return as_text(self)

    __repr__ = __str__


def load_report(path: str | os.PathLike[str]) -> Comparison:
    """Open reports that were saved as JSON.

    Args:
        path: A `.json` file from `save`, or from `udn score --out`.

    Returns:
        A `Comparison`, even if the file holds only one report.
    """
    with files.reading(path) as (task, records):
        return Comparison([files.restored(record, task, Report) for record in records])
