"""Find the optimal association for a file of gains, and confirm it with the PuLP MILP."""

import oracle
import udn_gym

network = udn_gym.load_network(udn_gym.MUNICH_GAINS, unit="gain-db", first=10)
best = oracle.solve(network)
for ue, an in zip(network.ue_labels, best.association, strict=True):
    print(f"UE {ue} takes {network.an_labels[an]}")
print("search:", best)
print("MILP:  ", oracle.solve(network, method="milp"))
