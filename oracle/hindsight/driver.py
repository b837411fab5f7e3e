"""The exact solver for a trace, which can stop at any time with a schedule and a bound."""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from oracle.heuristics.bounds import sinr_ceiling
from oracle.hindsight.online import A3
from oracle.hindsight.passes import Pass, Seeds, beam, best_through, slot_network
from oracle.hindsight.proof import Proof
from oracle.hindsight.slots import Slots
from oracle.hindsight.step import Pool, Work
from oracle.search.driver import search
from oracle.slices import Clock, work_for
from oracle.solution import OUT_OF_MEMORY, STOPPED_EARLY, TIMED_OUT, TraceSolution
from udn_gym import Network, Trace
from udn_gym.support.arrays import FloatArray, IntArray

MAX_LINKS = 100_000  # in one slot
_ROUNDING = 1 + 1e-9
_SUMS_ROUNDING = 1e-8  # of the values and the costs, which may cancel
_HEAD_START_SECONDS = 2.0  # of the proof, where there is no time limit
_PATIENCE_SECONDS = 600  # that a user who sets no time limit is taken to have
_FIRST_TURN_SECONDS = 0.05
_LONGEST_TURN_SECONDS = 1.0
_ON_TRACK_SHARE = 6.0  # the proof's seconds for each of the fallback's, while it may end in time
_LONG_SHOT_SHARE = 0.1  # and when it is too slow for that: later slots may be easier
_WINDOWS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.6)  # as shares of handing over every UE
# A beam sees a handover's cost, but not what later slots gain by it. So it also tries lower costs,
# and starts from the best association of slot 0, however dear the way there is.
_COST_SHARES = (0.2, 0.5, 1.0)


def solve_trace(
    trace: Trace, time_limit: float | None, progress: Callable[[TraceSolution], None] | None
) -> TraceSolution:
    """Take turns at the proof, and at what to hand back if it does not end.

    The proof takes nothing from the other, so its result is repeatable.
    """
    if (n_ues := trace.most_present) * trace.n_ans > MAX_LINKS:
        raise ValueError(
            f"{n_ues:,} UEs x {trace.n_ans:,} ANs is over the limit of {MAX_LINKS:,} links a "
            "slot for solving a trace. Solve fewer UEs at a time."
        )
    slots = Slots(trace)
    proof = Proof(slots)
    proving = proof.run()
    if time_limit is None and progress is None:
        work_for(math.inf, proving)
        if proof.schedule is not None:
            return TraceSolution.of(trace, proof.schedule)
    fallback = _Fallback(slots, proof)
    if progress is not None:
        progress(fallback.solution(STOPPED_EARLY))
    if time_limit is not None:
        _compile(slots)
    elif not work_for(_HEAD_START_SECONDS, proving) and proof.schedule is not None:
        return TraceSolution.of(trace, proof.schedule)
    # If there is time for the tolls, they give a better bound and schedule than the windows.
    by_tolls = proof.seconds_to_a_bound < (time_limit or _PATIENCE_SECONDS)
    clock, improving = Clock(time_limit), fallback.improve(() if by_tolls else _WINDOWS)
    turn, spent, share = _FIRST_TURN_SECONDS, 0.0, 1.0
    while clock.left > 0:
        spent += share * turn
        if not work_for(min(share * turn, clock.left / 2 + 1e-3), proving):
            if proof.schedule is not None:
                return TraceSolution.of(trace, proof.schedule)
            work_for(min(spent, clock.left, 60), improving)
            return fallback.solution(OUT_OF_MEMORY)
        busy = work_for(min(turn, clock.left), improving)
        if progress is not None:
            progress(fallback.solution(STOPPED_EARLY))
        needed = spent * (trace.n_slots / (len(proof.exact.pools) + 0.1) - 1)
        hopeful = needed < 3 * min(clock.left, _PATIENCE_SECONDS) or not busy or by_tolls
        share = _ON_TRACK_SHARE if hopeful else _LONG_SHOT_SHARE if time_limit else 1.0
        turn = min(2 * turn, _LONGEST_TURN_SECONDS)
    return fallback.solution(TIMED_OUT)


def _compile(slots: Slots) -> None:
    """Use the kernels that every solve needs, so that compiling does not eat up the first turns."""
    trace = slots.trace
    flags = None if trace.present is None else [[True, True], [True, False]]
    tiny = Slots(Trace(np.ones((2, 2, 1)), present=flags, objective=trace.objective))
    work_for(math.inf, _Fallback(tiny, Proof(tiny)).search_beams(1, 1))
    largest = max(slots.snrs, key=len)
    if not trace.objective.is_default:
        search(slot_network(trace, tiny.snrs[0]), None, None)
    elif len(largest) and largest.any(axis=1).all():
        search(slot_network(trace, largest), 1e-9, None)


def _plain_bound(trace: Trace, snr: FloatArray) -> float:
    """For one slot: nobody does better than alone on an AN, without interference."""
    if not len(snr):
        return 0.0
    if trace.objective.is_default:
        return math.log1p(trace.antennas * snr.max(axis=1).min()) / math.log(2)
    from oracle.sums.ceiling import plain_ceiling

    return plain_ceiling(slot_network(trace, snr))


