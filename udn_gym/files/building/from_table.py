"""Links from a table whose columns have roles."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from udn_gym.files.account import Account
from udn_gym.files.building import slots
from udn_gym.files.building.links import Links, Nodes, first_ues
from udn_gym.files.options import Options
from udn_gym.files.roles.roles import Roles
from udn_gym.files.tables.cells import is_blank
from udn_gym.files.tables.keys import Key
from udn_gym.files.tables.table import Table
from udn_gym.model.problem import check_size
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray


class Rows(NamedTuple):
    """What the table's rows hold."""

    snr: FloatArray  # (n_rows, n_values)
    positions: FloatArray | None  # (n_rows, 2)
    columns: Nodes  # what the values are, unless other columns name the ANs


class _Side(NamedTuple):
    """The UEs or the ANs."""

    nodes: Nodes
    size: int
    codes: IntArray  # each value's node, or -1 for none; broadcasts to (n_rows, n_values)


def links_of_table(
    table: Table, roles: Roles, rows: Rows, options: Options, account: Account
) -> Links:
    """Values of one link in one slot are averaged in linear power. No value means no link."""
    by_row = _row_nodes(table, roles, account)
    by_value = _Side(rows.columns, rows.snr.shape[1], np.arange(rows.snr.shape[1])[None])
    if roles.ans:
        by_value = _named_ans(table, roles, rows.snr > 0, account)
    ues, ans = (by_value, by_row) if options.transpose else (by_row, by_value)
    ues = _only(ues, np.arange(ues.size) < first_ues(options.first, ues.size, account))

    n_slots, slot, slot_s = 1, np.zeros((len(rows.snr), 1), dtype=np.int64), roles.slot_s
    if (seconds := roles.seconds) is not None:
        whose = np.zeros_like(slot) if options.transpose else ues.codes  # all are in each row
        labels = ["any"] if options.transpose else ues.nodes.names or ["0"]
        timing = slots.assign(seconds, whose[:, 0], labels, slot_s, options.absent, account)
        n_slots, slot, slot_s = timing.n_slots, timing.slots[:, None], timing.slot_s
        ues = ues if options.transpose else _only(ues, timing.kept_ues)
    check_size(ues.size, ans.size, n_slots)

    snr = _averaged(rows.snr, slot, n_slots, ues, ans, account)
    if roles.ans and ans.size > 1 and _is_of_serving_cells(snr, rows, roles, ues, ans):
        account.doubts.append("A UE hears one AN at a time, as in a log of the serving cell alone.")
    ue_nodes, an_nodes, present = ues.nodes, ans.nodes, None
    if options.absent == "away":
        seen = np.zeros((n_slots + 1, ues.size + 1), dtype=bool)  # -1 is for rows that are left out
        seen[slot, ues.codes] = True
        present = None if seen[:-1, :-1].all() else seen[:-1, :-1]
    if rows.positions is not None and options.transpose:
        places = _places(rows.positions, ans, 1, slot * 0, exact=False)
        an_nodes = Nodes(an_nodes.names, None if places is None else places[0])
    elif rows.positions is not None:
        # In a table of links they may be the ANs' positions, which differ within a UE.
        exact = len(roles.ans) == 1 and not (roles.time and _moves(rows.positions, ans))
        places = _places(rows.positions, ues, n_slots, slot, exact, present is not None)
        ue_nodes = Nodes(ue_nodes.names, places if roles.time or places is None else places[0])
    return Links(snr, ue_nodes, an_nodes, slot_s, present)


def _averaged(
    snr: FloatArray, slot: IntArray, n_slots: int, ues: _Side, ans: _Side, account: Account
) -> FloatArray:
    used = (slot >= 0) & (ues.codes >= 0) & (ans.codes >= 0) & (snr > 0)
    link = ((slot * ues.size + ues.codes) * ans.size + ans.codes)[used]
    counts = np.bincount(link, minlength=n_slots * ues.size * ans.size)
    if (most := counts.max()) > 1:
        account.notes.append(f"Averaged repeated values in linear power: up to {most:,} a link.")
    means = np.bincount(link, snr[used], len(counts)) / np.maximum(counts, 1)
    return means.reshape(n_slots, ues.size, ans.size)


