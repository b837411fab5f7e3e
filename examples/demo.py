"""Train stock PPO briefly, and print its gap to the optimum beside greedy's and the oracle's."""

import sys
import tempfile

import torch

import agents
import oracle
import udn_gym

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 2_000_000
torch.set_num_threads(1)  # faster than more, for so small a network

with tempfile.TemporaryDirectory() as folder:
    ppo = agents.train(folder, agents.Plan(method="ppo", steps=steps, validation_networks=50))

players = {
    "greedy": agents.greedy,
    "stock PPO": ppo,
    "oracle": lambda network: oracle.solve(network).association,
}
print(oracle.score(players, udn_gym.held_out(udn_gym.Scenario(), 500)))
