"""What a column is: settled by the user or on evidence, and otherwise asked."""

import numpy as np
import pytest
from test_udn_gym.files.known import LONG, check, check_dbm, csv_text

from udn_gym import load_network
from udn_gym.files.loading import load_trace, read_network


def test_a_transposed_table_keeps_names_and_positions(write):
    path = write(
        "an,a,b,c\nx,1,2,3\ny,4,5,6\nNord,-65.5,-85,-105\nSüd,-75,-55.25,\nOst,,-95,-60.5\n"
    )
    with pytest.raises(ValueError, match="transpose=True"):
        load_network(path, "gain-db")
    network = load_network(path, "gain-db", transpose=True)
    check(network)
    assert network.ue_positions.tolist() == [[1, 4], [2, 5], [3, 6]]


DBM = [[-70, -88, -95], [-84, -72, -91], [-93, -80, -76], [-75, -90, -83]]
LINKS = [(ue, an, value) for ue, row in enumerate(DBM) for an, value in enumerate(row)]


def wide(header, row_of):
    return f"{header}\n" + csv_text(row_of(ue, *row) for ue, row in enumerate(DBM))


def long(header, row_of, links=LINKS):
    return f"{header}\n" + csv_text(row_of(*link) for link in links)


@pytest.mark.parametrize(
    "content",
    [
        wide("a_rsrp,a_rsrq,b_rsrp,b_rsrq,c_rsrp", lambda u, a, b, c: (a, -9, b, -12 - u, c)),
        wide("ap1,ap1_x,ap2,ap2_x,ap3", lambda u, a, b, c: (a, -50 - 9 * u, b, -60, c)),
        wide("p,q,r,site_lon", lambda u, a, b, c: (a, b, c, -87.6 + u / 100)),
        wide("ue,ap1,ap2,ap3,cell", lambda u, a, b, c: (u, a, b, c, 1 + u % 2)),
        wide("RSSI X,RSSI W,RSSI N,room", lambda u, a, b, c: (a, b, c, u % 2)),
        long("rsrp,cellId,RNTI,IMSI,sinr", lambda u, an, v: (v, an, 1 + u % 2, u, 7.5)),
        long("Time(sec),bssid,channel,rssi", lambda u, an, v: (u / 2, f"aa:{an}", 5 * an, v)),
        long(
            "scan,ue,an,rssi", lambda n, *link: (n, *link), [(n, *k) for n in (1, 2) for k in LINKS]
        ),
    ],
)
def test_evidence_settles_it(content, write):
    check_dbm(load_network(write(content), "dbm"), DBM)


