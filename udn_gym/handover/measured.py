"""What an agent knows when it chooses for a slot."""

from typing import Any

import numpy as np

from udn_gym.model.network import Network
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.checks import whole_number

UNHEARD_SNR = 1e-3  # stands in for the link of a UE that has never heard any AN


class Measured(Network):
    """What an agent of the handover task knows when it chooses for a slot.

    It is a `Network` of the newest measurements, so any agent of the static task can play it. It
    holds nothing of later slots.

    Where UEs come and go, it holds only the UEs that are present in the slot to choose for, which
    may be none. A visit is one UE's stay, from its arrival until it leaves. Nothing that was
    measured in an earlier visit is kept.

    Attributes:
        snr: `(n_ues, n_ans)` each UE's newest measurement. A `Network` has no UE without a link, so
            a UE in an outage keeps the last measurement in which it heard an AN. If there is none,
            it has a link of -30 dB to its own AN.
        history: `(slots, n_ues, n_ans)` the measured SNRs as they were, with outages, oldest first.
            It begins when the earliest of these UEs arrived. For a UE that arrived later, its first
            measurement is repeated to fill the older rows: see `own_slots`.
        association: each UE's current AN. A UE that has just arrived is on its strongest.
        dwell: for how many slots each UE has been on that AN. None where that is not known.
        age: how many slots the last row of `history` is older than the slot to choose for. It is
            the largest of `ages`.
        handover_cost: the trace's cost of one handover.
        slot_s: the length of a slot in seconds.
    """

    history: FloatArray
    association: IntArray
    dwell: IntArray | None = None
    age: int
    handover_cost: float
    slot_s: float
    # These three are None where all UEs are always present.
    _ues: IntArray | None = None
    _own_slots: IntArray | None = None
    _ages: IntArray | None = None

    @property
    def ues(self) -> IntArray:
        """Each UE's row number in the trace, in rising order."""
        return np.arange(self.n_ues) if self._ues is None else self._ues

    @property
    def own_slots(self) -> IntArray:
        """For each UE, how many of the last rows of `history` are its own measurements.

        That is at least 1. The older rows only repeat the first of them, so do not conclude from
        them that its links stayed the same.
        """
        own = self._own_slots
        return np.full(self.n_ues, len(self.history)) if own is None else own

    @property
    def ages(self) -> IntArray:
        """For each UE, how many slots old its newest measurement is. It is 0 as the UE arrives."""
        return np.full(self.n_ues, self.age) if self._ages is None else self._ages

    def recent(self, slots: int) -> FloatArray:
        """The same as `history[-slots:]`. Where UEs come and go, it is faster on long traces.

        Args:
            slots: how many rows to return at most, 1 or more.
        """
        return self._last_rows(whole_number("slots", slots, maximum=2**63))

    def _last_rows(self, count: int) -> FloatArray:
        return self.history[-count:]

    def replace(self, **changes: Any) -> Any:
        """A plain `Network` with other arguments. It keeps no history."""
        return self.subset(range(self.n_ues)).replace(**changes)


def check_measured(agent: str, network: object) -> None:
    if not isinstance(network, Measured):
        raise ValueError(
            f"{agent} was made for the handover task, and needs what has been measured of a "
            f"trace, not a {type(network).__name__}. Score it on traces (--task handover)."
        )
