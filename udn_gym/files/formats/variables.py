"""The arrays that a file declares, and the choice of one before any is loaded."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from udn_gym.files import limits, names
from udn_gym.files.account import Account, say, shape_text, some
from udn_gym.files.formats.choice import choose

Shape = tuple[int, ...]


class Variable(NamedTuple):
    shape: Shape
    load: Callable[[], np.ndarray]
    plain: bool = True  # a numeric variable of its own, and no part of another
    opaque: bool = False  # it could not be looked into

    @property
    def n_long_axes(self) -> int:
        return sum(size > 1 for size in self.shape)


Variables = dict[str, Variable]


def unreadable(shape: Shape, reason: str) -> Variable:
    """A variable that is listed, so that no other is taken for the only one, but does not load."""

    def refuse() -> np.ndarray:
        raise ValueError(reason)

    return Variable(shape, refuse, plain=False)


def within(outermost: Mapping[str, Callable[[], Variables]], wanted: str | None) -> Variables:
    """Look into the variable that holds the wanted array, or else into all."""
    holder = str(wanted).partition(".")[0].lower()
    holders = [name for name in outermost if wanted is not None and name.lower() == holder]
    found: Variables = {}
    for name in holders or outermost:
        try:
            found |= outermost[name]()
        except ValueError as error:  # such as its size; the other variables can still be read
            if holders:
                raise
            found[name] = unreadable((), str(error))._replace(opaque=True)
    return found


def stacked(name: str, elements: Sequence[Variables]) -> Variables:
    """The elements of a struct array or a cell array, along a new first axis."""
    if len(elements) == 1:
        return elements[0]
    found = {}
    for field in dict.fromkeys(field for element in elements for field in element):
        parts = [element[field] for element in elements if field in element]
        shape = (len(elements), *parts[0].shape)
        if len(parts) == len(elements) and len({part.shape for part in parts}) == 1:
            found[field] = Variable(shape, _stacker(parts), plain=False)
        else:
            reason = f"the elements of {name} differ in size. Pad them with NaN, or save one."
            found[field] = unreadable(shape, reason)
    return found


def _stacker(parts: list[Variable]) -> Callable[[], np.ndarray]:
    return lambda: np.stack([part.load() for part in parts])


def check_kind(dtype: np.dtype) -> None:
    if dtype.kind not in "fiuc":
        raise ValueError(f"the array holds {dtype}, not plain numbers. Nothing is unpickled.")


def load(variable: Variable) -> np.ndarray:
    limits.check_table(1, 1, math.prod(variable.shape))
    array = variable.load()
    check_kind(array.dtype)
    if not array.size:
        raise ValueError(f"the array has shape {array.shape}, and so is empty.")
    return array


def load_chosen(
    variables: Variables, wanted: str | None, keyword: str, positions: bool, account: Account
) -> np.ndarray:
    """The wanted array, or the only one that can hold links, or `positions`."""
    listed, way_out = list(variables), f"See {say(keyword)}."
    if len(listed) > 20:  # a list that is cut short should still show the largest
        listed.sort(key=lambda name: -math.prod(variables[name].shape))
    shown = {name: f"{name} ({shape_text(variables[name].shape)})" for name in listed}
    if wanted is None:
        likely = _likely(variables, positions)
        plain = [
            name for name in likely if variables[name].plain and variables[name].n_long_axes > 1
        ]
        if len(likely) > len(plain) == 1 and _is_of_positions(plain[0]) == positions:
            others = [shown[name] for name in likely if name not in plain]
            account.doubts.append(f"Read {plain[0]}, but it also has {some(others)}. {way_out}")
            likely = plain
        chosen = set(likely)
        shown = {name: text for name, text in shown.items() if name in chosen}
    name = choose(shown, wanted, "numeric arrays", keyword)
    if wanted is None and _is_of_positions(name) and not positions:
        account.doubts.append(f"By its name, {name} holds positions, not links. {way_out}")
    account.notes.append(f"Variable: {shown[name]}.")
    return load(variables[name])


def _is_of_positions(name: str) -> bool:
    """A single letter is any matrix's name."""
    field = name.rpartition(".")[2]
    return (
        len(field) > 1
        and ("position" in names.hints(field) or "position" in field.lower())
        and names.quantity(field) is None
    )


def _likely(variables: Variables, positions: bool) -> list[str]:
    """The matrices among scalars and vectors. Positions can also be a vector of x + iy."""
    return [
        name
        for name, each in variables.items()
        if each.n_long_axes > 1
        or each.opaque
        or (positions and each.n_long_axes and _is_of_positions(name))
    ] or list(variables)
