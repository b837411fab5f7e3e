"""What takes over where the exact pass stalls: jobs that share the work, and help each other.

The relaxation lowers the bound. Rounding its mixes gives schedules. Passes that its tolls prune
lower the bound further, and end in a proof where the two are close.
"""

import itertools
import math

from oracle.hindsight.passes import Pass, best_through, trace_back
from oracle.hindsight.slots import Slots
from oracle.hindsight.step import OVERHEAD, PIECE, Work
from oracle.hindsight.tolls.grid import new_grid
from oracle.hindsight.tolls.polishing import reroute
from oracle.hindsight.tolls.relaxation import Relaxation
from oracle.slices import Job, in_turns
from oracle.solution import TOLERANCE, raised
from udn_gym.support.arrays import IntArray

_LONGEST_PATH = 100  # slots that are rerouted at once
_SETTLED = 0.1  # the tolls are settled once they could close only this share of what is open
_FIRST_DEPTH = 1 / 8  # of what is open: how far below the bound the first pass looks
_DEEPER = 1.6  # each further pass, by this factor


class TollProof:
    """Totals are over all slots. Work is never counted in seconds, so a proof is repeatable.

    Attributes:
        schedule, total: the best so far.
        bound: no schedule totals more.
    """

    def __init__(self, slots: Slots) -> None:
        self._slots, self._grid = slots, new_grid(slots)
        self._relaxation = Relaxation(self._grid)
        self._refuted = math.inf
        self.schedule = slots.trace.check_schedule(slots.trace.snr.argmax(axis=2))
        self.total = float(slots.trace.rewards(self.schedule).sum())

    @property
    def bound(self) -> float:
        return min(self._relaxation.bound, self._relaxation.spliced, self._refuted)

    @property
    def _enough(self) -> float:
        """A bound that proves the schedule."""
        return raised(self.total, TOLERANCE / 2)

    @property
    def proved(self) -> bool:
        return self.bound <= self._enough

    def run(self) -> Work:
        """Go on until `schedule` is proved, or nothing more can be done within memory."""
        jobs = [
            Job(self._relaxation.improve(), lambda: 0.2 if self._settled else 1.0),
            Job(self._thread(), lambda: 0.03),
            Job(self._round(), lambda: 0.1),
            Job(self._descend(), lambda: 1.0 if self._settled else 0.03),
        ]
        for work in in_turns(jobs):
            yield work
            if self.proved:
                return

    @property
    def _settled(self) -> bool:
        return self._relaxation.slack < _SETTLED * (self._relaxation.bound - self.total) < math.inf

    def _consider(self, schedule: IntArray) -> float:
        if (total := float(self._slots.trace.rewards(schedule).sum())) > self.total:
            self.schedule, self.total = schedule, total
        return total

    def _thread(self) -> Work:
        """Look for a better schedule through the associations that the relaxation knows."""
        while True:
            pools = self._relaxation.pools()
            self._consider((yield from best_through(self._slots, pools, self.schedule)))

    def _round(self) -> Work:
        """Polish the best schedule whenever it is new, and otherwise a rounding of the mixes."""
        polished = None
        while True:
            if polished is self.schedule:
                yield from self._polish(self._relaxation.rounded())
            else:
                polished = self.schedule
                yield from self._polish(self._slots.in_seats(polished))

    def _polish(self, seated: IntArray) -> Work:
        """Reroute each pair of UEs, again and again, until that gains nothing."""
        grid, total, empty = self._grid, -math.inf, seated.shape[1] - 1
        while True:
            before, total = total, self._consider(self._slots.from_seats(seated))
            yield OVERHEAD * (1 + len(seated) // 10)
            if total - before <= TOLERANCE * abs(total):
                return
            for slot, count in enumerate(grid.counts.tolist()):
                # Paths overlap by half, and one starts wherever a UE arrives.
                starts = (grid.former[slot, :count] == empty) | (slot % (_LONGEST_PATH // 2) == 0)
                for one, two in itertools.combinations(range(count if starts.any() else 0), 2):
                    if starts[one] or starts[two]:
                        yield OVERHEAD + reroute(grid, seated, slot, one, two, _LONGEST_PATH)

    def _descend(self) -> Work:
        """Ask whether any schedule passes a goal, and lower the goal each time that none does."""
        relaxation = self._relaxation
        while relaxation.outlook is None:
            yield PIECE // 100
        while True:
            start, out_of_date = relaxation.bound, False
            depth = _DEEPER * max(start - self._refuted, 0) or _FIRST_DEPTH * (start - self.total)
            goal = max(start - depth, self._enough)
            pruned = Pass(self._slots, outlook=relaxation.outlook, goal=goal)
            for work in pruned.run():
                yield work
                narrower = relaxation.bound - max(goal, self._enough)
                if out_of_date := narrower < (start - goal) / 2:
                    break
            if pruned.finished:
                self._consider(trace_back(self._slots, pruned.pools))
                self._refuted = self.total
            elif pruned.refuted:
                self._refuted = min(self._refuted, goal)
            elif not out_of_date and self._settled:
                return  # out of memory
            yield OVERHEAD
