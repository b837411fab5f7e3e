"""One iteration of the handover task's training."""

from typing import Any, NamedTuple

import numpy as np
import torch

from agents.descent import FINE_TUNING_RATE, Optimizers, descend, set_pace
from agents.handover.curriculum import VariedTraces
from agents.handover.forecaster import ForecastAgent, Forecaster
from agents.handover.histories import SPAN, levels_of, link_features, own_levels, past_levels
from udn_gym import Trace
from udn_gym.handover.visits import padded_slots
from udn_gym.support.arrays import BoolArray, Float32Array, IntArray

_LEARNING_RATE = 3e-3
_FORECAST_LINKS = 4000  # in one iteration
_SLOTS_A_TRACE = 8
_MOST_IN_VAIN = 1000  # traces in a row with nothing to learn from


class ForecastLearner:
    """Maximum likelihood of each link's next measurement, which every slot reveals for free."""

    def __init__(self, plan: Any, device: torch.device) -> None:
        self._plan = plan
        self._net = Forecaster().to(device)
        self._device = device
        self.agent = ForecastAgent(self._net)
        self.optimizers: Optimizers = [torch.optim.Adam(self._net.parameters(), betas=(0.9, 0.99))]

    def advance(self, rng: np.random.Generator, steps: int) -> int:
        """Learn from slots of new traces, `steps` into the run. Returns the slots taken."""
        plan, source = self._plan, self._plan.scenario
        rate = FINE_TUNING_RATE if plan.start_from else _LEARNING_RATE
        set_pace(self.optimizers, rate, steps / plan.steps)
        scenario = source.choose(rng) if isinstance(source, VariedTraces) else source
        examples = _examples(scenario, rng)
        surprises = []
        for n_ues in sorted({len(each.wanted) for each in examples}):  # a batch has one shape
            alike = (each for each in examples if len(each.wanted) == n_ues)
            features, past, changes, wanted = (
                torch.as_tensor(np.array(each), device=self._device)
                for each in zip(*alike, strict=True)
            )
            surprises.append(self._net(features, past).surprise(changes)[wanted])
        descend(self._net, self.optimizers, torch.cat(surprises).mean())
        return len(examples)


class _Example(NamedTuple):
    """One slot to forecast, for the UEs that are present in it."""

    features: Float32Array
    past: Float32Array
    changes: Float32Array
    wanted: BoolArray  # False for a UE that arrives, whose slot is measured and not forecast


def _examples(scenario: Any, rng: np.random.Generator) -> list[_Example]:
    examples: list[_Example] = []
    in_vain = 0
    while sum(each.changes[each.wanted].size for each in examples) < _FORECAST_LINKS:
        trace = scenario.sample(rng)
        stays = _stays(trace)
        slots = np.flatnonzero((stays > 0).any(axis=1))
        in_vain = 0 if len(slots) else in_vain + 1
        if in_vain == _MOST_IN_VAIN:
            raise ValueError(
                f"In {in_vain:,} traces in a row, no UE was present for two slots on end, so "
                "there is nothing to forecast. Use longer slots, or longer traces."
            )
        for slot in rng.choice(slots, _SLOTS_A_TRACE) if len(slots) else ():
            examples.append(_example(trace, slot, stays[slot]))
    return examples


def _stays(trace: Trace) -> IntArray:
    """(n_slots, n_ues) how many slots ago each UE arrived; -1 where it is absent."""
    slots = np.arange(trace.n_slots)[:, None].repeat(trace.n_ues, axis=1)
    if trace.present is None:
        return slots
    return slots - 1 - np.maximum.accumulate(np.where(trace.present, -1, slots))


def _example(trace: Trace, slot: int, stays: IntArray) -> _Example:
    ues = np.flatnonzero(stays >= 0)
    ages = np.minimum(stays[ues], trace.delay)
    own_slots = stays[ues] - ages + 1
    measured = padded_slots(slot - ages, own_slots, min(own_slots.max(), SPAN))
    levels = own_levels(trace.snr[measured, ues], own_slots)
    features, last = link_features(levels, ages)
    changes = levels_of(trace.snr[slot, ues]) - last
    return _Example(features, past_levels(levels), changes.astype(np.float32), ages > 0)
