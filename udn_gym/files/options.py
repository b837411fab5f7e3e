"""The reader's keywords, and which of them go together."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from udn_gym.files.account import Source, say
from udn_gym.files.tables.cells import Cell
from udn_gym.files.tables.table import Columns
from udn_gym.files.tables.times import TIME_UNITS
from udn_gym.files.units import UNITS
from udn_gym.model.objectives import MIN_RATE, ObjectiveLike, as_objective
from udn_gym.support.checks import one_of, whole_number

CHANNEL = "path_loss carrier_ghz los shadowing an_height_m ue_height_m channel_seed".split()  # noqa: SIM905
OF_TABLES = "columns ue_column an_column time_column position_columns transpose long".split()  # noqa: SIM905


@dataclass(frozen=True)
class Options:
    """See `load_network` and `load_trace`."""

    unit: str | None = None
    power_dbm: float | None = None
    noise_dbm: float | None = None
    antennas: int = 100
    objective: ObjectiveLike = MIN_RATE
    columns: Columns | None = None
    ue_column: Columns | None = None
    an_column: Columns | None = None
    time_column: Columns | None = None
    time_unit: str | None = None
    position_columns: Columns | None = None
    axes: str | Sequence[str] | None = None
    missing: Cell | Sequence[Cell] | None = None
    first: int | None = None
    drop_unreachable: bool = False
    absent: str | None = None
    transpose: bool = False
    long: bool | None = None
    header: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    variable: str | None = None
    an_positions: "Source | None" = None
    an_sheet: str | None = None
    an_variable: str | None = None
    an_position_columns: Columns | None = None
    coordinates: str | None = None
    path_loss: str | None = None
    carrier_ghz: float | None = None
    los: str | None = None
    shadowing: bool | None = None
    an_height_m: float | None = None
    ue_height_m: float | None = None
    channel_seed: int | None = None

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> "Options":
        for name in keywords:
            one_of("An option", name, [each.name for each in fields(cls)])
        return cls(**keywords)

    def __post_init__(self) -> None:
        for name in ("drop_unreachable", "transpose", "long", "header"):
            one_of(say(name), getattr(self, name), (True, False, None))
        as_objective(self.objective)  # before any work
        one_of(say("decimal"), self.decimal, (".", ",", None))
        one_of(say("absent"), self.absent, ("away", "drop", "trim", "outage", None))
        one_of(say("time_unit"), self.time_unit, (*TIME_UNITS, None))
        one_of(say("coordinates"), self.coordinates, ("m", "km", "lon,lat", "lat,lon", None))
        if self.first is not None:
            whole_number(say("first"), self.first)
        if self.unit is not None:
            self.refuse(CHANNEL, f"with {say('unit')}: it is for tables of positions")
        elif self.an_positions is not None:
            of_links = ["columns", "an_column", "axes", "missing", "transpose", "long"]
            self.refuse(of_links, "with tables of positions")
        else:
            raise ValueError(f"Say what the values are, with {say('unit')}: {', '.join(UNITS)}.")
        if self.an_positions is None:
            of_ans = ["an_sheet", "an_variable", "an_position_columns"]
            self.refuse(of_ans, f"without {say('an_positions')}")
        if self.axes is not None:
            self.refuse(
                [*OF_TABLES, "absent", "time_unit"], f"with {say('axes')}, which gives every role"
            )

    def given(self, wanted: Sequence[str]) -> dict[str, Any]:
        defaults = {each.name: each.default for each in fields(self)}
        return {n: getattr(self, n) for n in wanted if getattr(self, n) is not defaults[n]}

    def refuse(self, unusable: Sequence[str], reason: str) -> None:
        for name in self.given(unusable):
            raise ValueError(f"{say(name)} has no use {reason}.")
