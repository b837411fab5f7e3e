"""From one slot's frontier to the next, under any objective but the default."""

import math
from collections.abc import Generator

import numpy as np

from oracle.hindsight.frontier import Valuation, with_room
from oracle.hindsight.links import packed
from oracle.hindsight.step import Pool, Step
from oracle.hindsight.sums.node import new_search
from oracle.hindsight.sums.tree import COMPLETE, explore
from oracle.sums.driver import new_tree
from udn_gym.model.network import Network

_PIECE = 5_000_000  # of work: some 10 ms
_FINER = 4  # so many of these units of work count as one of the min-rate's
_SPARE_ROWS = 64
_SEED_WORK = 10_000_000


class SumStep(Step):
    """For the slot in `network`."""

    def __init__(self, network: Network, cost: float, window: float, sources: Pool) -> None:
        super().__init__(network.snr, network.antennas, cost, window, sources)
        valuation = Valuation(network.objective.packed, np.empty(network.n_ues))
        self._slot = self._slot._replace(valuation=valuation)
        self._network, self._ceiling = network, math.inf

    def seed(self) -> None:
        """Offer the slot's own best association. If that is proved, it also bounds all others."""
        tree = new_tree(self._network, np.full(self._network.n_ues, -1))
        if tree.run(_SEED_WORK):
            self._ceiling = tree.best.value[0]
        self.offer(packed(tree.best.association[None], len(self._slot.links)))

    def search(self, work: float = math.inf) -> Generator[int, None, bool]:
        search = new_search(self._slot, self._network.objective.packed, self._floors, self._ceiling)
        done, allowed = 0, work * _FINER
        while done < allowed and not self._full:
            self._frontier = with_room(self._frontier, _SPARE_ROWS)
            before = done
            done = explore(search, self._slot, self._frontier, int(min(done + _PIECE, allowed)))
            if done == COMPLETE:
                return True
            yield (done - before) // _FINER
        return False


class LowestStep(SumStep):
    """For the min-rate with a cap or a cost. It takes the plain one's quicker search if it can."""

    def seed(self) -> None:
        Step.seed(self)
        if self._network.objective.an_cost:
            super().seed()

    def search(self, work: float = math.inf) -> Generator[int, None, bool]:
        slot = self._slot
        # This far below the best, an association is dominated by it or out of the window.
        edge = self._frontier.values[0] - min(slot.window, slot.cost * len(slot.snr))
        floors = np.maximum(self._floors, edge - slot.source_values)
        if floors.min() + self._network.objective.an_cost < 0:
            return super().search(work)
        return self._search_above(floors, work)
