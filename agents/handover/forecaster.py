"""The learned agent of the handover task: forecast every link, then choose for that forecast."""

import math
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from agents.handover.choosing import affordable, best_on_average, guesses_for
from agents.handover.histories import N_FEATURES, SPAN, link_features, own_levels, past_levels
from agents.handover.peers import N_OUTPUTS, Peers
from agents.handover.recalling import recall
from oracle.hindsight.online import replan
from udn_gym import Measured
from udn_gym.handover.measured import check_measured
from udn_gym.model.objectives import MIN_RATE, Objective
from udn_gym.support.arrays import IntArray
from udn_gym.support.checks import whole_number

_LEAST_SPREAD = 0.02  # in tens of dB: anything finer changes no choice
_GUESSES = 512
_COST_SHARE = 0.65  # of the handover cost that counts, since later slots gain by a handover too


class Forecast(NamedTuple):
    """For each link: a mixture of normals for the change of its level, unless it goes missing."""

    log_weights: Tensor  # (..., parts)
    means: Tensor
    spreads: Tensor
    missing_logit: Tensor  # (...)

    def surprise(self, changes: Tensor) -> Tensor:
        """Minus the log-likelihood of each link's change, which is minus infinity if missing."""
        heard = changes.isfinite()
        scaled = (changes.where(heard, 0)[..., None] - self.means) / self.spreads
        density = (self.log_weights - scaled**2 / 2 - self.spreads.log()).logsumexp(dim=-1)
        presence = nn.functional.softplus(self.missing_logit.where(heard, -self.missing_logit))
        return presence - density * heard


