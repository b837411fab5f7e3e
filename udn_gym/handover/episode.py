"""The dynamics of the handover task. The envs, scoring and training all run on this."""

from typing import Any

import numpy as np

from udn_gym.handover.measured import UNHEARD_SNR, Measured
from udn_gym.handover.visits import Visits, network_fields
from udn_gym.model.network import Network
from udn_gym.model.problem import frozen
from udn_gym.model.rates import count_loads, min_sinr, rate_of
from udn_gym.model.trace import Trace
from udn_gym.model.values import association_value
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray
from udn_gym.support.compiled import kernel_in_place

COMPILES = "the rate formula"


class Episode:
    """One trace, played a slot at a time.

    Attributes:
        slot: the slot that the next step plays.
        association, loads: as that slot begins. An absent UE has -1, and loads no AN.
        moved: (n_ues,) True for the UEs that the last step handed over, overwritten at each.
        min_rate, value: the last step's; before the first, the starting association's in slot 0.
        rates: likewise each UE's, under any objective but the default; 0 for an absent one.
        visits: who is present in `slot`. None on a trace without `present`.
    """

    rates: FloatArray | None = None
    visits: Visits | None = None

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.slot = 0
        self.association = trace.start
        self.loads = np.empty(trace.n_ans, np.int64)
        self.moved = np.zeros(trace.n_ues, np.bool_)
        self._arrived = np.zeros(trace.n_ues, np.int64)  # each UE's first slot on its AN
        self._schedule: list[IntArray] = []
        if trace.present is None:
            # Agents get views of these, so slots are copied in only once they are measured.
            self._history = np.zeros(trace.snr.shape)
            self._last_heard = np.zeros(trace.snr.shape[1:])
            self._copied = 0
        else:
            self.visits = Visits(trace, trace.present)
            self.visits.turn_to(0, self.association, self._arrived)
        self._evaluate()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of release 0.2.0 knows only the last step's handovers."""
        arrived = state["moved"] * (state["slot"] - 1)
        vars(self).update({"_arrived": arrived, "_schedule": []} | state)

    @property
    def n_steps(self) -> int:
        return self.slot

    def choices(self) -> list[IntArray]:
        """The schedule so far, as a batch of one."""
        return [np.array(self._schedule)]

    @property
    def done(self) -> bool:
        return self.slot == len(self.trace.snr)

    @property
    def idle(self) -> bool:
        """Whether nobody is present in the next slot, so that there is nothing to choose."""
        return self.visits is not None and not len(self.visits.ues)

    @property
    def newest(self) -> int:
        """The newest slot that has been measured, on a trace without `present`."""
        return min(max(self.slot - self.trace.delay, 0), len(self.trace.snr) - 1)

    def step(self, association: Any) -> float:
        """Play one slot, and return its reward. Takes an AN for every UE, or for each present."""
        if self.done:
            raise RuntimeError("The episode has ended: every slot is played. Call reset().")
        trace, visits = self.trace, self.visits
        chosen = (trace if visits is None else visits).check_association(association)
        handovers = _note_handovers(self.association, chosen, self.moved, self._arrived, self.slot)
        self.association = chosen
        self._evaluate()
        self._schedule.append(chosen)
        self.slot += 1
        if visits is not None:
            self.association = chosen.copy()
            visits.turn_to(self.slot, self.association, self._arrived)
            count_loads(self.association, self.loads)
        return self.value - trace.handover_cost * handovers

    def _evaluate(self) -> None:
        """The association in the slot that is being played."""
        trace, snr, ans = self.trace, self.trace.snr[self.slot], self.association
        if self.visits is not None:
            snr, ans = snr[self.visits.ues], ans[self.visits.ues]
            snr.flags.writeable = False  # as a trace's, for which the kernels are compiled
        if not len(ans):
            self.value = self.min_rate = 0.0
            self.loads[:] = 0
            self.rates = None if trace.objective.is_default else np.zeros(trace.n_ues)
        elif trace.objective.is_default:
            self.value = self.min_rate = _min_rate(snr, trace.antennas, ans, self.loads)
        else:
            self.rates = rates = np.empty(len(ans))
            played = ans, self.loads, rates
            self.value = association_value(trace.objective.packed, snr, trace.antennas, *played)
            self.min_rate = float(rates.min())
            if self.visits is not None:
                self.rates = np.zeros(trace.n_ues)
                self.rates[self.visits.ues] = rates

    def info(self) -> dict[str, Any]:
        info = {
            "association": self.association.copy(),
            "min_rate": self.min_rate,
            "handovers": int(np.count_nonzero(self.moved)),
        }
        if self.rates is not None:
            info |= {"value": self.value, "rates": self.rates.copy()}
        if self.visits is not None:
            info["present"] = self.visits.present.copy()
        return info

    def measured(self) -> Measured:
        """What an agent may know now."""
        if self.visits is not None:
            return self.visits.measured(self.slot, self.association, self._arrived)
        trace, newest = self.trace, self.newest
        for slot in range(self._copied, newest + 1):
            self._history[slot] = snr = trace.snr[slot]
            np.copyto(self._last_heard, snr, where=snr.any(axis=1, keepdims=True))
        self._copied = newest + 1
        history, snr = self._history[: newest + 1], self._last_heard.copy()
        if not (hears := snr.any(axis=1)).all():
            snr[~hears, self.association[~hears]] = UNHEARD_SNR
        dwell = self.slot - self._arrived
        history.flags.writeable = snr.flags.writeable = dwell.flags.writeable = False
        return Measured._unchecked(
            **self._fields(newest, snr),
            history=history,
            association=frozen(self.association, np.int64),
            dwell=dwell,
            age=self.slot - newest,
            handover_cost=trace.handover_cost,
            slot_s=trace.slot_s,
        )

    def scene(self) -> dict[str, Any]:
        """What a viewer shows: the slot that was played last, as it really was, and its UEs."""
        trace, slot = self.trace, max(self.slot - 1, 0)
        ans, moved, in_view = self.association, self.moved, trace.ue_positions
        fields = self._fields(slot, trace.snr[slot])
        if self.visits is not None:
            ans = self._schedule[-1] if self.slot else ans
            ues = np.flatnonzero(ans >= 0)
            fields = network_fields(trace, slot, ues, frozen(trace.snr[slot, ues]))
            fields["ue_names"] = fields["ue_names"] or tuple(map(str, ues.tolist()))
            ans, moved, in_view = ans[ues], moved[ues], self.visits.all_positions
        return {
            "network": Network._unchecked(**fields),
            "association": ans,
            "name": f"slot {slot}" if self.slot else "before slot 0",
            "moved": moved,
            "in_view": in_view,
        }

    def _fields(self, slot: int, snr: FloatArray) -> dict[str, Any]:
        """A Network's fields."""
        trace = self.trace
        places = trace.ue_positions
        return {
            "snr": snr,
            "antennas": trace.antennas,
            "objective": trace.objective,
            "ue_positions": None if places is None else frozen(places[slot]),
            "an_positions": trace.an_positions,
            "ue_names": trace.ue_names,
            "an_names": trace.an_names,
        }


@kernel_in_place
def _min_rate(snr: FloatArray, antennas: int, association: IntArray, loads: IntArray) -> float:
    return rate_of(min_sinr(snr, antennas, association, loads))


@kernel_in_place
def _note_handovers(
    before: IntArray, after: IntArray, moved: BoolArray, arrived: IntArray, slot: int
) -> int:
    """Fill `moved`, write `slot` to `arrived` for those UEs, and count them."""
    count = 0
    for ue in range(len(moved)):
        moved[ue] = before[ue] != after[ue]
        if moved[ue]:
            arrived[ue] = slot
            count += 1
    return count