@pytest.mark.parametrize(
    ("content", "question", "answer"),
    [
        (
            long("zeit,zelle,pegel,guete", lambda u, an, v: (u, 7 + an, v, -9 - an)),
            "`an_column`",
            {"ue_column": "zeit", "an_column": "zelle", "columns": "pegel"},
        ),
        (
            long("time,mast,rsrp,rsrq", lambda u, an, v: (u, "pqr"[an], v, -9)),
            "rsrp, rsrq says what is measured.*`an_column`",
            {"an_column": "mast"},
        ),
        (
            long("x,y,ap,value", lambda u, an, v: (u, 2 * u, an, v)),
            "`ue_column`",
            {"ue_column": "x,y"},
        ),
        (
            long("x,y,pci,rsrp", lambda u, an, v: (u // 2, u % 2, an, v)),
            "`ue_column`",
            {"ue_column": "x,y"},
        ),
        (
            long("time,imsi,pci,rsrp", lambda u, an, v: (u, 99, an, v)),
            "`ue_column`.*imsi, time",
            {"ue_column": "time"},
        ),
        (
            long("ue,site,cell,rsrp", lambda u, an, v: (u, an // 2, an % 2, v)),
            "differ in cell.*`an_column`",
            {"an_column": "site,cell"},
        ),
        (
            long("drop,ue,an,rsrp", lambda u, an, v: (u // 2, u % 2, an, v)),
            "differ in drop",
            {"ue_column": "drop,ue"},
        ),
        (
            wide(
                "pci1,rsrp1,pci2,rsrp2,pci3,rsrp3",
                lambda u, a, b, c: (7, a, 8, b, 9, c) if u % 2 == 0 else (9, c, 7, a, 8, b),
            ),
            "look like ids of cells",
            {"an_column": "pci*", "columns": "rsrp*"},
        ),
        (
            wide("a_rsrp,a_rssi,b_rsrp,c_rsrp", lambda u, a, b, c: (a, a + 30, b, c)),
            "a_rsrp, a_rssi may be measurements of one AN",
            {"columns": "*rsrp"},
        ),
        (
            wide("cell,ap1,ap2,ap3", lambda *row: row),
            "look like ANs.*`ue_column`",
            {"ue_column": "cell"},
        ),
    ],
)
def test_two_readings_are_a_question_whose_answer_works(content, question, answer, write):
    with pytest.raises(ValueError, match=question):
        load_network(write(content), "dbm")
    check_dbm(load_network(write(content), "dbm", **answer), DBM)


def test_labels_that_repeat_together_do_not_make_a_row_a_link(write):
    rows = [("NS"[row % 2], "pq"[row // 6], *DBM[row % 4]) for row in range(12)]
    network = load_network(write("facing,phone,Nord,Süd,Ost\n" + csv_text(rows)), "dbm")
    check_dbm(network, DBM * 3)


def test_neighbours_that_a_row_lacks_are_no_ans(write):
    path = write(
        "Timestamp\tCellID\tLevel\tQual\tNCellid1\tNRxLev1\tNCellid2\tNRxLev2\tIMSI\n"
        "2019.11.28_07.27.57\t11\t-70\t-9\t12\t-88\t13\t-95\t5\n"
        "2019.11.28_07.27.58\t12\t-72\t-8\t11\t-84\t0\t-\t5\n"
        "2019.11.28_07.27.59\t13\t-76\t-7\t\t\t\t\t5\n"
    )
    roles = {"an_column": "CellID,NCellid*", "columns": "Level,NRxLev*", "missing": "-"}
    dbm = np.array([[-70, -88, -95], [-84, -72, np.nan], [np.nan, np.nan, -76]])
    network = load_network(path, "dbm", **roles, ue_column="none")
    check_dbm(network, dbm)
    assert network.an_names == ("11", "12", "13")
    check_dbm(load_trace(path, "dbm", **roles), dbm[:, None])
    with pytest.raises(ValueError, match="different orders"):
        load_network(path, "dbm", **roles | {"columns": "NRxLev*,Level"})


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("ue,an,snr\na,p,0\na,q,10\na,p,20\na,q,\n", {}),
        ("spot,p,q\na,0,10\na,20,\n", {"ue_column": "spot"}),
    ],
)
def test_repeats_are_averaged_in_linear_power_over_those_heard(content, options, write):
    reading = read_network(write(content), "snr-db", **options)
    assert reading.network.snr[0] == pytest.approx([50.5, 10])
    assert "Averaged repeated values in linear power" in reading.summary()


@pytest.mark.parametrize(
    ("content", "options", "doubt", "shape"),
    [
        ("an1,an2,noise\n-60,-70,-95\n-61,-71,-96\n", {}, "named unlike the rest: noise", (2, 3)),
        ("p,q,r\n-60,-70,-3\n-61,-71,-9\n", {}, "values are unlike the rest: r", (2, 3)),
        (
            "an,a,b\np,-60,-70\nq,-61,-71\nnoise,-95,-96\n",
            {"transpose": True},
            "rows noise",
            (2, 3),
        ),
        ("ue,p\n1,-60\n2,-70\n", {}, "single AN", (2, 1)),
        ("ue,p,q\n1,-60,-70\n1,-61,-71\n2,-62,-72\n", {}, "ue repeats.*`ue_column`", (3, 2)),
        (
            "time,ue,p,q\n" + csv_text((t // 2, t % 2, -60 - t, -70 - t) for t in range(4)),
            {},
            "load_trace",
            (4, 2),
        ),
        (
            "time,ue,an,v\n0,1,p,-60\n0,1,q,-70\n0,2,q,-70\n1,1,p,-61\n",
            {},
            "averaged over time",
            (2, 2),
        ),
        (
            long("ue,an,v", lambda *link: link) + "n/a,0,-70\n",
            {},
            '"n/a" was taken as a name',
            (5, 3),
        ),
        ("ue,an,v\n1,p,-60\n2,q,-70\n", {}, "serving cell alone", (2, 2)),
        (
            LONG.replace("c,Ost", "c,OST"),
            {"unit": "gain-db"},
            '"Ost" and "OST" were taken as two',
            (3, 4),
        ),
        (LONG.replace("ue,an,gain", "from,to,v"), {"long": True}, "by their order", (3, 3)),
        ("101,205\n80.5,90.5\n70.5,95.5\n", {"unit": "loss-db"}, "header=True", (3, 2)),
        ("101,108,115\n80,99,70\n70,105,95\n", {"unit": "loss-db"}, "header=True", (3, 3)),
        ("70,81,40.5,car\n75,90,61.5,bus\n", {"unit": "loss-db"}, "beside column 4", (2, 3)),
        ("70,81,1\n75,90,2\n60,55,2\n41,67,1\n", {"unit": "snr-db"}, "rest: column 3", (4, 3)),
        ("ue,sensor,v\na,7,40.5\nb,8,50.5\n", {"unit": "snr-db"}, "rest: sensor", (2, 2)),
        ("lap,ue,p,q\nx,1,-60,-70\nx,1,-61,-71\nx,2,-62,-72\n", {}, "ue repeats", (3, 2)),
    ],
)
def test_a_doubt_about_a_file_that_may_be_right_is_a_warning(content, options, doubt, shape, write):
    with pytest.warns(UserWarning, match=doubt):
        assert load_network(write(content), **{"unit": "dbm"} | options).snr.shape == shape


def test_naming_ranked_values_does_not_make_them_ans(write):
    rows = [(f"aa:{ue % 3}", -60 - ue, f"aa:{(ue + 1) % 3}", -70 - ue) for ue in range(4)]
    path = write("bssid_1,rssi_1,bssid_2,rssi_2\n" + csv_text(rows))
    with pytest.raises(ValueError, match=r"bssid_1, bssid_2 look like ids of cells.*long=False"):
        load_network(path, "dbm", columns="rssi*")
    assert load_network(path, "dbm", columns="rssi*", an_column="bssid*").n_ans == 3
    assert load_network(path, "dbm", columns="rssi*", long=False).n_ans == 2
