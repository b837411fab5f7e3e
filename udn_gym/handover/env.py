"""`UDNHandover-v0`: one agent chooses every UE's AN, a slot at a time."""

from typing import Any

import gymnasium as gym
import numpy as np

from udn_gym.handover.episode import Episode
from udn_gym.handover.measured import Measured
from udn_gym.handover.observation import central_space, local_space, observer_of
from udn_gym.model.trace import Trace
from udn_gym.scenarios.supply import Supply
from udn_gym.scenarios.traces import MovingScenario, TraceScenario, TraceSource
from udn_gym.slotted.env import SlotEnv


class TraceSupply(Supply):
    simulated, from_site, kind = MovingScenario, TraceScenario, Trace

    def start(self, rng: np.random.Generator, options: dict[str, Any] | None) -> Episode:
        """Begin an episode: on a new trace, or on options["trace"]."""
        if self.in_exam:
            return self.sit(1, options, lambda traces: Episode(traces[0]))
        return Episode(self.given(options, 1)[0] if options else self.sample(rng))

    @staticmethod
    def blank(problem: Any) -> Any:
        """Nor does it tell who is present when."""
        if problem.present is not None:
            problem = problem.replace(present=np.ones_like(problem.present), ue_positions=None)
        return Supply.blank(problem)


class UDNHandoverEnv(SlotEnv):
    """`UDNHandover-v0`: choose every UE's AN in each slot, while the UEs move.

    Measurements are `delay` slots old, and each handover has a cost.

    **Action:** `MultiDiscrete([n_ans] * n_ues)`, each UE's AN in the next slot.

    **Observation:** a flat float32 vector in [-1, 1], of these blocks for K UEs and M ANs:

    | block | size | content |
    |---|---|---|
    | SNRs | 4 x K x M | the last four measured slots, newest first, scaled as in `UDNAssocEnv` |
    | association | K x M | 1 for each UE's AN, and otherwise 0 |
    | loads | M | the share of the UEs that are on each AN |
    | rules | 3 | `antennas / (antennas + 100)`, `cost / (cost + 1)` and `age / (age + 1)` |

    Slot 0 repeats until four slots have been measured. `cost` is the cost of a handover, and `age`
    is how many slots old the newest measurement is.

    **Reward:** the slot's min-rate in bit/s/Hz, less `handover_cost` for each UE whose AN changed.
    Under another objective, its value takes the min-rate's place.

    **Info:** `association`, `min_rate` and `handovers`, at reset and at every step. Under another
    objective than the default, there are also `value` and each UE's rate, `rates`.

    **Episode end:** truncated after the trace's last slot, and never terminated.

    **UEs that come and go.** On a trace with `present`, the spaces are the same, and:

    - The info also has `present`: a flag for each UE, for the slot to choose for next. After the
      last slot, it repeats that slot's flags.
    - The observation and the info's `association` are also for that next slot. An absent UE has no
      links (-1), a row of zeros in the association block, and the AN -1 in the info. A UE that
      arrives is shown on its strongest AN. Loads are shares of the UEs that are present.
    - The slot in which a UE arrives is measured for it at once, and repeats until it has four.
      `age` is that of the UE that has been present for longest, and 0 if there is nobody.
    - An absent UE's entry in an action may be any whole number, and is ignored. An action may also
      hold just one AN for each UE that is present, in their order.
    - `min_rate`, `value` and `rates` are of the slot that was played. The rate of a UE that was
      absent from that slot is 0, and it counts for neither of the other two.

    Args:
        scenario: where traces come from, such as a `TraceScenario` or an `oracle.Exam`.
        render_mode: "human", "rgb_array" or "ansi".
        **scenario_keywords: in place of `scenario`, the keywords of a `MovingScenario`.
    """

    _observer_class = staticmethod(observer_of)

    def __init__(
        self,
        scenario: TraceSource | None = None,
        *,
        render_mode: str | None = None,
        **scenario_keywords: Any,
    ) -> None:
        super().__init__(TraceSupply(scenario, scenario_keywords), render_mode)
        n_ues, n_ans = self._setting.size
        self.observation_space = central_space(n_ues, n_ans)
        self.action_space = gym.spaces.MultiDiscrete([n_ans] * n_ues)

    @property
    def trace(self) -> Trace:
        """The whole trace of the current episode. It holds the future, so keep it from agents."""
        return self._started()[0].trace

    @property
    def measured(self) -> Measured:
        """What an agent may know now. Play it by `env.step(agent(env.unwrapped.measured))`."""
        return self._started()[0].measured()

    def _local_spaces(self) -> tuple[gym.Space, gym.Space]:
        n_ues, n_ans = self._setting.size
        return local_space(n_ues, n_ans), gym.spaces.Discrete(n_ans)
