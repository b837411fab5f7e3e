"""What was read from a file, with what a user should know about how."""

import logging
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from udn_gym.files.account import Account
from udn_gym.model.network import Network
from udn_gym.model.problem import Problem
from udn_gym.model.trace import Trace
from udn_gym.support.plural import counted
from udn_gym.support.text import one_line


@dataclass
class Reading(ABC):
    path: str  # or "the DataFrame", or "the array"
    account: Account

    @abstractmethod
    def sizes(self) -> str:
        """How much was read, in words."""

    def summary(self) -> str:
        """The sizes, then the notes and the doubts, a line each."""
        headline = f"Read {Path(self.path).name}: {self.sizes()}."
        doubts = (f"Warning: {doubt}" for doubt in self.account.doubts)
        return "\n".join(map(one_line, [headline, *self.account.notes, *doubts]))

    def announce(self) -> None:
        """Log the summary, and warn of each doubt at the call of the loader."""
        logging.getLogger("udn_gym").info("%s", self.summary())
        for doubt in self.account.doubts:
            warnings.warn(f"{self.path}: {doubt}", stacklevel=3)


@dataclass
class NetworkReading(Reading):
    networks: list[Network]

    @property
    def network(self) -> Network:
        return self.networks[0]

    def sizes(self) -> str:
        count, n_links = len(self.networks), sum(each.snr.size for each in self.networks)
        return f"{count} networks of " * (count > 1) + _sizes(self.networks, n_links)


@dataclass
class TraceReading(Reading):
    trace: Trace

    def sizes(self) -> str:
        trace = self.trace
        slots = f"{counted(trace.n_slots, 'slot')} of {trace.slot_s:g} s, "
        if trace.present is None:
            return slots + _sizes([trace], trace.snr.size)
        at_once = f" (up to {trace.most_present} at once)"
        return slots + _sizes([trace], int(trace.present.sum()) * trace.n_ans, at_once)


def _sizes(problems: Sequence[Problem], n_links: int, at_once: str = "") -> str:
    heard = np.concatenate([each.snr[each.snr > 0] for each in problems])
    low, high = 10 * np.log10([heard.min(), heard.max()])
    first, sizes = problems[0], [each.n_ues for each in problems]
    n_ues = f"{min(sizes)} to " * (min(sizes) < max(sizes)) + counted(max(sizes), "UE")
    return (
        f"{n_ues}{at_once}, {counted(first.n_ans, 'AN')} with "
        f"{counted(first.antennas, 'antenna')}, SNR "
        f"{low:.1f} to {high:.1f} dB, {n_links - len(heard)} of {n_links} links missing"
    )
