"""A network over time, with the rules of the handover task."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from udn_gym.model.objectives import MIN_RATE, Objective, ObjectiveLike, checked_cost
from udn_gym.model.problem import (
    Problem,
    check_capacity,
    checked_snr,
    even_array,
    frozen,
    real_array,
)
from udn_gym.model.rates import slot_min_rates
from udn_gym.model.values import values_and_rates, values_of_present
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray
from udn_gym.support.checks import finite_number, whole_number
from udn_gym.support.plural import counted

RULES = ("handover_cost", "delay", "slot_s")


def checked_rules(handover_cost: object, delay: object, slot_s: object) -> dict[str, Any]:
    """The rules by name, or ValueError."""
    return {
        "handover_cost": checked_cost("handover_cost", handover_cost),
        "delay": whole_number("delay", delay, minimum=0, maximum=2**31),
        "slot_s": finite_number("slot_s", slot_s, above=0),
    }


class Trace(Problem):
    """One problem of the handover task: the SNRs of every slot, and the rules. It is immutable.

    The methods take a *schedule*: an integer array in which `schedule[t, k]` is the AN of UE k in
    slot t. Before slot 0, every UE is on its strongest AN of slot 0. A UE may hear no AN in a slot,
    and its rate is then 0.

    With `present`, UEs come and go. An absent UE is not counted, loads no AN and pays for no
    handover. Its entry in a schedule is ignored, and is -1 in the schedules that we return. A slot
    with nobody has the value 0. A UE that arrives starts on its strongest AN of that slot, and
    moving it from there costs a handover.

    Args:
        snr: The linear received SNRs, of shape `(n_slots, n_ues, n_ans)`, with 0 for no link.
        antennas: The number of antennas of each AN.
        handover_cost: What is taken off a slot's value for each UE that changes its AN.
        delay: An agent chooses for slot t from the slots up to `max(t - delay, 0)`.
        slot_s: A slot's length in seconds.
        present: Flags of shape `(n_slots, n_ues)`, true where the UE is there. By default every UE
            always is. An absent UE's SNRs and position may be anything, and become 0 and NaN.
        objective: What a slot's association is worth, as for a `Network`.
        ue_positions: Metres of shape `(n_slots, n_ues, 2)`, for drawing.
        an_positions: Metres of shape `(n_ans, 2)`, for drawing.
        ue_names: A distinct name for each UE.
        an_names: A distinct name for each AN.
        site: True for a pool of UEs to draw from, which may outnumber the antennas.
    """

    handover_cost: float
    delay: int
    slot_s: float
    present: BoolArray | None = None

    def __init__(
        self,
        snr: ArrayLike,
        antennas: int = 100,
        handover_cost: float = 0.1,
        delay: int = 1,
        *,
        slot_s: float = 1.0,
        present: ArrayLike | None = None,
        objective: ObjectiveLike = MIN_RATE,
        ue_positions: ArrayLike | None = None,
        an_positions: ArrayLike | None = None,
        ue_names: Sequence[str] | None = None,
        an_names: Sequence[str] | None = None,
        site: bool = False,
    ) -> None:
        if present is not None:
            snr = real_array("snr", snr)
            vars(self)["present"] = flags = _checked_flags(present, snr.shape)
            snr = np.where(flags[..., None], snr, 0.0)
        values = checked_snr(snr, "n_slots", "n_ues", "n_ans")
        super().__init__(
            values,
            antennas,
            ue_positions,
            an_positions,
            ue_names,
            an_names,
            objective,
            self.present,
        )
        vars(self).update(checked_rules(handover_cost, delay, slot_s))
        if not site:
            self.check_capacity()

    @property
    def n_slots(self) -> int:
        """The number of slots."""
        return len(self.snr)

    @property
    def most_present(self) -> int:
        """The largest number of UEs that are present in one slot."""
        return self.n_ues if self.present is None else int(self.present.sum(axis=1).max())

    @property
    def start(self) -> IntArray:
        """The association before slot 0: the strongest ANs, the first of them in a tie."""
        strongest = self.snr[0].argmax(axis=1)
        return strongest if self.present is None else np.where(self.present[0], strongest, -1)

    def min_rates(self, schedule: ArrayLike) -> FloatArray:
        """The worst UE's rate in each slot, whatever the objective is."""
        if self.present is not None:
            return self._values_and_rates(schedule, MIN_RATE)[0]
        return slot_min_rates(self.snr, self.antennas, self.check_schedule(schedule))

    def rates(self, schedule: ArrayLike) -> FloatArray:
        """Each UE's rate in each slot, of shape `(n_slots, n_ues)`. An absent UE has NaN."""
        return self._values_and_rates(schedule, self.objective)[1]

    def values(self, schedule: ArrayLike) -> FloatArray:
        """The objective's value in each slot, before the cost of handovers."""
        if self.objective.is_default:
            return self.min_rates(schedule)
        return self._values_and_rates(schedule, self.objective)[0]

    def _values_and_rates(
        self, schedule: ArrayLike, objective: Objective
    ) -> tuple[FloatArray, FloatArray]:
        formula = values_and_rates if self.present is None else values_of_present
        return formula(objective.packed, self.snr, self.antennas, self.check_schedule(schedule))

    def active_ans(self, schedule: ArrayLike) -> IntArray:
        """How many ANs serve somebody in each slot."""
        ans = np.sort(self.check_schedule(schedule))
        return np.count_nonzero(np.diff(ans, prepend=-1), axis=1)

    def before(self, schedule: ArrayLike) -> IntArray:
        """The AN that each UE is on as each slot begins, shaped like the schedule."""
        ans = np.vstack([self.start, self.check_schedule(schedule)[:-1]])
        if self.present is not None:
            arrives = self.present & (ans < 0)
            ans[arrives] = self.snr[arrives].argmax(axis=1)
            ans[~self.present] = -1
        return ans

    def handovers(self, schedule: ArrayLike) -> IntArray:
        """How many UEs change their AN in each slot."""
        return (self.check_schedule(schedule) != self.before(schedule)).sum(axis=1)

    def rewards(self, schedule: ArrayLike) -> FloatArray:
        """Each slot's value, less the cost of its handovers."""
        return self.values(schedule) - self.handover_cost * self.handovers(schedule)

    def mean_reward(self, schedule: ArrayLike) -> float:
        """The mean reward per slot, which the oracle maximises."""
        return float(self.rewards(schedule).mean())

    def subset(self, ues: ArrayLike | None = None, slots: slice | range = slice(None)) -> "Trace":
        """A part of the trace.

        Args:
            ues: The numbers of the UEs to keep. By default all are kept.
            slots: The run of slots to keep, as `slice(100, 150)` or `range(100, 150)`.
        """
        if isinstance(slots, range):
            slots = slice(slots.start, slots.stop, slots.step)
        if not isinstance(slots, slice) or slots.step not in (None, 1):
            raise ValueError(f"slots must be a slice without a step, as slice(50), not {slots!r}.")
        rows = self._rows(range(self.n_ues) if ues is None else ues)
        flags = {} if self.present is None else {"present": self.present[slots, rows]}
        return self.replace(
            **flags,
            snr=self.snr[slots, rows],
            ue_positions=None if self.ue_positions is None else self.ue_positions[slots, rows],
            ue_names=None if self.ue_names is None else [self.ue_names[row] for row in rows],
        )

    def check_schedule(self, schedule: ArrayLike) -> IntArray:
        """Return a checked int64 copy of a schedule, or raise `ValueError` with its fault."""
        return self._checked_ans("A schedule", schedule, self.snr.shape[:2], present=self.present)

    def check_capacity(self) -> None:
        """Raise ValueError if more UEs are present at once than there are antennas in all."""
        check_capacity(self.most_present, self.n_ans, self.antennas)

    def _rules(self) -> str:
        rules = f"{self.antennas} {self.handover_cost} {self.delay} {self.slot_s}"
        if self.present is None or self.present.all():
            return rules
        return f"{rules} {hashlib.sha256(self.present.tobytes()).hexdigest()}"

    def __repr__(self) -> str:
        at_once = "" if self.present is None else f" (up to {self.most_present} at once)"
        return (
            f"Trace({counted(self.n_slots, 'slot')}, {counted(self.n_ues, 'UE')}{at_once}, "
            f"{counted(self.n_ans, 'AN')}, {counted(self.antennas, 'antenna')} each, "
            f"handover cost {self.handover_cost:g}, "
            f"delay {self.delay}{self._objective_in_words()})"
        )


def _checked_flags(present: ArrayLike, snr_shape: tuple[int, ...]) -> BoolArray:
    flags = even_array("present", present)
    if len(snr_shape) != 3 or flags.shape != snr_shape[:2]:
        raise ValueError(
            "present has a flag for each slot and UE of snr (n_slots, n_ues, n_ans). "
            f"Its shape is {flags.shape}, and that of snr is {snr_shape}."
        )
    if flags.dtype.kind not in "biuf" or not ((flags == 0) | (flags == 1)).all():
        raise ValueError("present must hold True and False, or 1 and 0, and nothing else.")
    return frozen(flags, np.bool_)
