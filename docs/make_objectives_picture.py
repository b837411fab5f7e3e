"""Draw images/objectives.png: one network's optimum under three objectives."""

from pathlib import Path

import oracle
import udn_gym
from udn_gym.rendering.figures import new_figure, one_legend, save_figure

OBJECTIVES = ("min-rate", "sum-rate", udn_gym.Satisfied(6, an_cost=0.01))

network = udn_gym.held_out(udn_gym.Scenario(snr_db=10), 1)[0]
figure = new_figure(11, 4.5)
for axes, objective in zip(figure.subplots(1, 3), OBJECTIVES, strict=True):
    valued = network.replace(objective=objective)
    name = "min-rate" * (objective == "min-rate")
    best = oracle.solve(valued).association
    udn_gym.plot_association(valued, best, axes, name=name, legend=False)
one_legend(figure, "outside lower center")
save_figure(figure, Path(__file__).with_name("images") / "objectives.png")
