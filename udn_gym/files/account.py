"""What the reader tells the user: its account of a file, and the pieces of its messages."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | ArrayLike"


@dataclass
class Account:
    notes: list[str] = field(default_factory=list)  # what was done
    doubts: list[str] = field(default_factory=list)  # what may be wrong; these become warnings


def name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return str(source)
    return "the DataFrame" if hasattr(source, "iloc") else "the array"


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name in front of an error."""
    try:
        yield
    except ValueError as error:
        joint = "," if str(error).startswith(("line ", "row ", "index ")) else ":"
        raise ValueError(f"{name_of(source)}{joint} {error}") from error


def flag(keyword: str, value: str | None = None) -> str:
    """A keyword as the command's flag. With a value, it is ready to paste into a shell."""
    name = "--" + keyword.replace("_", "-")
    if value is None:
        return name
    if re.fullmatch(r"-?\d*\.?\d+|\w[\w.,+-]*", value):
        return f"{name} {value}"
    quoted = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return name + ("=" if re.match("-.", value) else " ") + quoted


def no_table(what: str, function: str) -> str:
    """The refusal of a file that pandas can turn into a table."""
    return (
        f"it is {what}, and not a plain table. Read it in Python, as with pandas.{function}, and "
        "give the DataFrame to load_network or load_trace, or save it as CSV."
    )


def some(names: Sequence[str], most: int = 12) -> str:
    """A list for a message, cut short if long."""
    more = f", and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(name[:60] for name in names[:most]) + more


def shape_text(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape)) or "1"
