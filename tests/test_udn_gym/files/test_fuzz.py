"""Any file, with any options, gives a result or an error of our own."""

import random
import traceback

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from test_udn_gym.files.known import csv_text

from udn_gym.files.loading import read_network, read_networks, read_trace

PIECES = [
    *(
        "-60",
        "-7.5",
        "1,5",
        "0",
        "1",
        "2",
        "100",
        "1e999",
        "nan",
        "-inf",
        "ue",
        "an",
        "x",
        "y",
        "a",
        "mean",
        "time",
        "rsrp",
        "12:00",
    ),
    *(",", ",", ";", "\t", " ", "\n", "\n", "\r", '"', "#", "\ufeff", "\u2212", "sep="),
]
TABLES = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)).encode(),
    st.integers(1, 4).flatmap(
        lambda n: st.lists(
            st.lists(st.sampled_from([*PIECES[:19], "", "#"]), min_size=n, max_size=n + 1),
            max_size=6,
        )
    ),
    st.sampled_from(",;\t "),
)
STARTS = st.sampled_from(
    [b"", b"\xff\xfe", b"\x93NUMPY\x01\x00", b"PK\x03\x04", b"MATLAB\0", b"\x89HDF"]
)
CONTENTS = st.one_of(
    st.builds(bytes.__add__, STARTS, st.binary(max_size=200)),
    st.lists(st.sampled_from(PIECES), max_size=40).map(lambda parts: "".join(parts).encode()),
    TABLES,
)
OPTIONS = st.fixed_dictionaries(
    {"unit": st.sampled_from(["gain-db", "snr-db", "snr"])},
    optional={name: st.booleans() for name in ("transpose", "long", "header", "drop_unreachable")},
)


def check_outcome(read, path, options):
    """Whether it loaded."""
    try:
        reading = read(path, **options)
    except ValueError as error:
        cause = error
        while type(cause.__cause__) is ValueError and str(cause).startswith(str(path.parent)):
            cause = cause.__cause__
        assert cause is not error or " has no use " in str(error)
        last = traceback.extract_tb(cause.__traceback__)[-1]
        assert "udn_gym" in last.filename
        assert "raise ValueError" in last.line
        return False
    assert reading.summary().startswith("Read")
    return True


@settings(
    max_examples=250,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(CONTENTS, OPTIONS)
@example(content=b"1,5,1e999,1e999\n-60,-60,-60", options={"unit": "gain-db"})
@example(content=b"-60\n,-60", options={"unit": "gain-db"})
@example(content=b"-60-60\n,-60\n-60", options={"unit": "gain-db"})
def test_any_bytes(write, content, options):
    check_outcome(read_network, write(content), options)


NAMES = "time time ue ue an pci id x y lat lon rsrp rsrq rsrp1 ap1 ap2 slot foo".split()  # noqa: SIM905
KINDS = [
    ["-60", "-70.5", "-81", ""],
    ["-60", "-70.5", "-81"],
    ["0", "1", "2"],
    ["0", "1"],
    ["a", "b", "-"],
    ["12:00:00", "12:00:01", "2024-01-01T00:00Z"],
    ["0.5", "1e999", "1e19", "nan", "1e-300", "7"],
]
CHOICES = {
    **{name: [1, 2, 3, "1,2", "2-3"] for name in ("columns", "an_column", "position_columns")},
    "ue_column": [1, 2, "1,2", "none"],
    "transpose": [True],
    "long": [True, False],
    "first": [1, 2],
    "drop_unreachable": [True],
    "coordinates": ["km", "lat,lon"],
}
OVER_TIME = {
    "time_column": [1, "1,2"],
    "slot_s": [1, 0.5],
    "absent": ["away", "drop", "trim", "outage"],
}


def test_any_roles_in_any_table(write):
    rng, loaded = random.Random(0), []
    ans = write("x,y\n1,2\n30,4\n", "ans.csv")
    for _ in range(500):
        width, read = rng.randint(1, 5), rng.choice([read_network, read_trace])
        columns = [rng.choice(KINDS[:2] if at == width - 1 else KINDS) for at in range(width)]
        rows = [map(rng.choice, columns) for _ in range(rng.randint(1, 7))]
        header = [rng.choices(NAMES, k=width)] * (rng.random() < 0.85)
        if read is read_trace and rng.random() < 0.7:
            rows = [[at // 2, at % 2, *row] for at, row in enumerate(rows)]
            header = [["time", "ue", *names] for names in header]
        choices = CHOICES | OVER_TIME if read is read_trace else CHOICES
        options = {n: rng.choice(each) for n, each in choices.items() if rng.random() < 0.12}
        options |= rng.choice([{"unit": "dbm"}] * 6 + [{"unit": "snr-db", "an_positions": ans}])
        if rng.random() < 0.1:
            options = {"an_positions": ans, "los": "never", "shadowing": False}
        loaded += [read] * check_outcome(read, write(csv_text(header + rows)), options)
    assert loaded.count(read_network) > 20
    assert loaded.count(read_trace) > 5


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_any_axes_of_any_array(suffix, tmp_path):
    rng, path, loaded = random.Random(0), tmp_path / f"a{suffix}", 0
    for _ in range(150):
        shape = rng.choices([0, 1, 1, 2, 2, 3, 3], k=rng.randint(0, 4))
        array = np.reshape(rng.choices([0, 0.5, 7, np.nan], k=int(np.prod(shape))), shape)
        np.savez(path, g=array) if suffix == ".npz" else scipy.io.savemat(path, {"s": {"g": array}})
        axes = ["ue", "an", *rng.choices(["ue", "an", "time", "network", "mean"], k=2)][
            : len(shape)
        ]
        options = {"unit": "snr", "axes": rng.sample(axes, len(axes)), "drop_unreachable": True}
        loaded += check_outcome(
            rng.choice([read_network, read_networks, read_trace]), path, options
        )
    assert loaded > 10
