"""The look-ahead: how an episode ends if all waiting UEs take their strongest active AN.

UEs are in placing order: those before `turn` are placed, and those after it wait. Indices
are cast to unsigned in the hot loops, which spares numba a test for negative ones.
"""

import math
from typing import NamedTuple

import numpy as np

from udn_gym.arrays import FloatArray, IntArray
from udn_gym.compiled import kernel_in_place


class Outlook(NamedTuple):
    """That ending, for one episode."""

    server: IntArray  # (n_ues,) the AN of a placed UE, or a waiting UE's strongest active AN
    signal: FloatArray  # (n_ues,) the SNR of that link; 0 while no AN is active
    noise: FloatArray  # (n_ues,) 1 + the SNRs of the other active ANs
    loads: IntArray  # (n_ans,) the loads under `server`
    gains: FloatArray  # the MIMO gain by load


@kernel_in_place
def clear(outlook: Outlook) -> None:
    """The outlook before the first action."""
    for ue in range(len(outlook.server)):
        outlook.server[ue], outlook.signal[ue], outlook.noise[ue] = 0, 0.0, 1.0
    for an in range(len(outlook.loads)):
        outlook.loads[an] = 0
    outlook.loads[0] = len(outlook.server)


@kernel_in_place
def _move(outlook: Outlook, ue: int, an: int, signal: float, noise: float) -> None:
    outlook.loads[outlook.server[ue]] -= 1
    outlook.loads[an] += 1
    outlook.server[ue], outlook.signal[ue], outlook.noise[ue] = an, signal, noise


@kernel_in_place
def _noise_on(outlook: Outlook, snr: FloatArray, ue: int, an: int) -> float:
    """The noise that a waiting UE would have on an active AN."""
    # No cancellation: the signal that takes this link's place is at least as strong.
    return outlook.noise[ue] + (outlook.signal[ue] - snr[ue, an])


@kernel_in_place
def switch_on(outlook: Outlook, snr: FloatArray, an: int, waiting: int, taker: int) -> None:
    """Switch `an` on. UE `taker` (or -1) moves to it, as do those from `waiting` on that prefer it."""
    for ue in range(len(snr)):
        if ue == taker or (ue >= waiting and snr[ue, an] > outlook.signal[ue]) or taker == 0:
            _move(outlook, ue, an, snr[ue, an], outlook.noise[ue] + outlook.signal[ue])
        else:
            outlook.noise[ue] += snr[ue, an]


@kernel_in_place
def sinr_if_on(
    outlook: Outlook, snr: FloatArray, an: int, waiting: int, taker: int, loads: IntArray
) -> float:
    """The worst SINR after `switch_on`, without changing the outlook. `loads` is scratch."""
    server, signal, noise, _, gains = outlook
    n_ues = len(snr)
    worst = math.inf
    if taker == 0:
        for ue in range(n_ues):
            worst = min(worst, snr[ue, an])
        return gains[n_ues] * worst
    for other in range(len(loads)):
        loads[other] = outlook.loads[other]
    load = 0
    for ue in range(n_ues):
        link = snr[ue, an]
        moves = (ue == taker) | ((ue >= waiting) & (link > signal[ue]))
        loads[np.uint64(server[ue])] -= moves
        load += moves
    for ue in range(n_ues):
        link = snr[ue, an]
        moves = (ue == taker) | ((ue >= waiting) & (link > signal[ue]))
        staying = loads[np.uint64(server[ue])]
        own, lost = (link, signal[ue]) if moves else (signal[ue], link)
        worst = min(worst, gains[np.uint64(load if moves else staying)] * own / (noise[ue] + lost))
    return worst


@kernel_in_place
def place(outlook: Outlook, snr: FloatArray, turn: int, an: int, active: bool) -> None:
    """Update the outlook for UE `turn` taking `an`, which is already `active` or comes on."""
    if active:
        _move(outlook, turn, an, snr[turn, an], _noise_on(outlook, snr, turn, an))
    else:
        switch_on(outlook, snr, an, turn + 1, turn)


@kernel_in_place
def sinr_after(
    outlook: Outlook, snr: FloatArray, turn: int, an: int, active: bool, loads: IntArray
) -> float:
    """The worst SINR after `place`, without changing the outlook. `loads` (n_ans,) is scratch."""
    if not active:
        return sinr_if_on(outlook, snr, an, turn + 1, turn, loads)
    server, signal, noise, _, gains = outlook
    left = server[turn]
    load = outlook.loads[an] + (an != left)
    worst = gains[load] * snr[turn, an] / _noise_on(outlook, snr, turn, an)
    for ue in range(len(snr)):
        load = outlook.loads[np.uint64(server[ue])] + (server[ue] == an) - (server[ue] == left)
        sinr = gains[np.uint64(load)] * signal[ue] / noise[ue]
        worst = min(worst, sinr if ue != turn else math.inf)
    return worst
