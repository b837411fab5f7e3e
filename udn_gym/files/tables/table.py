"""A rectangular table, and its columns as numbers or as names."""

import fnmatch
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from udn_gym.files import limits, names
from udn_gym.files.account import say, some
from udn_gym.files.tables.cells import (
    Cell,
    Missing,
    decimal_mark,
    is_damaged_number,
    label,
    number,
    tidy,
)
from udn_gym.files.tables.keys import Key
from udn_gym.support.arrays import FloatArray

Columns = str | int | Sequence[str | int]


@dataclass
class Table:
    header: list[str] | None
    columns: Sequence[Sequence[Cell] | FloatArray]
    lines: Sequence[object]  # each row's line in the file, or its label in a DataFrame
    missing: Missing = field(default_factory=lambda: Missing(None))
    decimal: str | None = None
    delimiter: str = ""
    row_word: str = "line"  # "row" in a matrix, and "index" in a DataFrame
    n_levels: int = 0  # the first columns, which were a DataFrame's index and so hold no links
    frame_labels: Sequence[str] = ()  # even 0, 1, 2, ..., which are no header
    _keys: dict[int, Key] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of_matrix(cls, matrix: np.ndarray, missing: Missing) -> "Table":
        limits.check_table(*matrix.shape)
        columns = list(matrix.astype(np.float64).T)
        return cls(None, columns, range(1, len(matrix) + 1), missing, row_word="row")

    def name(self, column: int) -> str:
        return (self.header and self.header[column]) or f"column {column + 1}"

    def listed(self, columns: Sequence[int]) -> str:
        return some([self.name(column) for column in columns])

    def heading(self, column: int) -> str:
        """The column's own name, or nothing."""
        return self.header[column] if self.header else ""

    def place(self, row: int, column: int) -> str:
        """Where a cell is in the file."""
        name = self.name(column).removeprefix("column ")
        return f"{self.row_word} {self.lines[row]}, column {name}"

    def role(self, column: int) -> str | None:
        return self._roles[column] if self.header else None

    @cached_property
    def _roles(self) -> list[str | None]:
        header = enumerate(self.header or [])
        return ["id" if column in self.index else names.role(name) for column, name in header]

    @property
    def index(self) -> list[int]:
        """The first column if it has no name, as pandas and R write their index."""
        return [0] if self.header and not self.header[0] else []

    def with_role(self, *roles: str) -> list[int]:
        return [column for column in range(len(self.columns)) if self.role(column) in roles]

    def labels(self, column: int) -> list[str]:
        return [label(cell) for cell in self.columns[column]]

    def key(self, columns: Sequence[int]) -> Key:
        """What these columns, together, tell apart."""
        for column in columns:
            if column not in self._keys:
                self._keys[column] = Key.of(self.columns[column])
        return Key.joint([self._keys[column] for column in columns], len(self.lines))

    def is_blank(self, column: int) -> bool:
        """Whether the column has neither a name nor a value, as after a trailing separator."""
        named = self.header is not None and self.header[column]
        return not named and all(cell == "" for cell in self.columns[column])

    def is_text(self, column: int) -> bool:
        """Whether the column holds words. Numbers with something wrong in them do not count."""
        cells = self.columns[column]
        if column < self.n_levels or isinstance(cells, np.ndarray):
            return column < self.n_levels
        found = False
        for cell in cells:
            if self.missing.is_text(cell):
                found = True
                if is_damaged_number(cell):
                    return False
            elif cell != "" and not _is_no_link(cell):
                return False
        return found

    def numbers(
        self, columns: Sequence[int], large_values: bool, suffix: str = "", of_links: bool = True
    ) -> FloatArray:
        """These columns as (rows, columns), with NaN for no link. Cells may end in `suffix`."""
        parts = {column: self.columns[column] for column in columns}
        texts = [column for column in columns if not isinstance(parts[column], np.ndarray)]
        distinct = {cell: cell for column in texts for cell in parts[column]}
        for cell in distinct:
            if isinstance(cell, str):
                text = tidy(cell)
                distinct[cell] = (
                    ""
                    if of_links and text in self.missing.texts
                    else text.removesuffix(suffix) or text
                )
        decimal = self.decimal or decimal_mark(distinct.values(), self.delimiter, large_values)
        values = {cell: number(text, decimal) for cell, text in distinct.items()}
        if None in values.values():
            self._name_first_fault(texts, values, of_links)
        read = {column: [values[cell] for cell in parts[column]] for column in texts}
        return np.array([read.get(column, parts[column]) for column in columns]).T

    def _name_first_fault(
        self, columns: Sequence[int], values: dict[Cell, float | None], of_links: bool
    ) -> None:
        for row in range(len(self.lines)):
            for column in columns:
                if values[cell := self.columns[column][row]] is not None:
                    continue
                text = str(cell)
                # A text with digits is likelier a mistyped value, unless it says "below".
                a_mark = len(text) <= 40 and (text[0] == "<" or not re.search(r"\d", text))
                way_out = f'If it means "not heard", pass {say("missing", text)}.'
                fault = f'{self.place(row, column)}: "{text[:40]}" is not a number'
                raise ValueError(f"{fault}. {way_out if of_links and a_mark else 'Mend it.'}")

    def select(self, wanted: Columns, option: str) -> list[int]:
        """The columns, as ordered, for names, patterns as WAP*, numbers from 1, and ranges."""
        if isinstance(wanted, str) and wanted not in (self.header or []):
            wanted = wanted.split(",")
        parts = (
            list(wanted)
            if isinstance(wanted, Iterable) and not isinstance(wanted, str)
            else [wanted]
        )
        chosen = [c for part in parts for c in self._matches(part, say(option))]
        if not chosen:
            raise ValueError(f"{say(option)} is empty.")
        return list(dict.fromkeys(chosen))

    def _matches(self, given: str | int, option: str) -> Sequence[int]:
        labels = self.header or ([] if isinstance(given, str) else self.frame_labels)
        part, header = str(given).strip(), [name.lower() for name in labels]
        found = [column for column, name in enumerate(header) if name == part.lower()]
        if span := re.fullmatch(r"(\d+)(?:-(\d+))?", part):
            first, last = int(span[1]), int(span[2] or span[1])
            if 1 <= first <= last <= len(self.columns):
                if found and found != [first - 1]:
                    raise ValueError(
                        f"{option} {part} is both a name and a position. Write {part}-{part} for "
                        f"the position, or {found[0] + 1}-{found[0] + 1} for the column so named."
                    )
                return range(first - 1, last)
        found = found or [
            c for c, name in enumerate(header) if fnmatch.fnmatchcase(name, part.lower())
        ]
        if not found:
            there = some(self.header) if self.header else f"1 to {len(self.columns)}"
            raise ValueError(f'{option} "{part}" matches none of the columns: {there}.')
        return found


def _is_no_link(cell: Cell) -> bool:
    value = number(cell, ".")
    return value is not None and value != value


def counts_up(values: FloatArray) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    counted = np.arange(len(values))
    return len(values) > 1 and any(np.array_equal(values, counted + first) for first in (0, 1))
