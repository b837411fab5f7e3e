"""A slot of the sleep task to be shown, and how it reads in words."""

from typing import NamedTuple

from udn_gym.sleep.service import NO_AN
from udn_gym.sleep.traffic import Traffic
from udn_gym.support.arrays import BoolArray, IntArray
from udn_gym.support.plural import counted
from udn_gym.support.text import one_line


class SleepScene(NamedTuple):
    traffic: Traffic
    slot: int
    awake: BoolArray
    servers: IntArray  # (n_places,)
    met: BoolArray  # (n_places,) whether the users there are satisfied

    def headline(self) -> str:
        users = self.traffic.users[self.slot]
        return (
            f"{self.traffic.clock_of(self.slot)}, {self.awake.sum()} of "
            f"{counted(len(self.awake), 'AN')} awake, {_satisfied(users, self.met)}"
        )

    def describe(self) -> str:
        """As text, an AN a line."""
        users, labels = self.traffic.users[self.slot], self.traffic.site.an_labels
        lines, width = [f"slot {self.slot}: {self.headline()}"], max(map(len, labels))
        for an, label in enumerate(labels):
            own = self.servers == an
            served = f"awake   {_satisfied(users[own], self.met[own])}"
            lines.append(f"AN {label:<{width}}  {served if self.awake[an] else 'asleep'}")
        if unheard := users[self.servers == NO_AN].sum():
            lines.append(
                f"{counted(unheard, 'user')} {'hears' if unheard == 1 else 'hear'} no awake AN"
            )
        return "\n".join(map(one_line, lines)) + "\n"


def _satisfied(users: IntArray, met: BoolArray) -> str:
    return f"{users[met].sum()} of {counted(users.sum(), 'user')} satisfied"
