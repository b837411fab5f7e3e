"""A column of times, as seconds and as slots."""

import re
import warnings
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from udn_gym.files import names
from udn_gym.files.account import Account, say
from udn_gym.files.tables.cells import any_number, tidy
from udn_gym.files.tables.keys import combined
from udn_gym.files.tables.table import Table
from udn_gym.model.problem import MAX_LINKS
from udn_gym.support.arrays import FloatArray, IntArray

_HOUR_S, _DAY_S = 3600, 86_400
_EARLY = 1e-6  # of a slot: a time that is this much early was only rounded
TIME_UNITS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": _HOUR_S, "d": _DAY_S}
_UNIT_WORDS = {"millis": "ms", "minutes": "min", "hour": "h", "hours": "h"}
_UNIT_WORDS |= {unit: unit for unit in ("ns", "us", "ms", "min", "h")}
_COUNTED = {"slot", "timeslot", "step", "timestep", "frame"}
_UNIX_TIME_S = (5e8, 5e9)  # the years 1985 to 2128
_SERIAL_DAYS = (36_500, 55_000)  # the years 2000 to 2050
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)")
_DOTTED = re.compile(r"^(\d{4})\.(\d\d)\.(\d\d)[_ ](\d\d)\.(\d\d)\.(\d\d)")  # as G-NetTrack writes
_MINUTES = re.compile(r"^\d{1,3}(?=:\d\d\.\d+$)")  # 15:58.5, as a spreadsheet shortens a time
_OFFSET = re.compile(r"(?:GMT|UTC) ?([+-][\d:]+)(?: \(.*\))?")  # dateutil would reverse its sign
_NO_DATE = datetime(1972, 1, 1)  # for a time of day alone


def seconds(
    table: Table,
    columns: Sequence[int],
    slot_s: float | None,
    account: Account,
    unit: str | None = None,
) -> FloatArray:
    """Each row's time. Several columns are its parts, such as a date and a time of day."""
    keys = [table.key([column]) for column in columns]
    for column, key in zip(columns, keys, strict=True):
        if "" in key.names:
            row = int(np.argmax(key.codes == key.names.index("")))
            raise ValueError(f"{table.place(row, column)}: the time is empty.")
    if not are_dates(table, columns):
        return _from_numbers(table, columns[0], slot_s, unit, account)
    if unit is not None:
        raise ValueError(f"{say('time_unit')} has no use with dates or times of day.")
    joint = table.key(columns)
    firsts = np.unique(joint.codes, return_index=True)[1].tolist()
    texts = [" ".join(key.names[key.codes[row]] for key in keys) for row in firsts]
    places = {text: table.place(row, columns[-1]) for text, row in zip(texts, firsts, strict=True)}
    return _from_dates(texts, places)[joint.codes]


def are_dates(table: Table, columns: Sequence[int]) -> bool:
    first = tidy(table.key(columns[:1]).names[0]).removesuffix("s")
    return len(columns) > 1 or any_number(first) is None or bool(_PACKED.fullmatch(first))


def check_clock(table: Table, column: int, seconds: FloatArray, links: IntArray) -> None:
    """Refuse an hour that comes twice: when summer time ends, or in a long log of mm:ss.f."""
    order = np.argsort(links, kind="stable")
    steps = np.diff(seconds[order]) * (np.diff(links[order]) == 0)
    steps *= np.sign(np.sign(steps).sum()) or 1  # a log may start with its newest row
    hours = seconds // _HOUR_S
    at_night = (hours + 1) % 24 <= 4  # clocks go back between 23 and 4 h; mm:ss.f is in hour 0
    back = order[1:][(steps <= -_HOUR_S / 2) & (np.diff(hours[order]) == 0)]
    in_order = np.count_nonzero(steps < 0) <= 2 * len(back)
    # In rows that were sorted, or an hour apart, it shows as one hour in which most times repeat.
    codes = combined([links, np.unique(seconds, return_inverse=True)[1]], len(links))
    twice = np.flatnonzero(np.bincount(codes)[codes] > 1)
    its_hour = np.isin(hours, hours[twice])
    doubled = len({*hours[twice]}) == 1 and its_hour.sum() < 2 * len(twice)
    doubled &= len(np.unique(seconds[~its_hour])) > 2  # or else the logger always repeats its times
    rows = back if in_order and len(back) else twice if doubled else []
    if len(rows) and at_night[rows[0]]:
        raise ValueError(
            f"{table.place(rows[0], column)}: an hour comes twice, as when summer time ends or the "
            "times lack their hour. Give full times with a zone, as 2024-10-27 02:15:00+01:00."
        )


