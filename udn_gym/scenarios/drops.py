"""Scenarios: where networks come from."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

import numpy as np

from udn_gym.model.network import Network
from udn_gym.model.objectives import MIN_RATE, Objective, as_objective, common_objective
from udn_gym.model.problem import MAX_ANTENNAS, Problem, check_capacity, check_size
from udn_gym.scenarios.channel import Channel
from udn_gym.scenarios.stacks import StackScenario
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.checks import finite_number, one_of, whole_number
from udn_gym.support.compiled import kernel
from udn_gym.support.memory import check_memory

COMPILES = "the random drops"

_LINKS_IN_CACHE = 8192  # drawing in blocks of this size is twice as fast as all at once


class Sampler(Protocol):
    def sample(self, rng: np.random.Generator) -> Network: ...


class NetworkSource(Sampler, Protocol):
    """What the environments need from a scenario: networks, all of one size."""

    @property
    def n_ues(self) -> int: ...

    @property
    def n_ans(self) -> int: ...


class Drops(NamedTuple):
    """Networks of one size as arrays, which is far cheaper than an object for each."""

    snr: FloatArray  # (count, n_ues, n_ans)
    antennas: IntArray  # (count,)
    network: Callable[[int], Network]  # builds one of them in full
    objective: Objective = MIN_RATE

    @staticmethod
    def of(networks: Sequence[Network]) -> "Drops":
        snr = np.array([network.snr for network in networks])
        antennas = np.array([network.antennas for network in networks], dtype=np.int64)
        return Drops(snr, antennas, list(networks).__getitem__, common_objective(networks))


def draw(scenario: NetworkSource, rng: np.random.Generator, count: int) -> Drops:
    """Draw `count` networks, all at once where the scenario can."""
    # A subclass may override `sample`, so only the exact types take the short cut.
    if type(scenario) is Scenario or type(scenario) is SiteScenario:
        return scenario._draw(rng, count)
    return Drops.of([scenario.sample(rng) for _ in range(count)])


@dataclass(frozen=True)
class Scenario:
    """A scenario of simulated drops, which are random layouts of one cluster of small cells.

    The ANs and the UEs are placed uniformly in two discs with the same centre, with no minimum
    distances. Each link then draws its line of sight and its shadowing independently. The path
    loss formulas are applied at any distance, also below the 10 m at which the standards start.

    Each argument is also an attribute.

    Args:
        n_ues: The number of UEs.
        n_ans: The number of ANs.
        antennas: The number of antennas of each AN.
        snr_db: The total transmit power of the cluster, given as the SNR in dB that it would
            produce over a link with the loss `average_loss_db`. This power is split equally over
            all the ANs, whether they are on or off. From -150 to 150.
        an_radius_m: The radius of the disc of the ANs, in metres.
        ue_radius_m: The radius of the disc of the UEs, in metres.
        an_height_m: The height of the ANs in metres, above 1.
        ue_height_m: The height of the UEs in metres, above 1.
        carrier_ghz: The carrier frequency in GHz.
        los: Which links have a line of sight. `"random"` draws that with a probability that falls
            with the distance. The other choices are `"always"` and `"never"`.
        shadowing: Whether to add log-normal shadowing to the path loss.
        path_loss: `"itu-umi"` for the urban microcell model of ITU-R M.2135, or `"tr38901-umi"`
            for the street canyon model of 3GPP TR 38.901.
        objective: What an association is worth, as for a `Network`.
    """

    problem_class: ClassVar[type] = Network

    n_ues: int = 10
    n_ans: int = 10
    antennas: int = 100
    snr_db: float = 30.0
    an_radius_m: float = 50.0
    ue_radius_m: float = 70.0
    an_height_m: float = 10.0
    ue_height_m: float = 1.5
    carrier_ghz: float = 3.5
    los: str = "random"
    shadowing: bool = True
    path_loss: str = "itu-umi"
    objective: Any = field(default=MIN_RATE, kw_only=True)

    def __post_init__(self) -> None:
        checked = {
            "n_ues": whole_number("n_ues", self.n_ues),
            "n_ans": whole_number("n_ans", self.n_ans),
            "antennas": whole_number("antennas", self.antennas, maximum=MAX_ANTENNAS),
            "snr_db": finite_number("snr_db", self.snr_db),
            "an_radius_m": finite_number("an_radius_m", self.an_radius_m, above=0),
            "ue_radius_m": finite_number("ue_radius_m", self.ue_radius_m, above=0),
            "an_height_m": finite_number("an_height_m", self.an_height_m, above=1),
            "ue_height_m": finite_number("ue_height_m", self.ue_height_m, above=1),
            "carrier_ghz": float(self._channel.carrier_ghz),
            "objective": as_objective(self.objective),
        }
        vars(self).update(checked)
        if abs(self.snr_db) > 150:
            raise ValueError(f"snr_db is in dB, from -150 to 150, not {self.snr_db:g}.")
        check_size(self.n_ues, self.n_ans)
        check_capacity(self.n_ues, self.n_ans, self.antennas)

    @cached_property
    def _channel(self) -> Channel:
        return Channel(self.path_loss, self.carrier_ghz, self.los, self.shadowing)

    @cached_property
    def average_loss_db(self) -> float:
        """The mean loss in dB over all the links that this scenario can draw.

        It is computed by numerical integration, so it is the same for every drop.
        """
        ground_m, weights = _link_lengths(self.an_radius_m, self.ue_radius_m)
        loss_db = self._channel.mean_loss_db(ground_m, self.an_height_m, self.ue_height_m)
        return float(np.average(loss_db, weights=weights))

    def sample(self, rng: np.random.Generator) -> Network:
        """Draw one network.

        Args:
            rng: The random generator, as from `np.random.default_rng`.
        """
        return self._draw(_generator(rng), 1).network(0)

    def _draw(self, rng: np.random.Generator, count: int) -> Drops:
        uniform = rng.random((count, self.n_ues + self.n_ans, 2))
        positions, ground_m = _place(uniform, self.n_ues, self.ue_radius_m, self.an_radius_m)
        power_db = self.snr_db + self.average_loss_db - 10 * math.log10(self.n_ans)
        snr = np.empty_like(ground_m)
        block = max(1, _LINKS_IN_CACHE // (self.n_ues * self.n_ans))
        for first in range(0, count, block):
            part = slice(first, first + block)
            loss_db = self._channel.sample_loss_db(
                ground_m[part], self.an_height_m, self.ue_height_m, rng
            )
            np.exp((power_db - loss_db) * (math.log(10) / 10), out=snr[part])
        antennas = np.array([self.antennas]).repeat(count)
        network = partial(_placed_network, snr, self.antennas, positions, objective=self.objective)
        return Drops(snr, antennas, network, self.objective)


def _placed_network(
    snr: FloatArray,
    antennas: int,
    positions: FloatArray,
    drop: int,
    objective: Objective = MIN_RATE,
) -> Network:
    ues, ans = np.split(positions[drop], [snr.shape[1]])
    return Network(snr[drop], antennas, objective=objective, ue_positions=ues, an_positions=ans)


@kernel
def _place(
    uniform: FloatArray, n_ues: int, ue_radius_m: float, an_radius_m: float
) -> tuple[FloatArray, FloatArray]:
    """Turn uniform pairs into positions in the discs, UEs first, and the links' 2-D lengths."""
    count, n_nodes, _ = uniform.shape
    positions = np.empty((count, n_nodes, 2))
    n_ans = n_nodes - n_ues
    ground_m, an_x, an_y = np.empty((count, n_ues, n_ans)), np.empty(n_ans), np.empty(n_ans)
    for drop in range(count):
        for node in range(n_nodes):
            disc = ue_radius_m if node < n_ues else an_radius_m
            radius = disc * math.sqrt(uniform[drop, node, 0])
            angle = 2 * math.pi * uniform[drop, node, 1]
            positions[drop, node, 0] = radius * math.cos(angle)
            positions[drop, node, 1] = radius * math.sin(angle)
            if node >= n_ues:
                an_x[node - n_ues] = positions[drop, node, 0]
                an_y[node - n_ues] = positions[drop, node, 1]
        for ue in range(n_ues):
            x, y = positions[drop, ue, 0], positions[drop, ue, 1]
            for an in range(n_ans):
                east, north = x - an_x[an], y - an_y[an]
                ground_m[drop, ue, an] = math.sqrt(east * east + north * north)
    return positions, ground_m


