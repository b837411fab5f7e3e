"""`Shortlist`: the handover task as a choice among a few good associations."""

from typing import Any

import gymnasium as gym
import numpy as np

from agents.handover.choosing import (
    Guesses,
    Valuing,
    candidates,
    fill_values,
    guesses_for,
    worst_sinrs,
)
from udn_gym import Measured, UDNHandoverEnv
from udn_gym.handover.measured import check_measured
from udn_gym.handover.observation import View
from udn_gym.model.values import in_bits
from udn_gym.support.arrays import Float32Array, FloatArray, IntArray
from udn_gym.support.compiled import kernel

COMPILES = "the shortlist"

GROUPS, EACH = 4, 3  # by how many ANs are on, and the candidates of each group
N_CANDIDATES = 1 + GROUPS * EACH
_SLOTS = 4  # in which each candidate's min-rate is shown
_REWARD, _RATES = range(2)  # the columns; there are _SLOTS of the second
_MOVED, _ACTIVE, _LEVEL, N_FEATURES = range(_RATES + _SLOTS, _RATES + _SLOTS + 4)
_USUAL_BITS = 7.0  # a best reward of this size is shown as 0
_BITS = 2.0  # differences in bit/s/Hz of this size are shown as 0.5
_NOBODY = np.array([0] * _LEVEL + [-0.5], np.float32)  # a row in an empty slot: its reward is 0


class Shortlist(gym.Wrapper, gym.utils.RecordConstructorArgs):
    """A wrapper that turns `UDNHandover-v0` into a choice among 13 good associations.

    The action is `Discrete(13)`. Action 0 keeps the current association. Actions 1 to 3 are the
    three best associations with one active AN, 4 to 6 those with two, 7 to 9 those with three, and
    10 to 12 those with four or more. With over 10 UEs, these numbers of ANs grow in proportion.
    "Best" is by the measured reward, which is the reward if the newest measurement still held. A
    group with too few associations is filled up with the best of all.

    The observation has 8 numbers for each of the 13, all from what has been measured:

    - its measured reward, less the best one's;
    - its min-rate in each of the last four measured slots, less the same;
    - the share of the UEs that it hands over;
    - the share of the ANs that it keeps active;
    - the best measured reward itself, which a critic needs.

    The reward is the env's. Under another objective, its value takes the min-rate's place. Where
    UEs come and go, only those present count, and in a slot with nobody all actions are the same.

    Args:
        env: `UDNHandover-v0`, with its own actions.

    Attributes:
        candidates: `(13, n_ues)` the associations on offer, with -1 for an absent UE.
    """

    def __init__(self, env: gym.Env) -> None:
        core = getattr(env, "unwrapped", env)
        if not isinstance(core, UDNHandoverEnv):
            raise ValueError(f"Shortlist was made for UDNHandover-v0, not {type(core).__name__}.")
        if env.action_space != core.action_space:
            raise ValueError("Shortlist needs UDNHandover-v0's own actions: wrap it first.")
        gym.utils.RecordConstructorArgs.__init__(self)  # so that an env spec can rebuild it
        gym.Wrapper.__init__(self, env)
        size = core.scenario.n_ues, core.scenario.n_ans
        self.observation_space = View("agents:Shortlist", *size).box(N_CANDIDATES * N_FEATURES)
        self.action_space = gym.spaces.Discrete(N_CANDIDATES)
        self.candidates: IntArray | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None, **keywords: Any
    ) -> tuple[Float32Array, dict[str, Any]]:
        """Reset the env, and show the first slot's shortlist."""
        _, info = self.env.reset(seed=seed, options=options, **keywords)
        return self._offer(), info

    def step(self, action: Any) -> Any:
        """Play the association `candidates[action]`, and show the next slot's shortlist."""
        if self.candidates is None:
            raise gym.error.ResetNeeded("Call reset() first.")
        if action not in self.action_space:
            raise ValueError(f"An action is a number from 0 to {N_CANDIDATES - 1}, not {action!r}.")
        _, *outcome = self.env.step(self.candidates[action])
        return self._offer(), *outcome

    @staticmethod
    def could_show(observations: np.ndarray) -> bool:
        """False if a batch cannot be its own observations, as after a wrapper has changed them."""
        rows = observations.reshape(-1, N_CANDIDATES, N_FEATURES)
        return bool(
            np.abs(rows).max() <= 1
            and not rows[:, :, _REWARD].max(axis=1).any()  # the best reward, less itself
            and not rows[:, 0, _MOVED].any()
            and ((rows[:, :, _ACTIVE] > 0) | (rows == _NOBODY).all(axis=(1, 2))[:, None]).all()
            and (rows[:, :, _LEVEL] == rows[:, :1, _LEVEL]).all()
        )

    def _offer(self) -> Float32Array:
        core: Any = self.unwrapped
        measured, n_ues = core.measured, core.trace.n_ues
        self.candidates, features = shortlist(measured)
        if measured.n_ues < n_ues:
            listed, self.candidates = self.candidates, np.full((N_CANDIDATES, n_ues), -1)
            self.candidates[:, measured.ues] = listed
        return features.ravel()


