"""The roles in a table that has a row for each UE and a column for each AN, or the reverse."""

import numpy as np

from udn_gym.files import names
from udn_gym.files.account import Account, say, some
from udn_gym.files.options import Options
from udn_gym.files.roles import layout, rows
from udn_gym.files.roles.evidence import Evidence
from udn_gym.files.roles.roles import Roles, Stated
from udn_gym.files.roles.vetting import vetted
from udn_gym.files.tables.table import Table, counts_up


def settle(
    evidence: Evidence, stated: Stated, roles: Roles, options: Options, account: Account
) -> None:
    """Fill in `roles`."""
    table = evidence.table
    taken = stated.used() | roles.used()
    roles.values = sorted(stated.values) if stated.values else _candidates(table, taken)
    if options.transpose:
        options.refuse(["ue_column"], f"with {say('transpose', True)}, where a row is an AN")
        roles.ue = stated.an or _transposed_names(evidence, stated, roles, account)
        roles.kept_rows = None if stated.an else _rows_of_ans(table, roles, account)
        evidence = Evidence(table, evidence.unit, roles.kept_rows)
    else:
        if stated.ue is None:
            _refuse_rows_of_ans(evidence, roles, options.long is False)
        roles.ue = rows.ue_columns(evidence, stated, roles, account)
    if not roles.values:
        raise ValueError(
            f"it has no column of link values. See {say('columns')} and {say('unit')}."
        )
    if stated.values is None:
        if len(roles.values) > 1 and _counts_the_rows(evidence, roles.values):
            counter = roles.values.pop(0)
            roles.ue = roles.ue if roles.ue or roles.time or stated.ue is not None else [counter]
        roles.values = vetted(evidence, roles, options, account)
        if options.long is None:
            layout.doubt_wide(evidence, roles, account)
    if table.header is None and options.header is None:
        _doubt_first_row(evidence, roles.values, account)


def _candidates(table: Table, taken: set[int]) -> list[int]:
    """The columns of numbers whose names give them no other role."""
    lettered = "w" in [name.lower() for name in table.header or []]  # ANs called A to Z
    columns: list[int] = []
    for column in range(len(table.columns)):
        role = None if lettered and table.role(column) in ("x", "y", "z") else table.role(column)
        # Without a header, an empty column between others is an AN that nobody hears.
        blank = table.is_blank(column) and (table.header is not None or not columns)
        if not (role or blank or column in taken or names.is_summary(table.name(column))):
            columns += [] if table.is_text(column) else [column]
    return columns


def _transposed_names(
    evidence: Evidence, stated: Stated, roles: Roles, account: Account
) -> list[int]:
    table = evidence.table
    ans = [column for column in table.with_role("an") if column not in stated.used()]
    if roles.time and not ans:
        raise ValueError(f"a row is an AN. Name its column with {say('an_column')}.")
    naming = ans[:1] if roles.time else rows.own_names(table, stated.used())
    if ans and not naming:
        account.doubts.append(f"{table.name(ans[0])} repeats, but each row was taken as an AN.")
    return naming


def _rows_of_ans(table: Table, roles: Roles, account: Account) -> list[int] | None:
    """In a transposed table, the UEs' positions and other facts are rows."""
    if not roles.ue or roles.time:
        return None
    labels = table.labels(roles.ue[0])
    kept = [row for row, name in enumerate(labels) if names.role(name) is None]
    facts = [
        n for n in (labels[row] for row in kept) if names.tells_a_fact(n) or names.is_measure(n)
    ]
    if 0 < len(facts) < len(kept):
        account.doubts.append(f"Taken as ANs, though named unlike the rest: rows {some(facts)}.")
    if not kept:
        raise ValueError(f"no row is named like an AN. Name their column with {say('an_column')}.")
    return kept


def _refuse_rows_of_ans(evidence: Evidence, roles: Roles, wide: bool) -> None:
    table, columns = evidence.table, roles.values
    for column in rows.name_columns(table)[:1]:
        if table.role(column) != "an" or column > 1 or not columns:
            continue
        if not wide or evidence.is_unique([column, *roles.time]):
            raise ValueError(
                f'its rows are named by "{table.name(column)}", so they look like ANs. See '
                f"{say('transpose', True)}, {say('an_column')} or {say('ue_column')}."
            )


def _counts_the_rows(evidence: Evidence, columns: list[int]) -> bool:
    first = evidence.numbers(columns[0])
    if not counts_up(first):
        return False
    if columns[0] in evidence.odd(columns) or (len(first) > 2 and evidence.atypical[columns[0]]):
        return True
    if len(first) >= 4:
        name = evidence.table.name(columns[0])
        raise ValueError(f"{name} may be an index or an AN. Name the ANs with {say('columns')}.")
    return False


def _doubt_first_row(evidence: Evidence, columns: list[int], account: Account) -> None:
    """The ids of cells, as a header, can pass for path losses."""
    table = evidence.table
    if table.row_word != "line" or len(table.lines) < 2 or len(columns) < 2:
        return
    rows = np.arange(min(len(table.lines), 20))
    block = np.stack([evidence.numbers(column, rows) for column in columns[:100]], axis=1)
    top, below = block[0], block[1:][np.isfinite(block[1:])]
    if not (np.isfinite(top) & (top > 0) & (top == np.round(top))).all() or len({*top}) < len(top):
        return
    among_fractions = 2 * (below != np.round(below)).sum() > len(below)
    # Ids are listed in order, and often in even steps or in a range of their own.
    even = (np.diff(np.nan_to_num(block, posinf=0), 2) == 0).all(axis=1)
    apart = len(below) >= 6 and (top.min() > below.max() or top.max() < below.min())
    in_order = len(top) > 2 and (np.diff(top) > 0).all()
    if among_fractions or (in_order and (apart or (even[0] and not even[1:].any()))):
        account.doubts.append(
            f"Line {table.lines[0]} was read as values. If it holds ids, pass "
            f"{say('header', True)}."
        )
