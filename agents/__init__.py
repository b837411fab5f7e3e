"""The players: heuristics, learned agents and their training.

An agent is a function from a `Network` to an association. torch is imported only when a name
that needs it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

from agents.baselines import look_ahead, random
from agents.curriculum import VariedScenarios
from agents.plan import Plan
from oracle.heuristics import greedy, local_search, switch_off

if TYPE_CHECKING:
    from agents.policy import EquivariantPolicy
    from agents.saving import load, pretrained, save
    from agents.training import train
    from agents.vec_env import SB3VecEnv

__all__ = [
    "EquivariantPolicy",
    "Plan",
    "SB3VecEnv",
    "VariedScenarios",
    "greedy",
    "load",
    "local_search",
    "look_ahead",
    "pretrained",
    "random",
    "save",
    "switch_off",
    "train",
]

_NEEDING_TORCH = {
    "EquivariantPolicy": "policy",
    "SB3VecEnv": "vec_env",
    "load": "saving",
    "pretrained": "saving",
    "save": "saving",
    "train": "training",
}


def __getattr__(name: str) -> Any:
    if name not in _NEEDING_TORCH:
        raise AttributeError(f"module 'agents' has no attribute {name!r}")
    return getattr(importlib.import_module(f"agents.{_NEEDING_TORCH[name]}"), name)


def __dir__() -> list[str]:
    return __all__
