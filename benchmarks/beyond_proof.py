"""Where nothing is proved: how well the time limit and Ctrl-C are kept, and what comes back."""

import resource
import signal
import threading
import time

import agents
import oracle
from udn_gym import MUNICH_GAINS, Scenario, held_out, load_network

SECONDS = 10


def seconds_after_ctrl_c(network):
    threading.Timer(2, signal.raise_signal, [signal.SIGINT]).start()
    started = time.perf_counter()
    try:
        oracle.solve(network)
    except KeyboardInterrupt:
        return time.perf_counter() - started - 2
    raise SystemExit("The solve ended before Ctrl-C.")


def main():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    networks = [held_out(Scenario(*size), 1)[0] for size in [(100, 100), (200, 100), (1000, 100)]]
    networks.append(load_network(MUNICH_GAINS, "gain-db"))
    oracle.solve(networks[0], time_limit=0.1)  # compile
    for network in networks:
        started = time.perf_counter()
        solution = oracle.solve(network, time_limit=SECONDS)
        late = time.perf_counter() - started - SECONDS
        started = time.perf_counter()
        heuristic = network.min_rate(agents.local_search(network))
        seconds = time.perf_counter() - started
        print(
            f"{network}: greedy {network.min_rate(agents.greedy(network)):.3f}; local search "
            f"{heuristic:.3f} in {seconds:.1f} s; oracle {solution.min_rate:.3f}, bound "
            f"{solution.upper_bound:.3f}, {late:.3f} s late; "
            f"Ctrl-C {seconds_after_ctrl_c(network):.3f} s"
        )
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
