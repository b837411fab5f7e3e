"""Networks that a user has already, as a scenario."""

from collections.abc import Iterable

import numpy as np

from udn_gym.model.network import Network
from udn_gym.model.objectives import ObjectiveLike, common_objective
from udn_gym.support.plural import counted


class StackScenario:
    """A scenario that draws from a list of networks, each with the same probability.

    Args:
        networks: The networks, for example from `load_networks`. All must have the same numbers
            of UEs, ANs and antennas.
        objective: The objective to give them all. By default they keep their own, which must then
            be the same for all.

    Attributes:
        networks: The networks, as a tuple.
        objective: Their objective.
        n_ues: The number of UEs in each network.
        n_ans: The number of ANs in each network.
    """

    problem_class = Network

    def __init__(
        self, networks: Iterable[Network], *, objective: ObjectiveLike | None = None
    ) -> None:
        self.networks = (networks,) if isinstance(networks, Network) else tuple(networks)
        if not self.networks or not all(isinstance(each, Network) for each in self.networks):
            raise ValueError("networks must be one or more Networks, as from load_networks.")
        if len({(*each.snr.shape, each.antennas) for each in self.networks}) > 1:
            raise ValueError("The networks of a stack need the same UEs x ANs, and antennas.")
        if objective is not None:
            self.networks = tuple(each.replace(objective=objective) for each in self.networks)
        self.objective = common_objective(self.networks)
        self.networks[0].check_capacity()
        self.n_ues, self.n_ans = self.networks[0].snr.shape

    def sample(self, rng: np.random.Generator) -> Network:
        """Draw one of the networks.

        Args:
            rng: The random generator, as from `np.random.default_rng`.
        """
        return self.networks[rng.integers(len(self.networks))]

    def __repr__(self) -> str:
        size = f"{counted(self.n_ues, 'UE')}, {counted(self.n_ans, 'AN')}"
        return f"StackScenario({counted(len(self.networks), 'network')}, {size})"
