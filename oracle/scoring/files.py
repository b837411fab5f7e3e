"""Reports as files."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from oracle.scoring.results import Named, Results
from oracle.scoring.tables import as_latex, as_markdown
from oracle.tasks.registry import task_of_format
from oracle.tasks.task import ACTIVE_ANS, MIN_RATES, Task
from udn_gym.model.objectives import MIN_RATE, as_objective, version_for
from udn_gym.support.atomic import write_text
from udn_gym.support.checks import one_of
from udn_gym.support.stored import check_header, header
from udn_gym.support.text import csv_table

VERSION = 3  # the newest; see `_version`
_AS_THEY_ARE = ("name", "networks", "associations", "regrets", "settings")
_PER_NETWORK = {"optima": float, "upper_bounds": float, "proved": bool}
_SUMMARY = ("mean_min_rate", "mean_gap", "interval", "gap_range", "worst_gap", "share_optimal")

Kind = TypeVar("Kind", bound=Results)


def _finite(figure: Any) -> Any:
    """JSON has null for a missing interval's ends, and for the end of a range that has none."""
    if isinstance(figure, tuple):
        return list(map(_finite, figure))
    return figure if math.isfinite(figure) else None


def _record(report: Results) -> dict[str, Any]:
    summary = _SUMMARY if MIN_RATES.name in report.measures else _SUMMARY[1:]
    record: dict[str, Any] = {"summary": {name: _finite(getattr(report, name)) for name in summary}}
    record |= {name: getattr(report, name) for name in (*_AS_THEY_ARE, *_PER_NETWORK)}
    record |= report.measures
    if not report.objective.is_default:
        record["objective"] = report.objective.record()
    if report.at_optima is not None:
        record["at_optima"] = report.at_optima
    if report.task.replan is not None:
        record["replan"] = report.replan and _record(report.replan)
    return record


def _version(reports: list[Results]) -> int:
    """The lowest version that can hold the reports.

    Version 2 adds the objective. Version 3 adds -1 for an absent UE, which an older script would
    take for the last AN.
    """
    choices = (choice for report in reports for choice in report.associations[0])
    return 3 if any(np.min(choice) < 0 for choice in choices) else version_for(reports[0].objective)


def as_json(comparison: Named) -> str:
    reports = list(comparison.values())
    record = header(f"{reports[0].task.prefix}report", _version(reports))
    record["reports"] = list(map(_record, reports))
    return json.dumps(record, default=lambda array: array.tolist(), allow_nan=False) + "\n"


def _columns(report: Results, run: int) -> dict[str, Any]:
    """The columns that every task has come first, so that they keep their places."""
    held = {name: each[run] for name, each in report.measures.items()}
    columns = {
        MIN_RATES.csv: held.get(MIN_RATES.name),
        "optimum": report.optima,
        "upper_bound": report.upper_bounds,
        "proved": report.proved,
        "gap": report.run_gaps[run],
        ACTIVE_ANS.csv: held.get(ACTIVE_ANS.name),
        "seconds": report.seconds[run],
    }
    columns |= {m.csv: held.get(m.name) for m in (*report.task.trailing, *report.task.leading)}
    if not report.objective.is_default:
        columns["objective"] = np.full(len(report.optima), str(report.objective))
    return {name: column.tolist() for name, column in columns.items() if column is not None}


def long_rows(comparison: Named) -> list[list[Any]]:
    """A header, and a row for each agent, run and problem."""
    rows = []
    for report in comparison.values():
        for run, choices in enumerate(report.associations):
            columns = _columns(report, run)
            for index, values in enumerate(zip(*columns.values(), strict=True)):
                text = " / ".join(" ".join(map(str, ans)) for ans in np.atleast_2d(choices[index]))
                rows.append([report.name, run, index, report.networks[index], *values, text])
    return [["agent", "run", report.task.noun, "digest", *columns, report.task.choice], *rows]


def _as_csv(comparison: Named) -> str:
    return csv_table(long_rows(comparison))


WRITERS = {".json": as_json, ".csv": _as_csv, ".md": as_markdown, ".tex": as_latex}


def save(comparison: Named, path: str | os.PathLike[str]) -> None:
    suffix = Path(path).suffix.lower()
    one_of("A report's suffix", suffix, WRITERS)
    write_text(path, WRITERS[suffix](comparison))


@contextmanager
def reading(path: str | os.PathLike[str]) -> Iterator[tuple[Task, list[dict[str, Any]]]]:
    """The task and the records of a JSON report. An error in using them is put down to damage."""
    try:
        record = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not JSON: {error}.") from error
    task = task_of_format(record, "report")
    check_header(record, f"{task.prefix}report", VERSION, path)
    try:
        yield task, record["reports"]
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from error


def restored(record: dict[str, Any], task: Task, kind: type[Kind]) -> Kind:
    fields = {name: record[name] for name in _AS_THEY_ARE}
    count, runs = len(fields["networks"]), len(fields["associations"])
    fields |= {name: np.array(record[name], of).reshape(count) for name, of in _PER_NETWORK.items()}
    fields["objective"] = objective = as_objective(record.get("objective", MIN_RATE))
    types = {each.name: each.dtype for each in task.measures_under(objective)} | {"seconds": float}
    measures = {name: np.array(record[name], of).reshape(runs, count) for name, of in types.items()}
    if task.optimum_row:
        best = record["at_optima"]
        named = (each.name for each in task.measures_under(objective))
        fields["at_optima"] = {name: np.array(best[name], float).reshape(count) for name in named}
    if fields["regrets"] is not None:
        fields["regrets"] = np.array(fields["regrets"], float).reshape(count, -1)
    if record.get("replan") is not None:
        fields["replan"] = restored(record["replan"], task, kind)
    fields["networks"] = tuple(fields["networks"])
    return kind(**fields, **kind.arguments_for(measures), task_name=task.name)
