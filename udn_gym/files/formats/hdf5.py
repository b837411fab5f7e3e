"""The arrays in an HDF5 file, as MATLAB's -v7.3 is, with those in its structs and cell arrays."""

import math
from functools import partial
from typing import Any

import numpy as np

from udn_gym.files import limits
from udn_gym.files.formats.matlab import NOT_LINKS, NUMBERS, of_another_class
from udn_gym.files.formats.variables import Variable, Variables, check_kind, stacked, within

_FILLS = ("_FillValue", "missing_value")


def in_hdf5(root: Any, wanted: str | None, reverse: bool) -> Variables:
    """MATLAB stores an array with its axes in reverse order, which `reverse` undoes."""
    walk = _Walk(root, reverse)
    outermost = {name: partial(walk.node, name, root[name], 1) for name in _members(root)}
    return within(outermost, wanted)


def _members(group: Any) -> list[str]:
    """Without links to other files, and MATLAB's own #refs#."""
    import h5py

    own = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
    return [name for name in own if not name.startswith("#")]


class _Walk:
    """Counts what it visits, since groups and references can form circles."""

    def __init__(self, root: Any, reverse: bool) -> None:
        self.root, self.reverse, self.visited = root, reverse, 0

    def node(self, name: str, node: Any, depth: int) -> Variables:
        import h5py

        self.visited += 1
        limits.check_count(self.visited, "arrays")
        limits.check_depth(depth)
        kind = np.bytes_(node.attrs.get("MATLAB_class", "double")).decode()
        if kind in NOT_LINKS or "MATLAB_empty" in node.attrs:
            return {}
        if "MATLAB_sparse" in node.attrs:
            return of_another_class(
                name, "sparse", (node.attrs["MATLAB_sparse"], len(node["jc"]) - 1)
            )
        if isinstance(node, h5py.Group):
            fields = (self.node(f"{name}.{each}", node[each], depth + 1) for each in _members(node))
            return {field: variable for each in fields for field, variable in each.items()}
        if not isinstance(node, h5py.Dataset) or node.shape is None:
            return {}
        if node.dtype == h5py.ref_dtype and h5py.check_ref_dtype(node.dtype):
            limits.check_count(self.visited + node.size, "arrays")
            targets = (self.root[each] for each in np.ravel(_stored(node)) if each)
            return stacked(name, [self.node(name, each, depth + 1) for each in targets])
        shape = node.shape[::-1] if self.reverse else node.shape
        if kind not in NUMBERS:
            return of_another_class(name, kind, shape)
        return {name: Variable(shape, lambda: self._load(node), plain=depth == 1)}

    def _load(self, dataset: Any) -> np.ndarray:
        is_complex = dataset.dtype.names == ("real", "imag")
        for part in ("real", "imag") if is_complex else (None,):
            check_kind(dataset.dtype[part] if part else dataset.dtype)
        array = _stored(dataset)
        array = (
            array["real"] + 1j * array["imag"] if is_complex else _unpacked(array, dataset.attrs)
        )
        return array.T if self.reverse else array


def _unpacked(array: np.ndarray, attributes: Any) -> np.ndarray:
    """By netCDF's convention, a fill value marks a gap, and the other values are scaled."""
    marks = np.concatenate([np.ravel(attributes.get(name, [])) for name in _FILLS], dtype=float)
    filled = np.isin(array, marks.astype(array.dtype) if array.dtype.kind == "f" else marks)
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    return np.where(filled, np.nan, array.astype(float) * np.squeeze(scale) + np.squeeze(offset))


def _stored(dataset: Any) -> np.ndarray:
    if dataset.external or dataset.is_virtual:
        raise ValueError("the array's data is in other files, which are not followed.")
    limits.check_table(1, 1, math.prod(dataset.chunks or ()))
    return np.asarray(dataset[()])
