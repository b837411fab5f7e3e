"""Small made-up files in the forms that researchers save, with their known optima."""

import pytest
from test_udn_gym.files.known import SAMPLES
from truth import enumerated_optimum

from udn_gym import load_network, load_trace
from udn_gym.files.loading import load_networks, read_network

CERTAIN = {"unit": None, "los": "never", "shadowing": False}
LATLON = CERTAIN | {"an_positions": SAMPLES / "latlon_ans.csv"}
DEGREES = CERTAIN | {"an_positions": SAMPLES / "degrees_ans.csv"}
WORKSPACE = {
    "unit": "gain",
    "transpose": True,
    "variable": "beta",
    "an_positions": SAMPLES / "workspace.mat",
}
OPTIMA = {
    "floor_value.csv": pytest.approx(7.960510, abs=1e-6),
    "suggested_columns.csv": pytest.approx(13.666871, abs=1e-6),
    "latlon_ues.csv": pytest.approx(4.03, abs=0.02),
    "degrees_ues.csv": pytest.approx(4.03, abs=0.02),
}


@pytest.mark.parametrize(
    ("name", "options", "question", "answer"),
    [
        ("drive_test.csv", {}, None, {}),
        ("cell_imsi.csv", {"long": True}, None, {}),
        ("repeated_scans.csv", {}, None, {}),
        ("per_an_coordinates.csv", {}, None, {}),
        ("suggested_columns.csv", {}, None, {}),
        ("index_not_name.csv", {}, None, {}),
        ("nbsp_in_name.csv", {}, None, {}),
        ("footer.csv", {}, None, {}),
        ("latlon_ues.csv", LATLON, None, {}),
        ("aps_by_ues.mat", {"unit": "gain", "transpose": True}, None, {}),
        ("ns3_trace.txt", {}, "no received power in dBm", {"unit": "w"}),
        ("floor_value.csv", {}, "missing=-101", {"missing": -101}),
        ("unsigned_rssi.csv", {}, "`unit`: .*unsigned-dbm", {"unit": "unsigned-dbm"}),
        (
            "struct_and_positions.mat",
            {"unit": "loss-db"},
            "setup.pathloss",
            {"variable": "setup.pathloss", "axes": "ue,an"},
        ),
        ("stack.npz", {"unit": "gain"}, "`axes`", {"axes": "network,an,ue"}),
        ("radio_map.npy", {"unit": "gain"}, "`axes`", {"axes": "an,ue,ue"}),
        ("workspace.mat", WORKSPACE, "`an_variable`", {"an_variable": "AP_pos"}),
        (
            "many_variables.mat",
            {"unit": "gain"},
            "beta.*and 1 more",
            {"variable": "beta", "axes": "ue,an"},
        ),
        ("degrees_ues.csv", DEGREES, "`coordinates`", {"coordinates": "lon,lat"}),
    ],
)
def test_a_sample_has_its_known_optimum(name, options, question, answer):
    options = {"unit": "dbm"} | options
    if question:
        with pytest.raises((ValueError, UserWarning), match=question):  # warnings are errors here
            load_networks(SAMPLES / name, **options)
    network = load_networks(SAMPLES / name, **options | answer)[0]
    assert enumerated_optimum(network) == OPTIMA.get(name, pytest.approx(9.244525, abs=1e-6))


def test_the_summary_says_which_variable_was_read_and_what_a_row_is():
    assert read_network(SAMPLES / "aps_by_ues.mat", "gain").summary().splitlines()[1:] == [
        "Variable: beta (3 x 4).",
        "A row is a UE, and a column is an AN; if the rows are ANs, pass transpose=True.",
        "Warning: A row was taken as a UE, but MATLAB code often has a row for each AN. Say which "
        "it is, with axes='ue,an' or axes='an,ue'.",
    ]


ONE_UE = {"ue_column": "none"}
BY_PCI = {"an_column": "PCI", "columns": "RSRP"}


@pytest.mark.parametrize(
    ("name", "options", "question", "answer", "shape", "slot_s"),
    [
        ("label_as_ue.csv", BY_PCI, "Label.*ue_column='none'", ONE_UE, (12, 1, 2), 1),
        (
            "label_as_ue.csv",
            BY_PCI | {"slot_s": 6},
            "Label.*'none'",
            ONE_UE | {"slot_s": 3},
            (4, 1, 2),
            3,
        ),
        ("one_ue_an_by_time.mat", {}, "`axes`", {"axes": "an,time"}, (8, 1, 3), 1),
        ("time_in_ms.csv", ONE_UE, None, {"time_unit": "ms"}, (8, 1, 2), 0.25),
        ("day_fraction.xlsx", ONE_UE, "time_unit='d'", {"time_unit": "d"}, (8, 1, 2), 2),
        ("kpi_advice.csv", ONE_UE | BY_PCI, None, {}, (12, 1, 2), 1),
    ],
)
def test_a_sample_has_its_known_slots(name, options, question, answer, shape, slot_s):
    if question:
        with pytest.raises((ValueError, UserWarning), match=question):
            load_trace(SAMPLES / name, "dbm", **options)
    trace = load_trace(SAMPLES / name, "dbm", **options | answer)
    assert (trace.snr.shape, trace.slot_s) == (shape, slot_s)


def test_a_log_of_the_serving_cell_is_known_in_slots_of_any_length():
    with pytest.warns(UserWarning, match="serving cell alone"):
        load_trace(SAMPLES / "serving_only.csv", "dbm", slot_s=5, **ONE_UE)


def test_a_matlab_matrix_asks_for_its_axes():
    path = SAMPLES / "ans_by_ues_workspace.mat"
    with pytest.warns(UserWarning, match="axes='an,ue'"):
        load_network(path, "gain", variable="Beta")
    assert load_network(path, "gain", variable="Beta", axes="an,ue").snr.shape == (5, 3)


@pytest.mark.parametrize(
    ("name", "options", "what"),
    [
        ("matrix.json", {"unit": "dbm"}, "JSON"),
        ("fcd.xml", {"an_positions": SAMPLES / "ans.csv"}, "XML"),
        ("record_types.txt", {"unit": "dbm"}, "a mix of record types"),
    ],
)
def test_what_is_no_table_is_named(name, options, what):
    with pytest.raises(ValueError, match=f"it is {what}.*not a plain table.*DataFrame"):
        load_trace(SAMPLES / name, **options)
