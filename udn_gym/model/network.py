"""One snapshot of a network: who hears whom, and how well."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from udn_gym.model.objectives import MIN_RATE, ObjectiveLike
from udn_gym.model.problem import Problem, checked_snr
from udn_gym.model.rates import ue_rates
from udn_gym.model.values import values_and_rates
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.plural import counted


class Network(Problem):
    """One snapshot of a radio network: the SNR between every UE and every AN.

    The UEs have one antenna each. An association gives each UE an AN, as an array in which
    `association[k]` is the AN of UE k. An AN that serves nobody is off.

    A network is immutable, and `replace` makes a changed copy. Each argument except `site` is
    also an attribute. It refuses an SNR that is NaN, negative or above 1e30, a UE that hears no
    AN, more UEs than all ANs have antennas together, and more than 20 million links.

    Args:
        snr: The received SNR of each link, with shape `(n_ues, n_ans)`. It is linear, not in dB,
            and 0 means that there is no link.
        antennas: The number of antennas of each AN.
        objective: What an association is worth: a `MinRate`, `FairRate`, `Satisfied` or
            `Utility`, or a name such as `"proportional-fair"`.
        ue_positions: The positions of the UEs in metres, with shape `(n_ues, 2)`. They do not
            change the rates.
        an_positions: The positions of the ANs in metres, with shape `(n_ans, 2)`, for drawing.
        ue_names: A distinct name for each UE.
        an_names: A distinct name for each AN.
        site: True for a pool of UEs to draw from, as `load_network` returns. A pool may have more
            UEs than antennas, and is then refused only when it is solved or played as a whole.

    Attributes:
        n_ues: The number of UEs.
        n_ans: The number of ANs.
    """

    def __init__(
        self,
        snr: ArrayLike,
        antennas: int = 100,
        *,
        objective: ObjectiveLike = MIN_RATE,
        ue_positions: ArrayLike | None = None,
        an_positions: ArrayLike | None = None,
        ue_names: Sequence[str] | None = None,
        an_names: Sequence[str] | None = None,
        site: bool = False,
    ) -> None:
        matrix = checked_snr(snr, "n_ues", "n_ans")
        super().__init__(
            matrix, antennas, ue_positions, an_positions, ue_names, an_names, objective
        )
        deaf = np.flatnonzero(~matrix.any(axis=1))
        if len(deaf):
            listed = ", ".join(self.ue_labels[ue] for ue in deaf[:10])
            raise ValueError(
                f"{len(deaf)} UE(s) hear no AN: {listed}{', ...' if len(deaf) > 10 else ''}. "
                "Every UE needs an SNR above 0 to some AN."
            )
        if not site:
            self.check_capacity()

    def rates(self, association: ArrayLike) -> FloatArray:
        """Each UE's rate in bit/s/Hz.

        Args:
            association: The AN of each UE, with shape `(n_ues,)`, or a batch of associations with
                shape `(count, n_ues)`.

        Returns:
            The rates, in the shape of `association`.
        """
        if _is_batch(association):
            return self._values_and_rates(association)[1]
        return ue_rates(self.snr, self.antennas, self.check_association(association))

    def min_rate(self, association: ArrayLike) -> float:
        """The rate of the worst UE in bit/s/Hz, whatever the network's objective is.

        Args:
            association: The AN of each UE.
        """
        return float(ue_rates(self.snr, self.antennas, self.check_association(association)).min())

    def value(self, association: ArrayLike) -> Any:
        """What an association is worth under the network's objective.

        Args:
            association: The AN of each UE, with shape `(n_ues,)`, or a batch of associations with
                shape `(count, n_ues)`.

        Returns:
            A float for one association, and an array with shape `(count,)` for a batch.
        """
        if _is_batch(association):
            return self._values_and_rates(association)[0]
        if self.objective.is_default:
            return self.min_rate(association)
        return self._values_and_rates(self.check_association(association)[None])[0].item()

    def _values_and_rates(self, associations: Any) -> tuple[FloatArray, FloatArray]:
        shape = len(associations), self.n_ues
        checked = self._checked_ans("A batch of associations", associations, shape, "row")
        return values_and_rates(self.objective.packed, self.snr[None], self.antennas, checked)

    def loads(self, association: ArrayLike) -> IntArray:
        """The number of UEs on each AN. An AN with load 0 is off.

        Args:
            association: The AN of each UE.
        """
        return np.bincount(self.check_association(association), minlength=self.n_ans)

    def subset(self, ues: ArrayLike) -> "Network":
        """A network with only some of the UEs, and all the ANs.

        Args:
            ues: The row numbers of the UEs to keep.
        """
        rows = self._rows(ues)
        return Network(
            self.snr[rows],
            self.antennas,
            objective=self.objective,
            ue_positions=None if self.ue_positions is None else self.ue_positions[rows],
            an_positions=self.an_positions,
            ue_names=None if self.ue_names is None else [self.ue_names[row] for row in rows],
            an_names=self.an_names,
            site=True,
        )

    def __repr__(self) -> str:
        return (
            f"Network({counted(self.n_ues, 'UE')}, {counted(self.n_ans, 'AN')}, "
            f"{counted(self.antennas, 'antenna')} each"
            f"{self._objective_in_words()})"
        )


def check_network(network: object) -> None:
    """Raise ValueError unless this is a Network that can be served whole."""
    if not isinstance(network, Network):
        raise ValueError(f"Expected a udn_gym.Network, not {type(network).__name__}.")
    network.check_capacity()


def _is_batch(association: Any) -> bool:
    if isinstance(association, list | tuple):  # which may be ragged
        return any(np.ndim(first) > 0 for first in association[:1])
    return np.ndim(association) > 1
