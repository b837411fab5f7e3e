"""UEs that come and go. A visit is one UE's stay, from its arrival until it leaves."""

from functools import cached_property
from typing import Any

import numpy as np

from udn_gym.handover.measured import UNHEARD_SNR, Measured
from udn_gym.model.problem import even_array
from udn_gym.model.trace import Trace
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray
from udn_gym.support.compiled import kernel_in_place
from udn_gym.support.plural import counted

COMPILES = "the handover environment"


def padded_slots(newest: IntArray, own_slots: IntArray, count: int) -> IntArray:
    """(count, n_ues) each UE's last measured slots, oldest first. Its arrival fills the rest."""
    return newest - np.minimum(np.arange(count - 1, -1, -1)[:, None], own_slots - 1)


class Visits:
    """Who is present in the slot to choose for, and what has been measured of them.

    Measurements are copied into a log only once they are made, so that nothing that an agent is
    given leads to the future. For its visit, a UE has a seat: a column of that log.

    Attributes:
        present: a flag for each UE of the trace.
        ues: the row numbers of those that are present.
        newest, own_slots, ages: for each of `ues`, its newest measured slot, how many slots have
            been measured in this visit, and how many slots old the newest is.
    """

    def __init__(self, trace: Trace, flags: BoolArray) -> None:
        self._trace, self._flags = trace, flags
        self.present = np.zeros(trace.n_ues, np.bool_)
        self._arrivals, self._seats = np.zeros((2, trace.n_ues), np.int64)
        self._free_seats = list(range(trace.most_present))
        self._log = np.zeros((trace.n_slots, trace.most_present, trace.n_ans))
        self._last_heard = np.zeros(self._log.shape[1:])  # by seat

    def turn_to(self, slot: int, association: IntArray, on_an_since: IntArray) -> None:
        """Let UEs leave and arrive for this slot, in both arrays. After the last slot, all stay."""
        trace = self._trace
        if slot < trace.n_slots:
            before, self.present = self.present, self._flags[slot]
            for ue in (before > self.present).nonzero()[0].tolist():
                association[ue] = -1
                self._free_seats.append(self._seats[ue])
            for ue in (before < self.present).nonzero()[0].tolist():
                association[ue] = trace.snr[slot, ue].argmax()
                on_an_since[ue] = self._arrivals[ue] = slot
                self._seats[ue] = seat = self._free_seats.pop()
                self._last_heard[seat] = 0
        ues = self.present.nonzero()[0]
        facts = np.empty((4, len(ues)), np.int64)
        records = self._arrivals, self._seats, self._log, self._last_heard
        _measure(trace.snr, slot, trace.delay, ues, *records, facts)
        ues.flags.writeable = facts.flags.writeable = False
        self.ues = ues
        self.newest, self.own_slots, self.ages, self._their_seats = facts

    def check_association(self, action: Any) -> IntArray:
        """From an AN for every UE, or for each one present: a new association, or ValueError."""
        trace, ans = self._trace, even_array("An association", action)
        if ans.shape not in (self.present.shape, self.ues.shape):
            raise ValueError(
                f"An association holds one AN for each of the {counted(len(self.ues), 'UE')} "
                f"present, or for each of all {trace.n_ues}, not shape {ans.shape}."
            )
        if ans.shape != self.present.shape:
            given, ans = ans, np.zeros(trace.n_ues, ans.dtype if ans.size else np.int64)
            ans[self.ues] = given
        return trace._checked_ans("An association", ans, ans.shape, present=self.present)

    def recent(self, count: int) -> FloatArray:
        """(count, len(ues), n_ans) the last measurements, oldest first."""
        return self._log[padded_slots(self.newest, self.own_slots, count), self._their_seats]

    def measured(self, slot: int, association: IntArray, on_an_since: IntArray) -> Measured:
        trace, ues = self._trace, self.ues
        ans, dwell = association[ues], slot - on_an_since[ues]
        snr = self._last_heard[self._their_seats]
        if not (hears := snr.any(axis=1)).all():
            snr[~hears, ans[~hears]] = UNHEARD_SNR
        log = self._log[:]
        for array in (snr, ans, dwell, log):
            array.flags.writeable = False
        return _MeasuredInLog._unchecked(
            **network_fields(trace, self.newest, ues, snr),
            association=ans,
            dwell=dwell,
            age=max(self.ages.tolist(), default=0),
            handover_cost=trace.handover_cost,
            slot_s=trace.slot_s,
            _ues=ues,
            _own_slots=self.own_slots,
            _ages=self.ages,
            _in_log=(log, self.newest, self._their_seats),
        )

    @cached_property
    def all_positions(self) -> FloatArray | None:
        """Wherever a UE ever is."""
        places = self._trace.ue_positions
        return None if places is None else places[self._flags]


def network_fields(trace: Trace, slots: Any, ues: IntArray, snr: FloatArray) -> dict[str, Any]:
    """The fields of a Network of these UEs, with their positions in a slot, or in one for each."""
    places, names = trace.ue_positions, trace.ue_names
    if places is not None:
        places = places[slots, ues]
        places.flags.writeable = False
    return {
        "snr": snr,
        "antennas": trace.antennas,
        "objective": trace.objective,
        "ue_positions": places,
        "an_positions": trace.an_positions,
        "ue_names": names and tuple(names[ue] for ue in ues.tolist()),
        "an_names": trace.an_names,
    }


class _MeasuredInLog(Measured):
    """Its history is gathered only when asked for, since that takes longer as visits grow."""

    _in_log: tuple[FloatArray, IntArray, IntArray]  # the log, each UE's newest slot, and its seat

    @cached_property
    def history(self) -> FloatArray:  # type: ignore[override]
        return self._last_rows(len(self._in_log[0]))

    def _last_rows(self, count: int) -> FloatArray:
        (log, newest, seats), own = self._in_log, self.own_slots
        rows = log[padded_slots(newest, own, min(count, max(own.tolist(), default=1))), seats]
        rows.flags.writeable = False
        return rows

    def _gathered(self) -> dict[str, Any]:
        """The fields of a plain `Measured`, which is what gets compared and pickled."""
        fields = {name: each for name, each in vars(self).items() if name != "_in_log"}
        return fields | {"history": self.history}

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (Measured,), self._gathered()

    def __eq__(self, other: object) -> bool:
        return Measured._unchecked(**self._gathered()) == other

    __hash__ = Measured.__hash__


@kernel_in_place
def _measure(
    snr: FloatArray,
    slot: int,
    delay: int,
    ues: IntArray,
    arrivals: IntArray,
    seats: IntArray,
    log: FloatArray,
    last_heard: FloatArray,
    facts: IntArray,
) -> None:
    """Log each UE's newest measurement, and fill in that slot, its own slots, age and seat."""
    for place in range(len(ues)):
        ue = ues[place]
        newest, seat = min(max(slot - delay, arrivals[ue]), len(snr) - 1), seats[ue]
        facts[0, place], facts[1, place] = newest, newest - arrivals[ue] + 1
        facts[2, place], facts[3, place] = slot - newest, seat
        hears = False
        for an in range(snr.shape[2]):
            log[newest, seat, an] = snr[newest, ue, an]
            hears |= snr[newest, ue, an] > 0
        for an in range(snr.shape[2] if hears else 0):
            last_heard[seat, an] = snr[newest, ue, an]
