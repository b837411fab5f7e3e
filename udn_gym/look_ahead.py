"""The look-ahead: how an episode ends if all waiting UEs take their strongest active AN.

UEs are in placing order: those before `turn` are placed, and those after it wait.
"""

import math
from typing import NamedTuple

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
def place(outlook: Outlook, snr: FloatArray, turn: int, an: int, active: bool) -> None:
    """Update the outlook for UE `turn` taking `an`, which is already `active` or comes on."""
    if active:
        _move(outlook, turn, an, snr[turn, an], _noise_on(outlook, snr, turn, an))
        return
    for ue in range(len(snr)):
        if ue == turn or turn == 0 or (ue > turn and snr[ue, an] > outlook.signal[ue]):
            _move(outlook, ue, an, snr[ue, an], outlook.noise[ue] + outlook.signal[ue])
        else:
            outlook.noise[ue] += snr[ue, an]


@kernel_in_place
def sinr_after(
    outlook: Outlook, snr: FloatArray, turn: int, an: int, active: bool, loads: IntArray
) -> float:
    """The outlook's worst SINR after `place`, without changing it. `loads` (n_ans,) is scratch."""
    server, signal, noise, _, gains = outlook
    n_ues = len(snr)
    for other in range(len(loads)):
        loads[other] = outlook.loads[other]
    loads[server[turn]] -= 1
    if active:
        loads[an] += 1
        worst = gains[loads[an]] * snr[turn, an] / _noise_on(outlook, snr, turn, an)
        for ue in range(n_ues):
            sinr = gains[loads[server[ue]]] * signal[ue] / noise[ue]
            worst = min(worst, sinr if ue != turn else math.inf)
        return worst
    for ue in range(turn + 1, n_ues):
        loads[server[ue]] -= (snr[ue, an] > signal[ue]) | (turn == 0)
    load = n_ues
    for other in range(len(loads)):
        load -= loads[other]
    worst = math.inf
    for ue in range(n_ues):
        moves = (ue == turn) | (turn == 0) | ((ue > turn) & (snr[ue, an] > signal[ue]))
        gain = gains[load if moves else loads[server[ue]]]
        own, lost = (snr[ue, an], signal[ue]) if moves else (signal[ue], snr[ue, an])
        worst = min(worst, gain * own / (noise[ue] + lost))
    return worst
