"""The sleep task's pictures: one slot on the site, and schedules over time."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from udn_gym.rendering.drawing import frame_map
from udn_gym.rendering.figures import BLUE, RED, SERIES, given_or_new, literal
from udn_gym.sleep.scene import SleepScene
from udn_gym.sleep.service import NO_AN
from udn_gym.sleep.sites import place_map
from udn_gym.sleep.traffic import Traffic
from udn_gym.support.arrays import FloatArray
from udn_gym.support.plural import counted

_MOST_LABELS = 30
_LANE, _LANE_GAP = 0.42, 0.06  # a schedule's rows of ANs, as shares of the traffic's height


def draw_slot(axes: Axes, scene: SleepScene) -> None:
    site, users = scene.traffic.site, scene.traffic.users[scene.slot]
    places, ans = site.ue_positions, site.an_positions
    if places is None:
        places, ans = place_map(site), None
    if ans is None:
        ans = _near_their_places(site.snr, places)
    served = scene.servers != NO_AN
    links = np.stack([places[served], ans[scene.servers[served]]], axis=1)
    axes.add_collection(LineCollection(list(links), colors="0.8", linewidths=0.6, zorder=1))
    sizes = 16 * np.sqrt(users)
    on_top: dict[str, Any] = {"s": 150, "marker": "^", "zorder": 4}
    for points, label, style in (
        (ans[scene.awake], "AN awake", on_top | {"c": BLUE, "edgecolors": "white", "zorder": 4.5}),
        (ans[~scene.awake], "AN asleep", on_top | {"c": "white", "edgecolors": "0.4"}),
        (places[scene.met], "satisfied", {"s": sizes[scene.met], "c": "black", "zorder": 2}),
        (
            places[lost := (users > 0) & ~scene.met],
            "unsatisfied",
            {"s": 2 * sizes[lost], "c": RED, "marker": "x", "zorder": 3},
        ),
        (places[users == 0], "nobody", {"s": 3, "c": "0.75", "zorder": 0}),
    ):
        axes.scatter(points[:, 0], points[:, 1], label=label, **style)
    if site.n_ans <= _MOST_LABELS:
        for label, place in zip(site.an_labels, ans, strict=True):
            axes.annotate(literal(label), place, (7, 4), textcoords="offset points", zorder=5)
    frame_map(axes, places, ans)
    if site.ue_positions is None:
        axes.set(xlabel="no positions: places that hear the ANs alike are near", ylabel="")
        axes.set(xticks=[], yticks=[])
    guessed = "\nANs are drawn among the places that hear them best" * (
        ans is not site.an_positions
    )
    axes.set_title(scene.headline() + guessed, fontsize=11)
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.09)}
    legend = axes.legend(
        ncols=5, frameon=False, fontsize=9, handletextpad=0.2, columnspacing=1, **below
    )
    for handle, size in zip(legend.legend_handles, (90, 90, 20, 30, 5), strict=True):
        handle.set_sizes([size])  # type: ignore[union-attr]


def _near_their_places(snr: FloatArray, places: FloatArray) -> FloatArray:
    best_heard = np.argsort(-snr, axis=0)[: 1 + len(places) // 50]
    return places[best_heard].mean(axis=0)


def plot_traffic(
    traffic: Traffic, schedules: Mapping[str, ArrayLike] | ArrayLike, ax: Axes | None = None
) -> Axes:
    """Draw the users over time, how many each schedule satisfies, and which ANs it keeps awake.

    Args:
        schedules: one, or several by name: from `oracle.solve` or `udn_gym.play`.
    """
    if not isinstance(traffic, Traffic):
        raise ValueError(f"Expected a Traffic, not {type(traffic).__name__}.")
    named = schedules if isinstance(schedules, Mapping) else {"schedule": schedules}
    if not named:
        raise ValueError("There is no schedule to draw.")
    checked = {str(name): traffic.check_schedule(each) for name, each in named.items()}
    axes = given_or_new(ax, 9, 3.2 + 1.1 * len(checked))
    hours = (traffic.start_s + traffic.slot_s * np.arange(traffic.n_slots + 1)) / 3600
    users = traffic.users.sum(axis=1)
    top = float(users.max()) or 1.0
    axes.stairs(users, hours, fill=True, color="0.85", label="all users")
    ticks = {tick: f"{tick:g}" for tick in MaxNLocator(5).tick_values(0, top) if 0 <= tick <= top}
    floor = 0.0
    for (name, schedule), style in zip(checked.items(), itertools.cycle(SERIES)):
        wake_ups = counted(traffic.wake_ups(schedule).sum(), "wake-up")
        label = literal(f"{name}: reward {traffic.mean_reward(schedule):.1f}, {wake_ups}")
        line = {key: style[key] for key in ("color", "linestyle")}
        axes.stairs(traffic.satisfied(schedule), hours, baseline=None, label=label, **line)
        rows = floor - top * (_LANE_GAP + np.linspace(0, _LANE, traffic.n_ans + 1))
        axes.pcolormesh(
            hours, rows, schedule.T, cmap=ListedColormap(["0.95", style["color"]]), vmin=0, vmax=1
        )
        if traffic.n_ans <= _MOST_LABELS:
            axes.hlines(rows, hours[0], hours[-1], colors="white", linewidth=0.8)
        ticks[rows.mean()], floor = literal(name), rows[-1]
    axes.set_yticks(list(ticks), list(ticks.values()))
    axes.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 1.2, 2.4, 3, 6, 10]))
    axes.set(xlabel="hours after midnight", xlim=hours[[0, -1]], ylim=(floor, 1.05 * top))
    axes.set_ylabel("awake ANs (a row each, the first on top) and satisfied users")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=9)
    return axes
