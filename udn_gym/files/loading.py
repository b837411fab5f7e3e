"""From a user's file to a Network, a list of them, or a Trace.

Each `load_` function has a `read_` twin that also returns its account of the file, unannounced.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from udn_gym.files.account import Account, Source, flag, name_of, naming, some
from udn_gym.files.building.links import Links
from udn_gym.files.options import Options
from udn_gym.files.reader import Wanted, read_links
from udn_gym.files.readings import NetworkReading, StackReading, TraceReading
from udn_gym.model.network import Network
from udn_gym.model.trace import RULES, Trace, checked_rules


def load_network(path: Source, unit: str | None = None, **keywords: Any) -> Network:
    """Read a whole file as one Network: a text table, .xlsx, .npy, .npz or .mat.

    What was read is logged to "udn_gym" at level INFO, and doubts are warnings. Anything ambiguous
    is a ValueError that names the command's flag; the keyword is the same, with underscores.
    Columns are given by name, by pattern as "WAP*", by number from 1 as "1-7", or as a list.

    Args:
        unit: "gain-db", "loss-db", "gain", "dbm", "unsigned-dbm", "mw", "w", "snr-db" or "snr".
        power_dbm (30), noise_dbm (-95), antennas (100): the radio.
        objective ("min-rate"): as for a `Network`.
        columns: the columns of link values.
        ue_column, an_column: the columns that name a row's UE, and its AN if a row is a link.
            Values of the same link are averaged in linear power.
        axes: what each axis of an array is, as "an,ue,ue": ue, an, network, time or mean.
        missing: a value, or a list of them, that means no link.
        first: take only the first so many UEs.
        drop_unreachable: leave out UEs that hear no AN.
        transpose: the table has a row for each AN.
        long, header, encoding, decimal, sheet, variable: settle what detection cannot.
        an_positions: a file of the ANs' positions, with its own an_sheet, an_variable and
            an_position_columns. Without `unit`, `path` holds the UEs' positions, and the links
            follow from `Scenario`'s path_loss, carrier_ghz, los, shadowing, an_height_m and
            ue_height_m, drawn with channel_seed (0).
        position_columns, coordinates: the UEs' x, y and perhaps z; and whether positions are in
            "m", "km", "lon,lat" or "lat,lon".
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
    """Read a file as a Trace: a table with a column of times, or an array with an axis of time.

    It takes `load_network`'s keywords, of which `first` counts UEs, and these.

    Args:
        time_column: the column of times, as seconds or dates.
        slot_s: a slot's length in seconds; by default the step between evenly spaced times.
            Values of one link in one slot are averaged in linear power.
        absent: for a UE that has no row in some slot: "drop" it, "trim" the trace to the longest
            run of slots that have every UE, or take it as an "outage". By default it is an error.
        handover_cost (0.1), delay (1): as for a `Trace`.
    """
    reading = read_trace(path, unit=unit, **keywords)
    reading.announce()
    return reading.trace


def read_network(path: Source, unit: str | None = None, **keywords: Any) -> NetworkReading:
    stack = _read_stack(path, "network", {"unit": unit, **keywords})
    return NetworkReading(stack.path, stack.account, stack.networks[0])


def read_networks(path: Source, unit: str | None = None, **keywords: Any) -> StackReading:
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
                f"{n_deaf} UE(s) never hear an AN. Pass --drop-unreachable to leave them out."
            )
        if n_outages := int(np.count_nonzero(links.snr.max(axis=2).min(axis=1) == 0)):
            account.notes.append(f"In {n_outages} slot(s) a UE hears no AN, so the min-rate is 0.")
        _doubt_single_an(links, account)
        rules |= {} if links.slot_s is None else {"slot_s": links.slot_s}
        trace = Trace(links.snr, options.antennas, **rules, **_nodes(links, options))
    return TraceReading(name_of(path), account, trace)


def _read_stack(path: Source, wanted: Wanted, keywords: dict[str, Any]) -> StackReading:
    for name in ("time_column", "absent", *RULES):
        if keywords.pop(name, None) is not None:
            scans = " To take each time as a UE, name its column with --ue-column."
            raise ValueError(
                f"{flag(name)} is for a trace. Use --task handover (load_trace)."
                + scans * (name == "time_column")
            )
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
    return StackReading(name_of(path), account, networks)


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
        way_out = " Pass --drop-unreachable to leave them out." * bool(hears.any())
        raise ValueError(f"{len(deaf)} UE(s) hear no AN: {some(deaf)}.{way_out}")
    account.notes.append(f"Left out {len(deaf)} UE(s) that hear no AN: {some(deaf)}.")
    return replace(links, ues=replace(links.ues, names=labels)).take_ues(np.flatnonzero(hears))


def _doubt_single_an(links: Links, account: Account) -> None:
    if links.snr.shape[2] == 1 < links.snr.size:
        account.doubts.append(
            "It has a single AN, so there is nothing to choose. See --an-column or --axes."
        )