def slots_of(seconds: FloatArray, slot_s: float) -> IntArray:
    """Slots start at the first time, unless it is just past a multiple of `slot_s`, or near 0."""
    start = float(seconds.min())
    if 0 <= start < slot_s or start % slot_s < slot_s / 10:
        start -= start % slot_s
    if (span_s := float(seconds.max()) - start) > MAX_LINKS * slot_s:
        raise ValueError(f"its {span_s:g} s are over the limit of {MAX_LINKS:,} slots.")
    early = _EARLY + 2 * np.spacing(np.abs(seconds).max()) / slot_s
    return np.floor((seconds - start) / slot_s + early).astype(np.int64)


def _from_numbers(
    table: Table, column: int, slot_s: float | None, unit: str | None, account: Account
) -> FloatArray:
    # After 750, the time 1,000 may well be a thousand.
    large = any(len(text) == 3 and text.isdecimal() for text in table.key([column]).names)
    times = table.numbers([column], large_values=large, suffix="s", of_links=False)[:, 0]
    if not (usable := np.abs(times) < 1e20).all():
        raise ValueError(f"{table.place(int(usable.argmin()), column)}: this is no time.")
    name, words = table.name(column), names.words(table.heading(column))
    counted = _COUNTED & set(words) and words[-1] != "time"  # SUMO's timestep_time is in seconds
    if unit is None and counted and (times == np.round(times)).all():
        account.notes.append(f"{name} counts the slots.")
        return times * (slot_s or 1)
    unit = unit or next((_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS), None)
    for fraction in ("ms", "us", "ns"):
        if _UNIX_TIME_S[0] < times.min() * TIME_UNITS[fraction] < _UNIX_TIME_S[1]:
            unit = unit or fraction
    of_a_day = times.max() < 2 and not np.allclose(times, times.round(3), rtol=0)
    serial = _SERIAL_DAYS[0] < times.min() <= times.max() < _SERIAL_DAYS[1]
    if unit is None and 0 < np.ptp(times) < 1 and (of_a_day or serial):
        account.doubts.append(f"If {name} counts days, not seconds, pass {say('time_unit', 'd')}.")
    account.notes.append(f"{name} is in {unit}." if unit else f"{name} is taken to be in seconds.")
    # A spreadsheet keeps milliseconds, and what its days hold beyond them is rounding.
    return (times * _DAY_S).round(3) if unit == "d" else times * TIME_UNITS[unit or "s"]


def _from_dates(texts: list[str], places: dict[str, str]) -> FloatArray:
    readings = []
    for day_first in (True, False):
        dates = [_date(text, day_first, places[text]) for text in texts]
        for text, date in zip(texts, dates, strict=True):
            if date.tzinfo != dates[0].tzinfo:
                raise ValueError(f"{places[text]}: only some of the times have a time zone.")
        midnight = dates[0].replace(hour=0, minute=0, second=0, microsecond=0)
        readings.append(np.array([(date - midnight).total_seconds() for date in dates]))
    # In 01/02/2024, taking the day for the month turns every midnight into a jump of a month.
    times, other = sorted(readings, key=np.ptp)
    if np.ptp(times) > 27 * _DAY_S and not np.array_equal(times, other):
        text = texts[int(np.argmax(times != other))]
        raise ValueError(
            f'{places[text]}: "{text}" may start with the day or the month. Put the year first.'
        )
    if dates[0].date() == _NO_DATE.date() and np.diff(np.sort(times)).max(initial=0) > _DAY_S / 2:
        times[times < _DAY_S / 2] += _DAY_S  # times of day that pass midnight
    return times


def _date(text: str, day_first: bool, place: str) -> datetime:
    from dateutil import parser

    plain = (_PACKED if text.isdecimal() else _DOTTED).sub(r"\1-\2-\3 \4:\5:\6", text)
    plain = _MINUTES.sub(lambda found: "{:02}:{:02}".format(*divmod(int(found[0]), 60)), plain)
    plain = _OFFSET.sub(r" \1", plain)
    try:
        date = datetime.fromisoformat(plain)
    except ValueError:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error")  # about a time zone that it does not know
                # Without a colon, it would read any number or month's name as a date.
                date = parser.parse(plain * (":" in plain), default=_NO_DATE, dayfirst=day_first)
        except (ValueError, ArithmeticError, RuntimeWarning):
            rule = "Give seconds, or dates such as 2024-12-31 23:59:58.5"
            raise ValueError(f'{place}: "{text[:40]}" is no time. {rule}.') from None
    return date if date.tzinfo is None else date.astimezone(UTC)
