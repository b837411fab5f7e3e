"""From flags to networks, scenarios and agents."""

import argparse
import os
import sys
import zipfile
from pathlib import Path
from typing import Any

import agents
import oracle
import udn_gym
from udn_cli import options
from udn_gym.files.loading import read_network

_HEURISTICS = {
    "random": agents.random,
    "greedy": agents.greedy,
    "switch-off": agents.switch_off,
    "look-ahead": agents.look_ahead,
    "local-search": agents.local_search,
}


def locate(name: str | None) -> Path | None:
    """A file's path. Unless a file has that name, "munich" is the shipped example."""
    if name == "munich" and not os.path.isfile(name):
        return udn_gym.MUNICH_GAINS
    return None if name is None else Path(name)


def network_from(name: str, arguments: argparse.Namespace) -> udn_gym.Network:
    """Read a file, and state what was read."""
    keywords = options.given(arguments, options.FILE | options.RADIO)
    path = locate(name)
    if path == udn_gym.MUNICH_GAINS and "unit" in keywords:
        keywords.setdefault("an_positions", udn_gym.MUNICH_ANS)
    reading = read_network(path or name, **keywords)
    print(reading.summary(), file=sys.stderr)
    return reading.network


def scenario_from(arguments: argparse.Namespace) -> udn_gym.Scenario | udn_gym.SiteScenario:
    if arguments.site is None:
        options.refuse(arguments, options.FILE, "without --site")
        return udn_gym.Scenario(
            **options.given(arguments, ["n_ues", *options.DROPS, *options.RADIO])
        )
    options.refuse(arguments, options.DROPS, "with --site")
    site = network_from(arguments.site, arguments)
    return udn_gym.SiteScenario(site, **options.given(arguments, ["n_ues"]))


def use_one_thread() -> None:
    """These networks are too small to gain from more, and one thread repeats exactly."""
    import torch

    if "OMP_NUM_THREADS" not in os.environ:
        torch.set_num_threads(1)


def agent_from(name: str, vecnormalize: str | None = None) -> Any:
    """A heuristic's name, `pretrained`, a saved folder or an SB3 .zip; `:16` for best of 16."""
    if name in _HEURISTICS:
        return _HEURISTICS[name]
    use_one_thread()
    base, _, count = name.rpartition(":")
    base, samples = (base, int(count)) if base and count.isdecimal() else (name, 1)
    if base == "pretrained":
        return agents.pretrained(samples)
    if Path(base).is_dir():
        return agents.load(base, samples)
    if is_sb3_file(name):
        return _sb3_agent(name, vecnormalize)
    raise ValueError(
        f"{name} is not an agent. Give {', '.join(_HEURISTICS)}, pretrained, pretrained:SAMPLES, "
        "a folder from udn train, or an SB3 .zip."
    )


def agent_files(names: list[str]) -> list[Path]:
    """The files that these agents may be read from, which no output may replace."""
    paths = [Path(each) for name in names for each in (name, name.rpartition(":")[0]) if each]
    return [file for path in paths for file in (path, path / "agent.json") if file.is_file()]


def is_sb3_file(name: str) -> bool:
    return name.lower().endswith(".zip")


def _sb3_agent(path: str, vecnormalize: str | None) -> oracle.SB3Agent:
    import pickle

    from sb3_contrib import MaskablePPO
    from stable_baselines3 import A2C, DQN, PPO

    Path(path).stat()
    print(f"Loading {path}. An SB3 file can run code: load only your own.", file=sys.stderr)
    try:
        with zipfile.ZipFile(path) as archive:
            settings = archive.read("data").decode()
        algorithm: Any = PPO if '"clip_range"' in settings else A2C
        if '"exploration_rate"' in settings:
            algorithm = DQN
        elif algorithm is PPO and "sb3_contrib.common.maskable" in settings:
            algorithm = MaskablePPO
        model = algorithm.load(path, device="cpu")
    except Exception as error:  # unpickling can raise anything
        raise ValueError(
            f"Cannot load {path} as a PPO, MaskablePPO, A2C or DQN model: {error!r}"
        ) from error
    normalize = None
    if vecnormalize is not None:
        data = Path(vecnormalize).read_bytes()
        try:
            normalize = pickle.loads(data)
        except Exception as error:
            raise ValueError(f"Cannot load {vecnormalize} as a VecNormalize: {error!r}") from error
    return oracle.SB3Agent(model, normalize=normalize)
