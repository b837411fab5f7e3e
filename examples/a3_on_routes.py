"""From vehicles' positions and a list of sites to a plot of A3's gap against its hysteresis.

Both tables are made up. With your own, start from `pd.read_csv` and keep the rest. An argument
gives the length of the traffic in seconds: python a3_on_routes.py 3600
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import agents
import oracle
import udn_gym

seconds = int(sys.argv[1]) if len(sys.argv) > 1 else 1200
rng = np.random.default_rng(0)

# As SUMO reports them: a row for each second and vehicle. Every 10 s a car enters a 300 m road.
rows = [
    (start + age, f"car{start}", x, 2.0)
    for start in range(0, seconds, 10)
    for age, x in enumerate(np.arange(0, 300, rng.uniform(3, 8)))
]
routes = pd.DataFrame(rows, columns=["time", "id", "x", "y"])
sites = pd.DataFrame({"site": [*"ABCDE"], "x": range(30, 300, 60), "y": [15, -15, 15, -15, 15]})

# The links follow from the positions. A car counts only while it is on the road.
road = udn_gym.load_trace(
    routes, an_positions=sites, absent="away", path_loss="tr38901-umi", handover_cost=1
)
print(road)

# Cut the traffic into traces of 30 s, and score every hysteresis on the same traces.
traces = [road.subset(slots=slice(at, at + 30)) for at in range(0, road.n_slots - 30, 30)]
hystereses_db = [0, 1, 2, 3, 4, 6, 9, 12]
reports = oracle.score([agents.a3(each) for each in hystereses_db], traces, workers=1).values()
# A confidence interval needs at least 30 traces, and is NaN with fewer.
table = pd.DataFrame(
    [100 * np.array([report.mean_gap, *report.interval]) for report in reports],
    index=pd.Index(hystereses_db, name="hysteresis (dB)"),
    columns=["gap (%)", "low", "high"],
)
print(table.reset_index().round(1).to_string(index=False))

figure, ax = plt.subplots(layout="constrained")
ax.plot(table["gap (%)"], "o-", label="A3, mean of the traces")
ax.fill_between(table.index, table["low"], table["high"], alpha=0.2, label="95% interval")
ax.set(xlabel="hysteresis (dB)", ylabel="gap to the optimum in hindsight (%)", xticks=hystereses_db)
ax.legend()
figure.savefig("a3_on_routes.png")
plt.close(figure)
