"""What the equivariant network sees: features of links, UEs and ANs, from an observation.

Besides the SNRs, it sees a look-ahead of fixed depth for each action: the ending in which the
waiting UEs take their strongest active AN, as it is and with the best one more AN switched on.
Saved weights depend on every detail here, so a change needs a new version of the agent format.
"""

import math
from typing import NamedTuple

import numpy as np

from udn_gym.arrays import Float32Array, FloatArray, IntArray
from udn_gym.compiled import kernel, kernel_in_place
from udn_gym.look_ahead import Outlook, clear, new_scratch, place, sinrs_if_on, switch_on
from udn_gym.observation import read_state
from udn_gym.rates import gain_table

DEPTH = 2  # the action's AN, then one more
LINK_FEATURES = 7 + DEPTH
UE_FEATURES = 5
AN_FEATURES = 13 + 2 * DEPTH + LINK_FEATURES
_NOTHING = 1e-30  # stands in for an SINR of 0 in ratios


class Features(NamedTuple):
    links: Float32Array  # (batch, n_ues, n_ans, LINK_FEATURES)
    ues: Float32Array  # (batch, n_ues, UE_FEATURES)
    ans: Float32Array  # (batch, n_ans, AN_FEATURES)


def features(observations: Float32Array, n_ans: int) -> Features:
    """The features of a batch of observations. UEs are reordered: placed, next, waiting."""
    snr, antennas, association = read_state(observations, n_ans)
    batch, n_ues = association.shape
    stage = np.where(association >= 0, 0, association + 3)
    order = np.argsort(stage, axis=1, kind="stable")
    rows = np.arange(batch)[:, None]
    result = Features(
        np.zeros((batch, n_ues, n_ans, LINK_FEATURES), np.float32),
        np.zeros((batch, n_ues, UE_FEATURES), np.float32),
        np.zeros((batch, n_ans, AN_FEATURES), np.float32),
    )
    _fill(snr[rows, order], antennas, association[rows, order], *result)
    return result


@kernel_in_place
def _level(ratio: float) -> float:
    """A ratio on a log scale that is steep near 1 and levels off at +-3."""
    log = math.log(max(ratio, 1e-60))
    return 3 * log / (3 + abs(log))


class _Foresight(NamedTuple):
    sinr: FloatArray  # (DEPTH, n_ans, n_ues) each UE's SINR after each action, at each depth
    worst: FloatArray  # (DEPTH, n_ans) the lowest of them
    as_addition: FloatArray  # (n_ans,) the best worst SINR with this AN as the one more
    takes: IntArray  # (n_ans, n_ues) 1 for the UEs that end on the action's AN
    active: IntArray  # (n_ans,) scratch
    added: FloatArray  # (n_ans,) scratch
    scratch: FloatArray


@kernel
def _new_outlook(n_ues: int, n_ans: int, gains: FloatArray) -> Outlook:
    server, loads = np.empty(n_ues, np.int64), np.empty(n_ans, np.int64)
    return Outlook(server, np.empty(n_ues), np.empty(n_ues), loads, gains)


@kernel_in_place
def _copy(target: Outlook, source: Outlook) -> None:
    for ue in range(len(source.server)):
        target.server[ue] = source.server[ue]
        target.signal[ue], target.noise[ue] = source.signal[ue], source.noise[ue]
    for an in range(len(source.loads)):
        target.loads[an] = source.loads[an]


@kernel_in_place
def _sinr(outlook: Outlook, ue: int) -> float:
    gain = outlook.gains[outlook.loads[outlook.server[ue]]]
    return max(gain * outlook.signal[ue] / outlook.noise[ue], _NOTHING)


@kernel_in_place
def _add_best_an(trial: Outlook, snr: FloatArray, turn: int, seen: _Foresight) -> None:
    """Switch on the AN that leaves the best worst SINR, even if that is lower than before."""
    sinrs_if_on(trial, snr, turn + 1, -1, seen.scratch, seen.added)
    chosen, best = -1, -1.0
    for an in range(len(seen.active)):
        if not seen.active[an]:
            sinr = seen.added[an]
            seen.as_addition[an] = max(seen.as_addition[an], sinr)
            if sinr > best:
                chosen, best = an, sinr
    if best > 0:
        switch_on(trial, snr, chosen, turn + 1, -1)


@kernel_in_place
def _foresee(
    now: Outlook, trial: Outlook, snr: FloatArray, turn: int, loads: IntArray, seen: _Foresight
) -> None:
    n_ues, n_ans = snr.shape
    for action in range(n_ans):
        _copy(trial, now)
        place(trial, snr, turn, action, loads[action] > 0)
        for an in range(n_ans):
            seen.active[an] = loads[an] > 0 or an == action
        for ue in range(n_ues):
            seen.takes[action, ue] = trial.server[ue] == action
        for depth in range(DEPTH):
            if depth > 0:
                _add_best_an(trial, snr, turn, seen)
            worst = math.inf
            for ue in range(n_ues):
                seen.sinr[depth, action, ue] = _sinr(trial, ue)
                worst = min(worst, seen.sinr[depth, action, ue])
            seen.worst[depth, action] = worst


