"""What the forecaster sees of each link's measurements. Saved weights depend on every detail here.

Levels are in tens of dB, and only their differences are shown, so no feature depends on the power.
"""

import math

import numpy as np

from udn_gym.support.arrays import Float32Array, FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the forecaster's features"

LAGS = 10  # slots that are shown one by one
SPAN = 48  # slots that are summed up
REACH = 4.0  # of `past_levels`, to either side of their mean
_UNHEARD_BELOW = 0.5  # a link that was never heard is put so far below its UE's weakest

(
    _MEAN,  # these three are of the link's levels, less its last one
    _HIGHEST,
    _LOWEST,
    _HEARD_SHARE,
    _SIZE_OF_STEPS,  # the mean logarithm of its steps from slot to slot
    _SPREAD_OF_STEPS,  # their root mean square
    _PERSISTENCE,  # how often a step goes the way of the one before: noise does not
    _SINCE_JUMP,  # the time since its last step of over 10 dB
    _TO_STRONGEST,  # its last level, less that of the UE's strongest link
    _TO_UE,  # less the mean of the UE's links
    _TO_ALL,  # less the mean of all links
    _TO_WEAKEST,  # less the lowest level that was heard at all
    _AGE,  # these three are the same for all links of a UE
    _SLOTS_KNOWN,
    _SIZE_IN_ANS,
    _LEVELS,  # LAGS columns, newest first: the level less the last one that was heard
) = range(16)
_STEPS = (
    _LEVELS + LAGS
)  # LAGS columns: the step that led to it, on a scale that magnifies small ones
_MISSING = _STEPS + LAGS  # LAGS columns: 1 where the link was not heard
N_FEATURES = _MISSING + LAGS


def levels_of(snr: FloatArray) -> FloatArray:
    """Minus infinity for no link."""
    with np.errstate(divide="ignore"):
        return np.log10(snr)


def own_levels(snr: FloatArray, own_slots: IntArray) -> FloatArray:
    """The levels of a history (slots, n_ues, n_ans), with NaN where it only repeats an arrival."""
    own = np.arange(len(snr), 0, -1)[:, None] <= own_slots
    return np.where(own[:, :, None], levels_of(snr), np.nan)


def link_features(levels: FloatArray, ages: IntArray | int) -> tuple[Float32Array, FloatArray]:
    """From `own_levels`, and each UE's age: features (n_ues, n_ans, N_FEATURES) and last levels."""
    levels = levels[-SPAN:]
    known = np.count_nonzero(~np.isnan(levels[:, :, 0]), axis=0)
    features = np.zeros((*levels.shape[1:], N_FEATURES), np.float32)
    last = _describe_links(levels, known, features)
    heard = np.isfinite(last)
    lowest = levels[np.isfinite(levels)].min() if heard.any() else 0.0
    weakest = np.where(heard, last, np.inf).min(axis=1, keepdims=True)
    last = np.where(heard, last, np.where(np.isfinite(weakest), weakest, lowest) - _UNHEARD_BELOW)
    features[..., _TO_STRONGEST] = last - last.max(axis=1, keepdims=True)
    features[..., _TO_UE] = last - last.mean(axis=1, keepdims=True)
    features[..., _TO_ALL] = last - last.mean()
    features[..., _TO_WEAKEST] = (last - lowest) / 2
    features[..., _AGE] = np.log(np.minimum(np.maximum(ages, 1), 8)).reshape(-1, 1)
    features[..., _SLOTS_KNOWN] = 2 / np.sqrt(known[:, None])
    features[..., _SIZE_IN_ANS] = 2 / levels.shape[2]
    return np.clip(features, -6, 6, out=features), last


def past_levels(levels: FloatArray) -> Float32Array:
    """(SPAN, n_ues, n_ans) less their mean, newest first. NaN before a UE's first slot."""
    levels = levels[-SPAN:][::-1]
    heard = levels[np.isfinite(levels)]
    past = np.full((SPAN, *levels.shape[1:]), np.nan, np.float32)
    past[: len(levels)] = np.clip(levels - (heard.mean() if len(heard) else 0), -REACH, REACH)
    return past


@kernel
def _describe_links(levels: FloatArray, known: IntArray, features: Float32Array) -> FloatArray:
    last = np.empty(levels.shape[1:])
    for ue in range(levels.shape[1]):
        for an in range(levels.shape[2]):
            own = levels[::-1, ue, an][: known[ue]]
            last[ue, an] = _describe_levels(own, features[ue, an])
            _describe_steps(own, features[ue, an])
    return last


@kernel_in_place
def _describe_levels(levels: FloatArray, row: Float32Array) -> float:
    """Takes levels newest first, and returns the last one that was heard."""
    last, total, count = -math.inf, 0.0, 0
    for lag in range(len(levels)):
        if levels[lag] > -math.inf:
            last = levels[lag] if count == 0 else last
            above = levels[lag] - last
            total, count = total + above, count + 1
            row[_HIGHEST], row[_LOWEST] = max(row[_HIGHEST], above), min(row[_LOWEST], above)
            if lag < LAGS:
                row[_LEVELS + lag] = above
        elif lag < LAGS:
            row[_MISSING + lag] = 1
    row[_MEAN], row[_HEARD_SHARE] = total / max(count, 1), count / len(levels)
    return last


@kernel_in_place
def _describe_steps(levels: FloatArray, row: Float32Array) -> None:
    sizes, squares, alike, count, later = 0.0, 0.0, 0.0, 0, 0.0
    for lag in range(len(levels) - 1):
        step = levels[lag] - levels[lag + 1]
        if math.isfinite(step):
            size = math.log1p(20 * abs(step)) / 2
            sizes, squares, count = sizes + size, squares + step * step, count + 1
            alike += np.sign(step * later)
            later = step
            if lag < LAGS:
                row[_STEPS + lag] = math.copysign(size, step)
            if abs(step) > 1 and row[_SINCE_JUMP] == 0:
                row[_SINCE_JUMP] = 2 / math.sqrt(1 + lag)
    row[_SIZE_OF_STEPS] = 2 * sizes / max(count, 1)
    row[_SPREAD_OF_STEPS] = 2 * math.sqrt(squares / max(count, 1))
    row[_PERSISTENCE] = 3 * alike / (count + 2)
