"""Draw images/trace.png: the optimum, A3 and hedge over time, on one simulated trace."""

from pathlib import Path

import agents
import oracle
import udn_gym
from udn_gym.rendering.figures import new_figure, save_figure

trace = udn_gym.held_out(udn_gym.MovingScenario(), 1)[0]
schedules = {"optimum": oracle.solve(trace).schedule}
for name, agent in (("a3", agents.a3()), ("hedge", agents.hedge)):
    schedules[name] = udn_gym.play(agent, trace)
figure = new_figure(7, 5)
udn_gym.plot_trace(trace, schedules, figure.add_subplot())
save_figure(figure, Path(__file__).with_name("images") / "trace.png")
