"""What the reader tells the user: its account of a file, and the pieces of its messages."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | ArrayLike"
FLAG_START = ContextVar("FLAG_START", default="")  # empty where Python calls the reader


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


@contextmanager
def flags_start_with(start: str) -> Iterator[None]:
    """Within this, messages name the command's flags in place of Python's keywords."""
    token = FLAG_START.set(start)
    try:
        yield
    finally:
        FLAG_START.reset(token)


def say(keyword: str, value: str | bool | None = None) -> str:
    """A keyword, or its flag. With a value, it is ready to paste into Python or into a shell."""
    is_number = re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", str(value))
    if not (start := FLAG_START.get()):
        return (
            f"`{keyword}`" if value is None else f"{keyword}={value if is_number else repr(value)}"
        )
    name = start + "no-" * (value is False) + keyword.replace("_", "-")
    if not isinstance(value, str):
        return name
    quoted = f"'{value}'" if re.fullmatch("[-.,]+", value) else shlex.quote(value)
    return name + ("=" if re.match("-.", value) and not is_number else " ") + quoted


def for_traces() -> str:
    return "--task handover" if FLAG_START.get() else "load_trace"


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
