"""Take turns at improving the tolls and at solving each slot under them."""

import math
from collections.abc import Generator

import numpy as np

from oracle.hindsight.links import n_words, packed
from oracle.hindsight.node import OFF, ON, OPEN
from oracle.hindsight.passes import Outlook
from oracle.hindsight.step import OVERHEAD, PIECE, Pool, Work
from oracle.hindsight.tolls.grid import Grid
from oracle.hindsight.tolls.mixing import Mix, best_worth, keep_all, new_mix, visit_slots
from oracle.hindsight.tolls.quest import explore, new_quest
from oracle.hindsight.tree import decide_at_root, new_stack
from udn_gym.model.values import AN_COST
from udn_gym.support.arrays import FloatArray, IntArray

_SWEEPS = 8  # over all slots, between two rounds of searches
_QUICK_NODES = 150  # of a search near a known association,
_QUICK_OPEN_ANS = 7  # in which so many ANs may change
_EARLY_SHARE, _LATER_SHARE = 5.0, 0.8  # their work, against that of the round before
_SCOUTING_NODES = (2000, 4000, 8000)  # for a slot in the first rounds, which give no bound
_SCOUTED = 0.015  # once the mixes gain less than this share in a round, rounds search to the end
_PATIENCE_NODES = 150_000  # after each of which a slot's search doubles its margin
_MARGIN = 0.08  # what the slots' searches may miss, as a share of the slack
_WIDEST_SLACK = 0.04  # that the margin is reckoned from, as a share of the total
_ROUNDING = 1e-12  # of all that is added up in a bound

Counted = Generator[int, None, int]  # `Work` that also returns its sum


