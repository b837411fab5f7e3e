import csv

import numpy as np
import pytest

import oracle
import udn_gym
from oracle.heuristics import greedy
from udn_gym import MovingScenario, Scenario, held_out
from udn_gym.assoc.observation import layout
from udn_gym.rendering.figures import new_figure

NETWORKS = held_out(Scenario(), 10)
TRACES = held_out(MovingScenario(3, 4, n_slots=5), 2)
AT = layout(10, 10)


def strongest(observation):
    return observation[AT.own_snr : AT.load].argmax()


def test_a_policy_is_scored_through_the_adapter_on_both_tasks():
    def strongest_for_all(observation):
        return observation[:12].reshape(3, 4).argmax(axis=1)

    for policy, problems in [(strongest, NETWORKS), (strongest_for_all, TRACES)]:
        report = oracle.score(oracle.from_policy(policy), problems)
        assert report.name == policy.__name__
        assert report.associations == oracle.score(greedy, problems).associations
    first_free = oracle.from_policy(lambda _, mask: mask.argmax(), masks=True)
    assert sorted(first_free(held_out(Scenario(4, 3, 2), 1)[0])) == [0, 0, 1, 1]


def test_a_policy_without_the_adapter_is_pointed_to_exams():
    for policy, kind in [(strongest, TypeError), (lambda _: 3, ValueError)]:
        with pytest.raises(kind, match=r"oracle\.Exam"):
            oracle.score(policy, NETWORKS)


@pytest.mark.parametrize("problems", [NETWORKS, TRACES])
def test_a_frame_has_the_csvs_rows_and_html_keeps_names_as_text(problems, tmp_path):
    reports = oracle.score({"<b>$a$": [greedy, greedy]}, problems)
    reports.save(tmp_path / "r.csv")
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    for shown in (reports, reports["<b>$a$"]):
        assert shown.to_frame().astype(str).to_dict("records") == rows
        assert shown.to_frame()["gap"].mean() == pytest.approx(reports["<b>$a$"].mean_gap)
        assert "<td>&lt;b&gt;<span>$</span>a<span>$</span> (2 runs)</td>" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()


def test_the_plots_draw_the_figures_on_the_given_axes():
    gaps, regrets, over_time, place = new_figure(9, 9).subplots(2, 2).ravel()
    report = oracle.score(greedy, NETWORKS, regret=True)
    assert report.plot(gaps) is gaps
    assert gaps.lines[0].get_xdata()[1:] == pytest.approx(np.sort(100 * report.gaps))
    assert report.plot(regrets, regret=True).lines[0].get_ydata().sum() == pytest.approx(
        100 * report.mean_gap
    )
    trace = TRACES[0]
    schedule = np.roll(udn_gym.play(greedy, trace), 1, axis=1)
    udn_gym.plot_trace(trace, {"greedy": schedule}, over_time)
    assert over_time.lines[0].get_ydata() == pytest.approx(trace.min_rates(schedule))
    assert "1 of 10 ANs on" in udn_gym.plot_association(NETWORKS[0], [4] * 10, place).get_title()
    with pytest.raises(ValueError, match="regret=True"):
        oracle.score(greedy, TRACES).plot(regrets, regret=True)
