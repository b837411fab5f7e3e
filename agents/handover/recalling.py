"""From `UDNHandover-v0`'s observations back to what has been measured."""

from typing import NamedTuple

import numpy as np

from udn_gym import Measured
from udn_gym.handover.measured import UNHEARD_SNR
from udn_gym.handover.observation import N_RULES, RECENT, View
from udn_gym.model.objectives import MIN_RATE
from udn_gym.model.problem import MAX_ANTENNAS, frozen
from udn_gym.support.arrays import BoolArray, Float32Array, FloatArray, IntArray


class Memory(NamedTuple):
    """An episode so far. One observation holds only the last few slots."""

    present: BoolArray  # a flag for each UE; the other fields are for those present
    stays: IntArray  # the slots since each arrived
    own_slots: IntArray
    history: FloatArray


def _size_of(observation: Float32Array) -> tuple[int, int]:
    """Several sizes may share an observation's length, but not its structure."""
    for n_ans in range(1, len(observation)):
        n_ues, left = divmod(len(observation) - N_RULES - n_ans, (RECENT + 1) * n_ans)
        if not left and n_ues > 0 and View("central", n_ues, n_ans).could_show(observation[None]):
            return n_ues, n_ans
    raise ValueError(
        "The agent was made for UDNHandover-v0's own observations, and this is not one."
    )


def recall(observation: Float32Array, memory: Memory | None) -> tuple[Measured, Memory]:
    """Invert an observation, to float32 accuracy, and add it to the episode's memory."""
    n_ues, n_ans = _size_of(observation)
    blocks = observation[: -n_ans - N_RULES].astype(np.float64).reshape(-1, n_ues, n_ans)
    present = blocks[RECENT].any(axis=1)
    blocks = blocks[:, present]
    squashed, association = blocks[RECENT - 1 :: -1], blocks[RECENT].argmax(axis=1)
    recent = 10 ** (2 + 2 * squashed / np.maximum(1 - np.abs(squashed), 1e-9))
    antennas, cost, age = (float(x) / max(1 - float(x), 1e-7) for x in observation[-N_RULES:])
    if memory is None:
        memory = _begun(present, recent, round(age))
    else:
        memory = _continued(memory, present, recent[-1], round(age))
    last_heard = len(memory.history) - 1 - memory.history[::-1].any(axis=2).argmax(axis=0)
    snr = memory.history[last_heard, np.arange(len(association))]
    deaf = ~snr.any(axis=1)
    snr[deaf, association[deaf]] = UNHEARD_SNR
    measured = Measured._unchecked(
        snr=frozen(snr),
        antennas=min(max(round(100 * antennas), 1), MAX_ANTENNAS),
        objective=MIN_RATE,
        **dict.fromkeys(("ue_positions", "an_positions", "ue_names", "an_names")),
        history=memory.history,
        association=association,
        age=round(age),
        handover_cost=cost,
        _ues=np.flatnonzero(present),
        _own_slots=memory.own_slots,
        _ages=np.minimum(memory.stays, round(age)),
    )
    return measured, memory


def _begun(present: BoolArray, recent: FloatArray, age: int) -> Memory:
    """From one observation, in which copies of a UE's first slot stand for older ones."""
    same = (recent == recent[0]).all(axis=2)
    if present.all():  # then one UE's repeats are more likely a pause than an arrival
        same[:] = same.all(axis=1, keepdims=True)
    own_slots = RECENT + 1 - np.cumprod(same, axis=0).sum(axis=0)
    return Memory(present, own_slots - 1 + age, own_slots, recent[-own_slots.max(initial=1) :])


def _continued(memory: Memory, present: BoolArray, newest: FloatArray, age: int) -> Memory:
    """The memory a slot later."""
    # The UEs that stayed: as flags among those present now, and among those present before.
    stayed, before = memory.present[present], present[memory.present]
    stays, own_slots = np.zeros(len(newest), np.int64), np.ones(len(newest), np.int64)
    stays[stayed], own_slots[stayed] = memory.stays[before] + 1, memory.own_slots[before]
    own_slots += stays - age >= own_slots  # where a further slot has been measured
    history = np.repeat(newest[None], own_slots.max(initial=1), axis=0)
    history[:-1, stayed] = memory.history[len(memory.history) + 1 - len(history) :, before]
    return Memory(present, stays, own_slots, history)
