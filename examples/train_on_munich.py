"""Train your own SB3 model on drops from the ray-traced Munich site, and score it."""

import sys

from sb3_contrib import MaskablePPO

import agents
import oracle
import udn_gym

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000

# Train on some of the street positions, and test on the others.
site = udn_gym.load_network(udn_gym.MUNICH_GAINS, unit="gain-db")
training = udn_gym.SiteScenario(site.subset(range(450)), n_ues=10)
testing = udn_gym.SiteScenario(site.subset(range(450, 600)), n_ues=10)

envs = agents.SB3VecEnv(64, scenario=training, dense_reward=True)
settings = {"n_steps": 40, "batch_size": 256, "n_epochs": 4, "gamma": 1.0, "gae_lambda": 0.8}
model = MaskablePPO("MlpPolicy", envs, learning_rate=1e-3, seed=0, **settings).learn(steps)

players = {"greedy": agents.greedy, "MaskablePPO": model}
print(oracle.score(players, udn_gym.held_out(testing, 200)))
