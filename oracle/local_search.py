"""Heuristics over the set of active ANs. The exact solvers and the agents both use them."""

import numpy as np

from oracle.balance import BETTER, Balance, assign_strongest, measure, new_balance, rebalance
from udn_gym.arrays import FloatArray, IntArray
from udn_gym.compiled import kernel, kernel_in_place
