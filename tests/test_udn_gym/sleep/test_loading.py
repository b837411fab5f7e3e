import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from udn_gym import Network, load_traffic

SITE = Network(np.ones((3, 2)), ue_names=["hall", "yard", "gate"])
USERS = [[1, 2, 3], [4, 5, 6], [7, 0, 9]]


def table(times, heading="time", separator=","):
    rows = [[heading, "gate", "hall", "yard"]]
    rows += [[time, row[2], row[0], row[1]] for time, row in zip(times, USERS, strict=True)]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("text", "slot_s", "start_s"),
    [
        (table(["06:00", "06:30", "07:00"]), 1800, 21_600),
        (table(["23:45", "00:00", "00:15"], separator=";"), 900, 85_500),
        (table(["2024-03-01 23:00", "2024-03-02 00:00", "2024-03-02 01:00"], ""), 3600, 82_800),
        (table([1, 2, 3], "slot"), 900, 0),
        (table([0, 1, 2], ""), 900, 0),
        (table([2, 3, 4], "time_h"), 3600, 7200),
        ("hall,yard,gate\n1,2,3\n4,5.0,6\n7,0,9\n", 900, 0),
    ],
)
def test_places_are_matched_by_name_and_times_give_the_slots(write, text, slot_s, start_s):
    traffic = load_traffic(write(text), SITE, an_cost=2)
    assert traffic.users.tolist() == USERS
    assert (traffic.slot_s, traffic.start_s, traffic.an_cost) == (slot_s, start_s, 2)


def test_what_pandas_and_excel_write(tmp_path):
    pd.DataFrame(USERS)[[2, 0, 1]].to_csv(tmp_path / "plain.csv")
    assert load_traffic(tmp_path / "plain.csv", Network(SITE.snr)).users.tolist() == USERS
    book = openpyxl.Workbook()
    book.active.append(["Time", *SITE.ue_names])
    for slot, row in enumerate(USERS):
        book.active.append([datetime.time(8, 10 * slot), *row])
    book.save(tmp_path / "users.xlsx")
    traffic = load_traffic(tmp_path / "users.xlsx", SITE)
    assert (traffic.users.tolist(), traffic.slot_s, traffic.start_s) == (USERS, 600, 28_800)


GOOD = table(["00:00", "00:15", "00:30"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GOOD.replace(",5", ",-5"), "line 3, column yard: the count is negative"),
        (GOOD.replace(",5", ",5.5"), "line 3, column yard: the count is fractional"),
        (GOOD.replace(",6,", ",,"), "line 3, column gate: the count is missing"),
        (GOOD.replace(",7,", ",NaN,"), "line 4, column hall: the count is missing"),
        (GOOD.replace(",4", ",few"), 'line 3, column hall: "few" is not a number'),
        (GOOD.replace("yard", "Yard"), '"Yard" names no place'),
        (GOOD.replace("yard", "hall"), "more than one column for the place hall"),
        ("hall,gate\n1,2\n", "no column for the place yard"),
        (GOOD.replace("00:30", "00:45"), 'line 4, column time: "00:45" follows "00:15"'),
        (table(["00:30", "00:15", "00:00"]), "must rise evenly"),
        (table([45352.25, 45352.5, 45352.75]), 'the time "45352.25" has no unit'),
        (table([1, 2, 4], "slot"), '"4" follows "2"'),
        (GOOD.replace(",5", ',"1,234"'), "`decimal`"),
    ],
)
def test_nothing_is_guessed(write, text, message):
    with pytest.raises(ValueError, match=message):
        load_traffic(write(text), SITE)


def test_options_that_do_not_fit_the_file_are_refused(write, tmp_path):
    with pytest.raises(ValueError, match="900 s apart, but slot_s is 60"):
        load_traffic(write(GOOD), SITE, slot_s=60)
    with pytest.raises(ValueError, match="unexpected keyword argument 'unit'"):
        load_traffic(write(GOOD), SITE, unit="snr")
    np.save(tmp_path / "users.npy", USERS)
    with pytest.raises(ValueError, match="an array has no names"):
        load_traffic(tmp_path / "users.npy", SITE)


def test_a_line_that_is_passed_over_is_warned_of(write):
    with pytest.warns(UserWarning, match="Passed over line 5"):
        assert load_traffic(write(GOOD + "Total,18,12,7\n"), SITE).users.tolist() == USERS
