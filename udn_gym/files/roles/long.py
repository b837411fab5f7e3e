"""The roles in a table that has a row for each link, or for a few: ue, an, value."""

import re

import numpy as np

from udn_gym.files import names
from udn_gym.files.account import Account, say
from udn_gym.files.options import Options
from udn_gym.files.roles import rows
from udn_gym.files.roles.evidence import Evidence
from udn_gym.files.roles.roles import Roles, Stated


def settle(
    evidence: Evidence, stated: Stated, roles: Roles, options: Options, account: Account
) -> None:
    """Fill in `roles`."""
    options.refuse(["transpose"], "with a row for each link")
    table = evidence.table
    free = evidence.others(stated.used() | roles.used())
    named_ues = [column for column in free if table.role(column) == "ue"]
    ue, an = stated.ue, stated.an or [c for c in free if table.role(c) == "an"][:1]
    if options.long and not (an and (named_ues or ue is not None)):
        ue, an = _by_order(evidence, stated, roles, account) or (ue, an)
    if not an:
        raise ValueError(
            f"which are the {say('ue_column')} and the {say('an_column')}? It has: "
            f"{table.listed(free)}."
        )
    roles.values = stated.values or _value(
        evidence, stated.used() | {*(ue or []), *an, *roles.time}
    )
    roles.ans = _paired(evidence, an, roles.values)
    if ue is not None:
        roles.ue = ue
    elif roles.time or len(roles.ans) > 1:
        roles.ue = rows.ue_columns(evidence, stated, roles, account)
    else:
        roles.ue = _named_ue(evidence, named_ues, an) if named_ues else _scan(evidence, roles, an)
    if len(roles.ans) == 1:
        _check_an(evidence, stated, roles, account)
        if [table.heading(c).lower() for c in roles.ue] == ["rnti"] and table.key(an).size > 1:
            account.doubts.append("An RNTI is unique only within a cell, so UEs may have merged.")


def _by_order(
    evidence: Evidence, stated: Stated, roles: Roles, account: Account
) -> tuple[list[int], list[int]] | None:
    """The UE and the AN under `long`: the first two columns, unless the rest shows otherwise."""
    table = evidence.table
    columns = evidence.others({*table.index, *roles.time, *(stated.values or [])})
    pair = columns[:2]
    if len(pair) < 2 or not {*(stated.ue or []), *(stated.an or [])} <= {*pair}:
        return None
    ues, ans = (
        given or [c for c in table.with_role(role) if not names.is_direction(table.heading(c))]
        for given, role in ((stated.ue, "ue"), (stated.an, "an"))
    )
    ue, an = pair[::-1] if pair[0] in ans or pair[1] in ues else pair
    elsewhere = {*ues, *ans} & {*columns[2:]}
    rivals = evidence.ids(columns[2:]) if len(columns) > (2 if stated.values else 3) else []
    if (
        (an not in ans and evidence.hinted([an], "time", "position"))
        or any(names.is_measure(table.heading(column)) for column in pair)
        or ((elsewhere or rivals) and not evidence.is_unique([ue, an, *roles.time]))
    ):
        return None
    if elsewhere or rivals or (table.header and ue not in ues and an not in ans):
        account.doubts.append(
            f"Took {table.name(ue)} for the UE and {table.name(an)} for the AN, by their order "
            f"alone. See {say('ue_column')} and {say('an_column')}."
        )
    return [ue] if stated.ue is None else stated.ue, [an]


def _value(evidence: Evidence, taken: set[int]) -> list[int]:
    """The only column of numbers; or the only one that is named and looks like the unit's."""
    table, wanted = evidence.table, evidence.unit.quantity
    numeric = evidence.numeric(taken)
    said = {column: names.quantity(table.heading(column)) for column in numeric}
    named = [column for column in numeric if said[column] == wanted]
    rivals = [
        column
        for column in numeric
        if said[column] is None
        and not evidence.atypical[column]
        and np.nan_to_num(evidence.sample[:, column]).any()
        and not evidence.hinted([column], "position", "time", "setting", "ue", "an", "repeat")
    ]
    if len(numeric) == 1 or (len(named) == 1 and not rivals):
        return named or numeric
    found = table.listed([*named, *rivals] if named else numeric) or "none"
    raise ValueError(f"which is the value of a link? Choose with {say('columns')} from: {found}.")