class _Search:
    """One slot's search under given prices, which adds what it finds to the mix.

    Attributes:
        bound: on the worth of the associations that fit `status`; infinite until the search ends.
    """

    def __init__(
        self, grid: Grid, mix: Mix, slot: int, prices: FloatArray, status: IntArray | None = None
    ) -> None:
        self._grid, self._mix, self.bound = grid, mix, math.inf
        self._prices = own = prices[slot, : grid.counts[slot]]
        self._quest = new_quest(slot, own, best_worth(grid, mix, slot, own), status is None)
        self._stack, self._n_waiting = new_stack(len(own), own.shape[1], np.zeros(1), 2**30), 1
        if status is not None:
            decide_at_root(self._stack, status)

    def run(self, margin: float, nodes: int) -> Counted:
        """Go on for so many nodes, with no less a margin than before."""
        grid, quest, stack, total = self._grid, self._quest, self._stack, 0
        work = self._prices.size + 250  # of one node
        while self._n_waiting and nodes:
            piece = min(nodes, 1 + PIECE // work)
            self._n_waiting, left = explore(grid, quest, stack, self._n_waiting, margin, piece)
            nodes -= piece - left
            total += (spent := 2 * OVERHEAD + work * (piece - left))
            yield spent
        if n_found := quest.n_found[0]:
            keep_all(grid, self._mix, quest.slot, self._prices, quest.found[:n_found])
        if not self._n_waiting:
            # The search leaves out the associations with a min-rate of 0.
            starved = self._prices.max(axis=1).sum() - grid.objective[AN_COST]
            self.bound = max(quest.worth[0] + margin, starved)
        return total


class Relaxation:
    """The lowest bound so far, and the mixes of associations that go with it.

    Attributes:
        outlook: from the best tolls so far; None until there are any.
        bound: on the total reward, from those tolls.
        spliced: another bound, from newer tolls in the first slots and those in the rest.
        slack: no tolls give a bound that is lower than `bound` by more than this.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid, self._mix, self._visits = grid, new_mix(grid), 0
        self._filled = np.flatnonzero(grid.counts).tolist()
        self._rng = np.random.default_rng(0)
        self.outlook: Outlook | None = None
        self.bound = self.spliced = self.slack = math.inf
        for slot in self._filled:
            strongest = grid.strongest[slot, : grid.counts[slot]]
            prices = np.zeros((len(strongest), len(grid.loads)))
            keep_all(grid, self._mix, slot, prices, strongest[None].copy())

    def improve(self) -> Work:
        """Go on for ever. Searching all of a slot is dear, so quick searches come between."""
        handing_over = 2 * self._grid.cost * self._grid.counts.sum()  # a scale for faint traces
        for nodes in _SCOUTING_NODES:
            before = self._mixed_total()
            yield from self._look_nearby(_EARLY_SHARE * (yield from self._scout(nodes)))
            if self._mixed_total() - before <= _SCOUTED * max(abs(before), handing_over):
                break
        while True:
            yield from self._look_nearby(_LATER_SHARE * (yield from self._lower_bound()))

    def _scout(self, nodes: int) -> Counted:
        """Search each slot for a while. Until the mixes are good, a bound would not be."""
        total, margin, (_, prices) = 0, self._margin(), self._prices(self._mix.means)
        for slot in self._filled:
            total += yield from _Search(self._grid, self._mix, slot, prices).run(margin, nodes)
        return total

    def _look_nearby(self, work: float) -> Work:
        """Improve the tolls, and look for better associations near those known."""
        left = work - (yield from self._sweep())
        while left > 0:
            margin, (_, prices) = self._margin(), self._prices(self._mix.anchors)
            for slot in self._filled * 3:
                search = _Search(self._grid, self._mix, slot, prices, self._near(slot))
                left -= yield from search.run(margin, _QUICK_NODES)
            left -= yield from self._sweep()
        yield from self._sweep()

    def _near(self, slot: int) -> IntArray:
        """The ANs' statuses in an association of this slot or one beside it, with some open."""
        grid, mix, rng = self._grid, self._mix, self._rng
        other = min(max(slot + (0, 0, -1, 1)[rng.integers(4)], 0), len(grid.counts) - 1)
        other = other if grid.counts[other] else slot
        by_weight = mix.weights[other].cumsum().searchsorted(0.999 * rng.random())
        row = by_weight if rng.random() < 0.7 else rng.integers(mix.n_rows[other])
        status = np.full(len(grid.loads), OFF)
        status[mix.rows[other, row, : grid.counts[other]]] = ON
        status[rng.permutation(len(status))[:_QUICK_OPEN_ANS]] = OPEN
        return status

    def _sweep(self) -> Counted:
        n_slots, seats, n_ans = self._grid.snr.shape
        work = 400 * seats + (seats * n_ans) ** 2 // 30  # of one visit
        first, size = self._visits, 1 + PIECE // work
        self._visits = last = first + _SWEEPS * n_slots
        for start in range(first, last, size):
            visit_slots(self._grid, self._mix, start, min(start + size, last))
            yield OVERHEAD + work * min(size, last - start)
        return work * (last - first)

    def _lower_bound(self) -> Counted:
        """Solve every slot under the present tolls."""
        grid, total, margin, so_far = self._grid, 0, self._margin(), 0.0
        tolls, prices = self._prices(self._mix.means)
        bounds = np.zeros(len(prices))
        for slot in self._filled:
            search, wider = _Search(grid, self._mix, slot, prices), margin
            while search.bound == math.inf:
                total += yield from search.run(wider, _PATIENCE_NODES)
                wider = 2 * wider + grid.cost / 100
            bounds[slot], so_far = search.bound, so_far + search.bound
            if (old := self.outlook) is not None:
                # The older tolls may give a UE back more for leaving this slot than these do.
                joint = (old.tolls[slot] - tolls[slot]).max(axis=1).sum()
                self.spliced = min(self.spliced, float(so_far + joint + old.rests[slot]))
        rounding = _ROUNDING * (np.abs(bounds).sum() + grid.cost * grid.counts.sum())
        rests = np.cumsum(np.append(bounds, rounding)[::-1])[::-1]
        if rests[0] < self.bound:
            self.bound, self.outlook = float(rests[0]), Outlook(tolls, rests[1:])
        self.slack = max(min(self.slack, self.bound - self._mixed_total()), rounding)
        return total

    def _margin(self) -> float:
        """How much a slot's search may miss. The smaller, the longer it takes among near ties."""
        slack = min(self.slack, _WIDEST_SLACK * abs(self._mixed_total()))
        return _MARGIN * slack / len(self._grid.counts)

    def _prices(self, tolls: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Each slot's tolls out, and those less its tolls in."""
        onward = self._grid.onward
        out = tolls[1 + np.arange(len(onward))[:, None], onward]
        return out, out - tolls[:-1]

    def _mixed_total(self) -> float:
        """The linear programme's objective. It is below every bound that tolls can give."""
        mix, stays = self._mix, self._mix.slopes > 0
        handovers = self._grid.cost * np.maximum(mix.surplus[stays], 0).sum()
        arrivals = (mix.anchors[~stays] * mix.surplus[~stays]).sum()
        return float((mix.weights * mix.values).sum() - handovers - arrivals)

    def rounded(self) -> IntArray:
        """(n_slots, seats) each UE's link with the highest share, near ties broken at random."""
        mix, shares = self._mix, np.zeros(self._grid.snr.shape)
        slots, rows = np.nonzero(mix.weights)
        links = slots[:, None], np.arange(mix.rows.shape[2]), mix.rows[slots, rows]
        np.add.at(shares, links, mix.weights[slots, rows, None])
        return (shares * self._rng.uniform(0.5, 1, mix.prices.shape)).argmax(axis=2)

    def pools(self) -> list[Pool]:
        """Each slot's associations, in no order and with no totals."""
        mix, pools = self._mix, []
        for slot, (count, n_rows) in enumerate(zip(self._grid.counts, mix.n_rows, strict=True)):
            rows = mix.rows[slot, :n_rows, :count].astype(np.int64)
            links = packed(rows, n_words(count, len(self._grid.loads)))
            pools.append(Pool(links, np.empty(0), mix.values[slot, :n_rows].copy()))
        return pools
