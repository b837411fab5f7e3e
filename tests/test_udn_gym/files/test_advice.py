"""Advice is safe to paste: it ends in the right network or in a question, never a wrong one."""

import argparse
import random
import re
import shlex
from collections import Counter

import numpy as np
from test_udn_gym.files.known import csv_text

from udn_cli import options
from udn_gym.files.account import flags_start_with
from udn_gym.files.loading import read_network

PARSER = argparse.ArgumentParser(exit_on_error=False)
options.add(PARSER, "reading", options.FILE)
FROM_DBM = {
    "dbm": lambda dbm: dbm,
    "unsigned-dbm": lambda dbm: -dbm,
    "gain-db": lambda dbm: dbm - 30,
    "loss-db": lambda dbm: 30 - dbm,
    "gain": lambda dbm: 10 ** (dbm / 10 - 3),
    "w": lambda dbm: 10 ** (dbm / 10 - 3),
}
MISTAKEN = {"unsigned-dbm": "dbm", "loss-db": "gain-db", "gain": "gain-db", "w": "dbm"}


def facts(rng, n_ues):
    """Columns about each UE, under names that the reader knows and names that it does not."""
    pool = [
        (["room", "raum", "label"], lambda ue: 1 + ue % 2),
        (["timestamp", "unix"], lambda ue: 1_700_000_000 + ue),
        (["gps_lat", "breite"], lambda ue: round(48.1 + ue / 1000, 4)),
        (["ECoord", "ost"], lambda ue: round(rng.uniform(0, 19), 1)),
        (["driver", "wer"], lambda ue: "pq"[ue % 2]),
    ]
    chosen = rng.sample(pool, rng.randint(0, 3))
    return [(rng.choice(names), [fact(ue) for ue in range(n_ues)]) for names, fact in chosen]


def table_of(rng):
    """A table's text, its SNRs, the unit that a user might say, and the full truth as options."""
    n_ues, n_ans, unit = rng.randint(4, 9), rng.randint(2, 5), rng.choice(list(FROM_DBM))
    digits = rng.choice([0, 1])
    dbm = np.array(
        [[round(rng.uniform(-99, -45), digits) for _ in range(n_ans)] for _ in range(n_ues)]
    )
    cells = [[f"{value:.12g}" for value in row] for row in FROM_DBM[unit](dbm)]
    mark = rng.choice(["", "", "999", "-", "no $ignal"])
    for ue in rng.sample(range(2, n_ues), 2):
        an = rng.randrange(n_ans)
        dbm[ue, an], cells[ue][an] = np.nan, mark
    measure = "rssi" if unit in ("dbm", "unsigned-dbm", "w") else "pl"
    ids = rng.choice([range(101, 106), range(1, 6), "abcde"])
    layout = rng.choice(["wide", "long", "neighbours"])
    if layout == "wide":
        form = rng.choice(["ap{}", measure + "_{}", "Hall {}"])
        columns = [
            (form.format(ids[an]), [row[an] for row in cells], "columns") for an in range(n_ans)
        ]
        extras = facts(rng, n_ues)
    elif layout == "long":
        links = [(ue, an) for ue in range(n_ues) for an in range(n_ans)] * rng.choice([1, 1, 2])
        columns = [
            (rng.choice(["ue", "imsi", "time", "punkt"]), [ue for ue, _ in links], "ue_column"),
            (
                rng.choice(["an", "pci", "sensor", "zelle"]),
                [ids[an] for _, an in links],
                "an_column",
            ),
            (rng.choice([measure, "wert"]), [cells[ue][an] for ue, an in links], "columns"),
        ]
        rng.shuffle(columns)
        extras = [(name, [each[ue] for ue, _ in links]) for name, each in facts(rng, n_ues)]
        extras += [
            (rng.choice(["rsrq", "guete"]), [-rng.randint(5, 19) for _ in links])
        ] * rng.randint(0, 1)
    else:
        cell, value = rng.choice([("pci", measure), ("zelle", "wert")])
        columns, extras = [], facts(rng, n_ues)
        for rank in range(n_ans):
            ans = [(ue + rank) % n_ans for ue in range(n_ues)]
            columns.append((f"{cell}{rank}", [100 + an for an in ans], "an_column"))
            columns.append(
                (f"{value}{rank}", [cells[ue][an] for ue, an in enumerate(ans)], "columns")
            )
    for name, each in extras:
        columns.insert(rng.choice([0, len(columns)]), (name, each, None))
    truth = {"unit": unit, "missing": [mark], "ue_column": "none" if layout != "long" else []}
    for number, (_, _, role) in enumerate(columns, start=1):
        if role:
            truth.setdefault(role, []).append(number)
    header = [[name for name, _, _ in columns]] * (rng.random() < 0.8)
    text = csv_text([*header, *zip(*(each for _, each, _ in columns), strict=True)])
    said = MISTAKEN.get(unit, unit) if rng.random() < 0.3 else unit
    return text, np.nan_to_num(10 ** ((dbm + 95) / 10)), said, truth


def advice_in(message):
    """Each flag that the message says to pass, as a shell and the command would read it."""
    for pasted in re.findall(r"""[Pp]ass (--[a-z-]+(?:[ =](?:'.*?'|".*?"|\S*[\w*]))?)""", message):
        assert "$" not in re.sub("'.*'", "", pasted)
        parsed = PARSER.parse_known_args(shlex.split(pasted))[0]
        yield options.given(parsed, options.FILE)


def outcomes(path, snr, flags, depth=0):
    """What comes of following every piece of advice, and all that follows from it."""
    try:
        with flags_start_with("--"):
            reading = read_network(path, **flags)
    except ValueError as error:
        assert depth < 5, "the advice goes in a circle"
        advice = list(advice_in(str(error)))
        for more in advice:
            more["missing"] = [*flags.get("missing", []), *more.get("missing", [])]
            yield from outcomes(path, snr, flags | more, depth + 1)
        yield from ["question"] * (not advice)
        return
    found = reading.network.snr
    if found.shape == snr.shape and np.allclose(found, snr, rtol=1e-9):
        yield "right by advice" if depth else "right at once"
    else:  # a file that may be right as it is must load, so here the question is a warning
        yield "question" if any("--columns" in each for each in reading.account.doubts) else "wrong"


def test_advice_never_leads_to_a_wrong_network(write):
    rng, counts = random.Random(0), Counter()
    for _ in range(250):
        text, snr, unit, truth = table_of(rng)
        path = write(text)
        assert list(outcomes(path, snr, truth)) == ["right at once"], (text, truth)
        counts.update(outcomes(path, snr, {"unit": unit}))
        assert "wrong" not in counts, (text, unit)
    assert min(counts["right at once"], counts["right by advice"], counts["question"]) >= 10
