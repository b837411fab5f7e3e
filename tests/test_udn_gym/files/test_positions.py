"""Positions: in metres, in degrees and as x + iy."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from test_udn_gym.files.known import CLEAN, csv_text, save_v73

from udn_gym import Network, load_network
from udn_gym.files.loading import load_trace


def test_positions_go_through_the_path_loss_model(write):
    ues, ans = (
        write("name,X (m),Y (m)\nu,100,0\n"),
        write("an,x,y,z\nm,0,0,10\nn,90,0,10\n", "ans.csv"),
    )
    channel = {"path_loss": "tr38901-umi", "carrier_ghz": 5, "los": "always", "shadowing": False}
    network = load_network(ues, an_positions=ans, **channel)
    assert 125 - 10 * np.log10(network.snr[0]) == pytest.approx(
        [88.4122, 69.8591], abs=1e-3
    )  # ns-3
    assert (network.ue_names, network.an_names) == (("u",), ("m", "n"))
    drawn = [load_network(ues, an_positions=ans, channel_seed=seed) for seed in (1, 1, 2)]
    assert drawn[0] == drawn[1] != drawn[2]
    with pytest.raises(ValueError, match="its own heights"):
        load_network(ues, an_positions=ans, an_height_m=20)
    with pytest.raises(ValueError, match="only one of it and `an_positions`"):
        load_network(write("lat,lon\n48,11\n"), an_positions=ans)


def test_an_positions_are_matched_by_name(write):
    ans = write("an,x,y\nOst,3,0\nNord,1,0\nSüd,2,0\n", "ans.csv")
    assert load_network(write(CLEAN), "gain-db", an_positions=ans).an_positions[:, 0].tolist() == [
        1,
        2,
        3,
    ]


CERTAIN = {"los": "never", "shadowing": False}
UES, ANS = np.array([[100.0, 0], [20, 30], [-40, 5], [7, 70]]), np.array([[0.0, 0], [90, 10]])


def check_distances(network):
    """ITU-R M.2135's UMi loss without line of sight, at 3.5 GHz and the default heights."""
    metres = np.sqrt(((UES[:, None] - ANS) ** 2).sum(axis=2) + 8.5**2)
    loss_db = 36.7 * np.log10(metres) + 22.7 + 26 * np.log10(3.5)
    assert 125 - 10 * np.log10(network.snr) == pytest.approx(loss_db, abs=0.01)


def degrees(xy, latitude=60):
    """By the lengths of a degree at 60 N on WGS 84, across the date line."""
    return (np.array([179.9995, latitude]) + xy / [55_800, 111_412] + [180, 0]) % 360 - [180, 0]


@pytest.mark.parametrize(
    ("header", "convert", "options"),
    [
        ("lon,lat", degrees, {}),
        ("Latitude,Longitude", lambda xy: degrees(xy)[:, ::-1], {}),
        ("x,y", degrees, {"coordinates": "lon,lat"}),
        ("x,y", lambda xy: degrees(xy)[:, ::-1], {"coordinates": "lat,lon"}),
        ("x,y", lambda xy: xy / 1000, {"coordinates": "km"}),
        ("longitude,latitude", lambda xy: xy + 4e6, {"coordinates": "m"}),
        ("E,N", lambda xy: xy, {"position_columns": "E,N", "an_position_columns": [1, 2]}),
    ],
)
def test_every_kind_of_coordinates(header, convert, options, write):
    ues, ans = (
        write(f"{header}\n{csv_text(convert(xy))}", name) for xy, name in [(UES, "u"), (ANS, "a")]
    )
    check_distances(load_network(ues, an_positions=ans, **CERTAIN, **options))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n0.1,0.2\n", "may not be metres.*`coordinates`"),
        ("lon,lat\n-7641,4864\n", "line 2, column lon.*`coordinates`"),
        ("x,y\n5,\n", "line 2, column y has no usable position"),
        ("E,N\n5,6\n", "`position_columns`"),
    ],
)
def test_doubtful_positions_are_questions(content, message, write):
    with pytest.raises(ValueError, match=message):
        load_network(write(content), an_positions=write("x,y\n0.3,0.4\n", "ans.csv"))


@pytest.mark.parametrize("save", [scipy.io.savemat, save_v73])
def test_a_workspace_holds_both_files_positions(save, tmp_path):
    path = tmp_path / "w.mat"
    save(path, {"UEpositions": UES @ [1, 1j], "s": {"APpos": ANS @ [1, 1j]}, "rows": UES.T})
    with pytest.raises(ValueError, match=r"s\.APpos.*`an_variable`"):
        load_network(path, variable="UEpositions", an_positions=path)
    for name in ("UEpositions", "rows"):
        check_distances(
            load_network(path, variable=name, an_positions=path, an_variable="s.APpos", **CERTAIN)
        )