class _Round(nn.Module):
    """Each link hears from its UE's other links, which tell the speed, and from the whole site."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.link = nn.Linear(width, width)
        self.pooled = nn.Sequential(nn.Linear(2 * width, width), nn.ReLU(), nn.Linear(width, width))
        self.out = nn.Linear(width, width)

    def forward(self, links: Tensor) -> Tensor:
        ues = links.mean(dim=-2, keepdim=True)
        site = ues.mean(dim=-3, keepdim=True).expand_as(ues)
        return links + self.out(
            (self.link(links) + self.pooled(torch.cat([ues, site], -1))).relu_()
        )


class Forecaster(nn.Module):
    """Maps `link_features` and `past_levels`, or batches of them, to a Forecast, at any size."""

    def __init__(self, width: int = 64, rounds: int = 3, parts: int = 4) -> None:
        super().__init__()
        self.shape = {
            "width": whole_number("width", width, maximum=1024),
            "rounds": whole_number("rounds", rounds, maximum=32),
            "parts": whole_number("parts", parts, maximum=32),
        }
        self.peers = Peers()
        self.input = nn.Linear(N_FEATURES + N_OUTPUTS, width)
        self.rounds = nn.Sequential(*(_Round(width) for _ in range(rounds)))
        self.head = nn.Linear(width, 3 * parts + 1)

    def forward(self, features: Tensor, past: Tensor) -> Forecast:
        links = self.input(torch.cat([features, self.peers(past)], dim=-1)).relu_()
        raw = self.head(self.rounds(links))
        weights, means, spreads = raw[..., 1:].chunk(3, dim=-1)
        spreads = _LEAST_SPREAD + nn.functional.softplus(spreads - 1)
        return Forecast(weights.log_softmax(dim=-1), means, spreads, raw[..., 0] - 4)


class ForecastAgent:
    """Draws guesses at the next slot from a `Forecaster`, and takes what is best on average.

    The neural network reads each link's past, and pools over the UE's other links and the whole
    site, so its weights fit any size. It also regresses each AN's levels on those of the others,
    which tells a link's passing shadow from its distance. It gives a mixture of normal
    distributions for the link's next change. The agent draws 512 guesses from that, or fewer on a
    large network. A beam search over sets of active ANs then finds the best mean reward.

    It sees only what is `Measured`. A UE that has just arrived needs no forecast. With `delay=0`
    none does, and the agent is `replan`.
    """

    plays_networks = True  # so scoring calls it, though it has `predict`
    trained_for: Objective = MIN_RATE  # it chooses for this, whatever the trace's objective is

    def __init__(self, net: Forecaster, seed: int = 0, trained_for: Objective = MIN_RATE) -> None:
        self.module, self.trained_for = net, trained_for
        self.seed = whole_number("seed", seed, minimum=0)

    @staticmethod
    def blank(**shape: int) -> "ForecastAgent":
        return ForecastAgent(Forecaster(**shape))

    def playing(self, samples: int, seed: int) -> "ForecastAgent":
        if samples != 1:
            raise ValueError("This agent plays the handover task, where no slot is played twice.")
        return ForecastAgent(self.module, seed, self.trained_for)

    def __call__(self, network: Measured) -> IntArray:
        check_measured("This agent", network)
        network = network._under(self.trained_for)
        if network.age == 0:
            return replan(network)
        own_slots, device = network.own_slots, self.module.head.weight.device
        recent = own_levels(network.recent(SPAN), own_slots)
        features, last = link_features(recent, network.ages)
        inputs = (torch.as_tensor(each, device=device) for each in (features, past_levels(recent)))
        with torch.no_grad():
            forecast = self.module(*inputs)
        rng = np.random.default_rng([self.seed, int(own_slots.max())])
        changes, present = _draw(forecast, affordable(network, _GUESSES), rng)
        arriving = network.ages == 0  # their slot is measured, and needs no guess
        changes[arriving], present[arriving] = 0, np.isfinite(recent[-1, arriving, :, None])
        levels = np.minimum(changes + last.astype(np.float32)[:, :, None], 30)
        typical = 10 ** levels.mean(axis=2) * present.mean(axis=2) ** 4
        snr = np.exp(levels * np.float32(math.log(10))) * present
        cost = _COST_SHARE * network.handover_cost
        return best_on_average(guesses_for(network, snr, typical, cost))

    def predict(
        self,
        observation: ArrayLike,
        state: Any = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> tuple[IntArray, Any]:
        """As SB3's, for one observation of `UDNHandover-v0` or a batch.

        Hand back `state`, with `episode_start`, as for a recurrent policy. Without it, the agent
        knows only the four slots that an observation holds. An absent UE is given AN 0.
        """
        if not deterministic:
            raise ValueError("This agent has no random actions: pass deterministic=True.")
        batch = np.atleast_2d(np.asarray(observation, np.float32))
        starts = np.broadcast_to(
            state is None or (episode_start is not None and episode_start), len(batch)
        )
        known = [
            recall(batch[row], None if starts[row] else state[row]) for row in range(len(batch))
        ]
        memories = tuple(memory for _, memory in known)
        actions = np.zeros((len(batch), len(memories[0].present)), np.int64)
        for action, (measured, _) in zip(actions, known, strict=True):
            action[measured.ues] = self(measured)
        return actions.reshape(*np.shape(observation)[:-1], -1), memories

    def description(self) -> dict[str, Any]:
        return {"kind": "forecaster", "shape": self.module.shape}


def _draw(
    forecast: Forecast, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Changes (n_ues, n_ans, count), and whether the link is there.

    Each part of a mixture gets just its share of the guesses, which makes rare jumps count fairly.
    """
    log_weights, means, spreads, logit = (part.cpu().numpy().reshape(-1) for part in forecast)
    n_links, shape = len(logit), (*forecast.missing_logit.shape, count)
    missing = (1 + np.tanh(logit[:, None] / 2)) / 2
    shares = np.exp(log_weights).reshape(n_links, -1) * (1 - missing)
    ends = np.minimum(shares.cumsum(axis=1) * count + rng.random((n_links, 1)), count).astype(int)
    counts = np.diff(ends, prepend=0, append=count)  # the last column is for a missing link
    kinds = counts.shape[1]
    kind = rng.permuted(
        np.repeat(np.tile(np.arange(kinds), n_links), counts.ravel()).reshape(-1, count), axis=1
    )
    part = np.minimum(kind, kinds - 2) + (kinds - 1) * np.arange(n_links)[:, None]
    changes = means[part] + spreads[part] * rng.standard_normal(part.shape, np.float32)
    return changes.reshape(shape), (kind < kinds - 1).reshape(shape)
