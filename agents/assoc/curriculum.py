"""The varied scenarios that the pretrained agent learns from."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from udn_gym import Network, Scenario
from udn_gym.model.objectives import MIN_RATE, Objective, as_objective
from udn_gym.scenarios.channel import PATH_LOSS_MODELS
from udn_gym.scenarios.drops import NetworkSource


@dataclass(frozen=True)
class VariedScenarios:
    """The mixture of simulated scenarios that the pretrained agent learned from.

    Give it to `Plan` as the scenario, or use `udn train --varied`. Its drops range from 4 UEs and
    2 ANs to about 26 UEs and 20 ANs, with `snr_db` from 0 to 60. The antennas and the geometry
    vary too, and some drops have blocked links. An environment cannot take it, since an
    environment has one size.

    Args:
        objective: The objective of all the drops.
    """

    objective: Any = MIN_RATE

    def __post_init__(self) -> None:
        vars(self)["objective"] = as_objective(self.objective)

    def choose(self, rng: np.random.Generator) -> NetworkSource:
        """Draw one scenario of the mixture. All its networks have the same size.

        Args:
            rng: The random generator, as from `np.random.default_rng`.
        """
        family = rng.random()
        if family < 0.3:
            return _near_the_paper(rng, 10, min(int(rng.integers(2, 16)), 10), self.objective)
        if family < 0.7:
            n_ans = int(rng.triangular(11, 15, 21))
            return _near_the_paper(rng, n_ans + int(rng.integers(-2, 7)), n_ans, self.objective)
        return _far_from_it(rng, self.objective)

    def sample(self, rng: np.random.Generator) -> Network:
        """Draw a scenario, and then one network from it.

        Args:
            rng: The random generator, as from `np.random.default_rng`.
        """
        return self.choose(rng).sample(rng)


def _near_the_paper(
    rng: np.random.Generator, n_ues: int, n_ans: int, objective: Objective
) -> Scenario:
    scenario = Scenario(n_ues, n_ans, objective=objective)
    if rng.random() < 0.5:
        return scenario
    return replace(scenario, antennas=int(rng.integers(50, 251)), snr_db=rng.uniform(8, 35))


def _far_from_it(rng: np.random.Generator, objective: Objective) -> NetworkSource:
    n_ues, n_ans = int(rng.integers(4, 21)), int(rng.integers(2, 15))
    antennas = round(math.exp(rng.uniform(math.log(8), math.log(500))))
    radius_m = rng.uniform(30, 200)
    scenario = Scenario(
        n_ues,
        n_ans,
        antennas=max(antennas, math.ceil(2 * n_ues / n_ans)),
        snr_db=rng.uniform(0, 60),
        an_radius_m=radius_m * rng.uniform(0.5, 1),
        ue_radius_m=radius_m,
        los=str(rng.choice(["random", "always", "never"], p=[0.7, 0.1, 0.2])),
        path_loss=str(rng.choice(list(PATH_LOSS_MODELS))),
        objective=objective,
    )
    return _Blocked(scenario, rng.uniform(0, 0.6)) if rng.random() < 0.5 else scenario


@dataclass(frozen=True)
class _Blocked:
    """Drops in which a share of the links, never a UE's strongest, is missing or much weaker."""

    scenario: Scenario
    share: float

    @property
    def n_ues(self) -> int:
        return self.scenario.n_ues

    @property
    def n_ans(self) -> int:
        return self.scenario.n_ans

    def sample(self, rng: np.random.Generator) -> Network:
        network = self.scenario.sample(rng)
        snr = network.snr
        blocked = (rng.random(snr.shape) < self.share) & (snr < snr.max(axis=1, keepdims=True))
        left = 10 ** rng.uniform(-4, -1, snr.shape) * (rng.random(snr.shape) < 0.5)
        return network.replace(snr=np.where(blocked, snr * left, snr))
