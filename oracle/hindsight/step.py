"""From one slot's frontier to the next, in pieces of a few milliseconds."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from oracle.hindsight.frontier import Slot, new_frontier, offer_all, tie, with_room
from oracle.hindsight.links import Bits, packed
from oracle.hindsight.neighbours import MOST_REPAIRS, offer_neighbours
from oracle.hindsight.tree import explore, new_stack
from oracle.search.tree import solve_small
from udn_gym.support.arrays import FloatArray

PIECE = 2_000_000  # of `explore`'s units of work: some 10 ms
_EASY_WORK = 100_000
_CLIMBS = 20
_NARROWER = 0.4  # the share of the window that a hard slot searches first
_SEEDED_LINKS = 2500  # beyond this, the static search's first guess alone outlasts a piece
_MAX_BYTES = 120_000_000  # of one slot's frontier, and again of its search's stack

# It yields wherever it may be paused or abandoned, and says how many units of work it has done
# since. Unlike seconds, these are the same on every machine.
Work = Iterator[int]
OVERHEAD = 10_000  # units: a few calls from Python


class Pool(NamedTuple):
    """Associations of one slot, by falling value."""

    links: Bits
    values: FloatArray
    rates: FloatArray


class Step:
    """One slot's frontier in the making. It starts with no association: `stay` comes first."""

    def __init__(
        self, snr: FloatArray, antennas: int, cost: float, window: float, sources: Pool
    ) -> None:
        words = sources.links.shape[1]
        scratch = np.empty(words, np.int64), np.empty(snr.shape[1], np.int64)
        no_bar = np.empty((0, 0)), -math.inf
        self._slot = Slot(snr, antennas, cost, window, *sources[:2], *scratch, *no_bar)
        self._frontier = new_frontier(len(sources.values) + 64, words)
        self._floors = np.empty(len(sources.values))

    def set_bar(self, tolls: FloatArray, bar: float) -> None:
        """Leave out what does not pass the bar, except perhaps the first association offered."""
        self._slot = self._slot._replace(tolls=tolls, bar=bar)

    def stay(self) -> Work:
        """Offer every source unchanged. A handover can matter only if it beats that value."""
        slot = self._slot
        size = 1 + PIECE // (slot.snr.size + 2 * len(self._floors))
        for first in range(0, len(self._floors), size):
            part = slice(first, first + size)
            self._floors[part] = self.offer(slot.source_links[part]) - slot.source_values[part]
            yield 3 * OVERHEAD + PIECE * len(self._floors[part]) // size

    def offer(self, rows: Bits) -> FloatArray:
        self._frontier = with_room(self._frontier, len(rows))
        return offer_all(self._slot, self._frontier, rows)

    def seed(self) -> None:
        """Offer the slot's own best association. Without so strong a rival, little is pruned."""
        snr, antennas = self._slot.snr, self._slot.antennas
        if snr.size <= _SEEDED_LINKS:
            best, _ = solve_small(snr, antennas, np.full(len(snr), -1), -1, PIECE // snr.size)
            self.offer(packed(best, len(self._slot.links)))

    def climb(self, tries: int) -> Work:
        """Offer the neighbours of the best association not yet tried, so many times."""
        n_ans, tried = self._slot.snr.shape[1], set()
        size = 1 + PIECE // self._slot.snr.size
        for _ in range(tries):
            fresh = (row for row in self.pool().links if row.tobytes() not in tried)
            if (centre := next(fresh, None)) is None:
                return
            tried.add(centre.tobytes())
            for first in range(0, n_ans, size):
                self._frontier = with_room(self._frontier, min(size, n_ans) + MOST_REPAIRS)
                offer_neighbours(self._slot, self._frontier, centre, first, first + size)
                yield OVERHEAD + MOST_REPAIRS * self._slot.snr.size
                if self._full:
                    return

    def search(self, work: float = math.inf) -> Generator[int, None, bool]:
        """Complete the frontier and return True, unless `work` or memory is spent first."""
        return self._search_above(np.maximum(self._floors, 0), work)

    def _search_above(self, floors: FloatArray, work: float) -> Generator[int, None, bool]:
        """The min-rate's search. No floor may be so low that a min-rate of 0 beats it."""
        floors = floors + tie(self._slot, self._frontier)
        n_ues, n_ans = self._slot.snr.shape
        stack, n_waiting = new_stack(n_ues, n_ans, floors, _MAX_BYTES), 1
        while n_waiting and work > 0 and not self._full:
            self._frontier = with_room(self._frontier, 1)
            piece = int(min(work, PIECE))
            n_waiting, left = explore(self._slot, self._frontier, stack, n_waiting, piece)
            if left == piece:  # the frontier had room, so the stack has none
                break
            work -= piece - left
            yield OVERHEAD + piece - left
        return n_waiting == 0

    def complete(self) -> Generator[int, None, bool]:
        """`search` to the end. A hard slot starts again from its best associations downwards.

        Otherwise the search could list thousands that a later find dominates. Returns False if
        memory does not allow the whole frontier.
        """
        if (yield from self.search(_EASY_WORK)):
            return True
        yield from self.climb(_CLIMBS)
        whole = self._slot
        if (window := _NARROWER * min(whole.window, whole.cost * len(whole.snr))) > 0:
            self._slot = whole._replace(window=window)
            if not (yield from self.search()):
                return False
        self._slot = whole
        yield from self.stay()  # the narrower window has dropped some of them
        return (yield from self.search())

    @property
    def _full(self) -> bool:
        links, values, rates, size = self._frontier
        return size.item() * (links.strides[0] + values.itemsize + rates.itemsize) > _MAX_BYTES

    def pool(self, most: float = math.inf) -> Pool:
        """A copy of the frontier, or of its best few."""
        links, values, rates, (size,) = self._frontier
        kept = slice(int(min(size, most)))
        return Pool(links[kept].copy(), values[kept].copy(), rates[kept].copy())
