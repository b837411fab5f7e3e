"""How agents of `UDNHandover-v0` are trained and kept."""

from typing import Any, ClassVar

import numpy as np

from agents.course import Course, Keeping
from agents.handover.curriculum import VariedTraces
from oracle.hindsight.online import replan
from udn_gym import MovingScenario, Trace, TraceScenario
from udn_gym.model.trace import RULES
from udn_gym.support.arrays import FloatArray


def _site_fields(scenario: TraceScenario) -> dict[str, Any]:
    site = scenario.site
    size = {"n_slots": scenario.n_slots, "n_ues": scenario.n_ues}
    return (
        size
        | {name: getattr(site, name) for name in ("antennas", *RULES)}
        | {"digest": site.digest()}
        | ({} if site.present is None else {"absent": "away"})
    )


def _site_data(scenario: TraceScenario) -> FloatArray:
    """The SNRs, with NaN for an absent UE."""
    site = scenario.site
    return site.snr if site.present is None else np.where(site.present[..., None], site.snr, np.nan)


def _site(fields: dict[str, Any], snr: Any) -> TraceScenario:
    present = ~np.isnan(snr[..., 0]) if "absent" in fields else None
    site = Trace(
        snr, present=present, site=True, **{name: fields[name] for name in ("antennas", *RULES)}
    )
    return TraceScenario(
        site, fields["n_ues"], fields["n_slots"], objective=fields.get("objective")
    )


class _Handover(Course):
    title = "the handover task"
    learners: ClassVar = {"forecast": "agents.handover.learners:ForecastLearner"}
    agents: ClassVar = {"forecaster": "agents.handover.forecaster:ForecastAgent"}
    shipped = "agents.saving:pretrained_handover"
    other_methods = "For stock PPO on it, wrap the env in agents.Shortlist."
    varied = VariedTraces
    validation_count = 20
    baseline = staticmethod(replan)
    by_fields: ClassVar = {"moving": MovingScenario, "varied traces": VariedTraces}
    with_data: ClassVar = {"trace site": Keeping(TraceScenario, _site_fields, _site_data, _site)}

    def check(self, plan: Any, example: Trace) -> None:
        if example.delay == 0 or example.n_slots < 2:
            raise ValueError("With delay 0, or a single slot, there is nothing to forecast.")
        present = plan.scenario.site.present if isinstance(plan.scenario, TraceScenario) else None
        if present is not None and not (present[1:] & present[:-1]).any():
            raise ValueError(
                "No UE of the site is present for two slots on end, so there is nothing to "
                "forecast. Use longer slots."
            )


COURSE = _Handover()
