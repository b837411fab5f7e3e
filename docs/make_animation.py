"""Draw images/handover.gif: A3 beside the optimum in hindsight, on one simulated trace."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

import agents
import oracle
from udn_gym import MovingScenario, held_out
from udn_gym.handover.episode import Episode
from udn_gym.rendering.drawing import draw_scene
from udn_gym.rendering.figures import new_figure, one_legend
from udn_gym.rendering.words import Scene

trace = held_out(MovingScenario(n_slots=20), 1)[0]
schedules = {
    "3GPP's A3 rule": agents.a3().schedule(trace),
    "Optimum in hindsight": oracle.solve(trace).schedule,
}
episodes = {name: Episode(trace) for name in schedules}
figure = new_figure(8.4, 5)
figure.set_dpi(100)
canvas, panels, frames = FigureCanvasAgg(figure), figure.subplots(1, 2), []
for slot in range(trace.n_slots):
    played = f"slots 0 to {slot}" if slot else "slot 0"
    for axes, (name, episode) in zip(panels, episodes.items(), strict=True):
        episode.step(schedules[name][slot])
        so_far = trace.rewards(schedules[name])[: slot + 1].mean()
        title = f"{name}, slot {slot}\nmean reward over {played}: {so_far:.2f}"
        axes.clear()
        draw_scene(axes, Scene(**episode.scene() | {"name": title}), legend=False)
    if not figure.legends:
        one_legend(figure, "outside lower center")
    canvas.draw()
    figure.set_layout_engine("none")  # the panels hold still from here on
    frames.append(
        Image.fromarray(np.asarray(canvas.buffer_rgba())[:, :, :3].copy()).quantize(
            64, Image.Quantize.FASTOCTREE
        )
    )
path = Path(__file__).parent / "images/handover.gif"
frames[0].save(path, save_all=True, append_images=frames[1:], duration=800, loop=0)