def _paired(evidence: Evidence, an: list[int], values: list[int]) -> list[list[int]]:
    """Share out the ANs' columns among the values, in order."""
    each, spare = divmod(len(an), len(values))
    lists = f"the ANs ({evidence.table.listed(an)}) and values ({evidence.table.listed(values)})"
    if spare:
        raise ValueError(f"{lists} do not pair up. If a column is an AN, see {say('long', False)}.")
    ans = [an[start : start + each] for start in range(0, len(an), each)]
    ours, theirs = (
        [re.findall(r"\d+", evidence.table.heading(column)) for column in columns]
        for columns in (values, an[::each])
    )
    if ours != theirs and sorted(ours) == sorted(theirs):
        raise ValueError(f"{lists} are numbered in different orders. List them alike.")
    return ans


def _named_ue(evidence: Evidence, named: list[int], an: list[int]) -> list[int]:
    table = evidence.table
    if evidence.is_unique([named[0], *an]):
        return named[:1]
    # Links repeat. A scan's number counts the repeats, and a lone UE may be a car on its way.
    ues = [c for c in named if "repeat" not in names.hints(table.heading(c))] or named
    times = table.with_role("time")
    driven = table.key(ues[:1]).size == 1 and evidence.varying(times, ues[:1])
    if driven or evidence.varying(ues[1:], ues[:1]):
        raise ValueError(_which_ue(evidence, [*named, *times]))
    return ues[:1]


def _scan(evidence: Evidence, roles: Roles, an: list[int]) -> list[int]:
    """In a drive test, the rows of one time are one place's links."""
    table = evidence.table
    free = evidence.others(roles.used())
    ids = evidence.ids(free)
    times = [column for column in ids if table.role(column) == "time"]
    if times and not evidence.hinted(ids, "ue") and evidence.is_unique([*times, *an]):
        several_links = 1.5 * evidence.n_distinct(times) <= len(table.lines)
        n_times = evidence.n_distinct(times)
        places = table.with_role("x", "y", "lat", "lon")
        apart = [c for c in places if evidence.n_distinct([*times, c]) > 1.5 * n_times]
        # What changes within a time and is not a fact about the AN may tell two UEs apart.
        if several_links and not evidence.varying([*apart, *evidence.varying(ids, times)], an):
            return times
    raise ValueError(_which_ue(evidence, [c for c in free if c in ids or table.role(c)] or free))


def _which_ue(evidence: Evidence, columns: list[int]) -> str:
    found = evidence.table.listed(columns) or "no other column"
    return f"which columns tell the UEs apart? Name them with {say('ue_column')}. It has: {found}."


def _check_an(evidence: Evidence, stated: Stated, roles: Roles, account: Account) -> None:
    """A cell's id may be unique only within its site, and a site has several cells."""
    table, an = evidence.table, roles.ans[0]
    ids = evidence.ids(evidence.hinted(evidence.others(roles.used()), "an"))
    if stated.an is not None:  # a word within a longer name is too little to doubt the user
        ids = [c for c in ids if table.role(c) == "an" or len(names.words(table.name(c))) == 1]
    if not (finer := evidence.varying(ids, an)):
        return
    differ = f"Rows with the same {table.listed(an)} differ in {table.listed(finer)}"
    if stated.an is None and not evidence.is_unique([*roles.ue, *roles.time, *an]):
        raise ValueError(f"{differ}. Say which name the AN with {say('an_column')}.")
    account.doubts.append(f"{differ}. If an AN needs both, list both in {say('an_column')}.")
