"""`play`: an agent's schedule for a problem that unfolds a slot at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from udn_gym.handover.episode import Episode as TraceEpisode
from udn_gym.model.trace import Trace
from udn_gym.sleep.episode import Episode as TrafficEpisode
from udn_gym.sleep.traffic import Traffic

_EPISODES: dict[type, Any] = {Trace: TraceEpisode, Traffic: TrafficEpisode}


def play(agent: Callable[[Any], Any], trace: Trace | Traffic) -> np.ndarray:
    """Play an agent through a trace or a traffic, one slot at a time.

    Args:
        agent: a function from what has been measured to the choice for the next slot. It is not
            called for a slot of a trace in which no UE is present.
        trace: a `Trace`, or a `Traffic` of the sleep task.

    Returns:
        The schedule, with a row for each slot. An absent UE has -1.
    """
    kind = next((each for known, each in _EPISODES.items() if isinstance(trace, known)), None)
    if kind is None:
        raise ValueError(f"Expected a udn_gym.Trace or Traffic, not {type(trace).__name__}.")
    episode = kind(trace)
    for slot in range(trace.n_slots):
        try:
            episode.step([] if getattr(episode, "idle", False) else agent(episode.measured()))
        except ValueError as error:
            raise ValueError(f"In slot {slot}: {error}") from error
    return trace.check_schedule(episode.choices()[0])
