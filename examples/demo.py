"""Train stock PPO briefly, then print a table of gaps to the optimum for each task."""

import sys

import torch
from stable_baselines3 import PPO

import agents
import oracle
import udn_gym

steps = int(sys.argv[1]) if len(sys.argv) > 1 else 300_000
torch.set_num_threads(1)  # faster than more, for so small a network

print(f"Training PPO for {steps:,} steps.", flush=True)
envs = agents.SB3VecEnv(64, dense_reward=True)
settings = {"n_steps": 40, "batch_size": 256, "n_epochs": 4, "gamma": 1.0, "gae_lambda": 0.8}
ppo = PPO("MlpPolicy", envs, learning_rate=1e-3, seed=0, **settings).learn(steps)

players = {
    "greedy": agents.greedy,
    "stock PPO": ppo,
    "optimum": lambda network: oracle.solve(network).association,
}
static = oracle.score(players, udn_gym.held_out(udn_gym.Scenario(), 300))
players = {"a3": agents.a3(), "pretrained": agents.pretrained_handover()}
moving = oracle.score(players, oracle.load_suite("handover-v1")[:10])
past_days = udn_gym.held_out(udn_gym.DailyScenario(), 20, purpose="validation")
players = {"all on": agents.all_on, "threshold": agents.threshold()}
players["timetable"] = agents.timetable(past_days)
days = oracle.score(players, oracle.load_suite("sleep-v1")[:10])
print(f"\nUDNAssoc-v0: one network at a time\n\n{static}")
print(f"\nUDNHandover-v0: moving users, old measurements\n\n{moving}")
print(f"\nUDNSleep-v0: a day of traffic, in which ANs may sleep\n\n{days}")
