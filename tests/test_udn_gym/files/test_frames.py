"""A DataFrame or an array goes wherever a path does, and gives what its file gives."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from test_udn_gym.files.known import CLEAN, GAINS, LONG, SAMPLES, check, check_dbm

from udn_gym import Network, load_network, load_networks, load_trace, load_traffic

WIDE, LINKS = (pd.read_csv(io.StringIO(text)) for text in (CLEAN, LONG))
DBM = -60.0 - np.arange(24).reshape(4, 2, 3)
ROUTES = pd.DataFrame(DBM.reshape(8, 3), columns=[*"pqr"]).assign(ue=[*"ab"] * 4)
SLOTS = np.arange(8) // 2


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("drive_test.csv", {}),
        ("cell_imsi.csv", {"long": True}),
        ("repeated_scans.csv", {}),
        ("per_an_coordinates.csv", {}),
        ("suggested_columns.csv", {}),
        ("index_not_name.csv", {}),
        ("nbsp_in_name.csv", {}),
        ("floor_value.csv", {"missing": -101}),
    ],
)
def test_a_file_and_its_frame_agree(name, options):
    frame = pd.read_csv(SAMPLES / name)
    before, network = frame.copy(), load_network(SAMPLES / name, "dbm", **options)
    assert load_network(frame, "dbm", **options) == network
    assert load_network(frame.convert_dtypes(), "dbm", **options) == network
    assert frame.equals(before)


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        WIDE.set_index("ue"),
        WIDE.set_index("ue").rename_axis(None),
        WIDE.set_index("ue").astype("float32"),
        WIDE.set_index("ue").astype("Float32"),
        WIDE.astype(object).where(WIDE.notna(), None),
        WIDE.astype({"Ost": "string"}).assign(checked=True, tags=[["x"], [], ["y"]]),
        WIDE.astype("category"),
        WIDE.assign(**{"Unnamed: 4": np.nan}),
        LINKS.set_index(["ue", "an"]),
        LINKS.set_index(["ue", "an"])["gain"],
        pd.concat([LINKS[:3], LINKS[3:].reset_index(drop=True)]),
        LINKS.pivot(index="ue", columns="an", values="gain")[["Nord", "Süd", "Ost"]],
        LINKS.pivot(index="ue", columns="an").iloc[:, [0, 2, 1]],
    ],
)
def test_frames_as_pandas_makes_them(frame):
    check(load_network(frame, "gain-db"))


def test_a_pivot_with_a_column_for_each_ue():
    frame = LINKS.rename(columns={"an": "mast"}).pivot(index="mast", columns="ue", values="gain")
    with pytest.warns(UserWarning, match=r"columns name UEs.*`transpose`"):
        load_network(frame, "gain-db")
    check(load_network(frame.iloc[[0, 2, 1]], "gain-db", transpose=True))


def test_numbers_as_labels():
    losses = pd.DataFrame(-GAINS, pd.Index([70, 80, 90], name="spot"), [101, 205, 2])
    network = load_network(losses, "loss-db")
    check(network, named=False)
    assert (network.ue_names, network.an_names) == (("70", "80", "90"), ("101", "205", "2"))
    assert load_network(losses, "loss-db", columns=[101, 205]).n_ans == 2
    rooms = pd.DataFrame([[-64, -56, 1], [-68, -57, 1], [-63, -60, 2]])
    with pytest.raises(ValueError, match=r"column 3 \(1 to 2\) is unlike"):
        load_network(rooms, "dbm")
    with pytest.raises(ValueError, match="both a name and a position"):
        load_network(rooms, "dbm", columns=[1, 2])
    assert load_network(rooms, "dbm", columns="1,2") == load_network(rooms[[0, 1]].values, "dbm")
    long_ids = LINKS.assign(ue=LINKS.ue.map({"a": 2**60, "b": 2**60 + 1, "c": 2**60 + 2}))
    check(load_network(long_ids, "gain-db"), named=False)
    with pytest.warns(UserWarning, match="header=None"):
        load_network(pd.read_csv(io.StringIO("a,-60,-70\nb,-61,-71\n")), "dbm")


@pytest.mark.parametrize(
    ("times", "slot_s"),
    [
        (pd.date_range("2024-01-02", periods=4, freq="250ms"), 0.25),
        (pd.date_range("2024-10-27 01:30", periods=4, freq="h", tz="Europe/Berlin"), 3600),
        (pd.to_timedelta([0, 20, 40, 60], unit="h"), 72_000),
        (pd.Index([0.7, 0.8, 0.9, 1.0], dtype="float32", name="time"), 0.1),
    ],
)
def test_times_of_every_type(times, slot_s):
    for frame in (
        ROUTES.set_index(times[SLOTS]),
        ROUTES.assign(time=times[SLOTS]),
        ROUTES.set_index([times[SLOTS], "ue"]),
    ):
        for options in ({}, {"slot_s": slot_s}):
            trace = load_trace(frame, "dbm", **options)
            check_dbm(trace, DBM)
            assert (trace.slot_s, trace.ue_names) == (slot_s, ("a", "b"))


def test_arrays_and_positions(tmp_path):
    for array in (GAINS, GAINS.tolist(), np.ma.masked_equal(np.nan_to_num(GAINS, nan=-1), -1)):
        check(load_network(array, "gain-db"), named=False)
    check(load_networks([GAINS.T, GAINS.T], "gain-db", axes="network,an,ue")[1], named=False)
    check_dbm(load_trace(DBM, "dbm", axes="time,ue,an"), DBM)
    sites = pd.DataFrame({"x": [9, 0, 50], "y": [8, 0, 5]}, ["Ost", "Nord", "Süd"])
    placed = load_network(WIDE, "gain-db", an_positions=sites)
    assert placed.an_positions.tolist() == [[0, 0], [50, 5], [9, 8]]
    ues = np.array([[3.0, 40], [70, 20]])
    np.save(tmp_path / "ues.npy", ues)
    sites.to_csv(tmp_path / "sites.csv")
    from_files = load_network(tmp_path / "ues.npy", an_positions=tmp_path / "sites.csv")
    assert load_network(ues, an_positions=sites) == from_files
    assert np.array_equal(load_network(ues, an_positions=sites.values).snr, from_files.snr)


def test_traffic():
    site, users = Network(np.ones((2, 2)), ue_names=["hall", "yard"]), [[1, 2], [3, 4]]
    times = pd.date_range("2024-03-01 06:00", periods=2, freq="30min")
    traffic = load_traffic(pd.DataFrame(users, times, ["hall", "yard"]).iloc[:, ::-1], site)
    assert (traffic.users.tolist(), traffic.slot_s, traffic.start_s) == (users, 1800, 21_600)
    assert load_traffic(np.array(users), site).users.tolist() == users
    assert load_traffic(pd.DataFrame(users), Network(site.snr)).users.tolist() == users


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        *(
            (WIDE, {name: value}, f"{name}.? has no use with a DataFrame")
            for name, value in {"encoding": "utf-8", "sheet": "a", "header": True}.items()
        ),
        (GAINS, {"variable": "a"}, "has no use with an array"),
        (WIDE[:0], {}, "the DataFrame: it is empty"),
        (LINKS.assign(ue=[1, 1, 2, 2, None, 3, 3]), {}, "index 4, column ue is empty"),
        (WIDE.replace(-95, 9.5), {}, "the DataFrame, index 1, column Ost: 9.5"),
        (io.StringIO(CLEAN), {}, "give a path, a pandas DataFrame or an array"),
    ],
)
def test_faults_are_named(source, options, message):
    with pytest.raises(ValueError, match=message):
        load_network(source, "gain-db", **options)


def zipped():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("gains.csv", CLEAN)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        WIDE.to_json(),
        WIDE.to_json(orient="records", lines=True),
        WIDE.to_xml(parser="etree"),
        b"PAR1\x15\x04",
        b"ARROW1\0\0\xff\xff",
        zipped(),
        "0\tACC\t0.1\t0.2\n1\tSCAN\tnet\tap1\t-66\n2\tACC\t0.1\t0.2\n3\tACC\t0.1\t0.2\n",
    ],
    ids=range(7),
)
def test_a_file_that_is_no_table_is_shown_the_way(content, write):
    with pytest.raises(ValueError, match=r"not a plain table.*pandas.*DataFrame"):
        load_network(write(content), "dbm")
