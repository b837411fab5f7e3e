"""Every agent on every suite, and at 100x100."""

import argparse

import numpy as np
import torch

import agents
import oracle
from udn_gym import Scenario, held_out

LARGE_SECONDS = 10


def where_proved(players, folders_by_label):
    exact = {"optimum": lambda network: oracle.solve(network).association}
    for name in ("paper-v1", "mix-v1", "20x20-v1", "munich-v1"):
        trained = {}
        for argument in folders_by_label if name == "paper-v1" else []:
            label, folders = argument.split("=")
            trained[label] = [agents.load(folder) for folder in folders.split(",")]
        reports = oracle.score(players | trained | exact, oracle.load_suite(name))
        print(reports, flush=True)
        for label in trained:
            print(label, "by seed:", (100 * reports[label].run_gaps.mean(axis=1)).round(2))
    heuristics = {name: players[name] for name in ("greedy", "switch-off", "local-search")}
    print(oracle.score(heuristics | exact, oracle.load_suite("crowded-v1")), flush=True)


def where_open(players):
    limited = {"oracle, 1 s": lambda network: oracle.solve(network, time_limit=1).association}
    print(oracle.score(players | limited, oracle.load_suite("50x50-v1")), flush=True)
    networks = held_out(Scenario(100, 100), 8)
    reports = oracle.score(players | limited, networks, time_limit=LARGE_SECONDS, workers=1)
    print(reports)
    # The table's reference is the limited search alone, which an agent can beat.
    searched = reports["greedy"].optima
    best = np.vstack([searched, *(report.min_rates for report in reports.values())]).max(axis=0)
    print(f"Oracle, {LARGE_SECONDS} s: {searched.mean():.2f}. Best known: {best.mean():.2f}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trained", nargs="*", metavar="NAME=A,B", help="folders from `udn train`")
    parser.add_argument("--only", choices=["proved", "open"], help="one of the two tables")
    flags = parser.parse_args()
    torch.set_num_threads(1)
    players = {
        "greedy": agents.greedy,
        "random": agents.random,
        "switch-off": agents.switch_off,
        "look-ahead": agents.look_ahead,
        "pretrained": agents.pretrained(),
        "pretrained:16": agents.pretrained(samples=16),
        "local-search": agents.local_search,
    }
    if flags.only != "open":
        where_proved(players, flags.trained)
    if flags.only != "proved":
        where_open(players)


if __name__ == "__main__":
    main()