def _link_lengths(radius_a: float, radius_b: float) -> tuple[FloatArray, FloatArray]:
    """A grid of distances between uniform points of two concentric discs, with their weights.

    The density at d is proportional to d times the area that the discs share when d apart.
    """
    distance = (np.arange(4096) + 0.5) / 4096 * (radius_a + radius_b)
    shared = np.zeros_like(distance)
    for own, other in ((radius_a, radius_b), (radius_b, radius_a)):
        cosine = (distance**2 + own**2 - other**2) / (2 * distance * own)
        angle = np.arccos(np.clip(cosine, -1, 1))
        shared += own**2 * (angle - np.sin(2 * angle) / 2)
    return distance, distance * shared


@dataclass(frozen=True)
class SiteScenario:
    """A scenario that draws small networks from one large network, such as your own data.

    Each network has `n_ues` different UEs of the site, chosen at random, and all its ANs.

    Args:
        site: The network to draw from, for example from `load_network`.
        n_ues: The number of UEs in each drawn network.
        objective: The objective of the drawn networks. By default it is that of the site.
    """

    problem_class: ClassVar[type] = Network

    site: Network
    n_ues: int = 10
    objective: Any = field(default=None, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.site, Network):
            raise ValueError(
                f"site must be a Network, as from load_network, not {self.site!r}. "
                "To draw from a Trace, use TraceScenario."
            )
        settle_objective(self)
        vars(self)["n_ues"] = whole_number("n_ues", self.n_ues)
        if self.n_ues > self.site.n_ues:
            raise ValueError(f"n_ues is {self.n_ues}, but the site has {self.site.n_ues} UEs.")
        check_capacity(self.n_ues, self.n_ans, self.antennas)

    @property
    def n_ans(self) -> int:
        """The number of ANs, which is that of the site."""
        return self.site.n_ans

    @property
    def antennas(self) -> int:
        """The number of antennas of each AN."""
        return self.site.antennas

    def sample(self, rng: np.random.Generator) -> Network:
        """Draw one network.

        Args:
            rng: The random generator, as from `np.random.default_rng`.
        """
        return self._draw(_generator(rng), 1).network(0)

    def _draw(self, rng: np.random.Generator, count: int) -> Drops:
        rows = np.array([rng.choice(self.site.n_ues, self.n_ues, False) for _ in range(count)])
        antennas = np.full(count, self.antennas, dtype=np.int64)
        network = partial(_site_network, self.site, rows)
        return Drops(self.site.snr[rows], antennas, network, self.site.objective)


