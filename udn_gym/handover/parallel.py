"""The handover task for PettingZoo: each UE is an agent."""

from typing import Any

from udn_gym.handover.env import UDNHandoverEnv
from udn_gym.slotted.parallel import ByAgent, SlotParallelEnv


class UDNHandoverParallelEnv(SlotParallelEnv):
    """The handover task as a PettingZoo `ParallelEnv`, with the agents "ue_0", "ue_1", ...

    It takes the arguments and reset options of `UDNHandoverEnv`, and runs on the same dynamics.

    **Action:** `Discrete(n_ans)`, the UE's AN in the next slot.

    **Observation:** what a phone could know, in this order, for M ANs:

    - its own last four measurements (4 x M);
    - its current AN (M);
    - the loads of the last slot, which the ANs broadcast (M);
    - the SINR that these imply for it on each AN, if it were the only UE to move (M);
    - the rules, as in the central observation (3).

    `state()` is the central observation.

    **Reward:** that of the central env, the same for all UEs.

    **Info:** the UE's `an`, and the slot's `min_rate` and `handovers`, for logging. Under another
    objective than the default, there are also the slot's `value` and the UE's `rate`.

    **UEs that come and go.** PettingZoo cannot bring an agent back, so all UEs stay in `agents` for
    the whole episode. On a trace with `present`, each info also has `present`, which says whether
    the UE is there in the slot to choose for next. If it is not, its `an` is -1, its observation
    shows no links, AN or loads, and its action is ignored and may be left out. It still gets the
    common reward. The age in a UE's observation is that of its own newest measurement.
    """

    metadata = UDNHandoverEnv.metadata | {"name": "udn_handover_v0", "is_parallelizable": True}
    _central_class, _agent_kind = UDNHandoverEnv, "UE"

    def _infos(self, info: dict[str, Any]) -> ByAgent:
        shared = {key: info[key] for key in ("min_rate", "handovers")}
        ans = zip(self.possible_agents, info["association"].tolist(), strict=True)
        infos = {name: {"an": an, **shared} for name, an in ans}
        for own, rate in zip(infos.values(), info.get("rates", ()), strict=False):
            own |= {"value": info["value"], "rate": float(rate)}
        for own, present in zip(infos.values(), info.get("present", ()), strict=False):
            own["present"] = bool(present)
        return infos

    def _must_act(self) -> list[str]:
        visits = self.central._started()[0].visits
        return self.agents if visits is None else [self.possible_agents[ue] for ue in visits.ues]


parallel_env = UDNHandoverParallelEnv  # PettingZoo's name for the way to make one
