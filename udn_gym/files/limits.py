"""Limits on what is read. Each is checked before the memory is taken."""

MAX_FILE_BYTES = 250_000_000  # also for what a compressed file unpacks to
MAX_CELLS = 25_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 100_000
MAX_PARTS = 100_000  # networks in a stack; arrays in a struct or a cell array
MAX_DEPTH = 16  # of structs within structs


def check_bytes(size: int, what: str = "the file has") -> None:
    if size > MAX_FILE_BYTES:
        raise ValueError(f"{what} {size:,} bytes, over the limit of {MAX_FILE_BYTES:,}.")


def check_table(rows: int, columns: int, cells: int | None = None) -> None:
    check_count(rows * columns if cells is None else cells, "cells", MAX_CELLS)
    check_count(rows, "rows", MAX_ROWS)
    check_count(columns, "columns", MAX_COLUMNS)


def check_count(count: int, things: str, limit: int | None = None) -> None:
    if count > (limit := limit or MAX_PARTS):
        raise ValueError(f"it has {count:,} {things} or more, over the limit of {limit:,}.")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise ValueError(f"its structs lie {depth} deep or more, over the limit of {MAX_DEPTH}.")
