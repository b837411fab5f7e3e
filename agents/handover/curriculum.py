"""The varied traces that the pretrained handover agent learns from. All are simulated."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from udn_gym import MovingScenario, Trace
from udn_gym.model.objectives import MIN_RATE, as_objective
from udn_gym.scenarios.channel import PATH_LOSS_MODELS
from udn_gym.scenarios.movement import correlate
from udn_gym.support.arrays import FloatArray

_DEFAULT_SHARE = 0.45  # of the traces have the default channel and speeds
_ROUGHENED_SHARE = 0.75  # of the others are changed after the simulation


@dataclass(frozen=True)
class VariedTraces:
    """Traces of many sizes, speeds, powers and channels, some with the flaws of measured data.

    The flaws include blockage, fading, rounding and lost packets. All traces are simulated.
    `pretrained_handover()` was trained on these, by `udn train --task handover --varied`.

    Attributes:
        size: the numbers of UEs and ANs, if these are not to vary.
        objective: the objective of every trace.
    """

    size: tuple[int, int] | None = None
    objective: Any = MIN_RATE

    def __post_init__(self) -> None:
        vars(self)["objective"] = as_objective(self.objective)

    def choose(self, rng: np.random.Generator) -> "VariedTraces":
        """Draw a size, and return the same variety of traces at that one size."""
        return VariedTraces(self._size(rng), self.objective)

    def _size(self, rng: np.random.Generator) -> tuple[int, int]:
        if self.size is not None:
            return self.size
        return (
            (10, 10) if rng.random() < 0.4 else (int(rng.integers(2, 14)), int(rng.integers(2, 22)))
        )

    def sample(self, rng: np.random.Generator) -> Trace:
        """Draw one trace."""
        n_ues, n_ans = self._size(rng)
        delay = int(rng.choice([1, 2, 3, 5], p=[0.88, 0.06, 0.04, 0.02]))
        scenario = MovingScenario(n_ues, n_ans, delay=delay, objective=self.objective)
        if rng.random() < _DEFAULT_SHARE:
            return scenario.sample(rng)
        fastest, radius_m = _log_uniform(rng, 0.5, 25), _log_uniform(rng, 25, 250)
        trace = replace(
            scenario,
            speed_mps=(fastest * rng.choice([0, 0.1, 0.5, 1]), fastest),
            snr_db=rng.uniform(10, 60),
            ue_radius_m=radius_m,
            an_radius_m=radius_m * rng.uniform(0.5, 1),
            los=str(rng.choice(["random", "always", "never"], p=[0.7, 0.15, 0.15])),
            path_loss=str(rng.choice(list(PATH_LOSS_MODELS), p=[0.65, 0.35])),
            shadowing=bool(rng.random() < 0.75),
        ).sample(rng)
        if rng.random() > _ROUGHENED_SHARE:
            return trace
        level_db = 10 * np.log10(trace.snr)
        for chance, flaw in _FLAWS:
            if rng.random() < chance:
                level_db = flaw(level_db, rng)
        return trace.replace(snr=10 ** (level_db / 10))


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _drifting(shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
    """Standard normals that change smoothly, at a pace of each UE's own."""
    kept = np.exp(-1 / (_log_uniform(rng, 2, 15) * rng.uniform(0.4, 2.5, (1, shape[1], 1))))
    normals, kept = rng.standard_normal(shape), np.broadcast_to(kept, shape).copy()
    for _ in range(2):
        correlate(normals, kept)
    return normals / normals.std()


def _rescaled(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Another path-loss exponent, and ANs of unequal power."""
    powers_db = rng.normal(0, rng.uniform(0, 6), level_db.shape[2])
    return level_db.mean() + rng.uniform(0.4, 1.3) * (level_db - level_db.mean()) + powers_db


def _blocked(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Buildings, with sharp or soft edges, which may hide several of a UE's links at once."""
    together = rng.uniform(0, 0.8)
    shared = _drifting((*level_db.shape[:2], 1), rng)
    inside = together * shared + math.sqrt(1 - together**2) * _drifting(level_db.shape, rng)
    hidden = (1 + np.tanh(_log_uniform(rng, 1, 30) * (inside - rng.uniform(-0.5, 1.5)))) / 2
    return level_db - hidden * rng.uniform(5, 30) * rng.uniform(0.3, 1.2, level_db.shape[1:])


def _smoothed(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A receiver's filter, or a map that averages over some metres."""
    kept, smooth = rng.uniform(0.1, 0.7), level_db.copy()
    for slot in range(1, len(smooth)):
        smooth[slot] += kept * (smooth[slot - 1] - smooth[slot])
    return smooth


def _noisy(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Fading that is not averaged out. Weak links may have more of it."""
    weakness = np.clip((level_db - level_db.mean()) / -20, -2, 1.5) * rng.uniform(0, 1)
    spread_db = _log_uniform(rng, 0.3, 5) * np.exp(weakness)
    draw = rng.laplace if rng.random() < 0.5 else rng.normal
    return level_db + spread_db * draw(size=level_db.shape)


def _held(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A UE that pauses, or stays within one cell of a map, measures the same again."""
    fresh = (
        rng.random(level_db.shape[:2]) > rng.uniform(0, 0.6) * rng.random(level_db.shape[1]) ** 2
    )
    slots = np.maximum.accumulate(fresh * np.arange(len(level_db))[:, None])
    return np.take_along_axis(level_db, slots[:, :, None], axis=0)


def _rounded(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    return np.round(level_db)


def _below_sensitivity(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    edge_db = np.quantile(level_db, rng.uniform(0, 0.5)) + rng.uniform(0, 8) * _drifting(
        level_db.shape, rng
    )
    return np.where(level_db > edge_db, level_db, -np.inf)


def _with_losses(level_db: FloatArray, rng: np.random.Generator) -> FloatArray:
    return np.where(rng.random(level_db.shape) < _log_uniform(rng, 0.003, 0.2), -np.inf, level_db)


_FLAWS = (
    (0.5, _rescaled),
    (0.5, _blocked),
    (0.35, _smoothed),
    (0.6, _noisy),
    (0.25, _held),
    (0.15, _rounded),
    (0.45, _below_sensitivity),
    (0.2, _with_losses),
)
