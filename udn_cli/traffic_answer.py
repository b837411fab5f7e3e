"""What `udn solve --task sleep` prints, writes and draws."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import agents
from oracle import TrafficSolution
from oracle.sleep.site_table import has_table
from oracle.tasks.registry import task_of
from udn_gym import Traffic, play
from udn_gym.rendering.words import name_of_best
from udn_gym.support.text import plain_table


@dataclass
class TrafficAnswer:
    traffic: Traffic
    solution: TrafficSolution

    @cached_property
    def baselines(self) -> dict[str, Any]:
        players: dict[str, Any] = {"all-on": agents.all_on, "threshold": agents.threshold()}
        if has_table(self.traffic.site):  # on a larger site it would keep the user waiting
            players["replan"] = agents.replan
        return {name: play(agent, self.traffic) for name, agent in players.items()}

    def text(self) -> str:
        task = task_of(self.traffic)
        rows = [["", "mean reward", *(each.heading for each in task.trailing)]]
        best = name_of_best(self.solution.optimal)
        for name, schedule in (self.baselines | {best: self.solution.schedule}).items():
            held = task.measure(self.traffic, schedule)
            others = (f"{held[m.name]:.{m.digits * (m.dtype is float)}f}" for m in task.trailing)
            rows.append([name, f"{held['rewards']:.6f}", *others])
        return f"{plain_table(rows)}\n{best}, in hindsight: {self.solution}"

    def rows(self) -> Iterator[tuple[Any, ...]]:
        traffic, schedule = self.traffic, self.solution.schedule
        yield "slot", "time", "users", "satisfied", "reward", *traffic.site.an_labels
        figures = traffic.users.sum(axis=1), traffic.satisfied(schedule), traffic.rewards(schedule)
        for slot, awake in enumerate(schedule.astype(int).tolist()):
            yield slot, traffic.clock_of(slot), *(each.item(slot) for each in figures), *awake

    def names(self) -> dict[str, Any]:
        return {"an_names": self.traffic.site.an_names}

    def draw(self, path: str) -> None:
        from udn_gym.rendering.figures import (  # matplotlib is slow to import
            new_figure,
            save_figure,
        )
        from udn_gym.sleep.pictures import plot_traffic

        name = name_of_best(self.solution.optimal)
        figure = new_figure(7, 6.2)
        schedules = {name: self.solution.schedule} | self.baselines
        plot_traffic(self.traffic, schedules, figure.add_subplot())
        save_figure(figure, path)
