"""Draw satisfied users against energy as the cost of an awake AN varies: energy_and_users.png."""

import sys

from matplotlib import pyplot

import agents
import oracle
import udn_gym

AN_WATTS = 50  # awake, above what it draws asleep
quick = len(sys.argv) > 1  # any argument makes it a short trial
an_costs, n_days = ((2, 10), 1) if quick else ((0.5, 2, 5, 10, 20), 10)


def tuned_threshold(days):
    """It knows no costs, so it takes the thresholds that did best on past days."""
    choices = [agents.threshold(low, high) for low in (0, 3, 6, 9, 12) for high in (12, 16, 20)]
    return max(choices, key=lambda x: sum(day.mean_reward(udn_gym.play(x, day)) for day in days))


curves = {}
for an_cost in an_costs:
    daily = udn_gym.DailyScenario(an_cost=an_cost)
    past_days = udn_gym.held_out(daily, 4 * n_days, purpose="validation")
    players = {
        "timetable": agents.timetable(past_days),
        "replan": agents.replan,
        "threshold": tuned_threshold(past_days[:n_days]),
        "all on": agents.all_on,
    }
    reports = oracle.score(players, udn_gym.held_out(daily, n_days))
    measured = {name: report.measures for name, report in reports.items()}
    for name, each in ({"optimum": reports["replan"].at_optima} | measured).items():
        kwh, percent = 24e-3 * AN_WATTS * each["awake_ans"], 100 * each["satisfied_shares"]
        curves.setdefault(name, []).append((kwh.mean(), percent.mean()))
        print(f"an_cost {an_cost:g}, {name}: {kwh.mean():.1f} kWh, {percent.mean():.1f}% satisfied")

figure, axes = pyplot.subplots(figsize=(6.4, 4.4), layout="constrained")
for (name, points), style in zip(curves.items(), ["o-", "s--", "^-.", "v:", "D"], strict=True):
    axes.plot(*zip(*points, strict=True), style, label=name)
for an_cost, point in zip(an_costs, curves["optimum"], strict=True):
    axes.annotate(f"{an_cost:g}", point, (-4, 5), textcoords="offset points", ha="right")
axes.set(
    xlabel=f"energy of awake ANs (kWh a day, at {AN_WATTS} W each)", ylabel="users satisfied (%)"
)
axes.set_title("Each point is one cost of an awake AN, written beside the optimum", fontsize=10)
axes.margins(y=0.1)
axes.grid(alpha=0.3)
axes.legend(loc="lower right")
figure.savefig("energy_and_users.png", dpi=200)
pyplot.close(figure)
