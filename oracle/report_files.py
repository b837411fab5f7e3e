"""Reports as files."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from oracle.report import Comparison, Report
from oracle.report_tables import as_latex, as_markdown
from udn_gym.atomic import write_text
from udn_gym.checks import one_of
from udn_gym.stored import check_header, header
from udn_gym.text import csv_table

VERSION = 1
_PER_NETWORK = {"optima": float, "upper_bounds": float, "proved": bool}
_PER_RUN = {"min_rates": float, "active_ans": int, "seconds": float}
_SUMMARY = ("mean_min_rate", "mean_gap", "interval", "gap_range", "worst_gap", "share_optimal")


def as_json(comparison: Comparison) -> str:
    reports = [
        {"summary": {name: getattr(report, name) for name in _SUMMARY}}
        | {field.name: getattr(report, field.name) for field in dataclasses.fields(report)}
        for report in comparison.values()
    ]
    record = header("report", VERSION) | {"reports": reports}
    return json.dumps(record, default=lambda array: array.tolist(), allow_nan=False) + "\n"


def _as_csv(comparison: Comparison) -> str:
    names = "agent run network digest min_rate optimum upper_bound proved gap active_ans seconds"
    rows: list[Any] = [[*names.split(), "association"]]
    for report in comparison.values():
        for run, associations in enumerate(report.associations):
            arrays = [report.min_rates[run], report.optima, report.upper_bounds, report.proved]
            arrays += [report.run_gaps[run], report.active_ans[run], report.seconds[run]]
            for index, values in enumerate(zip(*(array.tolist() for array in arrays), strict=True)):
                association = " ".join(map(str, associations[index]))
                rows.append([report.name, run, index, report.networks[index], *values, association])
    return csv_table(rows)


WRITERS = {".json": as_json, ".csv": _as_csv, ".md": as_markdown, ".tex": as_latex}


def save(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    suffix = Path(path).suffix.lower()
    one_of("A report's suffix", suffix, WRITERS)
    write_text(path, WRITERS[suffix](comparison))


def load_report(path: str | os.PathLike[str]) -> Comparison:
    """Read a report that was saved as JSON."""
    try:
        record = json.loads(Path(path).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is not JSON: {error}.") from error
    check_header(record, "report", VERSION, path)
    try:
        return Comparison([_report(fields) for fields in record["reports"]])
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error!r}") from error


def _report(record: dict[str, Any]) -> Report:
    fields = {field.name: record[field.name] for field in dataclasses.fields(Report)}
    count, runs = len(fields["networks"]), len(fields["associations"])
    for kinds, shape in ((_PER_NETWORK, (count,)), (_PER_RUN, (runs, count))):
        fields |= {
            name: np.array(fields[name], kind).reshape(shape) for name, kind in kinds.items()
        }
    if fields["regrets"] is not None:
        fields["regrets"] = np.array(fields["regrets"], float).reshape(count, -1)
    fields["networks"] = tuple(fields["networks"])
    return Report(**fields)
