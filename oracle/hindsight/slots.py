"""A trace as the search sees it: each slot holds only the UEs that are present in it."""

from collections.abc import Sequence

import numpy as np

from oracle.hindsight.links import Bits, n_words, packed, renumbered, unpacked
from oracle.hindsight.step import Pool
from udn_gym import Trace
from udn_gym.support.arrays import BoolArray, IntArray


def start_pool(association: IntArray, n_ans: int) -> Pool:
    links = packed(association[None].copy(), n_words(len(association), n_ans))
    return Pool(links, np.zeros(1), np.zeros(1))


class Slots:
    """Within a slot, the present UEs are numbered from 0, and rows of links are in those numbers.

    Attributes:
        ues: for each slot, the present UEs' numbers in the trace.
        counts: (n_slots,) how many those are.
        snrs: for each slot, (n_present, n_ans).
        former: for each slot that has other UEs than the one before: each UE's number in that one,
            or -1 for an arrival.
    """

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.ues: list[IntArray] = [np.arange(trace.n_ues)] * trace.n_slots
        self.snrs = list(trace.snr)
        self.former: dict[int, IntArray] = {}
        if (present := trace.present) is not None:
            self.ues = [np.flatnonzero(flags) for flags in present]
            self.snrs = [snr[ues] for snr, ues in zip(trace.snr, self.ues, strict=True)]
            for slot in (np.flatnonzero((present[1:] != present[:-1]).any(axis=1)) + 1).tolist():
                ues = self.ues[slot]
                numbers = self.ues[slot - 1].searchsorted(ues)
                self.former[slot] = np.where(present[slot - 1, ues], numbers, -1)
        self.counts = np.array([len(ues) for ues in self.ues])

    def __len__(self) -> int:
        return len(self.snrs)

    def packed(self, slot: int, associations: IntArray) -> Bits:
        """Associations (count, n_ues) of the whole trace, as this slot's rows of links."""
        own = np.ascontiguousarray(associations[:, self.ues[slot]])
        return packed(own, n_words(*self.snrs[slot].shape))

    def start(self, association: IntArray) -> Pool:
        """The one source of slot 0."""
        return start_pool(association[self.ues[0]], self.trace.n_ans)

    def carried(self, pool: Pool, slot: int) -> Pool:
        """A pool of the slot before, as sources: some UEs leave, and others take their first AN."""
        if (former := self.former.get(slot)) is None:
            return pool
        links = renumbered(pool.links, len(self.ues[slot - 1]), former, self.snrs[slot])
        return Pool(links, pool.values, pool.rates)

    def schedule(self, rows: Sequence[Bits]) -> IntArray:
        """The schedule that has these links, a row (1, words) for each slot."""
        if self.trace.present is None:
            return unpacked(np.concatenate(rows), self.trace.n_ues)
        schedule = np.full(self.trace.present.shape, -1)
        for association, ues, row in zip(schedule, self.ues, rows, strict=True):
            association[ues] = unpacked(row, len(ues))[0]
        return schedule

    def in_seats(self, schedule: IntArray) -> IntArray:
        """(n_slots, most UEs + 1) each slot's association among its own UEs, and then zeros."""
        seated = np.zeros((len(self), self.counts.max() + 1), np.int64)
        seated[self._taken(seated)] = schedule[schedule >= 0]
        return seated

    def from_seats(self, seated: IntArray) -> IntArray:
        schedule = self.trace.check_schedule(np.zeros(self.trace.snr.shape[:2], np.int64))
        schedule[schedule >= 0] = seated[self._taken(seated)]
        return schedule

    def _taken(self, seated: IntArray) -> BoolArray:
        return np.arange(seated.shape[1]) < self.counts[:, None]
