"""Positions in metres, from tables or arrays in metres, kilometres, degrees or x + iy."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from udn_gym.files.account import Account, say, some
from udn_gym.files.building.links import Links, Nodes
from udn_gym.files.tables.cells import Missing
from udn_gym.files.tables.keys import as_seen
from udn_gym.files.tables.table import Table
from udn_gym.support.arrays import FloatArray

_METRES = {"m": 1.0, "km": 1000.0}
_FAR_M = 100_000


class Places(NamedTuple):
    """As the file has them."""

    xy: FloatArray  # (count, 2); if `degrees`, longitude and latitude
    heights_m: FloatArray | None
    degrees: bool
    names: list[str] | None = None


def as_table(opened: Table | np.ndarray, account: Account) -> Table:
    """An array of positions as a table with a row for each."""
    if isinstance(opened, Table):
        return opened
    array = opened
    if array.dtype.kind == "c" and array.size == max(array.shape, default=1):
        account.notes.append("The positions are x + iy.")
        array = np.stack([array.real.ravel(), array.imag.ravel()], axis=1)
    elif array.dtype.kind == "c" or array.ndim != 2:
        raise ValueError(f"positions are a matrix, or a vector of x + iy, not {array.shape}.")
    elif len(array) in (2, 3) and array.shape[1] > 3:
        account.notes.append("A column is a position.")
        array = array.T
    return Table.of_matrix(array, Missing(None))


def read_places(table: Table, columns: list[int], coordinates: str | None) -> Places:
    """The positions in these columns. Names decide what they are, and else `coordinates`."""
    named_degrees = [table.role(column) for column in columns[:2]] == ["lon", "lat"]
    if coordinates == "lat,lon" and not named_degrees:
        columns = [*columns[1::-1], *columns[2:]]
    degrees = named_degrees if coordinates is None else coordinates not in _METRES
    values = table.numbers(columns, large_values=False, suffix="m", of_links=False)
    usable = np.abs(values) <= ([360, 90, 1e9] if degrees else [1e9] * 3)[: len(columns)]
    if not usable.all():
        row, at = np.argwhere(~usable)[0]
        way_out = f" See {say('coordinates')}." * bool(degrees and np.isfinite(values[row]).all())
        raise ValueError(f"{table.place(row, columns[at])} has no usable position.{way_out}")
    xy = values[:, :2] * _METRES.get(str(coordinates), 1.0)
    return Places(xy, values[:, 2] if len(columns) == 3 else None, degrees)


def projected(lon_lat: FloatArray, around: FloatArray) -> FloatArray:
    """Metres east and north of `around`, on the plane that touches WGS 84 there."""
    import pymap3d

    east, north, _ = pymap3d.geodetic2enu(lon_lat[:, 1], lon_lat[:, 0], 0, around[1], around[0], 0)
    return np.stack([east, north], axis=1)


def in_metres(places: Places, ans: Places | None) -> FloatArray | None:
    """Positions in the frame of the ANs. None if they cannot be put there."""
    if ans is None or places.degrees != ans.degrees:
        return None if places.degrees or ans is not None else places.xy
    return projected(places.xy, ans.xy[0]) if places.degrees else places.xy


def check_scale(ue_xy: FloatArray, an_xy: FloatArray, stated: bool, account: Account) -> None:
    """Degrees or kilometres that are taken for metres put everything at one spot."""
    both = np.vstack([ue_xy, an_xy])
    extent_m = float(np.ptp(both, axis=0).max())
    spot = f"UEs and ANs lie within {extent_m:.2g} m of each other"
    if not stated and 0 < extent_m <= 1 and np.abs(both).max() <= 360:
        raise ValueError(f"all {spot}: these may not be metres. See {say('coordinates')}.")
    if not stated and 0 < extent_m < 5:
        account.doubts.append(f"All {spot}. If these are not metres, see {say('coordinates')}.")
    if extent_m > _FAR_M:
        account.doubts.append(f"UEs and ANs lie up to {extent_m / 1000:,.0f} km apart.")


def with_an_positions(links: Links, placed: Places) -> Links:
    """Give the ANs their positions: by name where both files have names, else in order."""
    n_ans, positions = links.snr.shape[-1], np.asarray(in_metres(placed, placed))
    ours = links.ans.names
    if ours and placed.names and not ours[0].startswith("column "):
        rows = {as_seen(name).lower(): row for row, name in enumerate(placed.names)}
        keys = [as_seen(name).lower() for name in ours]
        if absent := [name for name, key in zip(ours, keys, strict=True) if key not in rows]:
            raise ValueError(f"{say('an_positions')} has no row for {some(absent)}.")
        return replace(links, ans=Nodes(ours, positions[[rows[key] for key in keys]]))
    if len(positions) != n_ans:
        raise ValueError(f"it has {n_ans} ANs, but {say('an_positions')} has {len(positions)}.")
    return replace(links, ans=Nodes(placed.names or ours, positions))
