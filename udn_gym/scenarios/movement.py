"""How UEs move, and how their links change on the way. Every slot, taken alone, is a drop."""

import cmath
import math

import numpy as np

from udn_gym.scenarios.channel import PATH_LOSS_MODELS, Channel, Height
from udn_gym.support.arrays import BoolArray, FloatArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the simulated movement"

TURN_RAD = 0.15  # the heading's standard deviation after one metre
LOS_SHADOW_M, NLOS_SHADOW_M = 10.0, 13.0  # shadowing's correlation distances: TR 38.901, UMi
LOS_KNOT_M = 50.0  # between independent draws of the line of sight
_UNRELATED_M = 1e6  # after a step this long, nothing of a link is remembered


def in_disc(rng: np.random.Generator, count: int, radius_m: float) -> FloatArray:
    """(count, 2) uniform positions."""
    radius, angle = radius_m * np.sqrt(rng.random(count)), 2 * np.pi * rng.random(count)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)


def paths(
    rng: np.random.Generator, n_slots: int, steps_m: FloatArray, radius_m: float
) -> FloatArray:
    """(n_slots, n_ues, 2) positions of UEs that move `steps_m` (n_ues,) a slot within a disc."""
    start = in_disc(rng, len(steps_m), radius_m)
    turns = TURN_RAD * np.sqrt(steps_m) * rng.standard_normal((n_slots, len(steps_m)))
    turns[0] = 2 * np.pi * rng.random(len(steps_m))
    return radius_m * _wander(start / radius_m, turns, steps_m / radius_m)


@kernel
def _wander(start: FloatArray, turns: FloatArray, steps: FloatArray) -> FloatArray:
    positions = np.empty((len(turns), len(steps), 2))
    for ue in range(len(steps)):
        place, heading = complex(start[ue, 0], start[ue, 1]), 1 + 0j
        for slot in range(len(turns)):
            positions[slot, ue, 0], positions[slot, ue, 1] = place.real, place.imag
            place, heading = _travel(place, heading * cmath.exp(1j * turns[slot, ue]), steps[ue])
    return positions


@kernel_in_place
def _travel(place: complex, heading: complex, distance: float) -> tuple[complex, complex]:
    """Go straight within the unit disc, reflecting at its edge, which keeps positions uniform."""
    seen = place * heading.conjugate()  # along the heading, and across it
    across = min(max(seen.imag, -1 + 1e-12), 1 - 1e-12)
    half_chord = math.sqrt(1 - across * across)
    # Every reflection leads onto a chord of the same length, turned by the same angle.
    reflections, onward = divmod(seen.real + half_chord + distance, 2 * half_chord)
    heading *= cmath.exp(-2j * reflections * math.atan2(half_chord, across))
    return complex(onward - half_chord, across) * heading, heading


def loss_along_db(
    channel: Channel,
    ground_m: FloatArray,
    steps_m: FloatArray,
    heights_m: tuple[Height, Height],
    rng: np.random.Generator,
) -> FloatArray:
    """Draw losses whose shadowing and line of sight change gradually along each UE's path.

    Args:
        channel: the path-loss model and its settings.
        ground_m: (n_slots, n_ues, n_ans) 2-D distances.
        steps_m: (n_slots, n_ues) how far each UE has come since the slot before, or (n_ues,) if
            that is constant.
        heights_m: of the ANs and of the UEs.
        rng: the source of the draws.
    """
    model = PATH_LOSS_MODELS[channel.path_loss]
    n_slots, _, n_ans = ground_m.shape
    is_los = los_draws(rng, n_slots, steps_m, n_ans) < channel._los_probability(ground_m)
    loss_db = np.where(is_los, *model.loss_db(ground_m, *heights_m, channel.carrier_ghz))
    if channel.shadowing:
        reaches_m = LOS_SHADOW_M, NLOS_SHADOW_M
        correlations = (np.exp(-steps_m[..., None] / reach_m) for reach_m in reaches_m)
        normals = rng.standard_normal(ground_m.shape)
        correlate(normals, np.where(is_los, *correlations))
        loss_db += normals * np.where(is_los, model.los_shadowing_db, model.nlos_shadowing_db)
    return loss_db


def joined_steps_m(positions: FloatArray, starts: BoolArray) -> FloatArray:
    """(n_points, 1) steps with which routes of any lengths, laid end to end, form a single path.

    `starts` marks the first point of each route, which shares nothing with the point before it.
    """
    steps_m = np.hypot(*np.diff(positions, axis=0, prepend=positions[:1]).T)
    return np.where(starts, _UNRELATED_M, steps_m)[:, None]


def los_draws(
    rng: np.random.Generator, n_slots: int, steps_m: FloatArray, n_ans: int
) -> FloatArray:
    """(n_slots, n_ues, n_ans) uniform numbers that change smoothly along each UE's path.

    A link has a line of sight while its number is below the chance of one. A rough process would
    make that flicker.
    """
    n_ues = steps_m.shape[-1]
    steps = np.full((n_slots, n_ues), steps_m / LOS_KNOT_M)
    count = math.ceil(min(steps.max(), 2) * n_slots) + 2
    offsets = rng.random((n_ues, n_ans))
    return _between_knots(rng.standard_normal((n_ues, n_ans, count)), offsets, steps)


@kernel
def _between_knots(knots: FloatArray, offsets: FloatArray, steps: FloatArray) -> FloatArray:
    n_slots = len(steps)
    n_ues, n_ans = offsets.shape
    draws = np.empty((n_slots, n_ues, n_ans))
    for ue in range(n_ues):
        for an in range(n_ans):
            knot, share = 0, offsets[ue, an]
            for slot in range(n_slots):
                step = steps[slot, ue] if slot else 0.0
                passed = math.floor(share + step)
                # Two knots on, nothing is shared, so those in between need not be drawn.
                knot, share = knot + min(passed, 2), share + step - passed
                angle = share * (math.pi / 2)  # these weights keep the variance at 1
                normal = math.cos(angle) * knots[ue, an, knot]
                normal += math.sin(angle) * knots[ue, an, knot + 1]
                draws[slot, ue, an] = math.erfc(-normal / math.sqrt(2)) / 2
    return draws


@kernel
def correlate(normals: FloatArray, correlations: FloatArray) -> None:
    """Make independent standard normals (n_slots, n_ues, n_ans) each follow the slot before."""
    n_slots, n_ues, n_ans = normals.shape
    for slot in range(1, n_slots):
        for ue in range(n_ues):
            for an in range(n_ans):
                kept = correlations[slot, ue, an]
                fresh = math.sqrt(1 - kept * kept) * normals[slot, ue, an]
                normals[slot, ue, an] = kept * normals[slot - 1, ue, an] + fresh
