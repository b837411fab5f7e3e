"""Open a DataFrame, an array or a file. A file's content decides its format, not its suffix."""

import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from udn_gym.files import limits
from udn_gym.files.account import Account, no_table, say
from udn_gym.files.formats import frames, hdf5, matlab, numpy_files, text_file, variables, workbook
from udn_gym.files.tables.cells import Missing
from udn_gym.files.tables.framing import find_table
from udn_gym.files.tables.table import Table
from udn_gym.model.problem import even_array

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": ("an old or encrypted Excel file", "read_excel"),
    b"\x1f\x8b": ("compressed with gzip", "read_csv"),
    b"\x80\x04": ("a pickle, which can run code", "read_pickle"),
    b"\x80\x05": ("a pickle, which can run code", "read_pickle"),
    b"PAR1": ("a Parquet file", "read_parquet"),
}
FORM = ("header", "encoding", "decimal", "sheet", "variable", "axes")


@dataclass(frozen=True)
class Form:
    """What the user said about a file's form. None leaves it to detection."""

    header: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    variable: str | None = None
    axes: object = None
    positions: bool = False  # whether it should hold positions, and not links
    oriented: bool = True  # whether the keywords say what the rows of a matrix are
    transposed: bool = False
    prefix: str = ""  # of the keywords that choose this file's sheet or variable

    def allow_only(self, kind: str, *usable: str) -> None:
        for name in FORM:
            if name not in usable and getattr(self, name) is not None:
                raise ValueError(f"{say(self.prefix + name)} has no use with {kind}.")

    def chosen(self, found: variables.Variables, account: Account) -> np.ndarray:
        choice = self.prefix + "variable"
        return variables.load_chosen(found, self.variable, choice, self.positions, account)


def open_source(source: Any, form: Form, missing: Missing, account: Account) -> Table | np.ndarray:
    if isinstance(source, str | os.PathLike):
        return _open_file(Path(source), form, missing, account)
    if hasattr(source, "iloc"):
        form.allow_only("a DataFrame")
        return frames.table_of(source, missing, form.transposed, account)
    form.allow_only("an array", "axes")
    array = even_array("it", source)
    if not array.ndim or hasattr(source, "columns"):  # another library's table would lose its names
        raise ValueError(f"give a path, a pandas DataFrame or an array, not {type(source)}.")
    array = variables.load(variables.Variable(array.shape, lambda: array))
    return np.where(source.mask, np.nan, array) if np.ma.is_masked(source) else array


def _open_file(path: Path, form: Form, missing: Missing, account: Account) -> Table | np.ndarray:
    limits.check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        data = file.read(limits.MAX_FILE_BYTES + 1)  # a pipe has no size in advance
    limits.check_bytes(len(data))
    for start, what in _UNREADABLE.items():
        if data.startswith(start):
            raise ValueError(no_table(*what))
    if data.startswith(b"PK\x03\x04"):
        return _from_archive(io.BytesIO(data), form, missing, account)
    if data.startswith(b"\x93NUMPY"):
        form.allow_only("an .npy file", "axes")
        with _library_errors(".npy"):
            return variables.load(numpy_files.in_npy(lambda: io.BytesIO(data)))
    of_matlab = data.startswith(b"MATLAB") or path.suffix.lower() == ".mat"
    is_hdf5 = b"\x89HDF" in (data[:4], data[512:516])
    if is_hdf5 or (of_matlab and b"\0" in data[:132]):
        form.allow_only("a .mat file", "variable", "axes")
        with _library_errors(".mat"):
            if is_hdf5:
                array = _from_hdf5(data, of_matlab, form, account)
            else:
                array = form.chosen(matlab.in_mat(data, form.variable), account)
        if of_matlab and array.ndim == 2 and not form.oriented:
            account.doubts.append(
                "A row was taken as a UE, but MATLAB code often has a row for each AN. Say which "
                f"it is, with {say('axes', 'ue,an')} or {say('axes', 'an,ue')}."
            )
        return array
    form.allow_only("a text file", "header", "encoding", "decimal")
    text = text_file.decode(data, form.encoding, account.notes)
    rows, delimiter = text_file.split(text, form.decimal)
    table = find_table(rows, form.header, missing, account.notes)
    return replace(table, decimal=form.decimal, delimiter=delimiter)


def _from_hdf5(data: bytes, of_matlab: bool, form: Form, account: Account) -> np.ndarray:
    import h5py

    reverse = of_matlab or form.axes is None
    with h5py.File(io.BytesIO(data), "r") as root:
        array = form.chosen(hdf5.in_hdf5(root, form.variable, reverse), account)
    if reverse and not of_matlab:
        if array.ndim > 2:
            return array.T  # it needs `axes`, and the question should show the stored order
        account.doubts.append(
            "It is HDF5 but no .mat file, and was read as MATLAB would, with rows and columns "
            f"swapped. With {say('axes')} they keep their stored order."
        )
    return array


def _from_archive(
    stream: io.BytesIO, form: Form, missing: Missing, account: Account
) -> Table | np.ndarray:
    with _library_errors(".xlsx or .npz"), zipfile.ZipFile(stream) as archive:
        limits.check_bytes(sum(each.file_size for each in archive.infolist()), "it unpacks to")
        if any(name.endswith(".npy") for name in archive.namelist()):
            form.allow_only("an .npz file", "variable", "axes")
            return form.chosen(numpy_files.in_npz(archive), account)
        if "[Content_Types].xml" not in archive.namelist():
            raise ValueError(no_table("a zip archive", "read_csv"))
        form.allow_only("an .xlsx file", "header", "decimal", "sheet")
        name, rows = workbook.read_sheet(stream, form.sheet, form.prefix + "sheet")
    account.notes.append(f"Sheet: {name}.")
    return replace(find_table(rows, form.header, missing, account.notes), decimal=form.decimal)


@contextmanager
def _library_errors(kind: str) -> Iterator[None]:
    """The libraries raise errors of many types for a damaged file. Ours pass through."""
    try:
        yield
    except Exception as error:
        trace = error.__traceback__
        while trace is not None and trace.tb_next is not None:
            trace = trace.tb_next
        module = trace.tb_frame.f_globals.get("__name__", "") if trace else ""
        if isinstance(error, ValueError) and module.startswith("udn_gym"):
            raise
        raise ValueError(f"it is not a readable {kind} file: {error!r}") from error
