"""Whether the columns that would be taken for ANs are ANs."""

from collections import defaultdict

from udn_gym.files import names
from udn_gym.files.account import Account, say
from udn_gym.files.options import Options
from udn_gym.files.roles.evidence import Evidence
from udn_gym.files.roles.roles import Roles, links_or_ans


def vetted(evidence: Evidence, roles: Roles, options: Options, account: Account) -> list[int]:
    """The values without those that are shown to be no ANs. Others that may be none are a
    question; or a warning, where the table can also be right as it is.
    """
    _refuse_measurements(evidence, roles, options.long is False)
    columns = _without_facts(evidence, roles.values)
    _refuse_odd(evidence, columns)
    if doubt := _strangers(evidence, columns, roles):
        nodes = "UEs" if options.transpose else "ANs"
        account.doubts.append(f"Taken as {nodes}, {doubt}. See {say('columns')}.")
    return columns


def _refuse_measurements(evidence: Evidence, roles: Roles, wide: bool) -> None:
    """Columns such as rsrp and rsrq are about one link, and are not ANs."""
    table = evidence.table
    measures = [column for column in roles.values if names.is_measure(table.heading(column))]
    if not measures:
        return
    rest = evidence.others({*measures, *roles.ue, *roles.time})
    plain = [c for c in {*roles.values} - {*measures} if not evidence.atypical[c]]
    if len(plain) < 2 and (len(measures) > 1 or (evidence.named_cells(rest) and not wide)):
        raise ValueError(
            f"{table.listed(measures)} says what is measured, and is no AN. {links_or_ans()}"
        )


def _without_facts(evidence: Evidence, columns: list[int]) -> list[int]:
    """Leave out a column if its name and more evidence agree that it holds no links."""
    table, wanted = evidence.table, evidence.unit.quantity
    said = {column: names.quantity(table.heading(column)) for column in columns}
    if wanted in said.values():
        columns = [column for column in columns if said[column] in (None, wanted)]
    suspects = {c for c in columns if _is_suspect(evidence, c)}
    plain = [column for column in columns if column not in suspects]
    if not plain:
        return columns
    about: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for column in plain:
        about[names.subject(table.heading(column))].append(column)
    for same in about.values():
        if len({table.heading(column) for column in same if said[column]}) > 1:
            raise ValueError(
                f"{table.listed(same)} may be measurements of one AN. See {say('columns')}."
            )
    unlike = evidence.unlike(columns) if suspects else set()

    def is_fact(column: int) -> bool:
        subject = names.subject(table.heading(column))
        return column in unlike or (bool(subject) and subject in about)

    return [column for column in columns if not (column in suspects and is_fact(column))]


def _is_suspect(evidence: Evidence, column: int) -> bool:
    name = evidence.table.heading(column)
    other_quantity = names.quantity(name) not in (None, evidence.unit.quantity)
    return other_quantity or (names.tells_a_fact(name) and names.quantity(name) is None)


def _refuse_odd(evidence: Evidence, columns: list[int]) -> None:
    table = evidence.table
    family = {*evidence.family(columns)}
    odd = [c for c in evidence.odd(columns) if c not in family][:100]
    odd = [column for column in odd if (evidence.numbers(column) >= 0).all()]
    if not odd:
        return
    values = evidence.numbers(odd[0])
    span = f"{values.min():g} to {values.max():g}"
    raise ValueError(f"{table.name(odd[0])} ({span}) is unlike the rest. {links_or_ans()}")


def _strangers(evidence: Evidence, columns: list[int], roles: Roles) -> str:
    """Why some of these columns may be no ANs, if there is a reason."""
    table, family = evidence.table, {*evidence.family(columns)}
    loose = [column for column in columns if column not in family]
    hinted = evidence.hinted(loose, "an", "ue", "repeat")
    ids = [c for c in hinted if evidence.whole[c] and len(names.words(table.heading(c))) == 1]
    facts = [c for c in loose if _is_suspect(evidence, c) or names.is_measure(table.heading(c))]
    if named := loose if family else ids or facts * (len(facts) < len(columns)):
        return f"though named unlike the rest: {table.listed(named)}"
    if 0 < len(unlike := sorted(evidence.unlike(columns) - family)) < len(columns):
        return f"though their values are unlike the rest: {table.listed(unlike)}"
    # A table that holds other things may also hold other numbers, and no name or sign shows which.
    unsigned = table.header is None and len(columns) > 1 and not (evidence.sample < 0).any()
    if unsigned and (words := evidence.others({*columns, *roles.used()})):
        return f"though unnamed, and beside {table.listed(words)} of words: {table.listed(columns)}"
    return ""
