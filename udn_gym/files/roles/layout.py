"""Whether a row is a link, or a UE with a column for each AN."""

from udn_gym.files import names
from udn_gym.files.account import Account, say
from udn_gym.files.options import Options
from udn_gym.files.roles.evidence import Evidence
from udn_gym.files.roles.roles import Roles, Stated, links_or_ans
from udn_gym.files.tables.cells import is_blank

_CHANCE_ROWS = 5  # in so few rows, labels cross by chance


def is_long(evidence: Evidence, stated: Stated, roles: Roles, options: Options) -> bool:
    """Whether a row is a link: as stated, or by a column that names its AN."""
    table = evidence.table
    if stated.an is not None and not options.transpose:
        if options.long is False:
            options.refuse(["an_column"], f"with {say('long', False)}, where the ANs are columns")
        return True
    if options.long is not None or stated.an is not None:
        return bool(options.long)
    taken = stated.used() | roles.used()
    ans = [column for column in table.with_role("an") if column not in taken]
    ues = stated.ue or [column for column in table.with_role("ue") if column not in taken]
    values = stated.values or evidence.numeric(taken)
    if ans and _names_the_link(evidence, ans[0], ues, values, roles):
        return bool(ues) or not options.transpose
    _refuse_neighbours(evidence, values, taken)
    if len(stated.values or []) < 2:
        _refuse_bare_links(evidence, stated, roles)
    return False


def _names_the_link(
    evidence: Evidence, an: int, ues: list[int], values: list[int], roles: Roles
) -> bool:
    """Whether a column named like an AN's is one, and no label such as the serving cell."""
    table = evidence.table
    if evidence.hinted(values, "an") == values and len(values) > bool(ues):
        return False
    measured = any(names.is_measure(table.heading(column)) for column in values)
    several = evidence.family(values) or (~evidence.atypical[values]).sum() > 1
    if ues:
        return measured or not several or bool(evidence.varying([an], [ues[0], *roles.time]))
    if measured or (roles.time and not several):
        return len(values) > 1 or table.key([an]).size > 1
    scans = table.with_role("time", "id", "x", "lat")[:4] if len(table.lines) > _CHANCE_ROWS else []
    return any(evidence.crossed([scan, an]) for scan in scans)


def _refuse_neighbours(evidence: Evidence, values: list[int], taken: set[int]) -> None:
    """Beside pci1 and pci2, rsrp1 and rsrp2 are of other cells in each row."""
    table, heading = evidence.table, evidence.table.heading
    named = [column for column in values if names.quantity(heading(column))]
    if len(named) < 2:
        return
    ranks = {names.rank(heading(column)) for column in named} - {()}
    cells = evidence.named_cells(evidence.others({*named, *taken}))
    if any(names.rank(heading(column)) in ranks for column in cells):
        raise ValueError(
            f"{table.listed(cells)} look like ids of cells. {links_or_ans()} Or see "
            f"{say('long', False)}."
        )


def _refuse_bare_links(evidence: Evidence, stated: Stated, roles: Roles) -> None:
    """Three columns, of which two are ids, may be links whatever they are called."""
    table = evidence.table
    columns = evidence.others({*roles.time, *table.index})
    ids = [c for c in columns[:2] if evidence.whole[c] and c not in (stated.values or [])]
    if len(columns) == 3 and len(evidence.ids(ids)) == 2 and table.row_word != "row":
        one, other = (table.key([column]) for column in ids)
        filled = 2 * len(table.lines) >= one.size * other.size or table.is_text(ids[1])
        if filled and not any(map(is_blank, [*one.names, *other.names])):
            raise ValueError(
                f"{table.listed(ids)} look like names. If a row is a link, say which is "
                f"{say('ue_column')} and which {say('an_column')}. If not, see "
                f"{say('long', False)}."
            )


def doubt_wide(evidence: Evidence, roles: Roles, account: Account) -> None:
    """Signs that a table whose columns were taken for ANs holds links after all.

    Chance can give them, so they are warnings; unless ids would become ANs, or it is a trace.
    """
    table, values = evidence.table, roles.values
    labels = evidence.ids(evidence.others({*values, *roles.time}))
    cells = [c for c in table.with_role("an") if c not in roles.ue and table.key([c]).size > 1]
    ask = bool(roles.time)
    if listed := evidence.cell_ids(values):
        doubt = f"{table.listed(listed)} look like ids of cells."
    elif evidence.family(values):
        return
    elif pair := evidence.crossed(labels, evidence.ids(values)):
        if {table.role(column) for column in pair} in ({"ue", "time"}, {"id", "time"}):
            return  # a trace, which the UE's column has drawn a warning for
        doubt = f"{table.listed(pair)} repeat like a UE and an AN."
        among_ans = [column for column in pair if column in values]
        ask |= bool(among_ans and evidence.atypical[among_ans].all())
    elif cells or (labels and len(values) == 1):
        doubt = f"{table.listed(cells or labels)} may name ANs."
    else:
        return
    doubt += f" {links_or_ans()}"
    if ask:
        raise ValueError(doubt)
    account.doubts.append(doubt)
