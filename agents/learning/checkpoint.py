"""A training run's checkpoint: one safetensors file, with the rest as JSON in its header."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import safetensors.torch
import torch

from agents.course import Learner
from agents.learning.plan import Plan
from agents.learning.records import OWN, data_of
from agents.saving import CHECKPOINT, on_cpu
from udn_gym.support.atomic import atomic_path
from udn_gym.support.stored import check_header, header

VERSION = 2  # adds the objective, absent UEs, and the sleep task
_KINDS_OF_VERSION_1 = ("drops", "varied", "site", "stack", "moving", "varied traces", "trace site")


@dataclass
class Position:
    """How far a run has come."""

    iterations: int = 0
    steps: int = 0
    seconds: float = 0.0
    curve: list[dict[str, float]] = field(default_factory=list)


def _version(scenario: dict[str, Any]) -> int:
    """The lowest version that can hold the scenario, so that older releases open what they can."""
    is_new = scenario["kind"] not in (*_KINDS_OF_VERSION_1, OWN)
    return 2 if is_new or "objective" in scenario or "absent" in scenario else 1


def write_checkpoint(folder: Path, plan: Plan, learner: Learner, position: Position) -> None:
    tensors = {f"weights/{name}": each for name, each in learner.agent.module.state_dict().items()}
    for number, optimizer in enumerate(learner.optimizers):
        for index, state in optimizer.state_dict()["state"].items():
            tensors |= {f"optimizer{number}/{index}/{name}": each for name, each in state.items()}
    if (data := data_of(plan.scenario)) is not None:
        tensors["site"] = torch.tensor(data)
    settings = plan.record()
    record = header("checkpoint", _version(settings["scenario"]))
    record |= {"plan": settings, "position": asdict(position)}
    with atomic_path(folder / CHECKPOINT) as scratch:
        scratch.write_bytes(safetensors.torch.save(on_cpu(tensors), {"udn": json.dumps(record)}))


class Checkpoint:
    """A checkpoint, read. A scenario of the user's own class is not in it, and must be given."""

    def __init__(self, folder: Path, given: Plan | None = None) -> None:
        self._path = path = folder / CHECKPOINT
        try:
            with safetensors.safe_open(path, "pt") as file:
                record = json.loads((file.metadata() or {})["udn"])
                self._tensors = {name: file.get_tensor(name).clone() for name in file.keys()}  # noqa: SIM118
        except (KeyError, ValueError, safetensors.SafetensorError) as error:
            raise ValueError(f"{path} is damaged: {error}") from error
        check_header(record, "checkpoint", VERSION, path)
        site = self._tensors["site"].numpy() if "site" in self._tensors else None
        try:
            if (scenario := record["plan"]["scenario"])["kind"] != OWN:
                self.plan = Plan.restore(record["plan"], site)
            elif given is not None and given.record()["scenario"] == scenario:
                self.plan = Plan(**record["plan"] | {"scenario": given.scenario})
            else:
                raise ValueError(
                    f"The run in {folder} draws from your own {scenario['class']}, which a "
                    "checkpoint cannot hold. Resume it from Python, with the same plan."
                )
            self.position = Position(**record["position"])
        except (KeyError, TypeError) as error:
            raise ValueError(f"{path} is damaged: {error!r}") from error

    def restore(self, learner: Learner) -> None:
        try:
            learner.agent.module.load_state_dict(self._under("weights/"))
        except RuntimeError as error:
            raise ValueError(
                f"{self._path} is damaged: its weights do not fit its plan."
            ) from error
        for number, optimizer in enumerate(learner.optimizers):
            state: dict[int, dict[str, torch.Tensor]] = {}
            for key, tensor in self._under(f"optimizer{number}/").items():
                index, name = key.split("/")
                state.setdefault(int(index), {})[name] = tensor
            optimizer.load_state_dict(optimizer.state_dict() | {"state": state})

    def _under(self, prefix: str) -> dict[str, torch.Tensor]:
        items = self._tensors.items()
        return {key.removeprefix(prefix): each for key, each in items if key.startswith(prefix)}