def test_a_workbook_holds_both_files_positions(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for name, xy in (("UEs", UES), ("ANs", ANS)):
        sheet = book.create_sheet(name)
        for row in [["x", "y"], *xy.tolist()]:
            sheet.append(row)
    book.save(path)
    with pytest.raises(ValueError, match="`an_sheet`"):
        load_network(path, sheet="UEs", an_positions=path)
    check_distances(load_network(path, sheet="UEs", an_positions=path, an_sheet="ANs", **CERTAIN))


def test_a_drive_test_is_drawn_in_the_frame_of_its_cells(write):
    rows = [(ue, *degrees(UES)[ue], an, -70 - ue - an) for ue in range(4) for an in range(2)]
    ans = write("pci,lon,lat\n" + csv_text((an, *degrees(ANS)[an]) for an in range(2)), "ans.csv")
    network = load_network(
        write("time,lon,lat,pci,rsrp\n" + csv_text(rows)), "dbm", an_positions=ans
    )
    assert network.ue_positions == pytest.approx(UES, abs=0.05)
    assert network.an_positions == pytest.approx(ANS, abs=0.05)


def test_a_trace_from_positions_follows_the_path_loss_model(write):
    path = write("time,x,y\n" + csv_text(reversed([(time, *xy) for time, xy in enumerate(UES)])))
    ans = write(csv_text(ANS), "ans.csv")
    check_distances(Network(load_trace(path, an_positions=ans, **CERTAIN).snr[:, 0]))


def shuttles(xs, times):
    """Two cars on the same route, with their rows in any order."""
    rows = [(time, car, x, 0) for time, x in zip(times, xs, strict=True) for car in "ab"]
    return pd.DataFrame(rows, columns=["time", "id", "x", "y"]).sample(frac=1, random_state=0)


@pytest.mark.parametrize(("los", "spread_db", "reach_m"), [("always", 3, 10), ("never", 4, 13)])
def test_shadowing_follows_the_distance_along_a_route(los, spread_db, reach_m):
    xs, times = np.array([0, 2, 2, 11, 15, 40]), [0, 1, 2, 3, 7, 8]
    options = {"an_positions": np.full((8000, 2), 50.0), "los": los, "absent": "away"}
    on, off = (load_trace(shuttles(xs, times), shadowing=each, **options) for each in (True, False))
    shadow = 10 * np.log10(on.snr[times] / off.snr[times])
    assert shadow.std(axis=2) == pytest.approx(spread_db, rel=0.04)
    gudmundson = np.exp(-abs(xs - xs[:, None]) / reach_m)
    found = np.corrcoef(np.vstack([shadow[:, 0], shadow[:, 1]]))
    assert found == pytest.approx(np.kron(np.eye(2), gudmundson), abs=0.04)


def test_the_line_of_sight_lasts_along_a_route_and_has_the_models_chance():
    xs, options = [0, 0, 1, 60, -60, 0], {"an_positions": np.tile([0, 40.0], (8000, 1))}
    drawn, clear = (
        load_trace(shuttles(xs, range(6)), shadowing=False, los=los, **options).snr[:, 0]
        for los in ("random", "always")
    )
    is_los, metres = drawn == clear, np.hypot(xs, 40)
    chance = 18 / metres + np.exp(-metres / 36) * (1 - 18 / metres)
    assert is_los.mean(axis=1) == pytest.approx(chance, abs=0.02)
    assert (is_los[0] == is_los[1]).all()
    assert 0 < (is_los[1] != is_los[2]).mean() < 0.02
    assert np.corrcoef(is_los[0], is_los[5])[0, 1] == pytest.approx(0, abs=0.04)


def test_staggered_vehicles_as_sumo_writes_them():
    rows = [(3 * car + age, car, 9.0 * age, 2) for car in range(10) for age in range(5)]
    table = pd.DataFrame(rows, columns=["timestep_time", "vehicle_id", "vehicle_x", "vehicle_y"])
    roles = {"time_column": 1, "ue_column": 2, "position_columns": "3-4", "an_positions": ANS}
    away, outage = (load_trace(table, absent=each, **roles) for each in ("away", "outage"))
    assert (away.n_slots, away.slot_s, away.most_present) == (32, 1, 2)
    assert away.ue_positions[away.present[:, 4], 4, 0].tolist() == [0, 9, 18, 27, 36]
    assert np.array_equal(away.snr, outage.snr)
    assert np.array_equal(load_trace(table, absent="away", first=2, **roles).snr, away.snr[:8, :2])
    assert (
        load_trace(table.assign(lane=table.index % 2), absent="away", slot_s=4, **roles).n_slots
        == 8
    )
    assert load_trace(table, absent="away", channel_seed=1, **roles) != away
