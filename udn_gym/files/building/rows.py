"""What each row of a table holds: measured links, or links simulated from its position."""

from typing import Any

import numpy as np

from udn_gym.files import names
from udn_gym.files.account import Account, say
from udn_gym.files.building.from_table import Rows
from udn_gym.files.building.links import Nodes
from udn_gym.files.building.positions import Places, check_scale, in_metres, read_places
from udn_gym.files.options import CHANNEL, Options
from udn_gym.files.roles.roles import Roles
from udn_gym.files.tables.table import Table
from udn_gym.files.units import Unit
from udn_gym.model.problem import check_size
from udn_gym.scenarios.channel import Channel
from udn_gym.scenarios.movement import joined_steps_m, loss_along_db
from udn_gym.support.arrays import FloatArray
from udn_gym.support.checks import finite_number, whole_number

_HEIGHTS_M = {"an_height_m": 10.0, "ue_height_m": 1.5}


def measured(
    table: Table, roles: Roles, unit: Unit, ans: Places | None, options: Options, account: Account
) -> Rows:
    columns = roles.values
    values, places = unit.read(table, columns), None
    if roles.kept_rows is not None:
        places = _position_rows(table, roles, values)
        values[np.setdiff1d(np.arange(len(values)), roles.kept_rows)] = np.nan
    headings = [table.heading(column) for column in columns]
    unit.check(values, lambda at: table.place(at[0], columns[at[1]]), headings, account)
    named = table.header or columns != list(range(len(columns)))
    nodes = Nodes([table.name(column) for column in columns] if named else None, places)
    return Rows(unit.to_snr(values), _drawn_positions(table, roles, ans, options), nodes)


def _position_rows(table: Table, roles: Roles, values: FloatArray) -> FloatArray | None:
    """In a transposed table, the UEs' x and y are rows."""
    found = [names.role(name) for name in table.labels(roles.ue[0])]
    if "x" not in found or "y" not in found:
        return None
    places = values[[found.index("x"), found.index("y")]].T
    return places if np.isfinite(places).all() else None


def _drawn_positions(
    table: Table, roles: Roles, ans: Places | None, options: Options
) -> FloatArray | None:
    """They only serve for drawing, so unless they were asked for, a fault leaves them out."""
    asked = options.position_columns is not None or (options.coordinates and ans is None)
    if not roles.position:
        return None
    try:
        places = read_places(table, roles.position[:2], options.coordinates)
    except ValueError:
        if asked:
            raise
        return None
    return in_metres(places, places if asked and ans is None else ans)


def simulated(
    table: Table, roles: Roles, unit: Unit, ans: Places, options: Options, account: Account
) -> Rows:
    ues = read_places(table, roles.position, options.coordinates)
    ue_xy, an_xy = in_metres(ues, ans), in_metres(ans, ans)
    if ue_xy is None or an_xy is None:
        raise ValueError(
            f"only one of it and {say('an_positions')} has degrees. See {say('coordinates')}."
        )
    check_scale(ue_xy, an_xy, ues.degrees or options.coordinates is not None, account)
    given = options.given(CHANNEL)
    ue_height = _heights(ues, "ue_height_m", given)[:, None]
    an_height = _heights(ans, "an_height_m", given)[None]
    seed = given.pop("channel_seed", None)
    channel = Channel(**given)
    if seed is not None and channel.los != "random" and not channel.shadowing:
        raise ValueError(f"{say('channel_seed')} has no use when nothing is random.")
    check_size(len(ue_xy), len(an_xy))
    ground_m = np.hypot(ue_xy[:, :1] - an_xy[:, 0], ue_xy[:, 1:] - an_xy[:, 1])
    if len(close := np.argwhere(np.hypot(ground_m, an_height - ue_height) < 0.1)):
        place = table.place(close[0, 0], roles.position[0])
        raise ValueError(f"{place}: the UE is at the very place of an AN. Move it.")
    rng = np.random.default_rng(whole_number(say("channel_seed"), seed or 0, minimum=0))
    if roles.seconds is None:
        loss_db = channel.sample_loss_db(ground_m, an_height, ue_height, rng)
    else:
        key = table.key(roles.ue)
        order = np.lexsort((roles.seconds, np.array(key.names)[key.codes]))
        steps_m = joined_steps_m(ue_xy[order], np.diff(key.codes[order], prepend=-1) != 0)
        heights_m = an_height, ue_height[order, None]
        along_db = loss_along_db(channel, ground_m[order, None], steps_m, heights_m, rng)
        loss_db = along_db[np.argsort(order), 0]
    account.notes.append("The links are simulated from the positions.")
    return Rows(unit.to_snr(loss_db), ue_xy, Nodes(ans.names, an_xy))


def _heights(places: Places, option: str, options: dict[str, Any]) -> FloatArray:
    given = options.pop(option, None)
    if places.heights_m is None:
        height = finite_number(option, _HEIGHTS_M[option] if given is None else given, above=1)
        return np.full(len(places.xy), height)
    if given is not None:
        raise ValueError(f"{say(option)} has no use: the table has its own heights.")
    if (lowest := places.heights_m.min()) <= 1:
        raise ValueError(
            f"an {option[:2].upper()} is {lowest:g} m high, and the path-loss models need over 1 "
            "m. Mend that, or give only x and y as its position."
        )
    return places.heights_m
