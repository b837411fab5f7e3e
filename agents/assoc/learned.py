"""Learned agents, as functions from a Network to an association."""

from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike
from stable_baselines3.common.policies import ActorCriticPolicy

from agents.assoc.equivariant import EquivariantNet
from agents.assoc.features import features
from agents.assoc.rollouts import log_probabilities, repeated, sample, turns
from oracle.heuristics.rules import for_nobody
from oracle.scoring.playing import SB3Agent
from udn_gym import Network
from udn_gym.assoc.observation import read_state
from udn_gym.assoc.recognising import count_ans
from udn_gym.assoc.setting import spaces_for
from udn_gym.model.network import check_network
from udn_gym.model.objectives import MIN_RATE, Objective
from udn_gym.scenarios.drops import Drops
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.checks import whole_number

_HOTTEST = 3.0  # the samples' temperatures rise from 1 to this


class EquivariantAgent:
    """Plays an equivariant neural network on a radio network of any size.

    With `samples` above 1 it plays that many episodes, the first with the likeliest actions and
    the others with sampled ones, and returns the best. The result repeats for a `seed`.
    """

    plays_networks = True  # so scoring calls it, though it has `predict`
    trained_for: Objective = MIN_RATE  # it plays for this, whatever the network's objective is

    def __init__(
        self,
        net: EquivariantNet,
        samples: int = 1,
        seed: int = 0,
        trained_for: Objective = MIN_RATE,
    ) -> None:
        self.module, self.trained_for = net, trained_for
        self.samples = whole_number("samples", samples, maximum=4096)
        self.seed = whole_number("seed", seed, minimum=0)

    @staticmethod
    def blank(**shape: int) -> "EquivariantAgent":
        return EquivariantAgent(EquivariantNet(**shape))

    def playing(self, samples: int, seed: int) -> "EquivariantAgent":
        return EquivariantAgent(self.module, samples, seed, self.trained_for)

    def __call__(self, network: Network) -> IntArray:
        check_network(network)
        if not network.n_ues:
            return for_nobody()
        rng = np.random.default_rng(self.seed)
        temperatures = np.linspace(1, _HOTTEST, self.samples)[:, None]

        def choose(log_probs: FloatArray) -> IntArray:
            actions = sample(log_probs / temperatures, rng)
            actions[0] = log_probs[0].argmax()
            return actions

        episodes = repeated(Drops.of([network])._replace(objective=self.trained_for), self.samples)
        for _ in turns(self.module, episodes, self.samples, choose):
            pass
        return episodes.association(int(episodes.values.argmax()))

    def predict(
        self,
        observation: ArrayLike,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
        action_masks: ArrayLike | None = None,
    ) -> tuple[IntArray, None]:
        """As SB3's, for one observation of `UDNAssoc-v0` or a batch. Full ANs are always masked."""
        if self.samples > 1:
            raise ValueError("The best of several episodes cannot be played a step at a time.")
        batch = np.atleast_2d(np.asarray(observation, np.float32))
        n_ans = count_ans(batch)
        _, antennas, placed = read_state(batch, n_ans)
        masks = (placed[:, :, None] == np.arange(n_ans)).sum(axis=1) < antennas[:, None]
        if action_masks is not None:
            masks &= np.asarray(action_masks, np.bool_)
        with torch.no_grad():
            seen = features(batch, n_ans, self.trained_for)
            log_probs = log_probabilities(self.module, seen, masks).cpu()
        drawn = log_probs.argmax(dim=1) if deterministic else torch.multinomial(log_probs.exp(), 1)
        return drawn.numpy().reshape(np.shape(observation)[:-1]), None

    def description(self) -> dict[str, Any]:
        return {"kind": "equivariant", "shape": self.module.shape}


class MlpAgent:
    """Plays SB3's stock `MlpPolicy`, which fits one size only."""

    plays_networks = True
    trained_for: Objective = MIN_RATE

    def __init__(self, policy: ActorCriticPolicy, n_ues: int, n_ans: int) -> None:
        self.module = policy
        self._shape = {"n_ues": n_ues, "n_ans": n_ans, "layers": policy.net_arch}

    @staticmethod
    def blank(n_ues: int, n_ans: int, layers: list[int]) -> "MlpAgent":
        size = whole_number("n_ues", n_ues, maximum=10_000), whole_number("n_ans", n_ans, 1, 1000)
        widths = [whole_number("A layer's width", width, maximum=4096) for width in layers]
        policy = ActorCriticPolicy(*spaces_for(*size), lambda _: 0.0, widths, ortho_init=False)
        return MlpAgent(policy, *size)

    def playing(self, samples: int, seed: int) -> "MlpAgent":
        if (samples, seed) != (1, 0):
            raise ValueError("This is a stock PPO agent, which plays once and draws no samples.")
        return self

    def __call__(self, network: Network) -> IntArray:
        check_network(network)
        if not network.n_ues:
            return for_nobody()
        return SB3Agent(self.module, unwrapped=True)(network._under(self.trained_for))

    def predict(self, *arguments: Any, **keywords: Any) -> Any:
        """The SB3 policy's own."""
        return self.module.predict(*arguments, **keywords)

    def description(self) -> dict[str, Any]:
        return {"kind": "mlp", "shape": self._shape}
