import gymnasium as gym
import numpy as np
import pytest

from udn_gym import Network, SiteScenario, Trace, UDNHandoverEnv
from udn_gym.rendering.drawing import draw_scene
from udn_gym.rendering.figures import new_figure
from udn_gym.rendering.words import Scene

SNR = [[100, 1, 0], [1, 50, 3], [9, 1, 1]]
NAMES = {"ue_names": ["a", "b", "$\\broken"], "an_names": ["north", "south", "east"]}
PLACES = {"ue_positions": [[0, 0], [10, 0], [0, 10]], "an_positions": [[1, 1], [9, 1], [5, 5]]}


def test_ansi_names_what_is_on_who_is_worst_and_who_is_next():
    network = Network(SNR, 4, **NAMES)
    env = gym.make("UDNAssoc-v0", scenario=SiteScenario(network, 3), render_mode="ansi")
    env.reset(options={"network": network})
    env.step(0)
    assert env.render().splitlines() == [
        "AN north  on   UEs $\\broken",
        "AN south  off",
        "AN east   off",
        f"worst UE: $\\broken, at {np.log2(37):.3f} bit/s/Hz",
        "placing UE b",
    ]


@pytest.mark.parametrize(
    ("places", "expected"),
    [
        (
            PLACES,
            {
                "AN on": [[1, 1]],
                "AN off": [[9, 1], [5, 5]],
                "worst UE": [[0, 10]],
                "being placed": [[10, 0]],
            },
        ),
        ({}, {"its AN": [[0, 0], [0, 2]], "worst UE": [[0, 2]], "being placed": [[1, 1]]}),
    ],
)
def test_the_marks_are_in_the_right_places(places, expected, tmp_path):
    figure = new_figure(5, 5)
    axes = figure.add_subplot()
    draw_scene(axes, Scene(Network(SNR, **NAMES, **places), np.array([0, -1, 0]), next_ue=1))
    marks = {each.get_label(): each.get_offsets().tolist() for each in axes.collections}
    assert {label: marks[label] for label in expected} == expected
    figure.savefig(tmp_path / "names are not mathtext.png", dpi=30)


def test_a_slot_with_nobody_is_shown_in_words_and_as_a_matrix():
    trace = Trace([SNR] * 2, present=[[0, 0, 0], [0, 1, 0]], objective="sum-rate", **NAMES)
    shown = {}
    for mode in ("ansi", "rgb_array"):
        env = UDNHandoverEnv(n_ues=3, n_ans=3, objective="sum-rate", render_mode=mode)
        env.reset(options={"trace": trace})
        shown[mode] = env.render()
    assert shown["ansi"].splitlines()[-2:] == ["AN east   off", "no UE is present"]
    assert shown["rgb_array"].shape == (640, 640, 3)


def test_record_video(tmp_path):
    env = gym.make("UDNAssoc-v0", n_ues=2, n_ans=2, render_mode="rgb_array")
    env = gym.wrappers.RecordVideo(env, str(tmp_path / "videos"))
    env.reset(seed=0)
    env.step(0)
    env.step(1)
    frames = list(env.recorded_frames)
    env.close()
    assert len({frame.tobytes() for frame in frames}) == 3
    assert next((tmp_path / "videos").glob("*.mp4")).stat().st_size > 1000


def test_human_mode_prints_where_there_is_no_display(capsys):
    with gym.make("UDNAssoc-v0", n_ues=2, render_mode="human") as env:
        env.reset(seed=0)
        env.step(7)
    assert "AN 7  on" in capsys.readouterr().out
