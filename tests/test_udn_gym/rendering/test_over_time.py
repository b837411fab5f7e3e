import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from udn_gym import Trace, plot_trace
from udn_gym.rendering.styles import line_style

# Every UE hears AN 0 best. The third arrives in slot 1, and nobody is there in slot 3.
PRESENT = [[1, 1, 0], [1, 1, 1], [0, 1, 1], [0, 0, 0]]
TRACE = Trace(np.tile([3.0, 1.0], (4, 3, 1)), slot_s=0.5, present=PRESENT)
SCHEDULE = [[0, 0, -1], [0, 1, 1], [-1, 1, 1], [-1, -1, -1]]


def test_each_panel_holds_its_figures():
    top = plot_trace(TRACE, {"mine": SCHEDULE}, Figure().add_subplot())
    active, handovers, present = top.child_axes[:3]
    assert top.lines[0].get_xdata().tolist() == [0, 0.5, 1, 1.5]
    assert top.lines[0].get_ydata() == pytest.approx(TRACE.min_rates(SCHEDULE))
    assert active.lines[0].get_ydata().tolist() == [1, 2, 1, 0]
    assert handovers.lines[0].get_ydata().tolist() == [0, 2, 2, 2]
    assert present.patches[0].get_data().values.tolist() == [2, 3, 2, 0]
    reward = TRACE.mean_reward(SCHEDULE)
    assert top.get_legend().get_texts()[0].get_text() == f"mine: reward {reward:.2f}, 2 handovers"
    top.set_xlim(0, 1)
    assert present.get_xlim() == (0, 1)


def test_the_panels_stay_within_the_users_cell_and_leave_when_it_is_cleared():
    figure = FigureCanvasAgg(Figure((4, 9), dpi=50)).figure
    cell, neighbour = figure.subplots(2)
    assert plot_trace(TRACE, SCHEDULE, cell) is cell
    cell.set_title("mine")
    figure.tight_layout()
    figure.canvas.draw()
    assert figure.axes == [cell, neighbour]
    parts = [cell.title, cell.get_legend(), cell, *cell.child_axes[:3], cell.xaxis.label, neighbour]
    for upper, lower in itertools.pairwise(part.get_window_extent() for part in parts):
        assert upper.y0 >= lower.y1 - 1e-6
    cell.clear()
    assert cell.get_tightbbox().height > neighbour.bbox.height == pytest.approx(cell.bbox.height)


def test_a_long_trace_is_averaged_and_a_second_call_adds_to_the_panels():
    trace = Trace(np.ones((1000, 2, 2)))
    schedule = np.tile([[0, 0], [0, 1]], (500, 1))  # one and two active ANs, in turns
    top = plot_trace(trace, schedule, Figure().add_subplot())
    plot_trace(trace, {"more": schedule}, top)
    assert top.lines[0].get_ydata() == pytest.approx(trace.min_rates(schedule))
    first, second = top.child_axes[0].lines
    assert first.get_ydata() == pytest.approx(1.5, abs=0.1)
    assert first.get_linestyle() != second.get_linestyle()
    assert "means over" in top.get_legend().get_title().get_text()
    assert len(top.get_legend().get_texts()) == 2


def test_styles_do_not_repeat_even_in_greyscale():
    styles = [line_style(index) for index in range(130)]
    assert len({(each["marker"], each["linestyle"]) for each in styles}) == 130
    for key in ("color", "marker", "linestyle"):
        assert len({each[key] for each in styles[:10]}) == 10
