"""The proof for a trace: one exact pass, and under the min-rate a second method if that stalls."""

import itertools
from typing import TYPE_CHECKING

from oracle.hindsight.passes import Pass, trace_back
from oracle.hindsight.slots import Slots
from oracle.hindsight.step import PIECE, Work
from oracle.slices import Job, in_turns
from udn_gym import MinRate
from udn_gym.support.arrays import IntArray

if TYPE_CHECKING:
    from oracle.hindsight.tolls.proof import TollProof

# The exact pass has stalled once it has used up this work for each slot, finished or not.
_FOR_A_FINISHED_SLOT, _FOR_ANY_SLOT = 10_000_000, 800_000  # some 50 ms and 4 ms
_AT_LEAST = 10_000_000
_LEAST_SHARE = 0.04  # of the work, for the exact pass, from then on. It rises as slots are finished
_MOST_TOLLS_A_SLOT = 1000  # beyond this, a slot cannot be solved under tolls
_MOST_TOLLS = 2_000_000  # in all, for memory


class Proof:
    """Its work is counted in units and not in seconds, so its result is repeatable.

    Attributes:
        exact: the exact pass.
        takes_tolls: whether the second method suits this trace.
        tolls: that method, once it has begun.
        schedule: the optimum, once it is proved.
    """

    def __init__(self, slots: Slots) -> None:
        trace = slots.trace
        links = trace.most_present * trace.n_ans
        self._slots, self.exact = slots, Pass(slots)
        fits = links <= _MOST_TOLLS_A_SLOT and len(slots) * max(links, 100) <= _MOST_TOLLS
        self.takes_tolls = fits and isinstance(trace.objective, MinRate)
        self.tolls: TollProof | None = None
        self.schedule: IntArray | None = None

    def run(self) -> Work:
        """Go on until `schedule` is proved, or nothing more can be done within memory."""
        exact, passing, spent = self.exact, self.exact.run(), 0
        for work in passing:
            yield work
            spent += work
            allowed = _FOR_ANY_SLOT * len(self._slots) + _FOR_A_FINISHED_SLOT * len(exact.pools)
            if self.takes_tolls and spent > allowed + _AT_LEAST:
                break
        if self.takes_tolls and not exact.finished:
            yield from self._with_tolls(passing)
        if exact.finished:
            self.schedule = trace_back(self._slots, exact.pools)

    def _with_tolls(self, passing: Work) -> Work:
        from oracle.hindsight.tolls.proof import TollProof  # most traces never need it

        def exact_job() -> Work:
            yield from passing
            if not self.exact.finished:  # out of memory
                yield from itertools.repeat(PIECE)

        self.tolls = tolls = TollProof(self._slots)
        done = self.exact.pools
        yield from in_turns(
            [
                Job(tolls.run(), lambda: 1.0),
                Job(exact_job(), lambda: _LEAST_SHARE + (len(done) / len(self._slots)) ** 2),
            ]
        )
        if tolls.proved:
            self.schedule = tolls.schedule
