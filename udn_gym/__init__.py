"""The world: networks, their rates, scenarios, files and the `UDNAssoc-v0` environment."""

import gymnasium

from udn_gym.env import UDNAssocEnv
from udn_gym.network import Network
from udn_gym.scenario import Scenario, SiteScenario, held_out

gymnasium.register(
    "UDNAssoc-v0",
    entry_point="udn_gym.env:UDNAssocEnv",
    vector_entry_point="udn_gym.vector_env:UDNAssocVectorEnv",
)
