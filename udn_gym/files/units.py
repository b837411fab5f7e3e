"""The units of a file's values: from them to SNR, and the signs that one is wrong."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from udn_gym.files import names
from udn_gym.files.account import Account, say, some
from udn_gym.files.tables.cells import Missing, label
from udn_gym.files.tables.table import Table
from udn_gym.support.arrays import BoolArray, FloatArray
from udn_gym.support.checks import finite_number, one_of


class _Scale(NamedTuple):
    meaning: str
    quantity: str  # as in names.quantity
    possible: tuple[float, float]  # a passive link has no gain
    typical: tuple[float, float]
    sign: int = 1  # -1 where a higher value is a weaker link; 0 for a linear unit
    shift_db: float = 0


_UNITS = {
    "gain-db": _Scale("path gain in dB", "path", (-400, -1e-9), (-400, -30)),
    "loss-db": _Scale("path loss in dB", "path", (1e-9, 400), (30, 400), sign=-1),
    "gain": _Scale("linear path gain", "path", (0, 1), (0, 0.1), sign=0),
    "dbm": _Scale("received power in dBm", "power", (-400, 20), (-400, -20)),
    "unsigned-dbm": _Scale("dBm without its minus", "power", (1e-9, 400), (20, 400), sign=-1),
    "mw": _Scale("received power in mW", "power", (0, 100), (0, 0.1), sign=0),
    "w": _Scale("received power in W", "power", (0, 0.1), (0, 0.01), sign=0, shift_db=30),
    "snr-db": _Scale("SNR in dB", "snr", (-400, 200), (-60, 120)),
    "snr": _Scale("linear SNR", "snr", (0, 1e30), (0, 1e30), sign=0),
}
UNITS = tuple(_UNITS)

Place = Callable[[tuple[int, ...]], str]  # where in the file the value with this index is


@dataclass(frozen=True)
class Unit:
    name: str
    power_dbm: float | None = None
    noise_dbm: float | None = None

    def __post_init__(self) -> None:
        one_of(say("unit"), self.name, UNITS)
        for option, quantities in {"power_dbm": ["path"], "noise_dbm": ["path", "power"]}.items():
            if (value := getattr(self, option)) is None:
                continue
            if self.quantity not in quantities:
                raise ValueError(f"{say(option)} has no use with {say('unit', self.name)}.")
            if abs(finite_number(say(option), value)) > 250:
                raise ValueError(f"{say(option)} is in dBm, from -250 to 250, not {value}.")

    @property
    def _scale(self) -> _Scale:
        return _UNITS[self.name]

    @property
    def quantity(self) -> str:
        return self._scale.quantity

    @property
    def linear(self) -> bool:
        return self._scale.sign == 0

    @property
    def suffix(self) -> str:
        """What may follow a number in its cell."""
        if self.quantity == "power":
            return self.name.removeprefix("unsigned-")
        return "" if self.linear else "db"

    def read(self, table: Table, columns: Sequence[int]) -> FloatArray:
        """These columns' values, with NaN for no link."""
        return self.masked(table.numbers(columns, self.linear, self.suffix), table.missing)

    def masked(self, values: FloatArray, missing: Missing) -> FloatArray:
        """The values with NaN for every way of saying "no link"."""
        marks = np.array([*missing.values, -np.inf] + [np.inf] * (self._scale.sign < 0))
        with np.errstate(over="ignore"):  # a mark may have been rounded in a float32 array
            marks = np.concatenate([marks, marks.astype(np.float32)])
        return np.where(np.isin(values, marks), np.nan, values)

    def is_typical(self, values: FloatArray) -> BoolArray:
        return (values >= self._scale.typical[0]) & (values <= self._scale.typical[1])

    def is_impossible(self, values: FloatArray) -> BoolArray:
        return (values < self._scale.possible[0]) | (values > self._scale.possible[1])

    def to_snr(self, values: FloatArray) -> FloatArray:
        power = 30.0 if self.power_dbm is None else self.power_dbm
        noise = -95.0 if self.noise_dbm is None else self.noise_dbm
        offset_db = {"path": power - noise, "power": -noise, "snr": 0.0}[self.quantity]
        offset_db += self._scale.shift_db
        if self.linear:
            snr = values * 10 ** (offset_db / 10)
        else:
            snr = 10 ** ((offset_db + self._scale.sign * values) / 10)
        return np.where(np.isnan(snr), 0.0, snr)

    def check(
        self, values: FloatArray, place: Place, header: Sequence[str], account: Account
    ) -> None:
        """Refuse values that this unit cannot have, and doubt those that it hardly has."""
        heard = values[~np.isnan(values)]
        if not len(heard):
            raise ValueError("it holds no link at all.")
        check = f"Check {say('columns')}, and {say('unit')}: {', '.join(UNITS)}."
        span = f"the values run from {heard.min():g} to {heard.max():g}"
        wrong = self.is_impossible(values)
        if self.name == "dbm" and not (heard[heard != 0] > -15).any():
            wrong |= values == 0
        bad = values[wrong]
        if 0 < len(bad) < len(heard):
            first = np.unravel_index(wrong.argmax(), wrong.shape)
            raise ValueError(f"{place(tuple(map(int, first)))}: {self._unbelievable(bad)}")
        linear = not self.linear and heard.min() >= 0 and 0 < np.median(heard) < 0.01
        if len(bad) or linear or (self.name == "dbm" and heard.min() >= 0):
            raise ValueError(f"{span}, which is no {self._scale.meaning}. {check}")
        weakest, strongest = np.sort(self.to_snr(np.array([heard.min(), heard.max()])))
        if strongest < 1e-3 or (weakest > 1e6 and self.name == "snr-db"):
            side = "below -30" if strongest < 1e-3 else "above 60"
            account.doubts.append(f"Every SNR is {side} dB: {span}. {check}")
        elif 2 * self.is_typical(heard).sum() < len(heard):
            unusual = f"Most values are unusual for {self._scale.meaning}"
            account.doubts.append(f"{unusual}: {span}. {check}")
        self._doubt_names(header, account)
        self._doubt_marks(heard, account)

    def _unbelievable(self, bad: FloatArray) -> str:
        value = label(bad[0])
        fault = f"{value} is no believable {self._scale.meaning}"
        fault += f", nor are {len(bad) - 1:,} more" * (len(bad) > 1)
        if bad.min() == bad.max() and (len(bad) > 1 or bad[0] == np.round(bad[0])):
            return f'{fault}. If it is false or means "not heard", pass {say("missing", value)}.'
        return f"{fault}. Check {say('unit')}, {say('columns')} and {say('missing')}."

    def _doubt_names(self, header: Sequence[str], account: Account) -> None:
        said = {names.quantity(name) for name in header}
        named = said.pop() if len(said) == 1 else None
        if named not in (None, self.quantity):
            account.doubts.append(
                f"By its name, {some(header, 3)} is no {self._scale.meaning}. See {say('unit')}."
            )
        elif named and all("sinr" in name.lower() for name in header):
            account.doubts.append("An SINR includes interference, which the model adds again.")

    def _doubt_marks(self, heard: FloatArray, account: Account) -> None:
        """Loggers write their lowest value, or one far above the rest, for "not heard"."""
        floor = heard.max() if self._scale.sign < 0 else heard.min()
        rest = heard[heard != floor]
        count = len(heard) - len(rest)
        many = len(rest) and count >= max(4, len(heard) / 20) and not (self.linear and floor == 0)
        if many and count >= 3 * np.unique(rest, return_counts=True)[1].max():
            account.doubts.append(_may_be_a_mark(floor, heard))
        top = heard == heard.max()
        apart = self.name == "snr-db" and not top.all() and heard.max() - heard[~top].max() > 25
        if apart and top.sum() > max(2, len(heard) / 20):
            account.doubts.append(_may_be_a_mark(heard.max(), heard))


def _may_be_a_mark(value: float, heard: FloatArray) -> str:
    share = f"{label(value)} fills {(heard == value).sum():,} of {len(heard):,} cells"
    return f'{share}. If it means "not heard", pass {say("missing", label(value))}.'
