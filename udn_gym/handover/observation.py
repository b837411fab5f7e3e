"""What the handover task's envs show: to one central agent, and to each UE. Both are frozen."""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from udn_gym.assoc.observation import squash
from udn_gym.handover.episode import Episode
from udn_gym.handover.visits import Visits
from udn_gym.model.rates import mimo_gain
from udn_gym.model.trace import Trace
from udn_gym.support.arrays import Float32Array, FloatArray, IntArray
from udn_gym.support.compiled import kernel_in_place
from udn_gym.support.stored import check_version

COMPILES = "the handover environment"

RECENT = 4  # slots; until so many are measured, a UE's first slot repeats
PER_AN = RECENT + 3  # in a UE's own observation: its SNRs, its AN, the load and its prospect
N_RULES = 3  # antennas L as L / (L + 100), handover cost c as c / (c + 1), age a as a / (a + 1)
_ABSENT = (*[-1] * RECENT, 0, 0, -1)  # the PER_AN entries of an absent UE

VERSION = 1


class View(NamedTuple):
    """What an observation space is for. It travels with the space, also into a saved model.

    That lets scoring play a model as it was trained, and say so when it is given something else.
    """

    name: str  # "central", "shared", or the import path of a wrapper that takes just the env
    n_ues: int
    n_ans: int
    version: int = VERSION

    def box(self, size: int) -> spaces.Space:
        space: Any = spaces.Box(-1.0, 1.0, (size,), np.float32)
        space.udn_view = self._asdict()  # plain values, so that no pickle names this class
        return space

    @staticmethod
    def of(space: object) -> "View | None":
        if (fields := getattr(space, "udn_view", None)) is None:
            return None
        check_version(fields["version"], VERSION, "The model")
        return View(**fields)

    def could_show(self, observations: np.ndarray) -> bool:
        """False if a batch cannot be "central" or "shared", as after a wrapper has changed it."""
        rows = {"central": self.n_ues, "shared": 1}[self.name]
        blocks = observations[:, : (RECENT + 1) * rows * self.n_ans]
        blocks = blocks.reshape(-1, RECENT + 1, rows, self.n_ans)
        association, linked = blocks[:, RECENT], (blocks[:, :RECENT] > -1).any(axis=(1, 3))
        on = association.sum(axis=2)  # 0 for an absent UE, which has no link either
        one_hot = np.isin(association, (0, 1)).all() and ((linked <= on) & (on <= 1)).all()
        if self.name == "central":
            shares = association.sum(axis=1) / np.maximum(on.sum(axis=1, keepdims=True), 1)
            one_hot &= np.allclose(shares, observations[:, -self.n_ans - N_RULES : -N_RULES])
        return bool(one_hot and np.abs(observations).max() <= 1)


def central_space(n_ues: int, n_ans: int) -> spaces.Space:
    return View("central", n_ues, n_ans).box((RECENT + 1) * n_ues * n_ans + n_ans + N_RULES)


def local_space(n_ues: int, n_ans: int) -> spaces.Space:
    return View("shared", n_ues, n_ans).box(PER_AN * n_ans + N_RULES)


class Observer:
    """Observations of one episode, in which all UEs are always present."""

    def __init__(self, episode: Episode) -> None:
        self._episode = episode
        self._log_snr = _log10(episode.trace.snr)

    def central(self) -> Float32Array:
        """SNRs (RECENT, n_ues, n_ans), newest first; association (n_ues, n_ans); loads; rules."""
        episode = self._episode
        _, n_ues, n_ans = self._log_snr.shape
        seen = np.zeros((RECENT + 1) * n_ues * n_ans + n_ans + N_RULES, np.float32)
        _fill_central(self._log_snr, episode.newest, episode.association, episode.loads, seen)
        seen[-N_RULES:] = _rules(episode.trace, episode.slot - episode.newest)
        return seen

    def local(self) -> Float32Array:
        """A row for each UE: its SNRs (RECENT, n_ans); its AN; loads; its prospects; rules."""
        episode, trace = self._episode, self._episode.trace
        _, n_ues, n_ans = self._log_snr.shape
        seen = np.zeros((n_ues, PER_AN, n_ans), np.float32)
        state = episode.association, episode.loads
        _fill_local(self._log_snr, episode.newest, *state, seen)
        _fill_prospects(trace.snr[episode.newest], trace.antennas, *state, seen[:, RECENT + 2])
        rules = np.array(_rules(trace, episode.slot - episode.newest), np.float32)
        rules = np.broadcast_to(rules, (n_ues, N_RULES))
        return np.concatenate([seen.reshape(n_ues, -1), rules], axis=1)


