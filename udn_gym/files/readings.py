"""What was read from a file, with what a user should know about how."""

import logging
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from udn_gym.files.account import Account
from udn_gym.model.network import Network
from udn_gym.model.problem import Problem
from udn_gym.model.trace import Trace
from udn_gym.support.text import one_line


@dataclass
class Reading(ABC):
    path: str  # or "the DataFrame", or "the array"
    account: Account

    @abstractmethod
    def summary(self) -> str:
        """The sizes, then the notes and the doubts, a line each."""

    def announce(self) -> None:
        """Log the summary, and warn of each doubt at the call of the loader."""
        logging.getLogger("udn_gym").info("%s", self.summary())
        for doubt in self.account.doubts:
            warnings.warn(f"{self.path}: {doubt}", stacklevel=3)

    def _summary(self, layers: str, problems: list[Problem]) -> str:
        heard = np.concatenate([each.snr[each.snr > 0] for each in problems])
        low, high = 10 * np.log10([heard.min(), heard.max()])
        n_links = sum(each.snr.size for each in problems)
        sizes = [each.n_ues for each in problems]
        n_ues = f"{min(sizes)} to " * (min(sizes) < max(sizes)) + str(max(sizes))
        headline = (
            f"Read {Path(self.path).name}: {layers}{n_ues} UEs, {problems[0].n_ans} ANs with "
            f"{problems[0].antennas} antennas, SNR {low:.1f} to {high:.1f} dB, "
            f"{n_links - len(heard)} of {n_links} links missing."
        )
        doubts = (f"Warning: {doubt}" for doubt in self.account.doubts)
        return "\n".join(map(one_line, [headline, *self.account.notes, *doubts]))


@dataclass
class NetworkReading(Reading):
    network: Network

    def summary(self) -> str:
        return self._summary("", [self.network])


@dataclass
class StackReading(Reading):
    networks: list[Network]

    def summary(self) -> str:
        count = len(self.networks)
        return self._summary(f"{count} networks of " * (count > 1), [*self.networks])


@dataclass
class TraceReading(Reading):
    trace: Trace

    def summary(self) -> str:
        return self._summary(
            f"{self.trace.n_slots} slots of {self.trace.slot_s:g} s, ", [self.trace]
        )
