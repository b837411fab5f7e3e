"""What the columns that label a table's rows say about its slots."""

import re

import numpy as np

from udn_gym.files import names
from udn_gym.files.account import FLAG_START, Account
from udn_gym.files.tables import times
from udn_gym.files.tables.cells import any_number
from udn_gym.files.tables.table import Table
from udn_gym.sleep.traffic import DAY_S
from udn_gym.support.arrays import FloatArray

_ZONE = re.compile(r":\d\d(\.\d+)? ?([+-]\d\d(:?\d\d)?|Z|(UTC|GMT)\S*)$")
_UNITS = {"s", "sec", "seconds", "ms", "min", "h"}
_CALENDAR_FROM = 5e8  # a larger number is a Unix time, or a date without its separators
_ROUNDING_S = 0.01  # a spreadsheet keeps a time as a fraction of a day


def timing(
    table: Table, columns: list[int], slot_s: float | None, account: Account
) -> dict[str, float]:
    """`slot_s` and `start_s`, if there are times. Rows that skip or repeat a slot are an error."""
    counters = [column for column in columns if _counts_rows(table, column)]
    clocks = [column for column in columns if column not in counters]
    if not clocks:
        for column in counters:
            numbers = table.numbers([column], large_values=False, of_links=False)[:, 0]
            _check_steps(table, column, np.diff(numbers) != 1, "count up by 1")
        return {}
    if slot_s is None:
        _check_has_unit(table, clocks[0])
    seconds = times.seconds(table, clocks, slot_s, account)
    if _ZONE.search(table.labels(clocks[-1])[0]):
        option = "--start-s" if FLAG_START.get() else "`start_s`"
        account.notes.append(f"The time of day is in UTC. For local time, give {option}.")
    found = {"start_s": float(seconds[0] % DAY_S)}
    if len(seconds) > 1:
        found["slot_s"] = _step_s(table, clocks[-1], seconds)
        if slot_s is not None and abs(slot_s - found["slot_s"]) > _ROUNDING_S:
            raise ValueError(
                f"its times are {found['slot_s']:g} s apart, but slot_s is {slot_s:g}."
            )
    return found


def _counts_rows(table: Table, column: int) -> bool:
    """Whether it is an index or numbers the slots, and so tells no time."""
    numbers_slots = table.heading(column).lower().endswith(("slot", "step"))
    is_index = names.role(table.heading(column)) != "time"
    return (numbers_slots or is_index) and any_number(table.columns[column][0]) is not None


def _check_has_unit(table: Table, column: int) -> None:
    """Plain numbers may count slots, seconds, hours or a spreadsheet's days."""
    first, heading = any_number(table.columns[column][0]), table.heading(column)
    if first is not None and first < _CALENDAR_FROM and not _UNITS & set(names.words(heading)):
        raise ValueError(
            f'{table.place(0, column)}: the time "{table.labels(column)[0]}" has no unit. Write '
            "times as 08:15 or as dates, or name the column slot, time_s, time_min or time_h."
        )


def _step_s(table: Table, column: int, seconds: FloatArray) -> float:
    steps = np.diff(seconds)
    if seconds.max() < DAY_S:  # times without a date start again at midnight
        steps[(steps < 0) & (steps + DAY_S <= DAY_S / 2)] += DAY_S
    step = round(float(np.sort(steps)[(len(steps) - 1) // 2]), 3)
    odd = (np.abs(steps - step) > _ROUNDING_S) | (steps <= 0)
    _check_steps(table, column, odd, f"rise evenly{f', as most do by {step:g} s' * (step > 0)}")
    return step


def _check_steps(table: Table, column: int, odd: np.ndarray, rule: str) -> None:
    if odd.any():
        row, labels = int(odd.argmax()) + 1, table.labels(column)
        raise ValueError(
            f'{table.place(row, column)}: "{labels[row][:40]}" follows "{labels[row - 1][:40]}", '
            f"but the rows must {rule}. Give each slot one row, in order."
        )
