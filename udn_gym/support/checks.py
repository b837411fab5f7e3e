"""Checks of single arguments, with errors that name the value and the rule."""

import math
from collections.abc import Collection
from numbers import Integral, Real


class UnknownKeyword(TypeError, ValueError):
    """Python's usual error for a misspelt keyword, and a ValueError like all our others."""


def known_keywords(owner: str, given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise UnknownKeyword(
                f"{owner} got an unexpected keyword argument {name!r}. It takes {', '.join(known)}."
            )


def whole_number(name: str, value: object, minimum: int = 1, maximum: float = math.inf) -> int:
    """Return `value` as an int, or raise ValueError."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    if int(value) > maximum:
        raise ValueError(f"{name} is {int(value):,}, over the limit of {maximum:,}.")
    return int(value)


def finite_number(name: str, value: object, above: float = -math.inf) -> float:
    """Return `value` as a float, or raise ValueError."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}.")
    if float(value) <= above:
        raise ValueError(f"{name} must be above {above:g}, not {value!r}.")
    return float(value)


def not_negative(name: str, value: object) -> float:
    """Return `value` as a float of 0 or more, or raise ValueError."""
    if (number := finite_number(name, value)) < 0:
        raise ValueError(f"{name} must be 0 or more, not {value}.")
    return number + 0.0  # never -0.0


def one_of(name: str, value: object, choices: Collection[object]) -> None:
    """Raise ValueError unless `value` is among `choices`."""
    if value not in list(choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
