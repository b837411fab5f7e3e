"""A suite's problems as arrays for a file, and back."""

from collections.abc import Sequence

import numpy as np

from oracle.tasks.task import Arrays
from udn_gym import Network, Trace
from udn_gym.model.trace import RULES

_MOST_LEVELS = 2**15


def _exact_float32(problems: Sequence[Network | Trace]) -> np.ndarray:
    snr = np.concatenate([problem.snr.ravel() for problem in problems])
    if not np.array_equal(snr.astype(np.float32), snr):
        raise ValueError("Round a suite's SNRs to float32 before solving it.")
    return snr.astype(np.float32)


def pack_networks(problems: Sequence[Network]) -> Arrays:
    sizes = np.array([(*each.snr.shape, each.antennas) for each in problems], np.int32)
    return {"sizes": sizes, "snr": _exact_float32(problems)}


def unpack_networks(arrays: Arrays) -> list[Network]:
    sizes = arrays["sizes"].astype(np.int64)
    snrs = np.split(arrays["snr"], np.cumsum(sizes[:, 0] * sizes[:, 1])[:-1])
    return [Network(snr.reshape(size[:2]), size[2]) for snr, size in zip(snrs, sizes, strict=True)]


def pack_traces(problems: Sequence[Trace]) -> Arrays:
    """Traces of one shape. Each SNR is one of a few levels, and only its steps are kept."""
    for index in (index for index, trace in enumerate(problems) if trace.present is not None):
        raise ValueError(
            f"A suite's file cannot say which UEs are present, and trace {index} has `present`. "
            "Score such traces as a list, with cache= to keep their optima."
        )
    levels, indices = np.unique(_exact_float32(problems), return_inverse=True)
    if len(levels) > _MOST_LEVELS or len({trace.snr.shape for trace in problems}) > 1:
        raise ValueError("A suite's traces need one shape, and SNRs in steps such as 0.1 dB.")
    by_link = indices.reshape(len(problems), *problems[0].snr.shape).transpose(0, 2, 3, 1)
    steps = np.diff(by_link, prepend=0)
    small = (2 * np.abs(steps) - (steps < 0)).astype(np.uint16)  # 0, -1, 1, -2 to 0, 1, 2, 3
    return {
        "levels": levels,
        "steps": np.uint8(np.stack([small >> 8, small & 255])),  # apart, the bytes compress better
        "antennas": np.array([trace.antennas for trace in problems]),
        **{rule: np.array([getattr(trace, rule) for trace in problems]) for rule in RULES},
    }


def unpack_traces(arrays: Arrays) -> list[Trace]:
    high, low = arrays["steps"].astype(np.int64)
    small = high << 8 | low
    indices = np.cumsum((small + 1) // 2 * (1 - 2 * (small & 1)), axis=-1)
    return [
        Trace(snr, **{name: arrays[name][index] for name in ("antennas", *RULES)})
        for index, snr in enumerate(arrays["levels"][indices.transpose(0, 3, 1, 2)])
    ]
