"""The layout of the sleep task's observations. Both are frozen.

The central one is blocks of one figure for each AN, and then the common tail:

    awake        1 or -1
    nearest      the users for whom the AN is the strongest of all
    load         the users that it serves
    unsatisfied  those of them below the target
    worth        the reward with the AN awake less that with it asleep, the others as they are

An AN's own has which AN it is; the blocks awake, load and unsatisfied, which the ANs broadcast; its
own awake, nearest, load and unsatisfied; and the tail. The tail has all users, or for an AN those
who are served; three harmonics of the time of day; and the rules.
"""

from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces

from udn_gym.support.stored import check_version

AWAKE, NEAREST, LOAD, UNSATISFIED, WORTH = range(N_BLOCKS := 5)
N_OWN = WORTH  # an AN knows the blocks before this one, for itself
BROADCAST = (AWAKE, LOAD, UNSATISFIED)
N_HARMONICS, N_RULES = 3, 5
TAIL = 1 + 2 * N_HARMONICS + N_RULES

# A figure x is shown as x / (|x| + scale). The scales are shares of an AN's antennas.
SCALES = np.array([0.0, 0.25, 0.5, 0.1, 0.1])
ALL_USERS_SCALE = 2.0

VERSION = 1


class View(NamedTuple):
    """What an observation space is for. It travels with the space, also into a saved model."""

    name: str  # "central" or "shared"
    n_ans: int
    version: int = VERSION

    @property
    def size(self) -> int:
        if self.name == "central":
            return N_BLOCKS * self.n_ans + TAIL
        return (1 + len(BROADCAST)) * self.n_ans + N_OWN + TAIL

    def space(self) -> spaces.Space:
        box: Any = spaces.Box(-1.0, 1.0, (self.size,), np.float32)
        box.udn_sleep_view = self._asdict()  # plain values, so that no pickle names this class
        return box

    @staticmethod
    def of(space: object) -> "View | None":
        if (fields := getattr(space, "udn_sleep_view", None)) is None:
            return None
        check_version(fields["version"], VERSION, "The model")
        return View(**fields)

    def could_show(self, observations: np.ndarray) -> bool:
        """False for a batch whose parts do not agree, as after a wrapper has changed it.

        The worths and the rules follow from nothing else in it, so a change to them alone passes.
        """
        if observations.shape[1:] != (self.size,) or not np.abs(observations).max() <= 1:
            return False
        shown = observations.astype(np.float64)
        parts = self._central_parts if self.name == "central" else self._shared_parts
        agree, (awake, load, unsatisfied), (counted, scale) = parts(shown[:, :-TAIL])
        loads = _unsquashed(load, SCALES[LOAD])
        users = _unsquashed(counted, scale).sum(axis=1)
        turn = shown[:, -TAIL + 2] + 1j * shown[:, -TAIL + 1]
        waves = turn[:, np.newaxis] ** np.arange(1, N_HARMONICS + 1)
        harmonics = np.stack([waves.imag, waves.real], axis=2).reshape(len(shown), -1)
        return bool(
            agree
            and (np.abs(awake) == 1).all()
            and (load[awake < 0] == 0).all()
            and (unsatisfied >= 0).all()
            and (unsatisfied <= loads / (loads + SCALES[UNSATISFIED]) + 1e-5).all()
            and np.allclose(shown[:, -TAIL], users / (users + ALL_USERS_SCALE), atol=1e-5)
            and np.allclose(np.abs(turn), 1, atol=1e-5)
            and np.allclose(shown[:, -TAIL + 1 : -N_RULES], harmonics, atol=1e-5)
        )

    def _central_parts(self, head: np.ndarray) -> tuple[Any, Any, Any]:
        """Whether its own rules hold; the broadcast blocks; and what sums to the tail's users."""
        blocks = head.reshape(len(head), N_BLOCKS, self.n_ans).swapaxes(0, 1)
        return True, blocks[list(BROADCAST)], (blocks[NEAREST], SCALES[NEAREST])

    def _shared_parts(self, head: np.ndarray) -> tuple[Any, Any, Any]:
        which, *blocks = head[:, :-N_OWN].reshape(len(head), -1, self.n_ans).swapaxes(0, 1)
        own = head[:, -N_OWN:][:, list(BROADCAST)].T
        agree = np.array_equal(which, np.eye(self.n_ans)[which.argmax(axis=1)])
        agree &= np.array_equal((which * blocks).sum(axis=2), own)
        return agree, blocks, (blocks[BROADCAST.index(LOAD)], SCALES[LOAD])


def _unsquashed(shown: np.ndarray, scale: float) -> np.ndarray:
    return scale * shown / np.maximum(1 - np.abs(shown), 1e-12)
