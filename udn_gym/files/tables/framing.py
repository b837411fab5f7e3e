"""Find the table among a file's rows: titles above it, its header, and notes below it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from udn_gym.files import limits, names
from udn_gym.files.account import no_table, say, some
from udn_gym.files.tables.cells import Cell, Missing, Row, any_number, is_damaged_number, label
from udn_gym.files.tables.table import Table, counts_up

_MOST_TITLES = 50


class _Frame(NamedTuple):
    """What the rows of data look like, judged from the lower half of the file."""

    width: int
    first: int  # the first column in use
    numeric: list[int]  # the columns that hold numbers
    missing: Missing

    def texts(self, row: Row) -> list[Cell]:
        """The row's words where data has numbers."""
        cells = (row.cells[column] for column in self.numeric if column < len(row.cells))
        return [cell for cell in cells if self.missing.is_text(cell)]

    def first_cell(self, row: Row) -> Cell:
        return row.cells[self.first] if self.first < len(row.cells) else ""

    def n_numbers(self, row: Row) -> int:
        return sum(not self.missing.is_text(cell) for cell in _filled(row))

    def fits(self, row: Row) -> bool:
        """Whether the row could name the columns. R writes no name above its row names."""
        named = len(_filled(Row(0, row.cells[self.first + 1 :]))) + (len(row.cells) < self.width)
        if _length(row) > self.width + 1 or len(row.cells) < self.width - 1:
            return False
        return 2 * named > len([c for c in self.numeric if c > self.first]) or self.width == 1

    def is_header(self, row: Row) -> bool:
        if not self.fits(row):
            return False
        cells = [cell for cell in _filled(row) if self.missing.is_text(cell)]
        if cells and all(names.role(str(cell)) for cell in cells):
            return True  # such as: ue, 101, 102
        return len(self.texts(row)) > self.n_numbers(row)


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if cell != ""]


def _length(row: Row) -> int:
    """The number of cells, without the empty ones at the end."""
    length = len(row.cells)
    while length and row.cells[length - 1] == "":
        length -= 1
    return length


def _is_comment(row: Row) -> bool:
    return str(row.cells[0]).startswith(("#", "%", "//"))


def _uncommented(row: Row) -> Row:
    """NumPy's savetxt writes its header as a comment."""
    first = str(row.cells[0])
    if not _is_comment(row) or any_number(first) is not None:
        return row
    return Row(row.line, [first.lstrip("#%/ "), *row.cells[1:]])


