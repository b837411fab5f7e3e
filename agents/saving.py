"""Saved agents: a folder with `agent.json` and `weights.safetensors`. Nothing is pickled."""

import hashlib
import json
import os
import pkgutil
from pathlib import Path
from typing import Any, cast

import safetensors.torch
import torch

from agents.assoc.learned import EquivariantAgent
from agents.assoc.policy import EquivariantPolicy
from agents.course import LearnedAgent, courses
from agents.handover.forecaster import ForecastAgent
from udn_gym.model.objectives import MIN_RATE, as_objective, version_for
from udn_gym.support.atomic import atomic_path, write_text
from udn_gym.support.checks import one_of
from udn_gym.support.stored import check_header, header, package_versions

VERSION = 2  # adds the objective and the sleep task. Other agents are still written as version 1
_KINDS_OF_VERSION_1 = ("equivariant", "mlp", "forecaster")
DESCRIPTION = "agent.json"
WEIGHTS = "weights.safetensors"
CHECKPOINT = "checkpoint.safetensors"  # there only while the training is unfinished


def _classes() -> dict[str, Any]:
    """The learned agents' classes, by kind."""
    paths = {kind: path for each in courses().values() for kind, path in each.agents.items()}
    return {kind: pkgutil.resolve_name(path) for kind, path in paths.items()}


def save(agent: Any, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Save a learned agent in a folder, from which `load` opens it.

    The folder gets two files. `weights.safetensors` holds the weights. `agent.json` holds the
    format's version, the shape of the neural network and a checksum of the weights. An agent that
    `train` saves also has its training settings there.

    Args:
        agent: An agent from `load` or `train`, or an SB3 model that uses `EquivariantPolicy`.
        folder: The folder to write.
        overwrite: Whether to replace an agent that is already there.
    """
    policy = getattr(agent, "policy", None)
    if isinstance(policy, EquivariantPolicy):
        agent = EquivariantAgent(policy.net, trained_for=policy.objective)
    if not any(isinstance(agent, kind) for kind in _classes().values()):
        raise ValueError(
            "agents.save takes an agent from agents.load or agents.train, or an SB3 model with "
            f"EquivariantPolicy, not {type(agent).__name__}. Use other models' own save()."
        )
    if (Path(folder) / DESCRIPTION).exists() and not overwrite:
        raise ValueError(f"{folder} already holds an agent. Pass overwrite=True to replace it.")
    write_agent(agent, Path(folder), None)


def write_agent(agent: LearnedAgent, folder: Path, training: dict[str, Any] | None) -> None:
    weights = safetensors.torch.save(on_cpu(agent.module.state_dict()))
    description = agent.description()
    version = version_for(agent.trained_for) if description["kind"] in _KINDS_OF_VERSION_1 else 2
    record = header("agent", version) | description
    if not agent.trained_for.is_default:
        record["objective"] = agent.trained_for.record()
    record |= {"sha256": hashlib.sha256(weights).hexdigest(), "training": training}
    with atomic_path(folder / WEIGHTS) as scratch:
        scratch.write_bytes(weights)
    write_text(
        folder / DESCRIPTION, json.dumps(record | {"packages": package_versions()}, indent=2)
    )


def on_cpu(tensors: dict[str, torch.Tensor]) -> dict[str, torch.Tensor]:
    return {name: tensor.detach().cpu().contiguous() for name, tensor in tensors.items()}


def load(folder: str | os.PathLike[str], samples: int = 1, seed: int = 0) -> LearnedAgent:
    """Load an agent that `train` or `save` wrote.

    Nothing is unpickled, so the files cannot run code. If the folder is damaged, or comes from a
    newer version of this package, the error says so.

    Args:
        folder: The agent's folder.
        samples: How many episodes an equivariant agent plays on each network, of which it returns
            the best. The first takes the likeliest actions, and the others sample theirs. In
            commands, write `FOLDER:16`.
        seed: The seed of the agent's random choices.

    Returns:
        The agent. It also has the `predict` of Stable-Baselines3, so `evaluate_policy` accepts it.
    """
    folder = Path(folder)
    for name in (DESCRIPTION, WEIGHTS):
        if not (folder / name).is_file():
            unfinished = (folder / CHECKPOINT).exists()
            hint = " Its training has not finished: resume it." if unfinished else ""
            raise ValueError(f"{folder} is not a saved agent: it has no {name}.{hint}")
    try:
        record = json.loads((folder / DESCRIPTION).read_bytes())
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{folder / DESCRIPTION} is damaged: {error}.") from error
    check_header(record, "agent", VERSION, folder / DESCRIPTION)
    try:
        agent = _rebuild(record, (folder / WEIGHTS).read_bytes())
    except (KeyError, TypeError, ValueError, RuntimeError, safetensors.SafetensorError) as error:
        cause = f"{DESCRIPTION} lacks {error}" if isinstance(error, KeyError) else str(error)
        raise ValueError(f"{folder} is damaged: {cause.splitlines()[0]}") from error
    return agent.playing(samples, seed)


def _rebuild(record: dict[str, Any], weights: bytes) -> LearnedAgent:
    if hashlib.sha256(weights).hexdigest() != record["sha256"]:
        raise ValueError(f"{WEIGHTS} does not match the checksum in {DESCRIPTION}.")
    one_of("kind", record["kind"], _classes())
    with torch.random.fork_rng(devices=[]):  # loading leaves the caller's random stream alone
        agent = _classes()[record["kind"]].blank(**record["shape"])
    agent.trained_for = as_objective(record.get("objective", MIN_RATE))
    agent.module.load_state_dict(safetensors.torch.load(weights))
    return agent


def pretrained(samples: int = 1, seed: int = 0) -> EquivariantAgent:
    """The trained agent that we ship for the association task, for networks of any size.

    It is an equivariant neural network that imitated the oracle on simulated drops, under the
    min-rate. When it plays, it calls neither the oracle nor local search.

    Args:
        samples: How many episodes it plays on each network, of which it returns the best. The
            first takes the likeliest actions, and the others sample theirs. In commands, write
            `pretrained:16`.
        seed: The seed for that sampling.
    """
    return cast(EquivariantAgent, load(Path(__file__).parent / "weights", samples, seed))


def pretrained_handover(seed: int = 0) -> ForecastAgent:
    """The trained agent that we ship for the handover task, for traces of any size.

    It forecasts how each link will change, draws guesses at the next slot from that forecast, and
    takes the association with the best mean reward. It learned from simulated traces alone.

    Args:
        seed: The seed for its guesses.
    """
    return cast(ForecastAgent, load(Path(__file__).parent / "handover" / "weights", seed=seed))
