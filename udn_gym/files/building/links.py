"""The SNRs of all links, with whatever names and positions the file has."""

from dataclasses import dataclass, replace

import numpy as np

from udn_gym.files.account import Account, say
from udn_gym.support.arrays import BoolArray, FloatArray


@dataclass(frozen=True)
class Nodes:
    """UEs or ANs."""

    names: list[str] | None = None
    positions: FloatArray | None = None  # (count, 2), or (n_slots, count, 2) in a trace

    def take(self, rows: np.ndarray) -> "Nodes":
        names = None if self.names is None else [self.names[row] for row in rows]
        return Nodes(names, None if self.positions is None else self.positions[..., rows, :])


@dataclass(frozen=True)
class Links:
    snr: FloatArray  # (n_layers, n_ues, n_ans); a layer is a slot, or a network of a stack
    ues: Nodes
    ans: Nodes
    slot_s: float | None = None
    present: BoolArray | None = None  # (n_slots, n_ues), if UEs come and go

    def take_ues(self, rows: np.ndarray) -> "Links":
        present = None if self.present is None else self.present[:, rows]
        return replace(self, snr=self.snr[:, rows], ues=self.ues.take(rows), present=present)


def first_ues(first: int | None, count: int, account: Account) -> int:
    """How many of the file's UEs to take."""
    if first is None:
        return count
    if first > count:
        raise ValueError(f"{say('first')} is {first}, but it has {count} UEs.")
    account.notes.append(f"Took the first {first} of {count} UEs.")
    return first
