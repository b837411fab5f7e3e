"""From a file to its links: open it, settle the roles, and build."""

import os
from pathlib import Path
from typing import Literal

import numpy as np

from udn_gym.files.account import FLAG_START, Account, Source, for_traces, naming, say
from udn_gym.files.building import positions, rows
from udn_gym.files.building.from_array import links_of_array
from udn_gym.files.building.from_table import links_of_table
from udn_gym.files.building.links import Links
from udn_gym.files.building.positions import Places
from udn_gym.files.formats.opening import FORM, Form, open_source
from udn_gym.files.options import OF_TABLES, Options
from udn_gym.files.roles.axes import Axes
from udn_gym.files.roles.places import position_columns
from udn_gym.files.roles.roles import Roles
from udn_gym.files.roles.rows import own_names
from udn_gym.files.roles.settling import settle
from udn_gym.files.tables.cells import Missing
from udn_gym.files.tables.table import Table
from udn_gym.files.units import Unit

Wanted = Literal["network", "stack", "trace"]


def read_links(
    path: Source, options: Options, wanted: Wanted, account: Account, slot_s: float | None = None
) -> Links:
    unit = Unit(options.unit or "loss-db", options.power_dbm, options.noise_dbm)
    ans, over_time = _read_ans(options, account), wanted == "trace"
    with naming(path):
        opened = _open(path, options, over_time, account)
        if isinstance(opened, Table):
            roles = settle(opened, unit, options, over_time, slot_s, account)
            links = _of_table(opened, roles, unit, ans, options, account)
        else:
            axes = Axes.stated(options.axes, opened.shape)
            _check_wanted(axes, wanted)
            account.notes.append(axes.describe())
            links = links_of_array(opened, axes, unit, options, account)
        if options.coordinates is not None and ans is None and links.ues.positions is None:
            raise ValueError(f"{say('coordinates')} has no use: it has no positions of its UEs.")
        if ans is not None and options.unit is not None:
            links = positions.with_an_positions(links, ans)
        return links


def _open(path: Source, options: Options, over_time: bool, account: Account) -> Table | np.ndarray:
    """A table, which a matrix also is; or an array whose axes need roles."""
    oriented = not options.unit or bool(options.given(["axes", *OF_TABLES]))
    form = Form(
        **options.given(FORM),
        positions=not options.unit,
        oriented=oriented,
        transposed=options.transpose,
    )
    missing = Missing(options.missing)
    opened = open_source(path, form, missing, account)
    if options.unit is None or isinstance(opened, Table):
        return positions.as_table(opened, account)
    if opened.dtype.kind == "c":
        raise ValueError(f"the array is complex. Give abs(h)**2, with {say('unit', 'gain')}.")
    by_axes = options.axes is not None or (over_time and options.time_column is None)
    return opened if by_axes or opened.ndim != 2 else Table.of_matrix(opened, missing)


def _check_wanted(axes: Axes, wanted: Wanted) -> None:
    if axes.size("network") > 1 and (wanted == "trace" or axes.size("time") > 1):
        raise ValueError(f"{say('axes')} has network, but a trace is one network over time.")
    if wanted == "trace" and "time" not in axes.roles:
        raise ValueError(f"a trace needs an axis of time, and {say('axes')} has none.")
    if wanted != "trace" and axes.size("time") > 1:
        raise ValueError(f"it is a trace of {axes.size('time'):,} slots. Use {for_traces()}.")
    if wanted == "network" and axes.size("network") > 1:
        taker = f"{say('site')} of udn score or udn train" if FLAG_START.get() else "load_networks"
        raise ValueError(f"it is a stack of {axes.size('network'):,} networks. Give it to {taker}.")


def _of_table(
    table: Table, roles: Roles, unit: Unit, ans: Places | None, options: Options, account: Account
) -> Links:
    account.notes.append(roles.describe(table, options.transpose))
    if options.unit is None and ans is not None:
        held = rows.simulated(table, roles, unit, ans, options, account)
    else:
        held = rows.measured(table, roles, unit, ans, options, account)
    links = links_of_table(table, roles, held, options, account)
    if options.unit and (links.ans if options.transpose else links.ues).positions is None:
        if options.position_columns is not None:
            raise ValueError(f"{say('position_columns')} does not give each UE one position.")
        roles.position = []
    if roles.position:
        account.notes.append(f"Columns of positions: {table.listed(roles.position)}.")
    used = roles.used()
    if left := [c for c in range(len(table.columns)) if c not in used and not table.is_blank(c)]:
        account.notes.append(f"Columns left out: {table.listed(left)}.")
    return links


def _read_ans(options: Options, account: Account) -> Places | None:
    if (path := options.an_positions) is None:
        return None
    binary = (".xlsx", ".npy", ".npz", ".mat", ".h5", ".hdf5")
    is_text = isinstance(path, str | os.PathLike) and Path(path).suffix.lower() not in binary
    shared = options.given(["encoding", "decimal"]) if is_text else {}
    form = Form(
        sheet=options.an_sheet, variable=options.an_variable, positions=True, prefix="an_", **shared
    )
    own, option = Account(), "an_position_columns"
    with naming(path):
        table = positions.as_table(open_source(path, form, Missing(None), own), own)
        wanted = options.an_position_columns
        stated = None if wanted is None else table.select(wanted, option)
        named = own_names(table, {*(stated or [])})
        columns = position_columns(table, stated, option, {*named})
        places = positions.read_places(table, columns, options.coordinates)
    if table.header:
        own.notes.append(f"Took {table.listed(columns)}.")
    if places.degrees:
        own.notes.append("Degrees are projected to metres east and north of the first AN.")
    account.notes.extend(f"ANs' positions: {note}" for note in own.notes)
    account.doubts.extend(f"ANs' positions: {doubt}" for doubt in own.doubts)
    return places._replace(names=table.key(named).names if named else None)
