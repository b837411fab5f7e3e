"""Settle the roles of a table's columns."""

from udn_gym.files.account import Account, say
from udn_gym.files.options import Options
from udn_gym.files.roles import layout, long, rows, wide
from udn_gym.files.roles.evidence import Evidence
from udn_gym.files.roles.places import optional_position, position_columns
from udn_gym.files.roles.roles import Roles, Stated
from udn_gym.files.tables import times
from udn_gym.files.tables.table import Table
from udn_gym.files.units import Unit


def settle(
    table: Table,
    unit: Unit,
    options: Options,
    over_time: bool,
    slot_s: float | None,
    account: Account,
) -> Roles:
    """The roles, or a ValueError that asks. `over_time` is for a trace."""
    stated, evidence = Stated.of(table, options), Evidence(table, unit)
    roles = Roles(slot_s=slot_s)
    if over_time:
        roles.time = rows.time_columns(evidence, stated)
        roles.seconds = times.seconds(table, roles.time, slot_s, account, options.time_unit)
    if options.unit is None:
        roles.ue = rows.ue_columns(evidence, stated, roles, account)
        roles.position = position_columns(table, stated.position, "position_columns", roles.used())
        others = evidence.numeric(roles.used())
        facts = evidence.hinted(others, "position", "time", "setting")
        if stated.position is None and len(others) - len(facts) > 1:
            account.doubts.append(f"If its other columns hold links, give their {say('unit')}.")
    else:
        form = long if layout.is_long(evidence, stated, roles, options) else wide
        form.settle(evidence, stated, roles, options, account)
        roles.position = optional_position(table, stated.position, {*roles.values})
    rows.check_repeats(evidence, stated, roles, account)
    if roles.seconds is not None and times.are_dates(table, roles.time):
        times.check_clock(table, roles.time[-1], roles.seconds, table.key(roles.link()).codes)
    return roles
