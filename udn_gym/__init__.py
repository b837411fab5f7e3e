"""The world: networks, their rates, scenarios, files and the `UDNAssoc-v0` environment."""

import multiprocessing
from pathlib import Path

import gymnasium

from udn_gym.env import UDNAssocEnv
from udn_gym.files.loading import load_network
from udn_gym.network import Network
from udn_gym.scenario import Scenario, SiteScenario, held_out

__all__ = [
    "MUNICH_ANS",
    "MUNICH_GAINS",
    "Network",
    "Scenario",
    "SiteScenario",
    "UDNAssocEnv",
    "held_out",
    "load_network",
]

# The shipped example: ray-traced gains in dB, and the ANs' positions. See data/README.md.
MUNICH_GAINS = Path(__file__).parent / "data" / "munich_gain_db.csv"
MUNICH_ANS = Path(__file__).parent / "data" / "munich_ans.csv"

gymnasium.register(
    "UDNAssoc-v0",
    entry_point="udn_gym.env:UDNAssocEnv",
    vector_entry_point="udn_gym.vector_env:UDNAssocVectorEnv",
)

# SubprocVecEnv's workers start from a fork server. They must find the env registered even where
# no main script imports this package, as in a notebook.
if "forkserver" in multiprocessing.get_all_start_methods():
    from multiprocessing import forkserver

    _preloaded = getattr(getattr(forkserver, "_forkserver", None), "_preload_modules", ["__main__"])
    forkserver.set_forkserver_preload([*_preloaded, "udn_gym"])
