"""What an association is worth. An objective is data, so it goes into digests and reports."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from udn_gym.model.values import LOWEST, POWER_MEAN, UTILITY
from udn_gym.support.arrays import FloatArray
from udn_gym.support.checks import finite_number, known_keywords, not_negative

_MAX_COST = 1e6  # far above any rate, and low enough that totals keep their precision
_MAX_ALPHA = 20.0  # past this, the power mean is all but the min-rate
_MAX_POINTS = 10_000


def checked_cost(name: str, value: object) -> float:
    if (cost := not_negative(name, value)) > _MAX_COST:
        raise ValueError(f"{name} is in the objective's unit, at most {_MAX_COST:g}, not {cost:g}.")
    return cost


class Objective:
    """The base of the four objectives. Each subtracts `an_cost` from its value for each active AN.

    Attributes:
        unit: The unit of the value: `"bit/s/Hz"`, or empty if it has none.
        is_default: Whether this is the plain min-rate, with no cap and no cost.
        packed: The objective as an array, for the compiled code of `udn_gym.model.values`.
    """

    unit: ClassVar[str] = "bit/s/Hz"
    an_cost: float
    is_default: bool
    packed: FloatArray

    def _pack(self, kind: int, exponent: float = 0.0, points: Sequence[float] = ()) -> None:
        fields = vars(self)
        fields["an_cost"] = checked_cost("an_cost", self.an_cost)
        if fields.get("max_rate") is not None:
            fields["max_rate"] = finite_number("max_rate", fields["max_rate"], above=0)
        cap = fields.get("max_rate") or math.inf
        fields["is_default"] = kind == LOWEST and self.an_cost == 0 and cap == math.inf
        fields["packed"] = np.array([kind, self.an_cost, cap, exponent, *points])

    def record(self) -> dict[str, Any]:
        """The objective as a dict for JSON. Every `objective=` argument accepts such a dict."""
        fields = dataclasses.asdict(self)  # type: ignore[call-overload]
        return {name: list(each) if type(each) is tuple else each for name, each in fields.items()}

    def _name(self) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        given = ((name, getattr(self, name, None)) for name in ("max_rate", "an_cost"))
        details = ", ".join(f"{name} {value:g}" for name, value in given if value)
        return f"{self._name()} ({details})" if details else self._name()


@dataclass(frozen=True)
class MinRate(Objective):
    """The objective that values an association by the rate of its worst UE, in bit/s/Hz.

    It is the default objective, and its name is `"min-rate"`.

    Args:
        max_rate: A cap in bit/s/Hz that is applied to each rate first, or None for no cap. For
            example, 256-QAM carries 7.4 bit/s/Hz.
        an_cost: Subtracted from the value for each active AN, in bit/s/Hz.
    """

    max_rate: float | None = None
    an_cost: float = 0.0

    def __post_init__(self) -> None:
        self._pack(LOWEST)

    def _name(self) -> str:
        return "min-rate"


@dataclass(frozen=True)
class FairRate(Objective):
    """The objective that values an association by a mean of the rates, in bit/s/Hz.

    The mean is the power mean with exponent `1 - alpha`, which ranks associations as the
    alpha-fair utility does. The names are `"sum-rate"` for alpha 0, `"proportional-fair"` for
    alpha 1, and for example `"fair:2"` for any other alpha.

    Args:
        alpha: How much the weak UEs count, from 0 to 20. At 0 the value is the arithmetic mean,
            which ranks associations as the sum rate does. At 1 it is the geometric mean, which is
            proportional fairness. For an alpha of 1 or more, one UE with rate 0 makes the mean 0.
        max_rate: A cap in bit/s/Hz that is applied to each rate first, or None for no cap.
        an_cost: Subtracted from the value for each active AN, in bit/s/Hz.
    """

    alpha: float = 1.0
    max_rate: float | None = None
    an_cost: float = 0.0

    def __post_init__(self) -> None:
        vars(self)["alpha"] = alpha = not_negative("alpha", self.alpha)
        if alpha > _MAX_ALPHA:
            raise ValueError(f"alpha is at most {_MAX_ALPHA:g}, not {alpha:g}. Use MinRate.")
        self._pack(POWER_MEAN, 1 - alpha)

    def _name(self) -> str:
        return {0.0: "sum-rate", 1.0: "proportional-fair"}.get(self.alpha, f"fair:{self.alpha:g}")


@dataclass(frozen=True)
class Satisfied(Objective):
    """The objective that values an association by the share of UEs that reach a target rate.

    The share is from 0 to 1. The name includes the target, as in `"satisfied:2.5"`.

    Args:
        target: A UE is satisfied if its rate is at least this, in bit/s/Hz.
        an_cost: Subtracted from the share for each active AN. With a positive cost below
            `1 / (n_ues * n_ans)`, the optimum satisfies as many UEs as possible, and uses the
            fewest ANs that can do so.
    """

    unit: ClassVar[str] = ""
    target: float
    an_cost: float = 0.0

    def __post_init__(self) -> None:
        vars(self)["target"] = target = finite_number("target", self.target, above=0)
        self._pack(UTILITY, points=(target, target, 0, 1))

    def _name(self) -> str:
        return f"satisfied:{self.target:g}"


@dataclass(frozen=True)
class Utility(Objective):
    """The objective that applies your own function to each UE's rate, and takes the mean.

    You give the function as 2 to 10,000 points. It is linear between the points, and constant
    before the first point and after the last. The name lists the points as `RATE=VALUE`, as in
    `"utility:0=0,2=0.8,6=1"`.

    Args:
        rates: The rates of the points in bit/s/Hz, in rising order. Repeat a rate to make a step,
            as in a table of modulations. A UE with exactly that rate gets the higher value.
        values: The function's value at each of those rates. The values must never fall, and must
            be from 0 to 1,000,000.
        an_cost: Subtracted from the mean for each active AN, in the unit of `values`.
    """

    unit: ClassVar[str] = ""
    rates: Sequence[float]
    values: Sequence[float]
    an_cost: float = 0.0

    def __post_init__(self) -> None:
        rates, values = _rising("rates", self.rates), _rising("values", self.values)
        if len(rates) != len(values):
            raise ValueError(f"A utility has {len(rates)} rates, but {len(values)} values.")
        if values[-1] > _MAX_COST:
            raise ValueError(f"A utility's values are at most {_MAX_COST:g}, not {values[-1]:g}.")
        vars(self).update(rates=rates, values=values)
        self._pack(UTILITY, points=rates + values)

    def _name(self) -> str:
        return f"utility of {len(self.rates)} points"


def _rising(name: str, given: Any) -> tuple[float, ...]:
    if not isinstance(given, Sequence | np.ndarray) and hasattr(given, "tolist"):
        given = given.tolist()  # a pandas column
    listed = isinstance(given, Sequence) or np.ndim(given) == 1
    if isinstance(given, str) or not listed or not 2 <= len(given) <= _MAX_POINTS:
        raise ValueError(
            f"A utility's {name} must be a list of 2 to {_MAX_POINTS:,} numbers, not {given!r}."
        )
    numbers = tuple(not_negative(f"{name}[{index}]", each) for index, each in enumerate(given))
    for index in np.flatnonzero(np.diff(numbers) < 0):
        raise ValueError(
            f"A utility's {name} must never fall, but {name}[{index + 1}] is "
            f"{numbers[index + 1]:g}, after {numbers[index]:g}."
        )
    return numbers


MIN_RATE = MinRate()

ObjectiveLike = Objective | str | Mapping[str, Any]

_NAMED = {"min-rate": MIN_RATE, "proportional-fair": FairRate(1.0), "sum-rate": FairRate(0.0)}
_SPELLED = {"satisfied": "satisfied:2.5", "fair": "fair:2", "utility": "utility:0=0,2=0.8,6=1"}
_BY_FIELD: dict[str, Any] = {"alpha": FairRate, "target": Satisfied, "rates": Utility}


def as_objective(given: object) -> Objective:
    """An objective, from itself, from its name, or from its fields as JSON holds them."""
    if type(given) in (MinRate, FairRate, Satisfied, Utility):
        return given  # type: ignore[return-value]
    if isinstance(given, Mapping):
        kind = next((kind for field, kind in _BY_FIELD.items() if field in given), MinRate)
        known_keywords(kind.__name__, given, [each.name for each in dataclasses.fields(kind)])
        return kind(**given)
    if isinstance(given, str):
        if given in _NAMED:
            return _NAMED[given]
        if given.partition(":")[0] in _SPELLED:
            return _from_text(given)
    raise ValueError(
        f"{given!r} is no objective. The names are {', '.join(_NAMED)}, fair:ALPHA, "
        "satisfied:TARGET and utility:RATE=VALUE,RATE=VALUE,... From Python, also give MinRate(), "
        "FairRate(), Satisfied(target) or Utility(rates, values)."
    )


def _from_text(text: str) -> Objective:
    name, _, rest = text.partition(":")
    try:
        if name == "utility":
            pairs = [map(float, point.split("=")) for point in rest.split(",")]
            rates, values = zip(*pairs, strict=True)
        else:
            number = float(rest)
    except ValueError:
        raise ValueError(f'"{text}" needs a number or points, as in "{_SPELLED[name]}".') from None
    if name == "utility":
        return Utility(rates, values)
    return Satisfied(number) if name == "satisfied" else FairRate(number)


def objective_of(thing: object) -> Objective:
    """That of a problem, or of a scenario or else its site. Failing those, the default."""
    own = getattr(thing, "objective", None)
    return as_objective(own or getattr(getattr(thing, "site", None), "objective", MIN_RATE))


def common_objective(problems: Sequence[Any]) -> Objective:
    """The objective of them all, or ValueError."""
    first = objective_of(problems[0])
    for index, problem in enumerate(problems):
        if (other := objective_of(problem)) is not first and other != first:
            raise ValueError(
                f"Item 0 has the objective {first!r}, and item {index} has {other!r}. Give all the "
                "same one, as with replace(objective=...)."
            )
    return first


def version_for(objective: Objective) -> int:
    """Of a stored format. Version 2 holds an objective, which earlier releases would overlook."""
    return 1 if objective.is_default else 2
