"""One association as a picture: on a map, or without positions on the SNR matrix."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import offset_copy

from udn_gym.model.network import Network
from udn_gym.rendering.figures import BLUE, GREEN, ORANGE, RED, literal
from udn_gym.rendering.words import Scene
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.plural import counted

_MOST_LABELS = 30
_TIGHT_LEGEND: dict[str, Any] = {"fontsize": 9, "columnspacing": 1.0, "handletextpad": 0.4}
_RING = {"s": 230, "facecolors": "none", "linewidths": 1.8, "zorder": 4}


def draw_scene(axes: Axes, scene: Scene, legend: bool = True) -> None:
    network, association = scene.network, scene.association
    worst = scene.worst_placed()
    if network.ue_positions is None or network.an_positions is None:
        places = _draw_matrix(axes, network, association)
    else:
        places = _draw_map(axes, network, association, network.ue_positions, network.an_positions)
        frame_map(axes, places, network.an_positions, scene.in_view)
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
    lines = filter(None, [literal(scene.name), scene.value_in_words(), title])
    axes.set_title("\n".join(lines), fontsize=11)
    if legend:
        upright = [len(each.get_text()) for each in axes.get_xticklabels() if each.get_rotation()]
        points = 30 + 5 * max(upright, default=0)  # past the ticks and the x label
        under = offset_copy(axes.transAxes, axes.figure.figure, y=-points, units="points")
        below: dict[str, Any] = {"bbox_to_anchor": (0.5, 0), "bbox_transform": under}
        axes.legend(loc="upper center", ncols=6, frameon=False, **below, **_TIGHT_LEGEND)


def _mark(axes: Axes, places: FloatArray, label: str, **style: Any) -> None:
    axes.scatter(places[:, 0], places[:, 1], label=label, **style)


def _draw_map(
    axes: Axes, network: Network, association: IntArray, ues: FloatArray, ans: FloatArray
) -> FloatArray:
    placed = association >= 0
    on = np.isin(np.arange(network.n_ans), association)
    links = np.stack([ues[placed], ans[association[placed]]], axis=1)
    axes.add_collection(LineCollection(list(links), colors="0.45", linewidths=1, zorder=1))
    crowded = max(network.n_ues, network.n_ans) > _MOST_LABELS
    size = 50 if crowded else 130
    _mark(axes, ans[on], "AN on", s=size, c=BLUE, marker="^", zorder=3)
    _mark(axes, ans[~on], "AN off", s=size, c="white", marker="^", edgecolors="0.45", zorder=2)
    _mark(axes, ues[placed], "UE", s=size / 4, c="black", zorder=3)
    if not placed.all():
        _mark(axes, ues[~placed], "waiting", s=size / 4, c="white", edgecolors="black")
    if network.n_ans <= _MOST_LABELS:
        for label, place in zip(network.an_labels, ans, strict=True):
            axes.annotate(literal(label), place, (6, 3), textcoords="offset points", fontsize=8)
    return ues


def frame_map(axes: Axes, *positions: FloatArray | None) -> None:
    """Limits from all positions, so that the view holds still through an episode."""
    everything = np.concatenate([each.reshape(-1, 2) for each in positions if each is not None])
    centre = (everything.min(axis=0) + everything.max(axis=0)) / 2
    reach = max(0.56 * np.ptp(everything, axis=0).max(), 1.0)
    axes.set(xlabel="x (m)", ylabel="y (m)", aspect="equal")
    axes.set(
        xlim=(centre[0] - reach, centre[0] + reach), ylim=(centre[1] - reach, centre[1] + reach)
    )


def _draw_matrix(axes: Axes, network: Network, association: IntArray) -> FloatArray:
    snr_db = 10 * np.ma.log10(network.snr)
    image = axes.imshow(snr_db, cmap="cividis", aspect="auto", interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, label="SNR (dB); white: no link", shrink=0.9)
    placed = np.flatnonzero(association >= 0)
    size = 45 if max(network.snr.shape) <= _MOST_LABELS else 12
    axes.scatter(association[placed], placed, size, "white", edgecolors="black", label="its AN")
    on = np.unique(association[placed])
    below = np.full(len(on), network.n_ues - 0.5 + 0.03 * network.n_ues)
    axes.scatter(on, below, 1.5 * size, BLUE, marker="^", label="AN on")
    axes.set(xlabel="AN", ylabel="UE", ylim=(1.06 * network.n_ues - 0.5, -0.5))
    axes.set_xlim(-0.5, network.n_ans - 0.5)
    if network.n_ans <= _MOST_LABELS:
        upright = max(map(len, network.an_labels)) > 2
        labels = [literal(label) for label in network.an_labels]
        axes.set_xticks(range(network.n_ans), labels, rotation=90 * upright, fontsize=8)
    if network.n_ues <= _MOST_LABELS:
        axes.set_yticks(range(network.n_ues), list(map(literal, network.ue_labels)), fontsize=8)
    columns = np.where(association >= 0, association, network.snr.argmax(axis=1))
    return np.stack([columns, np.arange(network.n_ues)], axis=1).astype(np.float64)