@kernel
def _fill(
    snr: FloatArray,
    antennas: IntArray,
    association: IntArray,
    links: Float32Array,
    ues: Float32Array,
    ans: Float32Array,
) -> None:
    batch, n_ues, n_ans = snr.shape
    for row in range(batch):
        # A trace of gain past the antennas lets the network tell bad overloads from mild ones.
        gains = gain_table(n_ues, antennas[row])
        for load in range(antennas[row] + 1, n_ues + 2):
            gains[load] = 0.01 / load**2
        now, trial = _new_outlook(n_ues, n_ans, gains), _new_outlook(n_ues, n_ans, gains)
        loads = np.zeros(n_ans, np.int64)
        clear(now)
        # An ended episode, which SB3 may pass for its value, is shown as at its last step.
        turn = 0
        while turn < n_ues - 1 and association[row, turn] >= 0:
            an = association[row, turn]
            place(now, snr[row], turn, an, loads[an] > 0)
            loads[an] += 1
            turn += 1
        seen = _Foresight(
            np.empty((DEPTH, n_ans, n_ues)),
            np.empty((DEPTH, n_ans)),
            np.zeros(n_ans),
            np.empty((n_ans, n_ues), np.int64),
            np.empty(n_ans, np.int64),
            np.empty(n_ans),
            new_scratch(n_ans),
        )
        _foresee(now, trial, snr[row], turn, loads, seen)
        best = seen.worst.max()
        _describe_ues(snr[row], turn, now, seen, best, links[row], ues[row])
        _describe_ans(turn, now, loads, seen, best, links[row], ans[row])


@kernel_in_place
def _describe_ues(
    snr: FloatArray,
    turn: int,
    now: Outlook,
    seen: _Foresight,
    best: float,
    links: Float32Array,
    ues: Float32Array,
) -> None:
    """SINRs are relative to `best`, the best in sight, so the features fit any power level."""
    n_ues, n_ans = snr.shape
    for ue in range(n_ues):
        strongest = _NOTHING
        for an in range(n_ans):
            strongest = max(strongest, snr[ue, an])
        ues[ue, 0] = ue < turn
        ues[ue, 1] = ue == turn
        ues[ue, 2] = _level(_sinr(now, ue) / best)
        ues[ue, 3] = _level(now.signal[ue] / now.noise[ue])
        ues[ue, 4] = _level(strongest / best)
        for an in range(n_ans):
            link = links[ue, an]
            link[0] = _level(snr[ue, an] / best)
            link[1] = _level(snr[ue, an] / strongest) + 1
            link[2] = _level(snr[ue, an] / (now.noise[ue] + now.signal[ue]))
            link[3] = seen.takes[an, ue]
            link[4] = turn > 0 and now.server[ue] == an
            link[5] = 2 * snr[ue, an] / strongest
            link[6] = snr[ue, an] / (snr[ue, an] + now.noise[ue] + now.signal[ue])
            for depth in range(DEPTH):
                link[7 + depth] = _level(seen.sinr[depth, an, ue] / best)


@kernel_in_place
def _describe_ans(
    turn: int,
    now: Outlook,
    loads: IntArray,
    seen: _Foresight,
    best: float,
    links: Float32Array,
    ans: Float32Array,
) -> None:
    n_ues, n_ans = len(links), len(ans)
    gains = now.gains
    for an in range(n_ans):
        takers = 0
        for ue in range(n_ues):
            takers += int(seen.takes[an, ue])
        row = ans[an]
        row[0] = loads[an] > 0
        row[1] = _level(gains[loads[an] + 1] / best)
        row[2] = _level(gains[takers] / best)
        row[3] = _level(gains[takers + 1] / gains[takers])
        row[4] = takers / n_ues
        row[5] = _level(best / 100)
        row[6] = _level(gains[1] / best)
        row[7] = _level(gains[n_ues] / best)
        row[8] = turn / n_ues
        row[9] = turn == 0
        row[10] = _level(n_ues - turn) - 1
        row[11] = _level(n_ans / 10)
        row[12] = _level(seen.as_addition[an] / best)
        for depth in range(DEPTH):
            row[13 + depth] = _level(seen.worst[depth, an] / best)
            row[13 + DEPTH + depth] = 2 * (seen.worst[depth, an] / best) ** 8
        for index in range(LINK_FEATURES):
            row[13 + 2 * DEPTH + index] = links[turn, an, index]


def look_ahead_levels(seen: Features) -> Float32Array:
    """(batch, n_ans) each action's best look-ahead. Following it needs no network: a baseline."""
    return seen.ans[:, :, 13 : 13 + DEPTH].max(axis=2)
