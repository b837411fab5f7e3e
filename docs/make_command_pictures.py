"""Draw images/snapshot.png as `udn paper` does, and images/gaps.png as `udn score` does."""

from pathlib import Path

import numpy as np

import agents
import oracle
import udn_gym
from udn_cli.main import main as udn
from udn_cli.plots import save_figure, side_by_side

IMAGES = Path(__file__).with_name("images")

# A typical drop of the size of the paper's snapshot: the one on which greedy has its median gap.
drops = udn_gym.held_out(udn_gym.Scenario(n_ans=5), 25, seed=5)
typical = drops[np.argsort(oracle.score(agents.greedy, drops).gaps)[len(drops) // 2]]
save_figure(side_by_side(typical, oracle.solve(typical)), IMAGES / "snapshot.png")

players = "greedy", "switch-off", "pretrained"
udn(["score", *players, "--networks=200", "--regret", f"--plot={IMAGES / 'gaps.png'}"])
