"""What each axis of an array is."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from udn_gym.files.account import say, shape_text

_MEANINGS = {
    "network": "networks",
    "time": "slots",
    "ue": "UEs",
    "an": "ANs",
    "mean": "values averaged",
}


class Axes(NamedTuple):
    """Axes of the same role are joined, as the two sides of a map are into its UEs."""

    roles: tuple[str, ...]
    shape: tuple[int, ...]

    @classmethod
    def stated(cls, axes: str | Sequence[str] | None, shape: tuple[int, ...]) -> "Axes":
        if len(shape) < 2:
            raise ValueError(f"the array has shape {shape}, and needs axes of UEs and of ANs.")
        if axes is None:
            raise ValueError(
                f"the array has shape {shape}. Say with {say('axes')} what each axis is, in order "
                "and with commas between: ue, an, network, time, or mean to average over it."
            )
        parts = axes if isinstance(axes, list | tuple) else str(axes).split(",")
        roles = tuple(str(part).strip().lower() for part in parts)
        given = say("axes", ",".join(roles))
        if unknown := [role for role in roles if role not in _MEANINGS]:
            raise ValueError(f'{given}: "{unknown[0]}" is none of {", ".join(_MEANINGS)}.')
        if len(roles) != len(shape):
            raise ValueError(f"{given} names {len(roles)} axes, but the array has shape {shape}.")
        if "an" not in roles or not {"ue", "time"} & {*roles} or roles.count("time") > 1:
            raise ValueError(f"{given} must have an, and ue or time, and time at most once.")
        return cls(roles, shape)

    def of(self, *roles: str) -> list[int]:
        return [axis for role in roles for axis, each in enumerate(self.roles) if each == role]

    def size(self, *roles: str) -> int:
        return math.prod(self.shape[axis] for axis in self.of(*roles))

    def describe(self) -> str:
        parts = [
            f"{shape_text([self.shape[axis] for axis in self.of(role)])} {_MEANINGS[role]}"
            for role in dict.fromkeys(self.roles)
        ]
        return f"The axes are {', '.join(parts)}."
