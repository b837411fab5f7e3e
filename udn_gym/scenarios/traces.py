"""Scenarios of the handover task: where traces come from."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from udn_gym.model.problem import check_capacity, check_size
from udn_gym.model.trace import Trace, checked_rules
from udn_gym.scenarios import movement
from udn_gym.scenarios.drops import Scenario, _generator, settle_objective
from udn_gym.support.arrays import IntArray
from udn_gym.support.checks import not_negative, whole_number

_MAX_STEP_M = 1e9  # a slot; past this, positions lose their precision


class TraceSource(Protocol):
    """What the environments need from a scenario: traces, all with the same UEs x ANs."""

    @property
    def n_ues(self) -> int: ...

    @property
    def n_ans(self) -> int: ...

    def sample(self, rng: np.random.Generator) -> Trace: ...


@dataclass(frozen=True, kw_only=True)
class MovingScenario(Scenario):
    """UEs that move through a cluster. Each slot, taken alone, is like a drop of `Scenario`.

    Shadowing and line of sight change gradually along each UE's path. The class takes all the
    keywords of `Scenario`, and those below.

    Attributes:
        n_slots: the length of a trace, in slots.
        slot_s: the length of a slot, in seconds.
        speed_mps: the range of the UEs' constant speeds, or one speed for all.
        handover_cost: what is taken off a slot's value for each UE that changes its AN.
        delay: the age, in slots, of the measurements that an agent chooses from.
    """

    problem_class: ClassVar[type] = Trace

    n_slots: int = 50
    slot_s: float = 1.0
    speed_mps: Any = (1.0, 9.0)
    handover_cost: float = 0.1
    delay: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(
            checked_rules(self.handover_cost, self.delay, self.slot_s),
            n_slots=whole_number("n_slots", self.n_slots),
            speed_mps=_speed_range(self.speed_mps),
        )
        check_size(self.n_ues, self.n_ans, self.n_slots)
        if self.speed_mps[1] * self.slot_s > _MAX_STEP_M:
            raise ValueError(f"speed_mps x slot_s is over {_MAX_STEP_M:g} m a slot.")

    def sample(self, rng: np.random.Generator) -> Trace:  # type: ignore[override]
        """Draw one trace."""
        slowest, fastest = self.speed_mps
        steps_m = self.slot_s * _generator(rng).uniform(slowest, fastest, self.n_ues)
        ues = movement.paths(rng, self.n_slots, steps_m, self.ue_radius_m)
        ans = movement.in_disc(rng, self.n_ans, self.an_radius_m)
        ground_m = np.sqrt((ues[..., :1] - ans[:, 0]) ** 2 + (ues[..., 1:] - ans[:, 1]) ** 2)
        power_db = self.snr_db + self.average_loss_db - 10 * math.log10(self.n_ans)
        heights_m = self.an_height_m, self.ue_height_m
        loss_db = movement.loss_along_db(self._channel, ground_m, steps_m, heights_m, rng)
        snr = np.exp((power_db - loss_db) * (math.log(10) / 10))
        rules = self.antennas, self.handover_cost, self.delay
        return Trace(
            snr,
            *rules,
            slot_s=self.slot_s,
            objective=self.objective,
            ue_positions=ues,
            an_positions=ans,
        )


def _speed_range(given: Any) -> tuple[float, float]:
    ends = list(given) if isinstance(given, list | tuple) or np.ndim(given) else [given]
    speeds = [not_negative("speed_mps", end) for end in ends]
    if len(speeds) not in (1, 2) or speeds[0] > speeds[-1]:
        raise ValueError(f"speed_mps is one speed, or (lowest, highest), not {given!r}.")
    return speeds[0], speeds[-1]


@dataclass(frozen=True)
class TraceScenario:
    """Traces from your own data: `n_ues` different UEs of `site`, for `n_slots` slots in a row.

    Each trace has all the ANs of the site, and its rules. If the site's UEs come and go, the slots
    are drawn among the runs in which at least `n_ues` UEs appear, and the UEs among those that
    appear. Each UE of a trace is then present in at least one slot, but some slots may be empty.

    Attributes:
        site: the trace to draw from, as `load_trace` returns it.
        n_ues: the number of UEs in each drawn trace.
        n_slots: the length of each drawn trace, in slots.
        objective: what an association is worth. By default it is the site's objective.
    """

    problem_class: ClassVar[type] = Trace

    site: Trace
    n_ues: int = 10
    n_slots: int = 50
    objective: Any = field(default=None, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.site, Trace):
            raise ValueError(f"site must be a Trace, as from load_trace, not {self.site!r}.")
        settle_objective(self)
        for name, things in (("n_ues", "UEs"), ("n_slots", "slots")):
            vars(self)[name] = wanted = whole_number(name, getattr(self, name))
            if wanted > (there := getattr(self.site, name)):
                raise ValueError(f"{name} is {wanted}, but the site has {there} {things}.")
        check_capacity(min(self.n_ues, self.site.most_present), self.n_ans, self.site.antennas)
        if self._appearing is not None and (most := self._appearing.max()) < self.n_ues:
            raise ValueError(
                f"n_ues is {self.n_ues}, but at most {most} UEs of the site appear within "
                f"{self.n_slots} slots. Ask for fewer UEs, or for more slots."
            )

    @cached_property
    def _appearing(self) -> IntArray | None:
        """How many UEs appear in the run of slots from each start. None if all always do."""
        if self.site.present is None or self.site.present.all():
            return None
        so_far = np.pad(self.site.present, ((1, 0), (0, 0))).cumsum(axis=0, dtype=np.int32)
        return np.count_nonzero(so_far[self.n_slots :] > so_far[: -self.n_slots], axis=1)

    @property
    def n_ans(self) -> int:
        return self.site.n_ans

    def sample(self, rng: np.random.Generator) -> Trace:
        """Draw one trace."""
        rng, present = _generator(rng), self.site.present
        if present is None or self._appearing is None:
            ues = rng.choice(self.site.n_ues, self.n_ues, replace=False)
            first = int(rng.integers(self.site.n_slots - self.n_slots + 1))
        else:
            first = int(rng.choice(np.flatnonzero(self._appearing >= self.n_ues)))
            appear = np.flatnonzero(present[first : first + self.n_slots].any(axis=0))
            ues = rng.choice(appear, self.n_ues, replace=False)
        return self.site.subset(ues, slice(first, first + self.n_slots))