def _row_nodes(table: Table, roles: Roles, account: Account) -> _Side:
    n_rows = len(table.lines)
    if not roles.ue:
        codes = np.zeros(n_rows, dtype=np.int64) if roles.time else np.arange(n_rows)
        return _Side(Nodes(), int(codes[-1]) + 1, codes[:, None])
    _refuse_blank(table, roles.ue, np.ones(n_rows, dtype=bool), lambda name: not name)
    key = table.key(roles.ue)
    if key.repeats:
        _doubt_names(key, account)
    side = _Side(Nodes(key.names), key.size, key.codes[:, None])
    if roles.kept_rows is None:
        return side
    return _only(side, np.isin(np.arange(key.size), key.codes[roles.kept_rows]))


def _named_ans(table: Table, roles: Roles, heard: BoolArray, account: Account) -> _Side:
    keys = [table.key(columns) for columns in roles.ans]
    blank = np.stack(
        [
            _refuse_blank(table, columns, heard[:, at], is_blank)
            for at, columns in enumerate(roles.ans)
        ],
        axis=1,
    )
    labels = np.stack([np.array(key.names, dtype=object)[key.codes] for key in keys], axis=1)
    named = Key.of(labels.ravel().tolist())
    codes = named.codes.reshape(heard.shape)
    # The places for neighbours that a row does not use hold some filler, and no value.
    real = codes[heard if len(keys) > 1 else ~blank]
    ans = _only(_Side(Nodes(named.names), named.size, codes), np.isin(np.arange(named.size), real))
    _doubt_names(Key.of(ans.nodes.names or []), account)
    return ans


def _refuse_blank(
    table: Table, columns: Sequence[int], needed: BoolArray, blank: Callable[[str], bool]
) -> BoolArray:
    """Which rows have no name in these columns. Those that are `needed` must have one."""
    found = np.zeros(len(needed), dtype=bool)
    for column in columns:
        key = table.key([column])
        found |= np.array([blank(name) for name in key.names])[key.codes]
        if (found & needed).any():
            place = table.place(int((found & needed).argmax()), column)
            raise ValueError(f"{place} is empty. Fill it in, or remove the row.")
    return found


def _doubt_names(key: Key, account: Account) -> None:
    if pair := key.lookalikes():
        account.doubts.append(f'"{pair[0]}" and "{pair[1]}" were taken as two different names.')
    if stray := key.stray():
        account.doubts.append(f'"{stray}" was taken as a name, though the others are numbers.')


def _only(side: _Side, kept: BoolArray) -> _Side:
    if kept.all():
        return side
    numbers = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
    return _Side(side.nodes.take(np.flatnonzero(kept)), int(kept.sum()), numbers[side.codes])


def _is_of_serving_cells(snr: FloatArray, rows: Rows, roles: Roles, ues: _Side, ans: _Side) -> bool:
    """Packets also name one AN at a time, but they do not stay with it as a serving cell does."""
    if snr[..., 0].size > 1 and np.count_nonzero(snr, axis=2).max() == 1:
        return True
    if roles.seconds is None or roles.slot_s is None:
        return False
    row, at = np.nonzero((rows.snr > 0) & (ues.codes >= 0))
    links = np.stack([roles.seconds[row], ues.codes[row, 0], ans.codes[row, at]])
    waited, other_ue, other_an = np.diff(links[:, np.lexsort(links[:2])]) != 0
    changes = other_an & ~other_ue
    return bool(waited[changes].all() and 0 < 4 * changes.sum() < len(row))


def _moves(positions: FloatArray, ans: _Side) -> bool:
    """Whether the positions differ between the rows of one AN."""
    return _places(positions, ans, 1, np.zeros_like(ans.codes), exact=True) is None


def _places(
    positions: FloatArray,
    side: _Side,
    n_slots: int,
    slot: IntArray,
    exact: bool,
    away: bool = False,
) -> FloatArray | None:
    """Each node's mean position by slot, if it has one or is `away`. `exact` rows must agree."""
    used = ((slot >= 0) & (side.codes >= 0))[:, 0]
    at, positions = (slot * side.size + side.codes)[used, 0], positions[used]
    counts = np.bincount(at, minlength=n_slots * side.size)
    if (not away and not counts.all()) or not np.isfinite(positions).all():
        return None
    some_row = np.zeros((len(counts), 2))
    some_row[at] = positions
    offsets = positions - some_row[at]
    if exact and offsets.any():
        return None
    sums = np.stack([np.bincount(at, each, len(counts)) for each in offsets.T], axis=1)
    return (some_row + sums / np.maximum(counts, 1)[:, None]).reshape(n_slots, side.size, 2)
