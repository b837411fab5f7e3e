"""Errors name the place, the rule and the way out, and the summary says what was read."""

import re
from pathlib import Path

import pytest
from test_udn_gym.files.known import BARE, BODY, CLEAN, HEAD, LONG, SCANS

from udn_cli.main import main
from udn_gym import files, load_network
from udn_gym.files.loading import read_network

ROOMS = "-64\t-56\t1\n-68\t-57\t1\n-63\t-60\t2\n"


@pytest.mark.parametrize(
    ("content", "unit", "message", "remedy", "shape"),
    [
        (SCANS, "dbm", "pass missing=100", {"missing": 100}, (2, 3)),
        (
            "a,b\n-60,2147483647\n-70,-80\n",
            "dbm",
            "pass missing=2147483647",
            {"missing": "2147483647"},
            (2, 2),
        ),
        ("-60,0\n0,-70\n-50,-55\n", "dbm", "pass missing=0", {"missing": 0}, (3, 2)),
        (ROOMS, "dbm", r"column 3 \(1 to 2\).*`columns`", {"columns": "1-2"}, (3, 2)),
        (
            "an1,an2,temp\n-60,-70,21\n-65,-75,22\n",
            "dbm",
            "temp.*`columns`",
            {"columns": "AN*"},
            (2, 2),
        ),
        (
            CLEAN.replace("-95", "n/a?"),
            "gain-db",
            r'line 3, column Ost: "n/a\?"',
            {"missing": "N/A?"},
            (3, 3),
        ),
        (
            CLEAN + "d,,,\n",
            "gain-db",
            "hear no AN: d.*drop_unreachable",
            {"drop_unreachable": True},
            (3, 3),
        ),
        ("1,234;2,500\n3,100;7\n", "snr", "`decimal`", {"decimal": ","}, (2, 2)),
        ("1,2,3\n7,5,6\n", "snr", "header=True or header=False", {"header": False}, (2, 3)),
        (
            "0,0,9\n0,1,8\n1,0,7\n1,1,6\n",
            "snr",
            "`ue_column` and which `an_column`",
            {"long": True},
            (2, 2),
        ),
        (
            "ue,an,rsrp,rssi\n1,1,-60,-39\n",
            "dbm",
            "`columns` from: rsrp, rssi",
            {"columns": "rsrp"},
            (1, 1),
        ),
        (
            "ue,\u0403\na,-60\n".encode("cp1251"),
            "dbm",
            "`encoding`",
            {"encoding": "cp1251"},
            (1, 1),
        ),
        ("65,75\n85,55\n", "gain-db", "55 to 85.*`unit`", {"unit": "loss-db"}, (2, 2)),
        ("65,75\n85,55\n", "gain", "55 to 85.*`unit`", {"unit": "loss-db"}, (2, 2)),
        (BARE, "loss-db", "no path loss.*`unit`", {"unit": "gain-db"}, (3, 3)),
        (BARE, "gain", "no linear path gain.*`unit`", {"unit": "gain-db"}, (3, 3)),
        (
            "1e-7,2e-9\n3e-8,1e-6\n",
            "gain-db",
            "no path gain in dB.*`unit`",
            {"unit": "gain"},
            (2, 2),
        ),
        ("1e-7,2e-9\n3e-8,1e-6\n", "loss-db", "no path loss.*`unit`", {"unit": "gain"}, (2, 2)),
        ("-3,20\n11.5,-8\n", "snr", "-3 is no believable.*`unit`", {"unit": "snr-db"}, (2, 2)),
    ],
)
def test_the_message_names_the_keyword_that_settles_it(
    content, unit, message, remedy, shape, write
):
    with pytest.raises(ValueError, match=message):
        load_network(write(content), unit)
    assert load_network(write(content), **{"unit": unit} | remedy).snr.shape == shape


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        (HEAD, {}, "without columns of numbers"),
        (CLEAN + "d,-60\n", {}, "line 5 has 2 cells"),
        (CLEAN + "d,-60,-60,-60,-60\n", {}, "line 5 has 5 cells"),
        ("-60,-61\n" + BARE, {}, "line 1 has 2 cells"),
        (CLEAN.replace("b,", '"b,'), {}, "line 3: a quote"),
        (HEAD + "a,(65),(75),(1)\n" + "".join(BODY[1:]), {}, "line 2, column Nord"),
        ("ue,p,q\na,-60,<-110\nb,-70,<-110\n", {}, "<-110"),
        ("-60.5;-70,5\n-60;-70\n", {}, "mixes decimal marks"),
        (CLEAN.replace("Ost", "Nord"), {}, "'Nord' more than once"),
        (LONG + "a,,-70\n", {}, "line 9, column an is empty"),
        (CLEAN.replace("-95", "9.5"), {}, "line 3, column Ost: 9.5 is no believable"),
        (CLEAN.replace("-95", "-9S5"), {}, "line 3, column Ost.* Mend it"),
        ('{"gains": [[-60, -70]]}', {}, "it is JSON"),
        (LONG, {"ue_column": "who"}, '`ue_column` "who" matches none'),
        (LONG, {"ue_column": "an", "an_column": 2}, "are the same"),
        (LONG, {"ue_column": "gain", "columns": "gain"}, "in both"),
        (LONG, {"an_column": "an", "long": False}, "`an_column` has no use"),
        (LONG, {"transpose": True}, "`transpose` has no use"),
        (CLEAN, {"axes": "ue,an"}, "`axes` has no use with a text file"),
        (CLEAN, {"an_sheet": "x"}, "`an_sheet` has no use without `an_positions`"),
        (CLEAN, {"coordinates": "km"}, "`coordinates` has no use"),
        (CLEAN, {"time_column": "ue"}, "`time_column` is for a trace.*load_trace"),
        (CLEAN, {"slot_s": 1}, "`slot_s` is for a trace.*load_trace"),
        (LONG.encode() + b"c,S\xfcd,-70\n", {}, "line 9 is not UTF-8"),
        (b"\xd0\xcf\x11\xe0", {}, "old or encrypted Excel.*DataFrame"),
        (b"PK\x03\x04junk", {}, "not a readable"),
        (CLEAN, {"columns": "West"}, "matches none"),
        (CLEAN, {"first": 4}, "has 3 UEs"),
        (CLEAN, {"sheet": "x"}, "`sheet` has no use"),
        (CLEAN, {"los": "never"}, "`los` has no use"),
        (CLEAN, {"unit": "dbm", "power_dbm": 20}, "`power_dbm` has no use"),
        (CLEAN, {"unit": None}, "`unit`: gain-db"),
        (CLEAN, {"colums": 1}, "colums"),
    ],
)
def test_faults_are_named(content, options, message, write):
    with pytest.raises(ValueError, match=message):
        load_network(write(content), **{"unit": "gain-db"} | options)


