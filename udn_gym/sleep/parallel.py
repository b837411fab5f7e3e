"""The sleep task for PettingZoo: each AN is an agent."""

from typing import Any

from udn_gym.sleep.env import UDNSleepEnv
from udn_gym.slotted.parallel import ByAgent, SlotParallelEnv


class UDNSleepParallelEnv(SlotParallelEnv):
    """The sleep task as a PettingZoo `ParallelEnv`, in which each AN is an agent.

    The agents are called `"an_0"`, `"an_1"` and so on. The arguments, the options of `reset` and
    the dynamics are those of `UDNSleepEnv`, and `state()` returns that environment's observation.

    **Action.** `Discrete(2)`: 1 to be awake in the next slot, and 0 to sleep.

    **Observation.** What one AN could know. It has these parts, in this order, with the same
    meanings and scales as the blocks of `UDNSleep-v0`:

    | part | size | content |
    |---|---|---|
    | which | `n_ans` | 1 for the AN itself |
    | broadcast | `3 * n_ans` | the blocks awake, load and unsatisfied, for all ANs |
    | own | 4 | the AN's own entries of awake, nearest, load and unsatisfied |
    | users | 1 | the users that any AN serves |
    | time | 6 | the time of day |
    | rules | 5 | the rules |

    **Reward.** That of `UDNSleep-v0`, the same for all ANs.

    **Info.** Whether the AN is `awake`, and the slot's numbers of `users`, `satisfied` users and
    `wake_ups`. They are not delayed, so use them only for logging.
    """

    metadata = UDNSleepEnv.metadata | {"name": "udn_sleep_v0", "is_parallelizable": True}
    _central_class, _agent_kind = UDNSleepEnv, "AN"

    def _infos(self, info: dict[str, Any]) -> ByAgent:
        flags = zip(self.possible_agents, info["awake"].tolist(), strict=True)
        return {name: info | {"awake": awake} for name, awake in flags}


parallel_sleep_env = UDNSleepParallelEnv  # PettingZoo's name for the way to make one
