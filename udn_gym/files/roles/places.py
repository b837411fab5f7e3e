"""The columns that hold a position: east, north and perhaps height."""

from udn_gym.files.account import say
from udn_gym.files.tables.table import Table, counts_up


def optional_position(table: Table, stated: list[int] | None, taken: set[int]) -> list[int]:
    """The stated or named columns, if any."""
    if stated is not None:
        if len(stated) not in (2, 3):
            raise ValueError(f"a position is x, y and perhaps z, not {table.listed(stated)}.")
        swapped = [table.role(column) for column in stated[:2]] == ["lat", "lon"]
        return [*stated[1::-1], *stated[2:]] if swapped else stated
    for roles in (("x", "y"), ("lon", "lat")):
        found = [[c for c in table.with_role(role) if c not in taken][:1] for role in (*roles, "z")]
        if found[0] and found[1]:
            return [column for columns in found for column in columns]
    return []


def position_columns(
    table: Table, stated: list[int] | None, option: str, taken: set[int]
) -> list[int]:
    """The same for a table of positions, which must have them. `option` states them."""
    if columns := optional_position(table, stated, taken):
        return columns
    columns = [c for c in range(len(table.columns)) if c not in taken and not table.is_blank(c)]
    way_out = f"Name x, y and perhaps z with {say(option)}"
    if table.header is not None or len(columns) not in (2, 3):
        raise ValueError(f"which are the positions? {way_out}. It has: {table.listed(columns)}.")
    if len(columns) > 2 and counts_up(table.numbers(columns[:1], False, of_links=False)[:, 0]):
        raise ValueError(f"its first column may be an id or x. {way_out}.")
    return columns
