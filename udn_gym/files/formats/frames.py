"""From a pandas DataFrame to the table that its CSV file would hold."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from udn_gym.files import limits, names
from udn_gym.files.account import Account, say
from udn_gym.files.tables.cells import Cell, Missing, any_number, label
from udn_gym.files.tables.table import Table
from udn_gym.support.arrays import FloatArray

_EXACT = 2**53  # larger whole numbers, such as long ids, would merge as floats


def table_of(frame: Any, missing: Missing, transposed: bool, account: Account) -> Table:
    """The index becomes the first columns, unless it only numbers the rows."""
    frame = frame.to_frame(frame.name or "value") if frame.ndim == 1 else frame
    limits.check_table(*frame.shape)
    if frame.empty:
        raise ValueError("it is empty.")
    index, labels = frame.index, _labels(frame.columns)
    unnamed = frame.columns.name is None and list(frame.columns) == list(range(len(labels)))
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    # Joining frames repeats such numbers. After a filter they still tell which rows were kept.
    numbers_rows = index.name is None and index.dtype.kind in "iu"
    if numbers_rows and (unnamed or not index.is_unique or index[-1] == len(index) - 1):
        levels = []
    header = [str(each.name or "time" * (each.dtype.kind in "Mm")) for each in levels] + labels
    parts = zip(header, [*levels, *(column for _, column in frame.items())], strict=True)
    numbers = [any_number(name) for name in frame.columns if isinstance(name, str)]
    if any(each < 0 or each % 1 > 0 for each in numbers if each):
        account.doubts.append("Some column labels look like values. See header=None in pandas.")
    if not transposed and "ue" in [names.role(str(name)) for name in frame.columns.names]:
        account.doubts.append(f"Its columns name UEs. Stack them, or see {say('transpose')}.")
    return Table(
        None if unnamed and not levels else header,
        [_numbers(part) if name and _is_numeric(part) else _cells(part) for name, part in parts],
        index if index.nlevels == 1 else range(len(index)),
        missing,
        row_word="index",
        n_levels=len(levels),
        frame_labels=header,
    )


def _labels(columns: Any) -> list[str]:
    """A pivot may have several levels of labels. Those that differ are joined."""
    levels = [columns.get_level_values(level) for level in range(columns.nlevels)]
    levels = [level for level in levels if level.nunique() > 1] or levels[-1:]
    joined = (
        "_".join(filter(None, map(label, each))) for each in zip(*map(_cells, levels), strict=True)
    )
    return [re.sub(r"^Unnamed: \d+$", "", name) for name in joined]


def _is_numeric(column: Any) -> bool:
    kind = column.dtype.kind
    return bool(kind == "f" or (kind in "iu" and (abs(_numbers(column)) < _EXACT).all()))


def _numbers(column: Any) -> FloatArray:
    values = column.to_numpy(float, na_value=np.nan)
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:  # so that a time of 0.7 is not early
        return values.astype(f"f{column.dtype.itemsize}").astype(str).astype(float)
    return np.asarray(values)


def _cells(column: Any) -> Sequence[Cell]:
    if column.dtype.kind == "m":
        column = column + np.datetime64("1970-01-01")
    cells = zip(column.astype(object), column.isna(), strict=True)
    return ["" if empty else _cell(value) for value, empty in cells]


def _cell(value: Any) -> Cell:
    exact = isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < _EXACT
    return float(value) if exact else str(value).strip()
