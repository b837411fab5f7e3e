"""Heuristics over the set of active ANs. The exact solvers and the agents both use them."""
