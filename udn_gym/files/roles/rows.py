"""Whose row it is, and of what time."""

import numpy as np

from udn_gym.files.account import Account, for_traces, say
from udn_gym.files.roles.evidence import Evidence
from udn_gym.files.roles.roles import Roles, Stated
from udn_gym.files.tables.keys import combined
from udn_gym.files.tables.table import Table
from udn_gym.files.tables.times import slots_of


def time_columns(evidence: Evidence, stated: Stated) -> list[int]:
    table = evidence.table
    if stated.time is not None:
        return stated.time
    free = evidence.others(stated.used())
    named = [column for column in free if table.role(column) == "time"]
    named = named or [column for column in free if table.heading(column).lower() == "t"]
    changing = [column for column in named if table.key([column]).size > 1] or named[:1]
    if len(changing) != 1:
        found = table.listed(changing or free)
        raise ValueError(f"which is the time? Choose with {say('time_column')} from: {found}.")
    return changing


def name_columns(table: Table) -> list[int]:
    """The columns that may name the rows, the likeliest first."""
    named = table.with_role("ue", "an", "id")
    unnamed_last = sorted(named, key=lambda c: table.name(c).lower().startswith(("col", "unnamed")))
    first = next((c for c in range(len(table.columns)) if not table.is_blank(c)), 0)
    return unnamed_last + [first] * (table.role(first) is None and table.is_text(first))


def own_names(table: Table, taken: set[int]) -> list[int]:
    """The first column that gives each row a name of its own, if there is one."""
    for column in name_columns(table):
        key = table.key([column])
        if column not in taken and not key.repeats and "" not in key.names:
            return [column]
    return []


def ue_columns(evidence: Evidence, stated: Stated, roles: Roles, account: Account) -> list[int]:
    """Where a row has all the links of its UE, or its position."""
    table = evidence.table
    if stated.ue is not None:
        return stated.ue
    if roles.time:
        return _moving_ue(evidence, stated, roles, account)
    naming, free = own_names(table, stated.used()), evidence.others(stated.used())
    ues = evidence.ids([c for role in ("ue", "id") for c in free if table.role(c) == role])
    first_value = min(roles.values, default=len(table.columns))  # after it, a user is a remark
    repeated = f"{table.listed(ues[:1])} repeats, but every row was taken as a UE of its own"
    if ues and any(evidence.crossed([time, ues[0]]) for time in table.with_role("time")[:2]):
        account.doubts.append(f"{repeated}. To follow them over time, use {for_traces()}.")
    elif ues and not naming and table.role(ues[0]) == "ue" and ues[0] < first_value:
        account.doubts.append(f"{repeated}. To average them, name it in {say('ue_column')}.")
    return naming


def _moving_ue(evidence: Evidence, stated: Stated, roles: Roles, account: Account) -> list[int]:
    """The UE of a row in a trace. No column means that there is only one."""
    table = evidence.table
    free = evidence.others(stated.used() | roles.used())
    several_times = table.key(roles.time).size > 1
    ids = evidence.ids(free) if several_times else free
    named = [column for column in ids if table.role(column) == "ue"]
    named = named or [column for column in ids if table.role(column) == "id"]
    one_at_a_time = evidence.is_unique([*roles.time, *roles.an_columns()])
    if named and not evidence.varying(named[1:], named[:1]):
        if one_at_a_time and table.role(named[0]) == "id":  # it may as well be a class or a lap
            account.doubts.append(
                f"Took {table.name(named[0])} for the UE, though no two are measured at once. If "
                f"all rows are of one UE, pass {say('ue_column', 'none')}."
            )
        return named[:1]
    # Packets of several UEs never share a time, so any id may be theirs, unless it is the AN's.
    unnamed = [column for column in ids if not table.role(column) and several_times]
    suspects = evidence.hinted(ids, "ue") or evidence.varying(unnamed, roles.an_columns())
    if not named and not suspects and one_at_a_time:
        return []
    raise ValueError(
        f"which column tells the UEs apart? Choose with {say('ue_column')} from: "
        f"{table.listed(named or ids or free)}. For a single UE, give {say('ue_column', 'none')}."
    )


def check_repeats(evidence: Evidence, stated: Stated, roles: Roles, account: Account) -> None:
    """Rows of the same link are averaged, which is wrong if they differ in a way that matters."""
    table, n_rows = evidence.table, len(evidence.table.lines)
    link = roles.link()
    when = table.key(roles.time).codes
    if roles.seconds is not None and roles.slot_s is not None:
        when = slots_of(roles.seconds, roles.slot_s)
    codes = combined([when, table.key(link).codes], n_rows)
    repeats = np.bincount(codes)
    if not (roles.ue or roles.time) or len(repeats) == n_rows:
        return
    if stated.ue and not roles.values and evidence.is_unique([*link, *roles.time]):
        return  # each UE follows one route, whatever lane it is in
    way_out = f"If that tells UEs or ANs apart, add it to {say('ue_column')} or {say('an_column')}."
    for column in evidence.ids(evidence.others(roles.used())):
        key = table.key([column])
        n_parts = combined([codes, key.codes], n_rows).max() + 1
        counts_repeats = table.role(column) == "time" or evidence.hinted([column], "repeat")
        if n_parts == len(repeats) or counts_repeats:
            continue
        # A few values that split most links, as runs or carriers do, and a passing state does not.
        few = key.size <= repeats.max()
        explains, splits = few and n_parts == n_rows, few and n_parts >= 1.5 * len(repeats)
        differ = f"differ in {table.name(column)} ({', '.join(n[:20] for n in key.names[:3])})"
        if explains and stated.ue is None and not (stated.an and roles.ans == []):
            raise ValueError(f"rows of the same link {differ}. {way_out}")
        telling = table.is_text(column) or evidence.hinted([column], "ue", "setting")
        if explains or splits or telling:
            account.doubts.append(f"Rows that {differ} were averaged. {way_out}")
    times = [column for column in table.with_role("time") if column not in link]
    if stated.ue is None and not roles.time and evidence.varying(times, link):
        account.doubts.append(
            f"Links were averaged over {table.listed(times)}. See {for_traces()}."
        )
