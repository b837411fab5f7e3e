"""From a table of users, with a row for each slot and a column for each place, to a Traffic."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from udn_gym.files.account import FLAG_START, Account, Source, flags_start_with, name_of, naming
from udn_gym.files.formats.opening import Form, open_source
from udn_gym.files.readings import Reading
from udn_gym.files.tables.cells import Missing
from udn_gym.files.tables.keys import as_seen
from udn_gym.files.tables.table import Table
from udn_gym.model.network import Network
from udn_gym.sleep.counts import columns_of_places, whole_counts
from udn_gym.sleep.timing import timing
from udn_gym.sleep.traffic import RULES, Traffic, checked_site
from udn_gym.support.checks import known_keywords, one_of
from udn_gym.support.plural import counted

_FORM = ("sheet", "encoding", "decimal")


@dataclass
class TrafficReading(Reading):
    traffic: Traffic

    def sizes(self) -> str:
        traffic, totals = self.traffic, self.traffic.users.sum(axis=1)
        return (
            f"{counted(traffic.n_slots, 'slot')} of {traffic.slot_s:g} s from "
            f"{traffic.clock_of(0)}, {counted(traffic.n_places, 'place')}, {totals.min()} to "
            f"{counted(totals.max(), 'user')} a slot"
        )


def load_traffic(path: Source, site: Network, **keywords: Any) -> Traffic:
    """Read a table of users, with a row for each slot and a column for each place of `site`.

    Columns are matched to the places by name, and every cell must be a whole number of users. A
    column of times, or a DataFrame's index of times, gives `slot_s` and `start_s`. The times must
    be evenly spaced.

    Args:
        path: a text table, an `.xlsx` file or a DataFrame. An array also works, if its columns are
            in the order of the site's places.
        site: a network whose UEs are the places.
        **keywords: the rules of a `Traffic`, such as `an_cost`. A file also takes `sheet`,
            `encoding` and `decimal`, as in `load_network`.
    """
    reading = read_traffic(path, site, **keywords)
    reading.announce()
    return reading.traffic


def read_traffic(path: Source, site: Network, **keywords: Any) -> TrafficReading:
    known_keywords("load_traffic", keywords, [*RULES, "start_s", *_FORM])
    form = Form(**{name: keywords.pop(name, None) for name in _FORM})
    one_of("decimal", form.decimal, (".", ",", None))
    Traffic(checked_site(site), np.zeros((1, site.n_ues)), **keywords)  # bad rules fail first
    account = Account()
    # In the command, the plain flags of the form belong to the site's file.
    with naming(path), flags_start_with(FLAG_START.get() and "--users-"):
        users, rules = _open(path, form, account), keywords
        if isinstance(users, Table):
            users, rules = _parts(users, site, keywords, account)
        return TrafficReading(name_of(path), account, Traffic(site, users, **rules))


def _open(source: Source, form: Form, account: Account) -> Table | np.ndarray:
    if not isinstance(source, str | os.PathLike):
        given = open_source(source, form, Missing(None), account)
        return replace(given, header=[*given.frame_labels]) if isinstance(given, Table) else given
    opened = None
    if Path(source).suffix.lower() not in (".npy", ".npz", ".mat", ".h5", ".hdf5"):
        opened = open_source(source, replace(form, header=True), Missing(None), account)
    if not isinstance(opened, Table):
        raise ValueError(
            "an array has no names to match with the places. Save it as a table with a header, or "
            "give the array itself to load_traffic in Python."
        )
    # A line that is no row of data may be a damaged slot, so it deserves a warning.
    account.doubts += [note for note in account.notes if note.startswith("Passed over")]
    account.notes[:] = [note for note in account.notes if note not in account.doubts]
    return opened


def _parts(
    table: Table, site: Network, rules: dict[str, Any], account: Account
) -> tuple[Any, dict[str, Any]]:
    """The users, and the rules with what the times add to them."""
    places = {as_seen(label): label for label in site.ue_labels}
    names = {
        column: places.get(as_seen(table.heading(column)), table.heading(column))
        for column in range(len(table.columns))
        if not table.is_blank(column)
    }
    known = set(site.ue_labels)
    labelling = [column for column in table.with_role("time", "id") if column in names]
    labelling = [column for column in labelling if names[column] not in known]
    counting = [column for column in names if column not in labelling]
    advice = ' If it holds the times, name it "time"; otherwise remove it.'
    order = columns_of_places([names[column] for column in counting], site, advice)
    columns = [counting[index] for index in order]
    values = table.numbers(columns, large_values=True, of_links=False)
    users = whole_counts(values, lambda slot, place: table.place(slot, columns[place]))
    return users, timing(table, labelling, rules.get("slot_s"), account) | rules
