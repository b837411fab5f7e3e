"""An association to be shown, and how it reads in words."""

from typing import NamedTuple

import numpy as np

from udn_gym.model.network import Network
from udn_gym.model.rates import ue_rates
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray
from udn_gym.support.plural import counted
from udn_gym.support.text import one_line

_MOST_NAMES = 50  # UEs; on a larger network, an AN's line gives only its load
_MOST_LINES = 30  # ANs; on a larger network, those that are off share a line


def name_of_best(proved: bool | np.bool_) -> str:
    """What tables and legends call the solver's result."""
    return "optimum" if proved else "best known"


class Scene(NamedTuple):
    """A whole or partial association, as it is shown."""

    network: Network
    association: IntArray  # -1 for a UE that waits
    next_ue: int = -1
    name: str = ""
    moved: BoolArray | None = None  # the UEs that have just been handed over
    in_view: FloatArray | None = None  # where moving UEs go, which a map must hold; may have NaN

    def worst_placed(self) -> tuple[int, float] | None:
        """The placed UE with the lowest rate so far, and that rate."""
        placed = np.flatnonzero(self.association >= 0)
        if not len(placed):
            return None
        rates = ue_rates(self.network.snr[placed], self.network.antennas, self.association[placed])
        return int(placed[rates.argmin()]), float(rates.min())

    def value_in_words(self) -> str:
        """A whole association's value; "" if it is partial or empty, or the plain min-rate."""
        objective = self.network.objective
        if objective.is_default or not self.network.n_ues or (self.association < 0).any():
            return ""
        return f"{objective}: {self.network.value(self.association):.3f} {objective.unit}".rstrip()


def describe(scene: Scene, brief: bool = False) -> str:
    """As text, an AN a line. `brief` shortens it where the network is large."""
    network = scene.network
    ues, ans = network.ue_labels, network.an_labels
    width = max(map(len, ans))
    lines, unlisted = [scene.name] * bool(scene.name), 0
    for an, label in enumerate(ans):
        served = [ues[ue] for ue in np.flatnonzero(scene.association == an)]
        if served and brief and network.n_ues > _MOST_NAMES:
            lines.append(f"AN {label:<{width}}  on   load {len(served)}")
        elif served:
            lines.append(f"AN {label:<{width}}  on   UEs {', '.join(served)}")
        elif brief and network.n_ans > _MOST_LINES:
            unlisted += 1
        else:
            lines.append(f"AN {label:<{width}}  off")
    if unlisted:
        lines.append(f"{counted(unlisted, 'other AN')} off")
    if not network.n_ues:
        lines.append("no UE is present")
    if scene.moved is not None and scene.moved.any():
        lines.append(f"handed over: {', '.join(ues[ue] for ue in np.flatnonzero(scene.moved))}")
    if worst := scene.worst_placed():
        lines.append(f"worst UE: {ues[worst[0]]}, at {worst[1]:.3f} bit/s/Hz")
    lines += filter(None, [scene.value_in_words()])
    if scene.next_ue >= 0:
        lines.append(f"placing UE {ues[scene.next_ue]}")
    return "\n".join(map(one_line, lines)) + "\n"
