"""OR-Tools CP-SAT as a peer: raise an SINR threshold until the model is infeasible.

It runs in a process of its own, since OR-Tools brings a HiGHS that clashes with highspy. It reads
[{"snr", "antennas", "start"}, ...] as JSON, and prints a JSON line for each.
"""

import json
import math
import sys
import time

from ortools.sat.python import cp_model

SCALE = 10**7  # CP-SAT needs whole numbers. Rounding always relaxes, so no solution is lost.
LIMIT_SECONDS = 60


def sinrs(snr, antennas, association):
    for row, an in zip(snr, association, strict=True):
        load = association.count(an)
        noise = 1 + sum(row[other] for other in set(association) - {an})
        yield max(antennas - load + 1, 0) / load * row[an] / noise


def model_above(snr, antennas, threshold):
    model = cp_model.CpModel()
    ans, loads = range(len(snr[0])), range(1, min(len(snr), antennas) + 1)
    on = [model.new_bool_var("") for _ in ans]
    links = {
        (ue, an): model.new_bool_var("")
        for ue, row in enumerate(snr)
        for an in ans
        if antennas * row[an] >= threshold
    }
    for ue in range(len(snr)):
        model.add_exactly_one(links[ue, an] for an in ans if (ue, an) in links)
    gains = [math.ceil(SCALE * (antennas - load + 1) / load) for load in loads]
    for an in ans:
        members = {ue: link for (ue, other), link in links.items() if other == an}
        # reaches[s] says that the load is at least s + 1; each step up costs some of the gain.
        reaches = [on[an], *(model.new_bool_var("") for _ in gains[1:])]
        for lower, higher in zip(reaches, reaches[1:], strict=False):  # noqa: RUF007
            model.add_implication(higher, lower)
        model.add(sum(reaches) == sum(members.values()))
        lost = sum((gains[s - 1] - gains[s]) * reaches[s] for s in range(1, len(gains)))
        for ue, link in members.items():
            model.add_implication(link, on[an])
            cost, terms = SCALE * threshold / snr[ue][an], []
            for other in ans:
                if other != an and cost * (1 + snr[ue][other]) > gains[0]:
                    model.add_implication(link, ~on[other])
                elif other != an:
                    terms.append(int(cost * snr[ue][other]) * on[other])
            model.add(sum(terms) + lost <= gains[0] - int(cost)).only_enforce_if(link)
    return model, links


def solve(snr, antennas, start):
    started = time.perf_counter()
    best = threshold = min(sinrs(snr, antennas, start))
    while True:
        threshold = max(best, threshold) * (1 + 1e-6)
        model, links = model_above(snr, antennas, threshold)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        # The fastest settings that we found: about 20 times the defaults' speed at 20x20.
        solver.parameters.linearization_level = 0
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        solver.parameters.max_time_in_seconds = max(
            started + LIMIT_SECONDS - time.perf_counter(), 0
        )
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            proved = status == cp_model.INFEASIBLE
            return [time.perf_counter() - started, math.log2(1 + best), proved]
        association = [an for (_, an), link in links.items() if solver.value(link)]
        best = max(best, min(sinrs(snr, antennas, association)))


if __name__ == "__main__":
    for case in json.load(sys.stdin):
        print(json.dumps(solve(**case)), flush=True)
