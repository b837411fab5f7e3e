"""The proof for a trace: one exact pass, and under the min-rate a second method if that stalls."""

import math
from typing import TYPE_CHECKING

from oracle.hindsight.passes import Pass, trace_back
from oracle.hindsight.slots import Slots
from oracle.hindsight.step import PIECE, Work
from oracle.slices import Job, in_turns
from udn_gym import MinRate
from udn_gym.support.arrays import IntArray

if TYPE_CHECKING:
    from oracle.hindsight.tolls.proof import TollProof

# The exact pass works alone within an allowance: this much for each slot, finished or not.
_FOR_A_FINISHED_SLOT, _FOR_ANY_SLOT = 10_000_000, 800_000  # some 50 ms and 4 ms
_AT_LEAST = 10_000_000
_MOST_CREDITED = 50  # finished slots: a long easy stretch must not excuse a long stall
_STALLED = 3  # it gets half of the work until it has used so many allowances,
_LEAST_SHARE = 0.04  # and then this share, which rises as it finishes slots
_MOST_LINKS, _MOST_ANS = 1000, 100  # beyond these, a slot cannot be solved under tolls
_SECONDS_A_SLOT = 0.008  # of 100 links; it grows about as their cube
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
        self._slots, self.exact, self._spent = slots, Pass(slots), 0
        fits = links <= _MOST_LINKS and trace.n_ans <= _MOST_ANS
        fits = fits and len(slots) * max(links, 100) <= _MOST_TOLLS
        self.takes_tolls = fits and isinstance(trace.objective, MinRate)
        self.tolls: TollProof | None = None
        self.schedule: IntArray | None = None

    @property
    def seconds_to_a_bound(self) -> float:
        """Roughly how long the tolls take to give a bound; infinite if they do not suit."""
        if not self.takes_tolls:
            return math.inf
        return sum(_SECONDS_A_SLOT * (max(snr.size, 100) / 100) ** 3 for snr in self._slots.snrs)

    def run(self) -> Work:
        """Go on until `schedule` is proved, or nothing more can be done within memory."""
        passing = self._pass()
        for work in passing:
            yield work
            if self.takes_tolls and self._allowances_used > 1:
                break
        if self.takes_tolls and not self.exact.finished:
            from oracle.hindsight.tolls.proof import TollProof  # most traces never need it

            self.tolls = tolls = TollProof(self._slots)
            yield from in_turns([Job(tolls.run(), lambda: 1.0), Job(passing, self._exact_share)])
            self.schedule = tolls.schedule if tolls.proved else None
        if self.exact.finished:
            self.schedule = trace_back(self._slots, self.exact.pools)

    def _pass(self) -> Work:
        for work in self.exact.run():
            self._spent += work
            yield work
        while self.takes_tolls and not self.exact.finished:  # out of memory: the tolls may go on
            self._spent += PIECE
            yield PIECE

    @property
    def _allowances_used(self) -> float:
        finished = _FOR_A_FINISHED_SLOT * min(len(self.exact.pools), _MOST_CREDITED)
        return self._spent / (_AT_LEAST + _FOR_ANY_SLOT * len(self._slots) + finished)

    def _exact_share(self) -> float:
        if self._allowances_used < _STALLED:
            return 1.0
        return _LEAST_SHARE + (len(self.exact.pools) / len(self._slots)) ** 2