def _frame(rows: list[Row], missing: Missing) -> _Frame:
    lower = [row for row in rows[len(rows) // 2 :][-200:] if not _is_comment(row)] or rows[-1:]
    lower = [row for row in lower if not all(map(missing.is_text, _filled(row)))] or lower
    usual = Counter(len(row.cells) for row in lower).most_common(1)[0][0]
    limits.check_table(len(rows), usual)
    lower = [row for row in lower if len(row.cells) == usual]
    used = [column for column in range(usual) if any(row.cells[column] != "" for row in lower)]
    numeric = [
        column
        for column in used
        if 2 * sum(missing.is_text(row.cells[column]) for row in lower[-20:]) <= len(lower[-20:])
    ]
    return _Frame(usual, used[0], numeric, missing)


def find_table(rows: list[Row], header: bool | None, missing: Missing, notes: list[str]) -> Table:
    """Make a table of `rows`, and say in `notes` what was passed over."""
    rows = [row for row in rows if any(cell != "" for cell in row.cells)]
    if not rows:
        raise ValueError("it is empty.")
    frame = _frame(rows, missing)
    if not frame.numeric:
        what = f'text without columns of numbers (line {rows[-1].line} starts "{_start(rows[-1])}")'
        raise ValueError(no_table(what, "read_csv"))
    head, start = _find_header(rows, frame) if header is not False else (None, 0)
    if head is None:
        start = _count_titles(rows, frame)
        if header or (header is None and _numbers_are_names(rows[start:], frame)):
            head, start = rows[min(start, len(rows) - 1)], start + 1
    body = [row for row in _without_footer(rows[start:], frame) if not _is_remark(row, frame)]
    while body and names.is_summary(str(frame.first_cell(body[-1]))):
        body.pop()
    kept = {row.line for row in body} | {head and head.line}
    if skipped := [f'{row.line} ("{_start(row)}")' for row in rows if row.line not in kept]:
        notes.append(f"Passed over line {some(skipped, 5)}.")
    if not body:
        raise ValueError("it has no rows of data.")
    return _rectangle(head, body, frame)


def _start(row: Row) -> str:
    return " ".join(map(label, _filled(row)[:8]))[:25]


def _is_remark(row: Row, frame: _Frame) -> bool:
    """A comment, or a short line of words, among or below the data."""
    if len(row.cells) == frame.width:
        return _is_comment(row) and len(_filled(row)) == 1 and frame.n_numbers(row) == 0
    words = len(_filled(row)) - frame.n_numbers(row)
    return (_is_comment(row) and frame.missing.is_text(row.cells[0])) or (
        frame.n_numbers(row) == 0 and words > 0 and " " in _start(row)
    )


def _without_footer(rows: list[Row], frame: _Frame) -> list[Row]:
    """Lines of words at the end are no data, once an empty line or a remark sets them apart."""
    end = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        row = rows[index]
        no_data = len(row.cells) < frame.width or (frame.texts(row) and len(_filled(row)) == 1)
        if frame.n_numbers(row) or not no_data:
            break
        if row.line > rows[index - 1].line + 1 or _is_remark(row, frame):
            end = index
    return rows[:end]


def _is_title(row: Row, frame: _Frame) -> bool:
    numbers = frame.n_numbers(row)
    if numbers == 0 or _is_remark(row, frame):
        return True
    return len(row.cells) != frame.width and len(_filled(row)) >= 2 * numbers


def _count_titles(rows: list[Row], frame: _Frame) -> int:
    return next((index for index, row in enumerate(rows) if not _is_title(row, frame)), len(rows))


def _find_header(rows: list[Row], frame: _Frame) -> tuple[Row | None, int]:
    """The last row of names above the data, and the index of the first row of data."""
    head, start = None, 0
    for index, row in enumerate(rows[:_MOST_TITLES]):
        names_row = _uncommented(row)
        if head is not None and all(isinstance(c, str) and names.is_unit(c) for c in row.cells):
            start = index + 1
        elif frame.is_header(names_row) and (head is None or _is_better_header(names_row, head)):
            head, start = names_row, index + 1
        elif head is not None:
            break
        elif not (_is_title(row, frame) or len(_filled(row)) <= 2 < len(frame.numeric)):
            break  # data begins; a sparse row may still be a setting, as in: carrier, 3.5
    return head, start


def _is_better_header(row: Row, above: Row) -> bool:
    """A second row of words replaces the first, which was a title, unless it may be bad data."""
    filled, before = _filled(row), _filled(above)
    known, known_before = ([c for c in cells if names.role(str(c))] for cells in (filled, before))
    if any(any_number(cell) is not None or is_damaged_number(cell) for cell in filled):
        return False
    return len(set(filled)) == len(filled) >= len(before) - 1 and len(known) >= len(known_before)


def _numbers_are_names(rows: list[Row], frame: _Frame) -> bool:
    """Whether the first row counts the columns, as pandas writes when they have no names."""
    if len(rows) < 2 or not frame.fits(rows[0]):
        return False
    top, *below = (
        np.array([any_number(cell) for cell in _filled(row)], dtype=float) for row in rows[:200]
    )
    corner = frame.first_cell(rows[0]) == "" and all(frame.first_cell(r) != "" for r in rows[1:])
    whole = bool((top == np.round(top)).all() and (top >= 0).all()) and len(set(top)) == len(top)
    if not (counts_up(top) or (corner and whole)):
        return False
    values = np.concatenate([row[int(corner) :] for row in below])
    values = values[np.isfinite(values)]
    unlike = bool(((values < 0) | (values != np.round(values))).any())
    if (corner and counts_up(top)) or (unlike and (top[0] == 0 or np.median(values) < 0)):
        return True
    if len(top) <= 2 and not corner:
        return False
    raise ValueError(
        f'line {rows[0].line} ("{_start(rows[0])}") may be names or data. Pass '
        f"{say('header', True)} or {say('header', False)}."
    )


def _rectangle(head: Row | None, body: list[Row], frame: _Frame) -> Table:
    width = max(map(_length, body))
    header = None
    if head is not None:
        header = [label(cell) for cell in head.cells]
        if header[0] == "" and _length(head) == frame.width + 1:
            header = header[1:]  # the comment sign of "# a b c"
        elif len(header) + 1 == width == frame.width and _has_row_names(body, frame):
            header = ["", *header]
        width = max(width, _length(Row(0, list(header))))
        header = header[:width]
    expected = frame.width if header is None else len(header)
    for row in body:
        if _length(row) > expected or len(row.cells) < min(width, expected):
            other = "most rows have" if header is None else "the header has"
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, but {other} {expected}. Mend that "
                f"line. If there are many such, {no_table('a mix of record types', 'read_csv')}"
            )
    columns = list(zip(*(row.cells[:width] for row in body), strict=True))
    return Table(header, columns, [row.line for row in body], frame.missing)


def _has_row_names(body: list[Row], frame: _Frame) -> bool:
    first = [row.cells[0] for row in body]
    return 0 not in frame.numeric or counts_up(np.array(list(map(any_number, first)), dtype=float))
