"""Write the experiments' data, figures and table of claims."""

import json
import math
from pathlib import Path
from typing import Any

import oracle
from oracle.scoring.statistics import FEWEST, percentile_interval, resampled_means
from udn_cli.commands.paper import claims, figures
from udn_cli.commands.paper.experiments import EXPERIMENTS, Point, Results
from udn_cli.plots import side_by_side
from udn_gym.rendering.figures import save_figure
from udn_gym.rendering.words import name_of_best
from udn_gym.support import text
from udn_gym.support.atomic import write_text
from udn_gym.support.plural import counted
from udn_gym.support.stored import header, package_versions

_FIGURES = ("density", "antenna_budget", "snapshot")
FILES = [
    *("means.csv", "drops.csv", "claims.csv", "claims.md", "settings.json"),
    *(f"{name}.{suffix}" for name in _FIGURES for suffix in ("png", "pdf")),
]


def write(folder: Path, results: Results, settings: dict[str, Any]) -> str:
    """Write `FILES`, and return the table of claims as text."""
    measured = results.measured
    means = {key: float(values.mean()) for key, values in measured.items()}
    resampled = dict(zip(measured, resampled_means(*measured.values()), strict=True))
    if too_few := settings["drops"] < FEWEST:
        resampled = {key: each * math.nan for key, each in resampled.items()}
    unproved = sum(int((~proved).sum()) for proved in results.proved.values())

    write_text(folder / "means.csv", text.csv_table(_mean_rows(results, means, resampled)))
    write_text(folder / "drops.csv", text.csv_table(_drop_rows(results)))
    record = header("paper results", 1) | settings | {"packages": package_versions()}
    write_text(folder / "settings.json", json.dumps(record, indent=2) + "\n")

    labels = {
        scheme: settings["agent"] if scheme == "agent" else scheme for scheme in results.schemes
    }
    labels["optimal"] = name_of_best(not unproved)
    drawn = (
        figures.by_density(means, resampled, labels),
        figures.by_budget(means, resampled, labels),
        side_by_side(results.snapshot, oracle.solve(results.snapshot)),
    )
    for name, figure in zip(_FIGURES, drawn, strict=True):
        for suffix in ("png", "pdf"):
            save_figure(figure, folder / f"{name}.{suffix}")

    rows = claims.table(means, resampled)
    note = f"{settings['drops']} drops a point. The paper's own figures have a like sampling error."
    if too_few:
        note += f" With fewer than {FEWEST} drops, intervals would be too narrow."
    if unproved:
        note += (
            f" On {counted(unproved, 'drop')} the optimum is not proved: the best known stands in."
        )
    write_text(folder / "claims.csv", text.csv_table(rows))
    write_text(folder / "claims.md", f"{text.markdown_table(rows)}\n\n{note}\n")
    return f"{text.plain_table(rows)}\n\n{note}"


def _series(results: Results) -> list[tuple[int, Point, str]]:
    return [
        (number, point, scheme)
        for number, points in EXPERIMENTS.items()
        for point in points
        for scheme in results.schemes
    ]


def _mean_rows(results: Results, means: claims.Means, resampled: claims.Means) -> list[Any]:
    quantities = ("min_rate", "active_ans")
    columns = [quantity + end for quantity in quantities for end in ("", "_low", "_high")]
    rows: list[Any] = [["experiment", *Point._fields, "scheme", *columns]]
    for number, point, scheme in _series(results):
        keys = [(quantity, scheme, point) for quantity in quantities]
        values = [v for key in keys for v in (means[key], *percentile_interval(resampled[key]))]
        rows.append([number, *point, scheme, *values])
    return rows


def _drop_rows(results: Results) -> list[Any]:
    columns = ["scheme", "drop", "min_rate", "active_ans", "optimum_proved"]
    rows: list[Any] = [["experiment", *Point._fields, *columns]]
    for number, point, scheme in _series(results):
        arrays = [
            results.measured[quantity, scheme, point] for quantity in ("min_rate", "active_ans")
        ]
        drops = zip(*(each.tolist() for each in (*arrays, results.proved[point])), strict=True)
        rows += [[number, *point, scheme, drop, *values] for drop, values in enumerate(drops)]
    return rows
