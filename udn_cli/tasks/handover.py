"""`--task handover`."""

import argparse
from typing import Any, ClassVar

from udn_cli import options
from udn_cli.task_command import Answer, TaskCommand


class _Handover(TaskCommand):
    about = "a trace, in which the UEs move"
    usual_agents = ("a3", "pretrained-handover")
    problem_flags: ClassVar[options.Flags] = options.OBJECTIVE | {
        "slot_s": {"type": float, "help": "a slot's length in seconds (1, or the file's own step)"},
        "handover_cost": {"type": float, "help": "for each UE that is handed over (0.1)"},
        "delay": {"type": int, "help": "the age of the measurements, in slots (1)"},
    }
    drawing_flags: ClassVar[options.Flags] = {
        "n_slots": {"type": int, "help": "in a trace (50)"},
        "speed_mps": {
            "type": float,
            "nargs": "+",
            "help": "one speed, or lowest and highest (1 9)",
        },
    }

    def problem(self, file: str, arguments: argparse.Namespace) -> Any:
        from udn_cli import inputs
        from udn_gym.files.loading import read_trace

        return inputs.read(read_trace, file, arguments, self.problem_flags).trace

    def scenario(self, arguments: argparse.Namespace) -> Any:
        from udn_cli import inputs
        from udn_gym import MovingScenario, TraceScenario

        if arguments.site is None:
            return inputs.simulated(MovingScenario, arguments)
        options.refuse(arguments, [*options.DROPS, "speed_mps"], "with --site")
        site = self.problem(arguments.site, arguments)
        # A site that is smaller than the usual trace is taken whole.
        given = options.given(arguments, ["n_ues", "n_slots"])
        n_slots = given.get("n_slots", min(TraceScenario.n_slots, site.n_slots))
        appearing = TraceScenario(site, 1, n_slots)._appearing
        there = site.n_ues if appearing is None else int(appearing.max())
        return TraceScenario(site, given.get("n_ues", min(TraceScenario.n_ues, there)), n_slots)

    def whole(self, scenario: Any) -> list[Any]:
        site = getattr(scenario, "site", None)
        fits = site is not None and (scenario.n_slots, scenario.n_ues) == site.snr.shape[:2]
        return [site] * fits

    def answer(self, problem: Any, solution: Any) -> Answer:
        from udn_cli.answers import TraceAnswer

        return TraceAnswer(problem, solution)

    def agents(self) -> dict[str, Any]:
        import agents

        return {
            "replan": agents.replan,
            "hedge": agents.hedge,
            "best-measured": agents.best_measured,
        }

    def makers(self) -> dict[str, Any]:
        return {"a3": _a3}


def _a3(name: str) -> Any:
    import agents

    try:
        return agents.a3(*map(float, name.split(":")[1:]))
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must be a3:HYSTERESIS_DB, and perhaps :SECONDS. {error}"
        ) from error


COMMAND = _Handover()