def shortlist(network: Measured) -> tuple[IntArray, Float32Array]:
    """The associations on offer, and their features."""
    if not network.n_ues:
        return np.empty((N_CANDIDATES, 0), np.int64), np.tile(_NOBODY, (N_CANDIDATES, 1))
    found, _ = candidates(
        guesses_for(network, network.snr[:, :, None], network.snr, network.handover_cost)
    )
    history = network.recent(_SLOTS)
    recent = history[np.maximum(len(history) - 1 - np.arange(_SLOTS), 0)].transpose(1, 2, 0)
    recent[:, :, 0] = network.snr
    guesses = guesses_for(network, recent, network.snr, network.handover_cost)
    listed = _pick(found, guesses.current, network.n_ans)
    features = _measure(guesses, listed, guesses.valuing)
    best = features[:, _REWARD].max()
    above = features[:, :_MOVED] - best
    features[:, :_MOVED] = above / (_BITS + np.abs(above))
    features[:, _LEVEL] = (best - _USUAL_BITS) / (_USUAL_BITS + abs(best - _USUAL_BITS))
    return listed, features.astype(np.float32)


def best_measured(network: Measured) -> IntArray:
    """Take the association on the `Shortlist` that has the best measured reward.

    Report it beside a policy that was trained on the shortlist: the difference is what was learned.
    """
    check_measured("best_measured", network)
    listed, features = shortlist(network)
    return listed[features[:, _REWARD].argmax()]


@kernel
def _pick(found: IntArray, current: IntArray, n_ans: int) -> IntArray:
    """The current association, and the first few of `found` in each group."""
    n_ues = len(current)
    listed, taken = np.empty((N_CANDIDATES, n_ues), np.int64), np.zeros(GROUPS, np.int64)
    rows, seen_in = np.zeros(N_CANDIDATES, np.int64), np.full(n_ans, -1)
    for row in range(len(found)):
        active = 0
        for an in found[row]:
            active += seen_in[an] != row
            seen_in[an] = row
        group = min((10 * active - 1) // max(n_ues, 10), GROUPS - 1)
        if taken[group] < EACH:
            rows[1 + group * EACH + taken[group]] = row
            taken[group] += 1
    for place in range(N_CANDIDATES):
        for ue in range(n_ues):
            listed[place, ue] = found[rows[place], ue] if place else current[ue]
    return listed


@kernel
def _measure(guesses: Guesses, listed: IntArray, valuing: Valuing | None) -> FloatArray:
    n_ues, n_ans = guesses.liking.shape
    features = np.zeros((len(listed), N_FEATURES))
    for place in range(len(listed)):
        row, handovers = features[place], 0
        for ue in range(n_ues):
            handovers += listed[place, ue] != guesses.current[ue]
        row[_MOVED], cost = handovers / n_ues, guesses.cost * handovers
        if valuing is None:
            worst_sinrs(guesses, listed[place])
            for slot in range(_SLOTS):
                row[_RATES + slot] = np.log2(1.0 + guesses.worst[slot])
            row[_REWARD] = row[_RATES] - cost
        else:
            fill_values(guesses, listed[place], valuing)
            for slot in range(_SLOTS):
                row[_RATES + slot] = in_bits(valuing.objective, valuing.values[slot])
            row[_REWARD] = in_bits(valuing.objective, valuing.values[0] - cost)
        for load in guesses.loads:
            row[_ACTIVE] += (load > 0) / n_ans
    return features