def test_the_summary_states_what_was_read(write):
    content = "My scans\n" + SCANS + "100,100,100,-7500,1,1\n"
    reading = read_network(write(content), unit="dbm", missing="100", drop_unreachable=True)
    assert reading.summary().splitlines() == [
        "Read table.csv: 2 UEs, 3 ANs with 100 antennas, SNR 25.0 to 45.0 dB, "
        "3 of 6 links missing.",
        'Passed over line 1 ("My scans").',
        "A row is a UE, and a column is an AN.",
        "Columns left out: LONGITUDE, FLOOR, TIMESTAMP.",
        "Left out 1 UE(s) that hear no AN: row 3.",
    ]


@pytest.mark.parametrize(
    ("content", "flags", "keywords"),
    [
        (SCANS, "pass --missing 100.", "pass missing=100."),
        ("a,b\n-60,no $ignal\n-61,-70\n", "--missing 'no $ignal'", "missing='no $ignal'"),
        ("a,b\n-60,--\n-61,-70\n", "--missing='--'", "missing='--'"),
        ("1,2,3\n7,5,6\n", "--header or --no-header", "header=True or header=False"),
        ("p,q,r\n0,0,9\n0,1,8\n1,0,7\n1,1,6\n", "which --an-column", "which `an_column`"),
    ],
)
def test_the_command_names_flags_and_python_keywords(content, flags, keywords, write, capsys):
    assert main(["solve", str(write(content)), "--unit", "dbm"]) == 2
    assert flags in capsys.readouterr().err
    with pytest.raises(ValueError, match=re.escape(keywords)):
        load_network(write(content), "dbm")


def test_no_message_spells_a_flag_by_itself():
    for path in Path(files.__file__).parent.rglob("*.py"):
        assert path.name == "account.py" or not re.search("--[a-z]", path.read_text()), path
