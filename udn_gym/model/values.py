"""From rates to an objective's value. Everything that values an association calls this module.

Kernels take an objective as `Objective.packed`: the entries named below, and after them a
utility's rates and then its values.
"""

import math

import numpy as np

from udn_gym.model.rates import count_loads, rate_of, ue_sinr
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place, kernel_step

COMPILES = "the objective's formula"

KIND, AN_COST, MAX_RATE, EXPONENT, POINTS = range(5)
LOWEST, POWER_MEAN, UTILITY = range(3)  # the kinds
_UTILITY_BITS = 10.0


@kernel_in_place
def utility_of(objective: FloatArray, rate: float) -> float:
    """Linear between the points and flat outside. A rate just on a step gets the higher value."""
    count = (len(objective) - POINTS) // 2
    above, high = POINTS, POINTS + count  # bisect for the first point above the rate
    while above < high:
        middle = (above + high) // 2
        if objective[middle] <= rate:
            above = middle + 1
        else:
            high = middle
    if above == POINTS or above == POINTS + count:
        return objective[max(above - 1, POINTS) + count]
    low_value, high_value = objective[above - 1 + count], objective[above + count]
    share = (rate - objective[above - 1]) / (objective[above] - objective[above - 1])
    return min(low_value + share * (high_value - low_value), high_value)


@kernel_in_place
def _power_mean(rates: FloatArray, cap: float, exponent: float) -> float:
    lowest, highest, total = cap, 0.0, 0.0
    for rate in rates:
        lowest, highest = min(lowest, rate), max(highest, min(rate, cap))
        total += min(rate, cap)
    if exponent == 1:
        return total / len(rates)
    # Relative to the rate that weighs most, no power overflows. With expm1 and log1p, an exponent
    # near 0 keeps its digits.
    unit = highest if exponent > 0 else lowest
    if unit == 0:
        return 0.0
    log_unit, total = math.log(unit), 0.0
    for rate in rates:
        log = math.log(min(rate, cap)) - log_unit if rate > 0 else -math.inf
        total += log if exponent == 0 else math.expm1(exponent * log)
    mean = total / len(rates)
    return math.exp(log_unit + (mean if exponent == 0 else math.log1p(mean) / exponent))


@kernel_step
def value_of_rates(objective: FloatArray, rates: FloatArray, n_active: int) -> float:
    """The value of these rates (n_ues,), with so many ANs on. It never falls as a rate rises."""
    if objective[KIND] == LOWEST:
        gross = objective[MAX_RATE]
        for rate in rates:
            gross = min(gross, rate)
    elif objective[KIND] == POWER_MEAN:
        gross = _power_mean(rates, objective[MAX_RATE], objective[EXPONENT])
    else:
        gross = 0.0
        for rate in rates:
            gross += utility_of(objective, rate)
        gross /= len(rates)
    return gross - objective[AN_COST] * n_active


@kernel_step
def association_value(
    objective: FloatArray,
    snr: FloatArray,
    antennas: int,
    association: IntArray,
    loads: IntArray,
    rates: FloatArray,
) -> float:
    """An association's value, on snr (n_ues, n_ans). It also fills `loads` and `rates`."""
    count_loads(association, loads)
    n_active = 0
    for load in loads:
        n_active += load > 0
    for ue in range(len(association)):
        rates[ue] = rate_of(ue_sinr(snr, antennas, loads, ue, association[ue]))
    return value_of_rates(objective, rates, n_active)


@kernel
def values_and_rates(
    objective: FloatArray, snr: FloatArray, antennas: int, associations: IntArray
) -> tuple[FloatArray, FloatArray]:
    """For each of `associations` (count, n_ues), on snr (count or 1, n_ues, n_ans)."""
    values, rates = np.empty(len(associations)), np.empty(associations.shape)
    loads = np.empty(snr.shape[2], np.int64)
    for row in range(len(associations)):
        links = snr[row % len(snr)]
        values[row] = association_value(
            objective, links, antennas, associations[row], loads, rates[row]
        )
    return values, rates


@kernel
def values_of_present(
    objective: FloatArray, snr: FloatArray, antennas: int, schedule: IntArray
) -> tuple[FloatArray, FloatArray]:
    """`values_and_rates` of a schedule in which absent UEs have -1. Their rates are NaN."""
    n_slots, n_ues, n_ans = snr.shape
    values, rates = np.zeros(n_slots), np.full((n_slots, n_ues), math.nan)
    loads, counted = np.empty(n_ans, np.int64), np.empty(n_ues)
    for slot in range(n_slots):
        count_loads(schedule[slot], loads)
        n_present = n_active = 0
        for an in range(n_ans):
            n_active += loads[an] > 0
        for ue in range(n_ues):
            if schedule[slot, ue] >= 0:
                sinr = ue_sinr(snr[slot], antennas, loads, ue, schedule[slot, ue])
                rates[slot, ue] = counted[n_present] = rate_of(sinr)
                n_present += 1
        if n_present:
            values[slot] = value_of_rates(objective, counted[:n_present], n_active)
    return values, rates


@kernel_in_place
def in_bits(objective: FloatArray, value: float) -> float:
    """A value on the scale of a rate, for observations. A utility's whole range is 10 bits."""
    if objective[KIND] != UTILITY:
        return value
    lowest, highest = objective[(POINTS + len(objective)) // 2], objective[len(objective) - 1]
    return _UTILITY_BITS * (value - lowest) / (highest - lowest if highest > lowest else 1.0)
