"""Depth-first search for one slot's frontier. See `node` for the rules."""

from typing import NamedTuple

import numpy as np

from oracle.hindsight.frontier import Frontier, Slot, offer
from oracle.hindsight.links import has_link
from oracle.hindsight.node import (
    OFF,
    ON,
    OPEN,
    Node,
    most_telling_an,
    node_of,
    tighten,
    weakest_free_ue,
)
from udn_gym.support.arrays import FloatArray, IntArray
from udn_gym.support.compiled import kernel, kernel_in_place

COMPILES = "the search over time"

DEPTH, ENTRY, VALUE = range(3)
_NEVER = 2**62  # the depth from which an open entry holds


class Stack(NamedTuple):
    """The path to the current node, and the children that wait along it.

    What a node decides holds in all nodes below it, so one row of decisions serves the whole path.
    """

    decided: IntArray  # (n_ans + n_ues,) the deepest node's `status` and `server`
    decided_at: IntArray  # (n_ans + n_ues,) the depth from which each of these holds
    n_live: IntArray  # (depths,)
    live: IntArray  # (depths, sources)
    floors: FloatArray  # (depths, sources)
    waiting: IntArray  # (children, 3) the parent's depth, an entry of `decided`, and its new value


def new_stack(n_ues: int, n_ans: int, floors: FloatArray, most_bytes: int) -> Stack:
    """A stack on which one node waits: the root, with these floors for the sources.

    It is as deep as any path, unless `live` and `floors` would then take over `most_bytes`.
    """
    sources = len(floors)
    depths = min(n_ans + n_ues + 2, 1 + most_bytes // (2 * floors.nbytes))
    stack = Stack(
        np.empty(n_ans + n_ues, np.int64),
        np.full(n_ans + n_ues, _NEVER),
        np.empty(depths, np.int64),
        np.empty((depths, sources), np.int64),
        np.empty((depths, sources)),
        np.empty((n_ans * (n_ues + 1) + 2, 3), np.int64),
    )
    stack.n_live[0] = sources
    stack.live[0], stack.floors[0], stack.waiting[0] = np.arange(sources), floors, (0, 0, OPEN)
    return stack


@kernel_in_place
def _recall(part: IntArray, undecided: int, stack: Stack, first: int, depth: int) -> None:
    decided, decided_at = stack.decided[first:], stack.decided_at[first:]
    for entry in range(len(part)):
        part[entry] = decided[entry] if decided_at[entry] <= depth else undecided


@kernel_in_place
def _record(part: IntArray, undecided: int, stack: Stack, first: int, depth: int) -> None:
    decided, decided_at = stack.decided[first:], stack.decided_at[first:]
    for entry in range(len(part)):
        decided[entry] = part[entry]
        decided_at[entry] = _NEVER if part[entry] == undecided else min(decided_at[entry], depth)


@kernel_in_place
def take(node: Node, stack: Stack, place: int) -> int:
    """Make `node` the child that waits in this place. Returns its parent's depth."""
    child = stack.waiting[place]
    depth, entry, value = child[DEPTH], child[ENTRY], child[VALUE]
    _recall(node.status, OPEN, stack, 0, depth)
    _recall(node.server, -1, stack, len(node.status), depth)
    node.n_live[0] = stack.n_live[depth]
    for index in range(node.n_live[0]):
        node.live[index], node.floors[index] = stack.live[depth, index], stack.floors[depth, index]
    if entry < len(node.status):
        node.status[entry] = value
    else:
        node.server[entry - len(node.status)] = value
    return depth


@kernel_in_place
def store(node: Node, stack: Stack, depth: int) -> None:
    _record(node.status, OPEN, stack, 0, depth)
    _record(node.server, -1, stack, len(node.status), depth)
    stack.n_live[depth] = node.n_live[0]
    for index in range(node.n_live[0]):
        stack.live[depth, index], stack.floors[depth, index] = node.live[index], node.floors[index]


@kernel_in_place
def wait(stack: Stack, n_waiting: int, depth: int, entry: int, value: int) -> int:
    child = stack.waiting[n_waiting]
    child[DEPTH], child[ENTRY], child[VALUE] = depth, entry, value
    return n_waiting + 1


@kernel_in_place
def _branch(
    node: Node, slot: Slot, stack: Stack, n_waiting: int, depth: int, threshold: float
) -> int:
    """Add the node's children. The one that is added last is searched first."""
    n_ans, n_ues = node.snr.shape
    an = most_telling_an(node, threshold)
    if an >= 0:
        return wait(stack, wait(stack, n_waiting, depth, an, ON), depth, an, OFF)
    ue, leader = weakest_free_ue(node), slot.source_links[node.live[0]]
    for staying in (False, True):  # what stays tends to dominate what is handed over
        for an in range(n_ans):
            bit = an * n_ues + ue
            if has_link(node.usable, bit) and has_link(leader, bit) == staying:
                n_waiting = wait(stack, n_waiting, depth, n_ans + ue, an)
    return n_waiting


@kernel
def explore(
    slot: Slot, frontier: Frontier, stack: Stack, n_waiting: int, work: int
) -> tuple[int, int]:
    """Search until no child waits, the frontier or the stack is full, or `work` is spent.

    A unit of work is about one comparison of two links or associations. Returns both counts.
    """
    node = node_of(slot.snr, slot.antennas, len(slot.source_values))
    return _explore(node, slot, frontier, stack, n_waiting, work)


@kernel_in_place
def _explore(
    node: Node, slot: Slot, frontier: Frontier, stack: Stack, n_waiting: int, work: int
) -> tuple[int, int]:
    while n_waiting > 0 and work > 0 and frontier.size[0] < len(frontier.values):
        if stack.waiting[n_waiting - 1, DEPTH] + 1 == len(stack.n_live):
            break
        n_waiting -= 1
        depth = take(node, stack, n_waiting)
        work -= slot.snr.size + frontier.size[0] + 10 * node.n_live[0]
        threshold = tighten(node, slot, frontier)
        if threshold < 0:
            continue
        if weakest_free_ue(node) < 0:
            offer(slot, frontier, node.server)
        else:
            store(node, stack, depth + 1)
            n_waiting = _branch(node, slot, stack, n_waiting, depth + 1, threshold)
    return n_waiting, work


def decide_at_root(stack: Stack, status: IntArray) -> None:
    """Let a new stack's root have these statuses of the ANs."""
    stack.decided[: len(status)] = status
    stack.decided_at[: len(status)][status != OPEN] = 0
    stack.waiting[0, VALUE] = status[0]
