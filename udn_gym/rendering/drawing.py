"""One association as a picture: on a map, or without positions on the SNR matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.legend import Legend
from matplotlib.transforms import offset_copy

from udn_gym.model.network import Network
from udn_gym.rendering.figures import fitted_legend, literal, room_in_points
from udn_gym.rendering.labels import name_ans
from udn_gym.rendering.styles import BLUE, GREEN, ORANGE, RED
from udn_gym.rendering.words import Scene
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.plural import counted

_CROWDED = 30  # UEs or ANs; more get smaller markers
_RING = {"s": 230, "facecolors": "none", "linewidths": 1.8, "zorder": 4}
_TICK_POINTS = 8  # the size of the type in which a matrix names its rows and columns


def draw_scene(axes: Axes, scene: Scene, legend: bool = True) -> None:
    """The scene may have no UEs at all: in a trace, they can all be absent."""
    network, association = scene.network, scene.association
    worst = scene.worst_placed()
    if network.ue_positions is None or network.an_positions is None:
        places = _draw_matrix(axes, network, association)
    else:
        places = network.ue_positions
        _draw_map(axes, scene, places, network.an_positions)
    if scene.moved is not None:
        style = {"s": 75, "marker": "D", "edgecolors": "black", "zorder": 3.5}
        _mark(axes, places[scene.moved], "handed over", c=ORANGE, **style)
    if worst:
        _mark(axes, places[[worst[0]]], "worst UE", marker="o", edgecolors=RED, **_RING)
    if scene.next_ue >= 0:
        _mark(axes, places[[scene.next_ue]], "being placed", marker="s", edgecolors=GREEN, **_RING)
    n_active = len(set(association[association >= 0].tolist()))
    title = f"{n_active} of {counted(network.n_ans, 'AN')} on"
    if worst:
        title += f", worst UE {worst[1]:.2f} bit/s/Hz"
    elif not network.n_ues:
        title += ", no UE is present"
    lines = [literal(scene.name)] * bool(scene.name)
    if not (objective := network.objective).is_default:
        # The value keeps its line while it is unknown, so that the map holds still in an episode.
        lines.append(scene.value_in_words() or f"{objective}: - {objective.unit}".rstrip())
    axes.set_title("\n".join([*lines, title]), fontsize="medium")
    if legend:
        legend_below(axes)


def legend_below(axes: Axes) -> Legend:
    """Add a legend of markers below the x axis and its label."""
    pixels = max((each.get_window_extent().height for each in axes.get_xticklabels()), default=0)
    points = 22 + pixels * 72 / axes.figure.dpi
    under = offset_copy(axes.transAxes, axes.figure.figure, y=-points, units="points")
    below: dict[str, Any] = {"bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    tight: dict[str, Any] = {"handlelength": 1.6, "handletextpad": 0.6, "columnspacing": 1.0}
    tight["handleheight"] = 1.8  # taller than any entry, so that no entry changes the layout
    return fitted_legend(axes, loc="upper center", **below, **tight)


def _mark(axes: Axes, places: FloatArray, label: str, **style: Any) -> None:
    axes.scatter(places[:, 0], places[:, 1], label=label, **style)


def _draw_map(axes: Axes, scene: Scene, ues: FloatArray, ans: FloatArray) -> None:
    network, association = scene.network, scene.association
    placed = association >= 0
    on = np.isin(np.arange(network.n_ans), association)
    links = np.stack([ues[placed], ans[association[placed]]], axis=1)
    axes.add_collection(LineCollection(list(links), colors="0.45", linewidths=1, zorder=1))
    # Nothing about the ANs depends on UEs that move, so it all holds still through an episode.
    still = ues if scene.in_view is None else ues[:0]
    size = 50 if max(len(still), network.n_ans) > _CROWDED else 130
    dot = 12.5 if max(network.n_ues, network.n_ans) > _CROWDED else 32.5
    _mark(axes, ans[on], "AN on", s=size, c=BLUE, marker="^", zorder=3)
    _mark(axes, ans[~on], "AN off", s=size, c="white", marker="^", edgecolors="0.45", zorder=2)
    _mark(axes, ues[placed], "UE", s=dot, c="black", zorder=3)
    if not placed.all():
        _mark(axes, ues[~placed], "waiting", s=dot, c="white", edgecolors="black")
    frame_map(axes, ues, ans, scene.in_view)
    name_ans(axes, network.an_labels, ans, on, size, still)


def frame_map(axes: Axes, *positions: FloatArray | None) -> None:
    """Limits from all positions, so that the view holds still through an episode."""
    everything = np.concatenate([each.reshape(-1, 2) for each in positions if each is not None])
    everything = everything[~np.isnan(everything).any(axis=1)]  # an absent UE is nowhere
    centre = (everything.min(axis=0) + everything.max(axis=0)) / 2
    reach = max(0.56 * np.ptp(everything, axis=0).max(), 1.0)
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes.locator_params(nbins=6)
    axes.set(
        xlim=(centre[0] - reach, centre[0] + reach), ylim=(centre[1] - reach, centre[1] + reach)
    )


def _draw_matrix(axes: Axes, network: Network, association: IntArray) -> FloatArray:
    n_rows = max(1, network.n_ues)
    snr_db = 10 * np.ma.log10(network.snr if network.n_ues else np.zeros((1, network.n_ans)))
    image = axes.imshow(snr_db, cmap="cividis", aspect="auto", interpolation="nearest")
    scale = axes.figure.colorbar(image, ax=axes, label="SNR (dB); white: no link", shrink=0.9)
    if not snr_db.count():
        scale.set_ticks([])
    placed = np.flatnonzero(association >= 0)
    size = 45 if max(network.snr.shape) <= _CROWDED else 12
    axes.scatter(association[placed], placed, size, "white", edgecolors="black", label="its AN")
    on = np.unique(association[placed])
    below = np.full(len(on), 1.03 * n_rows - 0.5)
    axes.scatter(on, below, 1.5 * size, BLUE, marker="^", label="AN on")
    axes.set(xlabel="AN", ylabel="UE", ylim=(1.06 * n_rows - 0.5, -0.5))
    axes.set_xlim(-0.5, network.n_ans - 0.5)
    room = room_in_points(axes)
    longest = max(map(len, network.an_labels))
    upright = 0.65 * _TICK_POINTS * (longest + 1) * network.n_ans > room.width and longest > 1
    ticks, labels = _fitting_ticks(network.an_labels, room.width)
    axes.set_xticks(ticks, labels, rotation=90 * upright, fontsize=_TICK_POINTS)
    axes.set_yticks(*_fitting_ticks(network.ue_labels, room.height), fontsize=_TICK_POINTS)
    columns = np.where(association >= 0, association, network.snr.argmax(axis=1))
    return np.stack([columns, np.arange(network.n_ues)], axis=1).astype(np.float64)


def _fitting_ticks(names: Sequence[str], length_points: float) -> tuple[range, list[str]]:
    """Every name, or every second, fifth, tenth and so on where they would run together."""
    needed = 1.05 * _TICK_POINTS * len(names) / length_points
    step = next(s for power in range(9) for m in (1, 2, 5) if (s := m * 10**power) >= needed)
    return range(0, len(names), step), [literal(name) for name in names[::step]]
