"""The names of ANs, measured on the picture as it was drawn."""

import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from udn_gym import Network, Trace, UDNHandoverEnv, plot_association
from udn_gym.rendering import labels

RNG = np.random.default_rng(0)


def drawn_names(an_positions, names=None, inches=3.5):
    """The box of each name that shows, and each AN's centre, in points."""
    snr, ues = np.ones((1, len(an_positions))), [[60, -60]]
    network = Network(snr, ue_positions=ues, an_positions=an_positions, an_names=names)
    canvas = FigureCanvasAgg(Figure((inches, inches), dpi=72))
    axes = plot_association(network, [0], canvas.figure.add_subplot(), legend=False)
    canvas.draw()
    boxes = [text.get_window_extent() for text in axes.texts if text.get_visible()]
    return boxes, axes.transData.transform(an_positions)


@pytest.mark.parametrize(
    ("positions", "names"),
    [
        ([[0, 0]] * 6 + [[1.5, 0], [3, 0], [-60, 60]], None),
        (RNG.uniform(-20, 20, (4, 2)), [f"Marienplatz rooftop sector {i}" for i in range(4)]),
        (RNG.uniform(-50, 50, (25, 2)), None),
    ],
    ids=["one spot", "long names", "crowded"],
)
def test_names_keep_apart_and_cover_no_an(positions, names):
    boxes, ans = drawn_names(positions, names)
    assert len(boxes) == len(ans)
    for one, other in itertools.combinations(boxes, 2):
        assert not one.padded(5, 0).overlaps(other)  # two spaces wide, so "4" "1" is not "41"
    assert not any(box.padded(4).count_contains(ans) for box in boxes)


def test_only_a_name_in_doubt_gets_a_leader_and_one_without_room_is_left_out():
    ans = np.array([[20.0, 20], [70, 70], [70, 70], [20, 80]])
    sizes = np.array([[6.0, 8], [6, 8], [6, 8], [150, 8]])
    centres, led = labels.place(ans, sizes, 5, np.empty((0, 2)), np.array([100.0, 100]))
    assert led.tolist() == [False, True, True, False]
    assert np.isnan(centres).any(axis=1).tolist() == [False, False, False, True]


def test_names_hold_still_while_ues_move_come_and_go(monkeypatch):
    placed, place = [], labels.place
    monkeypatch.setattr(labels, "place", lambda *a: placed.append(place(*a)) or placed[-1])
    ans, ues = [[0, 0], [1, 0], [9, 9]], [[[2, 0.5], [9, 0]], [[0, 0], [0, 0]]]
    present = [[True, True], [False, False]]
    trace = Trace(np.ones((2, 2, 3)), present=present, ue_positions=ues, an_positions=ans)
    env = UDNHandoverEnv(n_ues=2, n_ans=3, render_mode="rgb_array")
    env.reset(options={"trace": trace})
    for _ in present:
        env.step([1, 2])
        env.render()
    assert placed[0][0] == pytest.approx(placed[1][0])
