"""What a network and a trace share: checked SNRs, named UEs and ANs, and immutability."""

import hashlib
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from udn_gym.model.objectives import MIN_RATE, Objective, ObjectiveLike, as_objective
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray
from udn_gym.support.checks import whole_number

MAX_LINKS = 20_000_000  # over all the slots of a trace
MAX_ANTENNAS = 1_000_000
MAX_SNR = 1e30


def check_size(n_ues: int, n_ans: int, n_slots: int = 1) -> None:
    """Refuse a network or a trace past the size limit. Call it before allocating."""
    if (links := n_slots * n_ues * n_ans) > MAX_LINKS:
        slots = f"{n_slots:,} slots x " * (n_slots > 1)
        raise ValueError(
            f"{slots}{n_ues:,} UEs x {n_ans:,} ANs is {links:,} links, "
            f"over the limit of {MAX_LINKS:,}."
        )


def check_capacity(n_ues: int, n_ans: int, antennas: int) -> None:
    """Refuse more UEs than antennas in all, where every association has min-rate 0."""
    if n_ues > n_ans * antennas:
        raise ValueError(
            f"{n_ues} UEs are more than the {n_ans * antennas} antennas in all "
            f"({n_ans} ANs x {antennas}). Use fewer UEs or more antennas."
        )


class Immutable:
    """An object whose fields are set once, through `vars(self)`, and whose arrays are read-only."""

    @classmethod
    def _unchecked(cls, **fields: Any) -> Self:
        """One made from parts that are checked and frozen already."""
        made = object.__new__(cls)
        vars(made).update(fields)
        return made

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(
            f"A {type(self).__name__} is immutable: make a new one to change {name}."
        )

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            vars(self)[name] = frozen(value, value.dtype) if type(value) is np.ndarray else value

    def _same_fields(self, other: "Immutable") -> bool:
        return vars(self).keys() == vars(other).keys() and all(
            np.array_equal(value, vars(other)[name], equal_nan=_has_nan(value, vars(other)[name]))
            for name, value in vars(self).items()
        )


class Problem(Immutable):
    """SNRs between UEs and ANs, which are the last two axes of `snr`."""

    snr: FloatArray
    antennas: int
    objective: Objective
    ue_positions: FloatArray | None
    an_positions: FloatArray | None
    ue_names: tuple[str, ...] | None
    an_names: tuple[str, ...] | None

    def __init__(
        self,
        snr: FloatArray,
        antennas: int,
        ue_positions: ArrayLike | None,
        an_positions: ArrayLike | None,
        ue_names: Sequence[str] | None,
        an_names: Sequence[str] | None,
        objective: ObjectiveLike,
        present: BoolArray | None = None,
    ) -> None:
        n_ues, n_ans = snr.shape[-2:]
        vars(self).update(
            snr=snr,
            antennas=whole_number("antennas", antennas, maximum=MAX_ANTENNAS),
            objective=as_objective(objective),
            ue_positions=_positions("ue_positions", ue_positions, (*snr.shape[:-1], 2), present),
            an_positions=_positions("an_positions", an_positions, (n_ans, 2)),
            ue_names=_names("ue_names", ue_names, n_ues),
            an_names=_names("an_names", an_names, n_ans),
        )

    @property
    def n_ues(self) -> int:
        """The number of UEs."""
        return self.snr.shape[-2]

    @property
    def n_ans(self) -> int:
        """The number of ANs."""
        return self.snr.shape[-1]

    @property
    def ue_labels(self) -> tuple[str, ...]:
        """The UEs' names, or their numbers where they have none."""
        return self.ue_names or tuple(map(str, range(self.n_ues)))

    @property
    def an_labels(self) -> tuple[str, ...]:
        """The ANs' names, or their numbers where they have none."""
        return self.an_names or tuple(map(str, range(self.n_ans)))

    def check_capacity(self) -> None:
        """Raise ValueError if there are more UEs than antennas in all."""
        shape = self.snr.shape
        check_capacity(shape[-2], shape[-1], self.antennas)

    def digest(self) -> str:
        """A fingerprint of the problem: its SNRs, rules and objective, not names or positions."""
        objective = "" if self.objective.is_default else f" {self.objective!r}"
        text = f"{self.snr.shape} {self._rules()}{objective}".encode()
        return hashlib.sha256(text + self.snr.astype("<f8").tobytes()).hexdigest()[:32]

    def _rules(self) -> str:
        return str(self.antennas)

    def replace(self, **changes: Any) -> Self:
        """A copy with other arguments, as in `replace(objective="sum-rate")`."""
        arguments: dict[str, Any] = vars(self) | {"site": True} | changes
        return type(self)(**arguments)

    def _rows(self, ues: ArrayLike) -> IntArray:
        try:
            return np.arange(self.n_ues)[np.asarray(ues)]
        except IndexError as error:
            raise ValueError(f"ues must be numbers of the {self.n_ues} UEs: {error}.") from error

    def _under(self, objective: Objective) -> Self:
        """The same, whatever its class, with another objective. Nothing is copied or checked."""
        return self._unchecked(**vars(self) | {"objective": objective})

    def _objective_in_words(self) -> str:
        return "" if self.objective.is_default else f", objective {self.objective}"

    def check_association(self, association: ArrayLike, *, partial: bool = False) -> IntArray:
        """Return a checked int64 copy of an association, or raise `ValueError` with its fault.

        Args:
            association: Each UE's AN.
            partial: Whether -1 is allowed, for a UE that is not placed yet.
        """
        shape = self.snr.shape[-2:-1]
        return self._checked_ans("An association", association, shape, lowest=-partial)

    def _checked_ans(
        self,
        what: str,
        given: ArrayLike,
        shape: tuple[int, ...],
        row: str = "slot",
        lowest: int = 0,
        present: BoolArray | None = None,
    ) -> IntArray:
        """Entries that are not `present` may be any whole number, and come back as -1."""
        n_ans = self.snr.shape[-1]
        ans = even_array(what, given)
        if ans.shape != shape:
            slots = f" in each of the {shape[0]} {row}s" * (len(shape) > 1)
            raise ValueError(
                f"{what} holds one AN for each of the {shape[-1]} UEs{slots}, "
                f"not shape {ans.shape}."
            )
        if ans.dtype.kind not in "iu":
            raise ValueError(f"{what} holds AN numbers as integers, not {ans.dtype}.")
        values = (ans.ravel() if present is None else ans[present]).tolist()
        if values and (min(values) < lowest or max(values) >= n_ans):
            wrong = (ans < lowest) | (ans >= n_ans)
            at = tuple(np.argwhere(wrong if present is None else wrong & present)[0])
            slot = f" in {row} {at[0]}" * (len(at) > 1)
            raise ValueError(
                f"UE {at[-1]} is given AN {ans[at]}{slot}, but the ANs are 0 to {n_ans - 1}."
            )
        checked = ans.astype(np.int64, order="C")
        if present is not None:
            checked[~present] = -1
        return checked

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"objective": MIN_RATE} | state)  # 0.2.0 stored none

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._same_fields(other)

    def __hash__(self) -> int:
        return hash((self.snr.shape, self.antennas, float(self.snr.sum())))


