"""The environments' render modes. matplotlib is imported only when a picture is asked for."""

import warnings
from typing import Any

import numpy as np

from udn_gym.arrays import IntArray
from udn_gym.episodes import Episodes
from udn_gym.network import Network
from udn_gym.text import one_line

_FRAME = {"figsize": (6.4, 6.4), "dpi": 100, "layout": "constrained"}


class Viewer:
    """Shows episodes as text, as arrays or in a window."""

    def __init__(self, mode: str | None, fps: float) -> None:
        self._mode = mode
        self._fps = fps
        self._window: Any = None

    def show(self, episodes: Episodes, row: int) -> Any:
        if self._mode is None:
            warnings.warn("render() needs a render_mode, given to gym.make.", stacklevel=3)
            return None
        state = episodes.drops.network(row), episodes.association(row), int(episodes.ues()[row])
        if self._mode == "ansi":
            return describe(*state)
        if self._mode == "rgb_array":
            return _frame(*state)
        self._show_window(*state)
        return None

    def close(self) -> None:
        if self._window is not None:
            from matplotlib import pyplot

            pyplot.close(self._window)
            self._window = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_window": None}

    def _show_window(self, network: Network, association: IntArray, next_ue: int) -> None:
        from matplotlib import pyplot

        from udn_gym.drawing import draw_association

        if self._window is None:
            self._window = pyplot.figure(**_FRAME)  # type: ignore[arg-type]
        if self._window.canvas.required_interactive_framework is None:  # there is no display
            print(describe(network, association, next_ue))
            return
        self._window.clear()
        draw_association(self._window.add_subplot(), network, association, next_ue)
        pyplot.pause(1 / self._fps)


def _frame(network: Network, association: IntArray, next_ue: int) -> np.ndarray:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    from udn_gym.drawing import draw_association

    canvas = FigureCanvasAgg(Figure(**_FRAME))  # type: ignore[arg-type]
    draw_association(canvas.figure.add_subplot(), network, association, next_ue)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[:, :, :3].copy()


def worst_placed(network: Network, association: IntArray) -> tuple[int, float] | None:
    """The placed UE with the lowest rate so far, and that rate."""
    placed = np.flatnonzero(association >= 0)
    if not len(placed):
        return None
    rates = network.subset(placed).rates(association[placed])
    return int(placed[rates.argmin()]), float(rates.min())


def describe(network: Network, association: IntArray, next_ue: int = -1) -> str:
    """A whole or partial association as text, an AN a line."""
    ues, ans = network.ue_labels, network.an_labels
    width = max(map(len, ans))
    lines = []
    for an, label in enumerate(ans):
        served = ", ".join(ues[ue] for ue in np.flatnonzero(association == an))
        lines.append(f"AN {label:<{width}}  " + (f"on   UEs {served}" if served else "off"))
    if worst := worst_placed(network, association):
        lines.append(f"worst UE: {ues[worst[0]]}, at {worst[1]:.3f} bit/s/Hz")
    if next_ue >= 0:
        lines.append(f"placing UE {ues[next_ue]}")
    return "\n".join(map(one_line, lines)) + "\n"