def settle_objective(scenario: Any) -> None:
    """Hand a scenario's objective, if it was given one, on to its site."""
    if scenario.objective is not None:
        vars(scenario)["site"] = scenario.site.replace(objective=scenario.objective)
        vars(scenario)["objective"] = scenario.site.objective


def _site_network(site: Network, rows: IntArray, drop: int) -> Network:
    return site.subset(rows[drop])


def _generator(rng: object) -> np.random.Generator:
    if not isinstance(rng, np.random.Generator):
        raise ValueError(f"rng must be a Generator, as from np.random.default_rng, not {rng!r}.")
    return rng


_PURPOSES = ("test", "validation", "suite")
_BYTES_A_PROBLEM = 400  # in Python's objects
_BYTES_A_POINTER = 8


_Drawn = TypeVar("_Drawn", covariant=True)


class _Source(Protocol[_Drawn]):
    def sample(self, rng: np.random.Generator) -> _Drawn: ...


def held_out(
    scenario: _Source[_Drawn], count: int, seed: int = 0, purpose: str = "test"
) -> list[_Drawn]:
    """Draw problems for testing, from a random stream that training never uses.

    Environments and training draw from NumPy's PCG64 generator. This function draws from its
    Philox generator, so no training seed repeats these draws. A scenario of your own data still
    draws from the same data, so keep test data apart yourself.

    Args:
        scenario: Where the problems come from. It may be a scenario of any task.
        count: How many problems to draw. A larger count extends the same list.
        seed: Chooses the list. The same seed gives the same problems.
        purpose: `"test"`, `"validation"` or `"suite"`. Each has a random stream of its own, so
            that you can tune on validation problems without seeing the test problems.

    Returns:
        A list of networks, traces or `Traffic` objects, according to the scenario.
    """
    one_of("purpose", purpose, _PURPOSES)
    key = whole_number("seed", seed, 0, 2**64 - 1) + (_PURPOSES.index(purpose) << 64)
    rng = np.random.Generator(np.random.Philox(key=key))
    count = whole_number("count", count)
    first = scenario.sample(rng)
    size = _BYTES_A_PROBLEM + first.snr.nbytes if isinstance(first, Problem) else _BYTES_A_POINTER
    # A stack hands out the networks that it holds already.
    check_memory("count", count, _BYTES_A_POINTER if isinstance(scenario, StackScenario) else size)
    return [first, *(scenario.sample(rng) for _ in range(count - 1))]