def _past_rounding(trace: Trace, total: float) -> float:
    """Raise a bound on the total reward, to cover the ties that a pass has merged."""
    if trace.objective.is_default:
        return total * _ROUNDING
    costs = trace.objective.an_cost * trace.n_ans + trace.handover_cost * trace.most_present
    return total + _SUMS_ROUNDING * (abs(total) + costs * trace.n_slots)


def _never_moving(trace: Trace) -> IntArray:
    """The schedule in which each UE stays on the AN that it starts on."""
    if trace.present is None:
        return np.tile(trace.start, (trace.n_slots, 1))
    last_away = np.maximum.accumulate(np.where(trace.present, -1, np.c_[: trace.n_slots]))
    arrived = np.minimum(last_away + 1, trace.n_slots - 1)
    return trace.check_schedule(np.take_along_axis(trace.snr.argmax(axis=2), arrived, axis=0))


class _Fallback:
    """The best schedule known and the lowest bound, and the work that improves them."""

    def __init__(self, slots: Slots, proof: Proof) -> None:
        self._proof = proof
        self._slots = slots
        self._trace = trace = slots.trace
        self._passes = [proof.exact]  # under way; each bounds the slots that it has finished
        self._best = _never_moving(trace)
        self._reward = trace.mean_reward(self._best)
        self._consider(A3().schedule(trace))
        self._static = trace.snr.argmax(axis=2)  # each slot's best association, as far as known
        self._slot_bounds = np.array([_plain_bound(trace, snr) for snr in slots.snrs])
        self._tails = np.full(trace.n_slots + 1, np.inf)  # bound the total from each slot on
        self._total = math.inf

    def solution(self, note: str) -> TraceSolution:
        if (tolls := self._proof.tolls) is not None:
            self._consider(tolls.schedule)
            self._total = min(self._total, tolls.bound)
        by_slot = np.append(np.cumsum(self._slot_bounds[::-1])[::-1], 0)
        tails = np.minimum(self._tails, by_slot)
        begun = [each.totals[-1] + tails[len(each.totals)] for each in self._passes if each.totals]
        bound = _past_rounding(self._trace, min(self._total, tails[0], *begun))
        return TraceSolution.of(self._trace, self._best, bound / self._trace.n_slots, note)

    def improve(self, windows: Sequence[float] = _WINDOWS) -> Work:
        """Solve the slots one by one with more and more effort; then widen a pass's window."""
        open_slots = np.flatnonzero(self._slot_bounds).tolist()
        for slot in open_slots if self._trace.objective.is_default else ():
            self._bound_slot(slot, math.log1p(sinr_ceiling(self._network(slot))) / math.log(2))
            yield 0
        for effort in itertools.count():
            yield from self.search_beams(2 ** min(effort + 1, 6), 0)
            for slot in open_slots.copy():
                solution = search(self._network(slot), min(0.01 * 2**effort, 0.4), None)
                self._static[slot, self._slots.ues[slot]] = solution.association
                self._bound_slot(slot, solution.upper_bound + 1e-6 * abs(solution.upper_bound))
                if solution.optimal:
                    open_slots.remove(slot)
                yield 0
            if not open_slots:
                break
        for effort, share in enumerate(windows):
            yield from self.search_beams(8 * (effort + 1), 100_000 * 2**effort)
            yield from self._relax(share * self._trace.most_present * self._trace.handover_cost)

    def search_beams(self, width: int, work: int) -> Work:
        trace = self._trace
        for share, start in zip(
            _COST_SHARES, (self._static[0], self._static[0], self._best[0]), strict=True
        ):
            cost = share * trace.handover_cost
            pools = yield from beam(self._slots, start, self._seeds(), width, work, cost)
            yield from self._choose_among(pools)
        yield from self._choose_among(self._passes[0].pools)

    def _relax(self, window: float) -> Work:
        relaxed = Pass(self._slots, window)
        self._passes.append(relaxed)
        yield from relaxed.run(self._seeds())
        if relaxed.finished:
            # The wildcard of a slot could go on in any way, and it ends no higher than the best.
            totals: FloatArray = np.array(relaxed.totals)
            self._total = min(self._total, totals[-1])
            self._tails[1:] = np.minimum(self._tails[1:], totals[-1] - totals + window)
        yield from self._choose_among(relaxed.pools)
        self._passes.pop()

    def _network(self, slot: int) -> Network:
        return slot_network(self._trace, self._slots.snrs[slot])

    def _bound_slot(self, slot: int, rate: float) -> None:
        self._slot_bounds[slot] = min(self._slot_bounds[slot], rate)

    def _seeds(self) -> Seeds:
        """For each slot: its static best, and the best schedule's association then and next."""
        following = np.roll(self._best, -1, axis=0)
        following = np.where(following < 0, self._best, following)
        return np.stack([self._static, self._best, following], axis=1)

    def _choose_among(self, pools: Sequence[Pool]) -> Work:
        self._consider((yield from best_through(self._slots, pools, self._best)))

    def _consider(self, schedule: IntArray) -> None:
        if (reward := self._trace.mean_reward(schedule)) > self._reward:
            self._best, self._reward = schedule, reward
