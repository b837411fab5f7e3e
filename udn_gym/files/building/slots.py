"""From the rows' times to slots, and what to do about a UE that is absent from some."""

from typing import NamedTuple

import numpy as np

from udn_gym.files.account import Account, say, some
from udn_gym.files.tables.times import slots_of
from udn_gym.model.problem import MAX_LINKS
from udn_gym.support.arrays import BoolArray, FloatArray, IntArray


class Timing(NamedTuple):
    slots: IntArray  # each row's, or -1 for a row that is left out
    n_slots: int
    slot_s: float
    kept_ues: BoolArray


def assign(
    seconds: FloatArray,
    ues: IntArray,
    labels: list[str],
    slot_s: float | None,
    absent: str | None,
    account: Account,
) -> Timing:
    """`ues` has each row's UE, or -1 for a row that is left out."""
    used = ues >= 0
    seconds, ues = seconds[used], ues[used]
    if slot_s is None:
        slot_s, slots = _on_grid(seconds, ues, len(labels))
        account.notes.append(f"A slot is {slot_s:g} s, the step between the times.")
    else:
        slots = slots_of(seconds, slot_s)
    n_slots = int(slots.max()) + 1
    if n_slots == 1 and np.ptp(seconds):
        account.doubts.append(f"Its times span {np.ptp(seconds):g} s, all within one slot.")
    seen_in, seen = np.divmod(np.unique(slots * len(labels) + ues), len(labels))
    kept = np.bincount(seen, minlength=len(labels)) == n_slots
    if not kept.all():
        start, length = _longest_full_run(seen_in, len(labels))
        gone = some([labels[ue] for ue in np.flatnonzero(~kept)])
        if absent in ("away", "outage"):
            state = "are not counted" if absent == "away" else "hear no AN"
            account.notes.append(f"In the slots that they are absent from, {gone} {state}.")
        elif absent == "drop" and kept.any():
            account.notes.append(f"Left out {(~kept).sum()} UE(s) with gaps: {gone}.")
        elif absent == "trim" and length:
            account.notes.append(f"Kept {length} of {n_slots} slots, from slot {start} on.")
            slots = np.where((slots >= start) & (slots < start + length), slots - start, -1)
            n_slots = length
        else:
            ue = int(kept.argmin())
            own = np.append(seen_in[seen == ue], -1)
            missed = int((own != np.arange(len(own))).argmax())
            ways = [
                f"{say('absent', 'away')} counts a UE only in the slots that have it",
                f"{say('absent', 'drop')} keeps the other {kept.sum()} UE(s)" * bool(kept.any()),
                f"{say('absent', 'trim')} keeps {length} slots in a row that have every UE"
                * (length > 1),
                f"{say('absent', 'outage')} gives an absent UE the rate 0",
                f"a longer {say('slot_s')} closes short gaps",
            ]
            raise ValueError(
                f"{(~kept).sum()} UE(s) are absent from some of the {n_slots:,} slots of "
                f"{slot_s:g} s: {gone}. UE {labels[ue]} has no row in slot {missed}. "
                + " ".join([*account.doubts, f"Choose: {'; '.join(filter(None, ways))}."])
            )
    every_row = np.full(len(used), -1)
    every_row[used] = slots
    return Timing(every_row, n_slots, slot_s, kept | (absent != "drop"))


def _on_grid(seconds: FloatArray, ues: IntArray, n_ues: int) -> tuple[float, IntArray]:
    """The step and the slots of times that lie on a grid, which the UEs fill while they stay."""
    times = np.unique(seconds)
    if len(times) == 1:
        return 1.0, np.zeros_like(ues)
    span = float(times[-1] - times[0])
    n_steps = span / float(np.quantile(np.diff(times), 0.5, method="lower"))
    if n_steps < MAX_LINKS:
        step = span / np.round(np.diff(times) * n_steps / span).sum()
        steps = (times - times[0]) / step
        slots = np.round((seconds - times[0]) / step).astype(np.int64)
        seen = np.unique(ues * 4 * MAX_LINKS + slots)  # in order of UE, and then of slot
        together = n_steps < 2 * len(times) and 2 * len(seen) >= len(times) * n_ues
        steady = 2 * np.count_nonzero(np.diff(seen) == 1) >= len(seen)
        if np.abs(steps - np.round(steps)).max() < 0.05 and (together or steady):
            return float(f"{step:.6g}"), slots
    raise ValueError(
        f"its UEs are not measured at even steps. Say with {say('slot_s')} how long a slot is."
    )


def _longest_full_run(seen_in: IntArray, n_ues: int) -> tuple[int, int]:
    """The start and the length of the longest run of slots that have every UE."""
    slots, counts = np.unique(seen_in, return_counts=True)
    if not len(full := slots[counts == n_ues]):
        return 0, 0
    starts = np.flatnonzero(np.diff(full, prepend=-2) > 1)
    lengths = np.diff(starts, append=len(full))
    return int(full[starts[lengths.argmax()]]), int(lengths.max())
