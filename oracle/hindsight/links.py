"""Sets of links as bits, so that comparing two associations takes a few instructions.

Link (ue, an) is bit an * n_ues + ue of a row of words. An association has one link for each UE.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the search over time"

Bits = NDArray[np.int64]


def n_words(n_ues: int, n_ans: int) -> int:
    return -(-n_ues * n_ans // 64)


def _count_ones(typing_context: Any, word: Any) -> Any:
    """A word's set bits, by the processor's own instruction. It exists only inside kernels."""
    return types.int64(types.int64), lambda _, builder, __, words: builder.ctpop(words[0])


count_ones: Any = intrinsic(_count_ones)


@kernel_in_place
def lowest_one(word: int) -> int:
    return count_ones((word & -word) - 1)


@kernel_in_place
def add_link(links: Bits, bit: int, present: bool) -> None:
    links[np.uint64(bit >> 6)] |= np.int64(present) << (bit & 63)


@kernel_in_place
def has_link(links: Bits, bit: int) -> bool:
    return (links[np.uint64(bit >> 6)] >> (bit & 63)) & 1 != 0


@kernel_in_place
def pack(association: IntArray, links: Bits) -> None:
    for word in range(len(links)):
        links[word] = 0
    for ue in range(len(association)):
        add_link(links, association[ue] * len(association) + ue, True)


@kernel_in_place
def unpack(links: Bits, association: IntArray) -> None:
    for word in range(len(links)):
        left = links[word]
        while left:
            an, ue = divmod(64 * word + lowest_one(left), len(association))
            association[ue] = an
            left &= left - 1


@kernel_in_place
def n_shared(rows: Bits, row: int, links: Bits) -> int:
    """How many of `links` are in one of `rows`. Between associations: the UEs that stay."""
    count = 0
    for word in range(len(links)):
        count += count_ones(rows[np.uint64(row), word] & links[word])
    return count


@kernel
def packed(associations: IntArray, words: int) -> Bits:
    rows = np.empty((len(associations), words), np.int64)
    for row in range(len(rows)):
        pack(associations[row], rows[row])
    return rows


@kernel
def unpacked(rows: Bits, n_ues: int) -> IntArray:
    associations = np.empty((len(rows), n_ues), np.int64)
    for row in range(len(rows)):
        unpack(rows[row], associations[row])
    return associations


@kernel
def renumbered(rows: Bits, n_ues: int, former: IntArray, snr: FloatArray) -> Bits:
    """Associations of `n_ues`, for the UEs of `snr`. Those that are new take their strongest AN."""
    result = np.empty((len(rows), (snr.size + 63) // 64), np.int64)
    before, after = np.empty(n_ues, np.int64), np.zeros(len(former), np.int64)
    for ue in range(len(former)):
        for an in range(snr.shape[1]):
            if snr[ue, an] > snr[ue, after[ue]]:
                after[ue] = an
    for row in range(len(rows)):
        unpack(rows[row], before)
        for ue in range(len(former)):
            if former[ue] >= 0:
                after[ue] = before[former[ue]]
        pack(after, result[row])
    return result
