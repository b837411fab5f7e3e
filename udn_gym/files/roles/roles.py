"""What each column of a table is."""

from dataclasses import dataclass, field

from udn_gym.files.account import say, some
from udn_gym.files.options import Options
from udn_gym.files.tables.table import Table
from udn_gym.support.arrays import FloatArray


def links_or_ans() -> str:
    return (
        f"Name the link values with {say('columns')}, and any column of ANs with "
        f"{say('an_column')}."
    )


@dataclass
class Roles:
    """Columns by role. Several in `ue` or `time` tell their rows apart together.

    In a transposed table, read "AN" for "UE" and the other way round.
    """

    values: list[int] = field(default_factory=list)
    ue: list[int] = field(default_factory=list)  # none: a UE for each row, or one for a whole trace
    ans: list[list[int]] = field(default_factory=list)  # for each value; none: a value is an AN
    time: list[int] = field(default_factory=list)
    seconds: FloatArray | None = None  # each row's time, in a trace
    slot_s: float | None = None  # as stated
    position: list[int] = field(default_factory=list)
    kept_rows: list[int] | None = None  # None for all

    def used(self) -> set[int]:
        return {*self.values, *self.ue, *self.an_columns(), *self.time, *self.position}

    def an_columns(self) -> list[int]:
        return [column for columns in self.ans for column in columns]

    def link(self) -> list[int]:
        """The columns that rows of the same link agree in."""
        return [*self.ue, *(self.ans[0] if len(self.ans) == 1 else [])]

    def describe(self, table: Table, transposed: bool) -> str:
        """What a row was taken to be."""
        over_time = bool(self.time)
        row, column = ("an AN", "a UE") if transposed else ("a UE", "an AN")
        when = f" at one time ({table.listed(self.time)})" * over_time
        who = f" ({table.listed(self.ue)})" * bool(self.ue)
        if over_time and not self.ue:
            row = f"the only {row[-2:]}"
        if len(self.ans) > 1:
            pairs = zip(self.values, self.ans, strict=True)
            links = some([f"{table.name(value)} of {table.listed(an)}" for value, an in pairs])
            return f"A row has several links of {row}{who}{when}: {links}."
        if self.ans:
            return (
                f"A row is a link between {row}{who} and an AN "
                f"({table.listed(self.an_columns())}){when}; its value is "
                f"{table.listed(self.values)}."
            )
        if not self.values:
            return f"A row is the position of {row}{who}{when}."
        unnamed = table.header is None and not (transposed or over_time or self.ue)
        other_way = f"; if the rows are ANs, pass {say('transpose', True)}" * unnamed
        return f"A row is {row}{who}{when}, and a column is {column}{other_way}."


@dataclass(frozen=True)
class Stated:
    """The roles that the user gave. None leaves one to the evidence."""

    values: list[int] | None
    ue: list[int] | None  # empty for "none"
    an: list[int] | None
    time: list[int] | None
    position: list[int] | None

    @classmethod
    def of(cls, table: Table, options: Options) -> "Stated":
        keywords = ("columns", "ue_column", "an_column", "time_column", "position_columns")
        chosen: dict[str, list[int]] = {}
        names_a_column = "none" in (table.header or [])
        for keyword, wanted in options.given(keywords).items():
            nobody = (keyword, wanted) == ("ue_column", "none") and not names_a_column
            chosen[keyword] = [] if nobody else table.select(wanted, keyword)
        for one, other in [("columns", each) for each in keywords[1:]] + [
            ("ue_column", "time_column")
        ]:
            if both := sorted({*chosen.get(one, [])} & {*chosen.get(other, [])}):
                raise ValueError(f"{table.listed(both)} is in both {say(one)} and {say(other)}.")
        if chosen.get("ue_column", []) == chosen.get("an_column"):
            raise ValueError(f"{say('ue_column')} and {say('an_column')} are the same.")
        return cls(*map(chosen.get, keywords))

    def used(self) -> set[int]:
        return {column for columns in vars(self).values() for column in columns or []}
