"""Score a function on a fixed suite, see which steps lose the optimum, and save the table."""

import numpy as np

import agents
import oracle


def one_an_for_all(network):
    """Switch on only the AN whose weakest link is strongest."""
    return np.full(network.n_ues, network.snr.min(axis=0).argmax())


suite = oracle.load_suite("paper-v1")
reports = oracle.score([agents.greedy, one_an_for_all], suite, regret=True)
print(reports)
reports.save("scores.tex")
