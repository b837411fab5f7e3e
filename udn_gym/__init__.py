"""The world: networks, traces and traffic, their rates, scenarios, files and the environments."""

import multiprocessing
from pathlib import Path
from typing import TYPE_CHECKING

import gymnasium

from udn_gym.assoc.env import UDNAssocEnv
from udn_gym.files.loading import load_network, load_networks, load_trace
from udn_gym.handover.env import UDNHandoverEnv
from udn_gym.handover.measured import Measured
from udn_gym.model.network import Network
from udn_gym.model.objectives import FairRate, MinRate, Satisfied, Utility
from udn_gym.model.trace import Trace
from udn_gym.playing import play
from udn_gym.scenarios.drops import Scenario, SiteScenario, held_out
from udn_gym.scenarios.stacks import StackScenario
from udn_gym.scenarios.traces import MovingScenario, TraceScenario
from udn_gym.sleep.env import UDNSleepEnv
from udn_gym.sleep.loading import load_traffic
from udn_gym.sleep.measured import MeasuredTraffic
from udn_gym.sleep.scenarios import DailyScenario, TrafficScenario
from udn_gym.sleep.traffic import Traffic
from udn_gym.support.former_paths import keep_importing
from udn_gym.support.lazy import on_first_use

if TYPE_CHECKING:
    from udn_gym.handover.parallel import parallel_env
    from udn_gym.rendering.plots import plot_association, plot_trace
    from udn_gym.sleep.parallel import parallel_sleep_env
    from udn_gym.sleep.pictures import plot_traffic

__all__ = [
    "MUNICH_ANS",
    "MUNICH_GAINS",
    "MUNICH_ROUTES",
    "MUNICH_USERS",
    "DailyScenario",
    "FairRate",
    "Measured",
    "MeasuredTraffic",
    "MinRate",
    "MovingScenario",
    "Network",
    "Satisfied",
    "Scenario",
    "SiteScenario",
    "StackScenario",
    "Trace",
    "TraceScenario",
    "Traffic",
    "TrafficScenario",
    "UDNAssocEnv",
    "UDNHandoverEnv",
    "UDNSleepEnv",
    "Utility",
    "held_out",
    "load_network",
    "load_networks",
    "load_trace",
    "load_traffic",
    "parallel_env",
    "parallel_sleep_env",
    "play",
    "plot_association",
    "plot_trace",
    "plot_traffic",
]

# The shipped examples. data/README.md gives their source and licence.
MUNICH_GAINS = Path(__file__).parent / "data" / "munich_gain_db.csv"
"""A file of ray-traced path gains in dB, from 12 ANs to 600 street positions in Munich."""

MUNICH_ROUTES = Path(__file__).parent / "data" / "munich_routes.csv"
"""A file of ray-traced path gains in dB, for 40 UEs that move through Munich for 100 s."""

MUNICH_ANS = Path(__file__).parent / "data" / "munich_ans.csv"
"""A file with the positions of the 12 ANs of the Munich examples."""

MUNICH_USERS = Path(__file__).parent / "data" / "munich_users.csv"
"""A file with one made-up day of users at the 600 Munich positions, for `load_traffic`."""


if not TYPE_CHECKING:
    # Importing PettingZoo also sets variables in the process's environment.
    __getattr__ = on_first_use(
        "udn_gym",
        {
            "parallel_env": "handover.parallel",
            "parallel_sleep_env": "sleep.parallel",
            "plot_association": "rendering.plots",
            "plot_trace": "rendering.plots",
            "plot_traffic": "sleep.pictures",
        },
    )


def __dir__() -> list[str]:
    return __all__


keep_importing(
    "udn_gym",
    {
        "channel": "scenarios.channel",
        "env": "assoc.env",
        "episodes": "assoc.episodes",
        "network": "model.network",
        "scenario": "scenarios.drops",
        "setting": "assoc.setting",
        "vector_env": "assoc.vector_env",
        "viewer": "rendering.viewer",
    },
)

gymnasium.register(
    "UDNAssoc-v0",
    entry_point="udn_gym:UDNAssocEnv",
    vector_entry_point="udn_gym.assoc.vector_env:UDNAssocVectorEnv",
)
gymnasium.register("UDNHandover-v0", entry_point="udn_gym:UDNHandoverEnv")
gymnasium.register("UDNSleep-v0", entry_point="udn_gym:UDNSleepEnv")

# SubprocVecEnv's workers start from a fork server. They must find the env registered even where
# no main script imports this package, as in a notebook.
if "forkserver" in multiprocessing.get_all_start_methods():
    from multiprocessing import forkserver

    _preloaded = getattr(getattr(forkserver, "_forkserver", None), "_preload_modules", ["__main__"])
    forkserver.set_forkserver_preload([*_preloaded, "udn_gym.support.fork_server"])
