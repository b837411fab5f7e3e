"""What a cell says: a number, "no link", or text."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from udn_gym.files.account import say

Cell = str | float


class Row(NamedTuple):
    line: int  # in the file, from 1
    cells: list[Cell]


_TYPOGRAPHY = str.maketrans(
    {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
    | dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63", "-")
    | dict.fromkeys("\u00a0\u202f\u2009", " ")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\ufeff")
    | {"\u221e": "inf"}
)
_NO_LINK = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "-inf", "-infinity"}
_INFINITE = {"inf", "+inf", "infinity", "+infinity"}


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+)"
    return re.compile(
        rf"[+-]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:e[+-]?\d+)?", re.ASCII
    )


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_DIGITS_ONLY = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def plain(text: str) -> str:
    """With ASCII for typographic dashes, spaces and digits, and without invisible characters."""
    return text if text.isascii() else text.translate(_TYPOGRAPHY)


def tidy(text: str) -> str:
    return plain(text).strip().lower()


def number(cell: Cell, decimal: str) -> float | None:
    """The value with this decimal mark; NaN for no link; None for text."""
    if not isinstance(cell, str):
        return cell
    text = tidy(cell)
    if _NUMBER[decimal].fullmatch(text):
        return float(text.translate(_DIGITS_ONLY[decimal]))
    return math.nan if text in _NO_LINK else math.inf if text in _INFINITE else None


def any_number(cell: Cell) -> float | None:
    """The value with whichever decimal mark fits: enough to tell numbers from text."""
    value = number(cell, ".")
    return number(cell, ",") if value is None else value


def is_damaged_number(cell: Cell) -> bool:
    """Whether a text is a number with something wrong, such as "<-110", and no date or code."""
    text = tidy(str(cell))
    numberlike = re.fullmatch(r"[<>~=(\[' ]*[-+]?[.,]?\d[\d.,e+-]*[^\d:/]*", text)
    return bool(numberlike) and not re.fullmatch(r"\d{4}-\d\d-\d\d|\d+\.\d+\.\d+|\d+[a-z]", text)


def is_blank(name: str) -> bool:
    """Whether a name is a logger's way of writing none."""
    return name.lower() in ("", "-", "nan", "n/a", "null")


def label(cell: Cell) -> str:
    """A cell as a name. NaN is an empty cell."""
    if isinstance(cell, str):
        return cell
    return "" if math.isnan(cell) else repr(float(cell)).removesuffix(".0")


class Missing:
    """The user's own marks for "no link". A number matches by value, a text in any letter case."""

    def __init__(self, marks: Cell | Sequence[Cell] | None) -> None:
        listed = (
            [] if marks is None else list(marks) if isinstance(marks, list | tuple) else [marks]
        )
        self.texts = {tidy(str(mark)) for mark in listed}
        self.values = [value for text in self.texts if (value := any_number(text)) is not None]

    def is_text(self, cell: Cell) -> bool:
        """Whether a cell is neither a number nor any mark for no link."""
        return isinstance(cell, str) and any_number(cell) is None and tidy(cell) not in self.texts


def decimal_mark(cells: Iterable[Cell], delimiter: str, large_values: bool) -> str:
    """The mark that these cells use. "1,234" is in doubt only where `large_values` can occur."""
    only: dict[str, str] = {}
    either: dict[str, str] = {}
    for cell in cells:
        if not isinstance(cell, str) or not ("," in cell or "." in cell):
            continue
        text = tidy(cell)
        marks = [mark for mark in ".," if _NUMBER[mark].fullmatch(text)]
        if len(marks) == 1:
            only.setdefault(marks[0], cell)
        elif marks:
            (either if large_values else only).setdefault("," if "," in text else ".", cell)
    if len(only) == 2:
        raise ValueError(f'it mixes decimal marks, as in "{only["."]}" and "{only[","]}".')
    if only:
        return next(iter(only))
    if doubtful := either.get(",") or (delimiter == ";" and either.get(".")):
        raise ValueError(
            f'"{doubtful}" may have a decimal mark or a thousands separator. See {say("decimal")}.'
        )
    return "."