class VisitsObserver:
    """The same where UEs come and go: what those present would see alone, each in its own row.

    An absent UE has no links and no AN, and in its own observation no loads either.
    """

    def __init__(self, episode: Episode, visits: Visits) -> None:
        self._episode, self._visits = episode, visits

    def central(self) -> Float32Array:
        trace, ues = self._episode.trace, self._visits.ues
        tail = trace.n_ans + N_RULES
        seen = np.full((RECENT + 1) * trace.n_ues * trace.n_ans + tail, -1, np.float32)
        seen[RECENT * trace.n_ues * trace.n_ans :] = 0
        if len(ues):
            alone = np.zeros((RECENT + 1) * len(ues) * trace.n_ans + tail, np.float32)
            _fill_central(_log10(self._visits.recent(RECENT)), RECENT - 1, *self._state(), alone)
            blocks = seen[:-tail].reshape(RECENT + 1, trace.n_ues, -1)
            blocks[:, ues] = alone[:-tail].reshape(RECENT + 1, len(ues), -1)
            seen[-tail:] = alone[-tail:]
        seen[-N_RULES:] = _rules(trace, self._visits.ages.max(initial=0))
        return seen

    def local(self) -> Float32Array:
        trace, ues = self._episode.trace, self._visits.ues
        snr, state = self._visits.recent(RECENT), self._state()
        snr.flags.writeable = False  # as a trace's, for which the kernel is compiled
        alone = np.zeros((len(ues), PER_AN, trace.n_ans), np.float32)
        _fill_local(_log10(snr), RECENT - 1, *state, alone)
        _fill_prospects(snr[-1], trace.antennas, *state, alone[:, RECENT + 2])
        seen = np.empty((trace.n_ues, PER_AN * trace.n_ans + N_RULES), np.float32)
        seen[:] = *np.repeat(_ABSENT, trace.n_ans), *_rules(trace, 0)
        seen[ues, :-N_RULES] = alone.reshape(len(ues), PER_AN * trace.n_ans)
        seen[ues, -1] = _rules(trace, self._visits.ages)[-1]
        return seen

    def _state(self) -> tuple[IntArray, IntArray]:
        return self._episode.association[self._visits.ues], self._episode.loads


def observer_of(episode: Episode) -> Observer | VisitsObserver:
    return Observer(episode) if episode.visits is None else VisitsObserver(episode, episode.visits)


def _rules(trace: Trace, age: Any) -> Any:
    antennas, cost = trace.antennas, trace.handover_cost
    return antennas / (antennas + 100), cost / (cost + 1), age / (age + 1)


def _log10(snr: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        return np.log10(snr)


@kernel_in_place
def _fill_central(
    log_snr: FloatArray, newest: int, association: IntArray, loads: IntArray, seen: Float32Array
) -> None:
    _, n_ues, n_ans = log_snr.shape
    for back in range(RECENT):
        slot = max(newest - back, 0)
        for ue in range(n_ues):
            for an in range(n_ans):
                seen[(back * n_ues + ue) * n_ans + an] = squash(log_snr[slot, ue, an])
    for ue in range(n_ues):
        seen[(RECENT * n_ues + ue) * n_ans + association[ue]] = 1
    for an in range(n_ans):
        seen[(RECENT + 1) * n_ues * n_ans + an] = loads[an] / n_ues


@kernel_in_place
def _fill_local(
    log_snr: FloatArray, newest: int, association: IntArray, loads: IntArray, seen: Float32Array
) -> None:
    n_ues, _, n_ans = seen.shape
    for ue in range(n_ues):
        for an in range(n_ans):
            for back in range(RECENT):
                seen[ue, back, an] = squash(log_snr[max(newest - back, 0), ue, an])
            seen[ue, RECENT, an] = association[ue] == an
            seen[ue, RECENT + 1, an] = loads[an] / n_ues


@kernel_in_place
def _fill_prospects(
    snr: FloatArray, antennas: int, association: IntArray, loads: IntArray, seen: Float32Array
) -> None:
    """The SINR that a UE would have on each AN, were it the only one to move."""
    n_ues, n_ans = snr.shape
    for ue in range(n_ues):
        own = association[ue]
        for an in range(n_ans):
            noise = 1.0
            for other in range(n_ans):
                noise += snr[ue, other] * (other != an and loads[other] > (other == own))
            gain = mimo_gain(loads[an] + (an != own), antennas)
            seen[ue, an] = squash(np.log10(gain * snr[ue, an] / noise))
