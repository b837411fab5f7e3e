"""Draw the pictures of sleep.md into images/: `python docs/make_sleep_pictures.py`."""

import contextlib
import runpy
from pathlib import Path

from matplotlib.image import imsave

import agents
import oracle
import udn_gym
from udn_gym.rendering.figures import new_figure, save_figure

IMAGES = Path(__file__).with_name("images").resolve()

site = udn_gym.load_network(udn_gym.MUNICH_GAINS, "gain-db", power_dbm=0)
day = udn_gym.load_traffic(udn_gym.MUNICH_USERS, site)
schedules = {"optimum": oracle.solve(day).schedule}
for name, agent in (("replan", agents.replan), ("threshold", agents.threshold())):
    schedules[name] = udn_gym.play(agent, day)
figure = new_figure(7, 5.4)
udn_gym.plot_traffic(day, schedules, figure.add_subplot())
save_figure(figure, IMAGES / "sleep-day.png")

env = udn_gym.UDNSleepEnv(render_mode="rgb_array")
env.reset(seed=0)
for _ in range(53):
    env.step(agents.replan(env.measured))
imsave(IMAGES / "sleep-slot.png", env.render())

with contextlib.chdir(IMAGES):
    runpy.run_path(str(IMAGES.parents[1] / "examples" / "energy_and_users.py"))
(IMAGES / "energy_and_users.png").replace(IMAGES / "energy-and-users.png")
