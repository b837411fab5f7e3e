"""A comparison as a table, with the notes that a reader needs beside it."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from oracle.scoring.results import AS_TRAINED, Named, Results
from oracle.scoring.statistics import FEWEST, vary_enough
from oracle.tasks.task import Measure
from udn_gym.rendering.words import name_of_best
from udn_gym.support import text
from udn_gym.support.arrays import FloatArray
from udn_gym.support.plural import counted


def _percent(value: float) -> str:
    return f"{round(100 * value, 2) + 0.0:.2f}"


def _span(ends: tuple[float, float]) -> str:
    return "-" if math.isnan(ends[0]) else f"{_percent(ends[0])} to {_percent(ends[1])}"


def _numbered(noun: str, numbers: Sequence[int]) -> str:
    """As "trace 4" or "traces 4, 7", with the first ten numbers."""
    listed = ", ".join(map(str, numbers[:10])) + ", ..." * (len(numbers) > 10)
    return f"{noun}{'s' * (len(numbers) > 1)} {listed}"


def caution(reports: Sequence[Results]) -> str:
    """Why the mean gap misleads, or "" if it does not."""
    unfit = sorted({index for report in reports for index in report.unfit})
    return bool(unfit) * (
        "The optimum is negative, or tiny beside the others, on "
        f"{_numbered(reports[0].task.noun, unfit)}, so the mean gap may mislead. Quote the gap of "
        "the totals, total_gap."
    )


def shown(comparison: Named) -> list[Results]:
    """The reports, and after them `replan` if they carry its results."""
    replans = [each.replan for each in comparison.values() if each.replan is not None]
    return [*comparison.values(), *(replans[:1] if "replan" not in comparison else [])]


def _cells(report: Results, exact: bool, totals: bool) -> dict[str, str]:
    """One row, by the columns' names."""
    task, runs = report.task, len(report.seconds)
    cells = {"agent": report.name + (f" ({runs} runs)" if runs > 1 else "")}
    cells |= _means(report.measures, task.leading)
    cells["gap %"] = _percent(report.mean_gap) + ("" if report.proved.all() else "*")
    cells["95% interval"] = _span(report.interval)
    if totals:
        cells["gap of totals %"] = _percent(report.total_gap)
    if not exact:
        cells["true gap %"] = _span(report.gap_range)
    cells["worst gap %"] = _percent(report.worst_gap)
    if not task.in_hindsight:
        cells["optimal %"] = f"{100 * report.share_optimal:.1f}"
    cells |= _means(report.measures, task.trailing)
    decisions = sum(task.count_decisions(each) for run in report.associations for each in run)
    cells[f"ms/{task.decision}"] = f"{1000 * report.seconds.sum() / decisions:.3f}"
    return cells


def _means(held: Mapping[str, FloatArray], measures: Iterable[Measure]) -> dict[str, str]:
    return {m.heading: f"{held[m.name].mean():.{m.digits}f}" for m in measures if m.name in held}


def rows(comparison: Named) -> list[list[str]]:
    exact = all(report.proved.all() for report in comparison.values())
    totals = bool(caution(shown(comparison)))
    table = [_cells(report, exact, totals) for report in shown(comparison)]
    first = next(iter(comparison.values()))
    if first.at_optima is not None:
        best = _means(first.at_optima, first.task.measures_under(first.objective))
        best |= {"agent": name_of_best(first.proved.all()), "gap %": _percent(0)}
        table.append(dict.fromkeys(table[0], "-") | best)
    return [list(table[0]), *(list(cells.values()) for cells in table)]


def notes(comparison: Named) -> list[str]:
    reports = shown(comparison)
    first = reports[0]
    task = first.task
    proofs = np.array([report.proved for report in reports])
    count, proved = len(first.networks), int(proofs.any(axis=0).sum())
    mean = f"{first.optima.mean():.3f} {task.unit(first.objective)}".rstrip()
    source = f"Suite {first.settings['suite']}, " if "suite" in first.settings else ""
    whose = "optimum's" if first.proved.all() else "best known"
    lines = [
        f"{source}{counted(count, task.noun)}. The {whose} mean {first.scored.heading} is "
        f"{mean}, proved optimal on {proved}."
    ]
    if not first.objective.is_default:
        lines.insert(0, f"The objective is {first.objective}.")
    lines += filter(None, [task.remark, caution(reports)])
    if unproved := count - int(proofs.all(axis=0).sum()):
        lines.append(
            f"* On {counted(unproved, task.noun)} the gap is to the best known value. The "
            "true gap's range follows from upper bounds on the optimum."
        )
    lines += _on_intervals(reports)
    for report in reports:
        if report.beaten:
            where = _numbered(task.noun, report.beaten)
            lines.append(f"{report.name} beat the best known value on {where}.")
        for objective in report.settings.get("trained_for", []):
            lines.append(f"{report.name} was trained for another objective, {objective}.")
        for how in report.settings.get("played", []):
            if how != AS_TRAINED:
                lines.append(f"{report.name} was played {how}.")
        if report.regrets is not None:
            steps = " ".join(_percent(regret) for regret in report.regrets.mean(axis=0))
            lines.append(f"Regret of {report.name} by step, in points of gap: {steps}")
    return lines


def _on_intervals(reports: Sequence[Results]) -> list[str]:
    """The paired differences, and what the intervals leave out."""
    task, lines = reports[0].task, []
    base = next((each for each in reports if task.replan and each.name == "replan"), reports[0])
    spans = [(report.interval, report.gaps) for report in reports]
    for other in reports:
        if other is not base:
            mean, ends = other.minus(base)
            spans.append((ends, other.gaps - base.gaps))
            paired = f" (paired 95% interval {_span(ends)})" * (not math.isnan(ends[0]))
            lines.append(f"Gap of {other.name} minus {base.name}: {_percent(mean)} points{paired}.")
    few = f"the gaps differ on fewer than {FEWEST} {task.noun}s"
    if any(math.isnan(ends[0]) for ends, _ in spans):
        lines.append(f"There is no interval where {few}: it would be too narrow.")
    if any(not math.isnan(ends[0]) and not vary_enough(values) for ends, values in spans):
        lines.append(f"For some agents {few}, so their intervals hold for this suite alone.")
    for report in reports:
        if not math.isnan(report.seed_interval[0]):
            lines.append(
                f"The intervals of {report.name} are for these {len(report.seconds)} runs. For its "
                "mean gap over all training seeds, the 95% interval is "
                f"{_span(report.seed_interval)}."
            )
    return lines


def as_text(comparison: Named) -> str:
    lines = map(text.one_line, notes(comparison))
    return "\n".join([text.plain_table(rows(comparison)), "", *lines])


def as_markdown(comparison: Named) -> str:
    lines = map(text.markdown_text, notes(comparison))
    return "\n\n".join([text.markdown_table(rows(comparison)), *lines]) + "\n"


def as_latex(comparison: Named) -> str:
    lines = (r"{\footnotesize " + text.latex_text(note) + r"\par}" for note in notes(comparison))
    return "\n\n".join([text.latex_table(rows(comparison)), *lines]) + "\n"


def as_html(comparison: Named) -> str:
    lines = (f"<p>{text.html_text(note)}</p>" for note in notes(comparison))
    return "\n".join([text.html_table(rows(comparison)), *lines])
