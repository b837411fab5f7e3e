"""From a user's file to a Network, a list of them, or a Trace.

Each `load_` function has a `read_` twin that also returns its account of the file, unannounced.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from udn_gym.files.account import Account, Source, for_traces, name_of, naming, say, some
from udn_gym.files.building.links import Links
from udn_gym.files.options import Options
from udn_gym.files.reader import Wanted, read_links
from udn_gym.files.readings import NetworkReading, TraceReading
from udn_gym.model.network import Network
from udn_gym.model.trace import RULES, Trace, checked_rules


def load_network(path: Source, unit: str | None = None, **keywords: Any) -> Network:
    """Read a DataFrame, an array or a file as one `Network`.

    What was read goes to the logger `udn_gym` at level INFO. A doubt is a warning, and anything
    ambiguous is a `ValueError` that names the keyword which settles it. Columns are given by name,
    by pattern (`"WAP*"`), by number from 1 (`"1-7,9"`), or as a list. A DataFrame's index counts as
    its first columns, unless it only numbers the rows. Repeated values of a link are averaged in
    linear power. A column whose name and values pass for links is taken for an AN.

    A text table may have titles, footers, comments, a row of units and decimal commas, and may be
    in UTF-8, UTF-16 or Windows-1252. Equal matrices in a struct or a cell array read as one array,
    along a new first axis. HDF5's `_FillValue`, `missing_value`, `scale_factor` and `add_offset`
    are applied. Degrees are projected onto the plane that touches WGS 84 at the first AN.

    Args:
        path: a DataFrame, an array, or a text, `.xlsx`, `.npy`, `.npz`, `.mat` or HDF5 file.
        unit: "gain-db", "loss-db", "gain", "dbm", "unsigned-dbm", "mw", "w", "snr-db" or "snr".
            Without it, `path` holds positions, and the links are simulated with the keywords
            `path_loss`, `carrier_ghz`, `los`, `shadowing`, `an_height_m` and `ue_height_m` of
            `Scenario`.

    Keyword Args:
        power_dbm (float): the transmit power of each AN (30).
        noise_dbm (float): the noise power (-95).
        antennas (int): the antennas of each AN (100).
        objective (str): as for a `Network` ("min-rate").
        columns (str): the columns of link values.
        ue_column (str): the columns that tell the UEs apart, or "none".
        an_column (str): the columns that name the AN, where a row holds links.
        position_columns (str): the UEs' x, y and perhaps z.
        axes (str): what each axis of an array is: ue, an, network, time, or mean to average it.
        missing (float): a value, or a list of values, that means no link.
        first (int): take only the first so many UEs, before any are dropped.
        drop_unreachable (bool): leave out UEs that hear no AN, which are otherwise an error.
        transpose (bool): the table has a row for each AN.
        long (bool): whether a row is a link. By default, it then starts with the UE and the AN.
        header (bool): whether the first row of a file holds names.
        encoding (str): the encoding of a text file.
        decimal (str): the decimal mark of a file, "." or ",".
        sheet (str): which sheet of a workbook to read.
        variable (str): which array of a file to read, as "setup.pathloss".
        an_positions (DataFrame): the ANs' positions, in any form that `path` can have.
        an_sheet (str): the sheet in `an_positions`.
        an_variable (str): the array in `an_positions`.
        an_position_columns (str): x, y and perhaps z in `an_positions`.
        coordinates (str): what the positions are: "m", "km", "lon,lat" or "lat,lon".
        channel_seed (int): the seed of the simulated line of sight and shadowing (0).
    """
    reading = read_network(path, unit=unit, **keywords)
    reading.announce()
    return reading.network


def load_networks(path: Source, unit: str | None = None, **keywords: Any) -> list[Network]:
    """Read a stack of networks, such as an array with `axes="network,an,ue"`.

    The keywords are `load_network`'s, and apply to each network. A file of one network gives a
    list of one.
    """
    reading = read_networks(path, unit=unit, **keywords)
    reading.announce()
    return reading.networks


def load_trace(path: Source, unit: str | None = None, **keywords: Any) -> Trace:
    """Read a table with a column of times, or an array with an axis of time, as a `Trace`.

    It takes the arguments of `load_network`, and those below. Times are numbers, dates, times of
    day, or counted slots. Slots start at the first time, or at the multiple of `slot_s` before it
    if that is 0 or within a tenth of a slot. The values of a link in one slot are averaged.

    Keyword Args:
        time_column (str): the column of times, or the two of a date and a time of day.
        time_unit (str): of numbers: "ns", "us", "ms", "s", "min", "h" or "d". By default, a name
            such as `time_ms` or the size of a Unix time decides, and otherwise it is "s".
        slot_s (float): a slot's length in seconds; by default the step between even times.
        absent (str): "away", "drop", "trim" or "outage", for UEs that have no row in some slot.
        handover_cost (float): as for a `Trace` (0.1).
        delay (int): as for a `Trace` (1).
    """
    reading = read_trace(path, unit=unit, **keywords)
    reading.announce()
    return reading.trace


def read_network(path: Source, unit: str | None = None, **keywords: Any) -> NetworkReading:
    return _read_stack(path, "network", {"unit": unit, **keywords})


def read_networks(path: Source, unit: str | None = None, **keywords: Any) -> NetworkReading:
    return _read_stack(path, "stack", {"unit": unit, **keywords})


def read_trace(path: Source, unit: str | None = None, **keywords: Any) -> TraceReading:
    rules = {name: value for name in RULES if (value := keywords.pop(name, None)) is not None}
    checked_rules(**{"handover_cost": 0, "delay": 0, "slot_s": 1} | rules)  # before any work
    options, account = Options.of({"unit": unit, **keywords}), Account()
    links = read_links(path, options, "trace", account, rules.get("slot_s"))
    with naming(path):
        if options.drop_unreachable:
            links = _reachable(links, options, account)
        elif n_deaf := int((~links.snr.any(axis=(0, 2))).sum()):
            account.doubts.append(
                f"{n_deaf} UE(s) never hear an AN. See {say('drop_unreachable')}."
            )
        unserved = (links.snr.max(axis=2) == 0) & (links.present is None or links.present)
        if n_outages := int(unserved.any(axis=1).sum()):
            account.notes.append(f"In {n_outages} slot(s) a UE hears no AN, so the min-rate is 0.")
        _doubt_single_an(links, account)
        rules |= {} if links.slot_s is None else {"slot_s": links.slot_s}
        trace = Trace(
            links.snr, options.antennas, present=links.present, **rules, **_nodes(links, options)
        )
    return TraceReading(name_of(path), account, trace)


def _read_stack(path: Source, wanted: Wanted, keywords: dict[str, Any]) -> NetworkReading:
    for name in ("time_column", "time_unit", "absent", *RULES):
        if keywords.pop(name, None) is not None:
            raise ValueError(f"{say(name)} is for a trace. Use {for_traces()}.")
    options, account = Options.of(keywords), Account()
    links = read_links(path, options, wanted, account)
    networks, dropped = [], Account()
    for number, snr in enumerate(links.snr):
        alone = len(links.snr) == 1
        with naming(path if alone else f"{name_of(path)}, network {number}"):
            own = _reachable(replace(links, snr=snr[None]), options, account if alone else dropped)
            networks.append(Network(own.snr[0], options.antennas, **_nodes(own, options)))
    if dropped.notes:
        account.notes.append(f"Left out the UEs that hear no AN in {len(dropped.notes)} networks.")
    _doubt_single_an(links, account)
    return NetworkReading(name_of(path), account, networks)


def _nodes(links: Links, options: Options) -> dict[str, Any]:
    return {
        "ue_positions": links.ues.positions,
        "an_positions": links.ans.positions,
        "ue_names": links.ues.names,
        "an_names": links.ans.names,
        "objective": options.objective,
        "site": True,
    }


def _reachable(links: Links, options: Options, account: Account) -> Links:
    """Without the UEs that never hear an AN, if the user allows that."""
    hears = links.snr.max(axis=(0, 2)) > 0
    if hears.all():
        return links
    # Once UEs are left out, their numbers in the file are the only way to tell them.
    word = "row" if options.axes is None and not options.transpose else "UE"
    labels = links.ues.names or [f"{word} {row + 1}" for row in range(len(hears))]
    deaf = [labels[ue] for ue in np.flatnonzero(~hears)]
    if not options.drop_unreachable or not hears.any():
        way_out = f" Pass {say('drop_unreachable', True)} to leave them out." * bool(hears.any())
        raise ValueError(f"{len(deaf)} UE(s) hear no AN: {some(deaf)}.{way_out}")
    account.notes.append(f"Left out {len(deaf)} UE(s) that hear no AN: {some(deaf)}.")
    return replace(links, ues=replace(links.ues, names=labels)).take_ues(np.flatnonzero(hears))


def _doubt_single_an(links: Links, account: Account) -> None:
    if links.snr.shape[2] == 1 < links.snr.size:
        account.doubts.append(f"It has a single AN. See {say('an_column')} or {say('axes')}.")
