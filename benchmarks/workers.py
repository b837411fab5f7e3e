"""Two workers against one, on 20x20 networks. Starting the workers is part of the time."""

import time

import oracle
from udn_gym import Scenario, held_out

if __name__ == "__main__":
    networks = held_out(Scenario(20, 20), 30_000)
    oracle.solve_many(networks[:300], workers=1)  # compile
    seconds, results = [], []
    for workers in (1, 2):
        started = time.perf_counter()
        results.append(
            [s.association.tolist() for s in oracle.solve_many(networks, workers=workers)]
        )
        seconds.append(time.perf_counter() - started)
    print(f"{seconds[0]:.1f} s and {seconds[1]:.1f} s: {seconds[0] / seconds[1]:.2f}x")
    print("identical associations:", results[0] == results[1])