def _has_nan(*values: object) -> bool:
    return all(isinstance(each, np.ndarray) and np.isnan(each).any() for each in values)


def frozen(array: np.ndarray, dtype: Any = np.float64) -> np.ndarray:
    """A read-only copy."""
    copy = np.array(array, dtype=dtype, order="C")
    copy.flags.writeable = False
    return copy


def even_array(name: str, values: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length.") from error


def real_array(name: str, values: ArrayLike) -> np.ndarray:
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries. Fill them in first.")
    array = even_array(name, values)
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must hold real numbers, not {array.dtype}.")
    return array


def checked_snr(snr: ArrayLike, *axes: str) -> FloatArray:
    """A read-only copy of SNRs that have these axes, or ValueError."""
    array = real_array("snr", snr)
    if array.ndim != len(axes) or array.size == 0:
        raise ValueError(
            f"snr must have shape ({', '.join(axes)}), each 1 or more, not {array.shape}."
        )
    check_size(array.shape[-2], array.shape[-1], math.prod(array.shape[:-2]))
    values = frozen(array)
    if not (values.min() >= 0 and values.max() <= MAX_SNR):
        at = np.argwhere(~((values >= 0) & (values <= MAX_SNR)))[0].tolist()
        value = values[tuple(at)]
        fault = "NaN" if np.isnan(value) else f"{'negative' if value < 0 else 'too large'}, {value}"
        raise ValueError(
            f"snr{at} is {fault}. An SNR is linear (not dB), finite and at most "
            f"{MAX_SNR:g}, with 0 for no link."
        )
    return values


def _positions(
    name: str, positions: ArrayLike | None, shape: tuple[int, ...], present: BoolArray | None = None
) -> FloatArray | None:
    if positions is None:
        return None
    array = real_array(name, positions)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, not {array.shape}.")
    if not np.isfinite(array if present is None else array[present]).all():
        raise ValueError(f"{name} must be finite.")
    return frozen(array if present is None else np.where(present[..., None], array, np.nan))


def _names(name: str, names: Sequence[str] | None, count: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str) or len(names) != count:
        raise ValueError(f"{name} must be a list of {count} names.")
    texts = tuple(map(str, names))
    if len(set(texts)) != count:
        raise ValueError(f"{name} has {Counter(texts).most_common(1)[0][0]!r} more than once.")
    return texts
