"""Tables with a column of times."""

import itertools
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from test_udn_gym.files.known import (
    CLEAN,
    check_dbm,
    csv_text,
)

import udn_gym
from udn_gym.files.loading import load_trace, read_trace

ROUTES = udn_gym.MUNICH_GAINS.with_name("munich_routes.csv")
DBM = -60.0 - np.arange(24).reshape(4, 2, 3)
START = datetime(2024, 2, 12, 23, 59, 58)  # passes midnight, and from a doubtful date to a sure one
BERLIN = pd.date_range("2024-10-27 00:59:58Z", periods=4, freq="s").tz_convert("Europe/Berlin")


def rows_for(time_of=str, without=()):
    pairs = [pair for pair in itertools.product(range(4), range(2)) if pair not in without]
    return csv_text((time_of(slot), "ab"[ue], *DBM[slot, ue]) for slot, ue in pairs)


def dated(form):
    return lambda slot: (START + timedelta(seconds=slot)).strftime(form)


@pytest.mark.parametrize(
    ("name", "time_of", "slot_s"),
    [
        ("time", str, 1),
        ("Time(sec)", lambda slot: f"{0.1 * slot + 0.3:.1f}", 0.1),
        ("t", lambda slot: 1_700_000_000.1 + slot / 10, 0.1),
        ("time_ms", lambda slot: 20 * slot, 0.02),
        ("timestamp", lambda slot: 1_700_000_000_000 + 500 * slot, 0.5),
        ("slot", lambda slot: slot + 1, 1),
        ("date", dated("%Y-%m-%dT%H:%M:%S+01:00"), 1),
        ("date", dated("%Y.%m.%d_%H.%M.%S"), 1),
        ("date", dated("%Y%m%d%H%M%S"), 1),
        ("date", dated("%d/%m/%Y %H:%M:%S"), 1),
        ("date", dated("%m/%d/%Y %I:%M:%S %p"), 1),
        ("date", dated("%d %b %Y %H:%M:%S"), 1),
        ("time", dated("%H:%M:%S"), 1),
        ("time", lambda slot: f"15:0{slot}.5", 1),
        ("time (h)", str, 3600),
        ("time", lambda slot: f"{58 + slot}:30.5", 60),
        ("time", lambda slot: f"{8 + slot}:30.5", 60),
        ("date", lambda slot: BERLIN[slot].strftime("%Y-%m-%d %H:%M:%S GMT%z"), 1),
        ("date", lambda slot: BERLIN[slot].strftime("%a %b %d %Y %H:%M:%S GMT%z (%Z)"), 1),
    ],
)
def test_times_as_seconds_or_dates(name, time_of, slot_s, write):
    path = write(f"{name},ue,p,q,r\n" + rows_for(time_of))
    for options in ({}, {"slot_s": slot_s}):
        trace = load_trace(path, "dbm", **options)
        check_dbm(trace, DBM)
        assert (trace.slot_s, trace.ue_names) == (pytest.approx(slot_s), ("a", "b"))


def test_a_date_and_a_time_in_two_columns(write):
    path = write("date,time,ue,p,q,r\n" + rows_for(dated("%d.%m.%Y,%H:%M:%S")))
    with pytest.raises(ValueError, match=r"`time_column`.*date, time"):
        load_trace(path, "dbm")
    check_dbm(load_trace(path, "dbm", time_column="date,time"), DBM)


def test_counted_slots_take_any_length_and_the_rules_are_kept(write):
    path = write("slot,ue,p,q,r\n" + rows_for())
    trace = load_trace(path, "dbm", slot_s=5, handover_cost=0.5, delay=0)
    check_dbm(trace, DBM)
    assert (trace.slot_s, trace.handover_cost, trace.delay) == (5, 0.5, 0)


def test_a_spreadsheets_day_numbers_draw_a_warning(write):
    path = write("time,ue,p,q,r\n" + rows_for(lambda slot: 45_000.5 + slot / 86_400))
    with pytest.warns(UserWarning, match="counts days"):
        check_dbm(load_trace(path, "dbm"), DBM)


def test_a_transposed_trace(write):
    rows = [(slot, "pqr"[an], *DBM[slot, :, an]) for slot in range(4) for an in range(3)]
    check_dbm(load_trace(write("time,an,a,b\n" + csv_text(rows)), "dbm", transpose=True), DBM)


def test_packets_in_any_order_are_averaged_in_their_slots(write):
    rng = np.random.default_rng(0)
    packets = [
        (
            int(rng.integers(5000)) / 1000,
            f"u{rng.integers(3)}",
            f"s{rng.integers(4)}",
            int(rng.integers(-95, -55)),
        )
        for _ in range(150)
    ]
    path = write("timestamp,track,sensor,rssi\n" + csv_text([*packets, (2.5, "u0", "s0", 42)]))
    roles = {"time_column": "timestamp", "ue_column": "track", "an_column": "sensor"}
    with pytest.raises(ValueError, match=r"line 152, column rssi: 42 .*pass missing=42"):
        load_trace(path, "dbm", **roles, slot_s=1)
    with pytest.raises(ValueError, match=r"not measured at even steps.*`slot_s`"):
        load_trace(path, "dbm", **roles, missing=42)
    assert load_trace(path, "dbm", **roles, slot_s=0.5, missing=42).n_slots == 10
    trace = load_trace(path, "dbm", **roles, slot_s=1, missing=42)
    assert trace.snr.shape == (5, 3, 4)
    assert not trace.snr.all()
    for (slot, ue, an), snr in np.ndenumerate(trace.snr):
        link = (slot, trace.ue_names[ue], trace.an_names[an])
        heard = [10 ** ((v + 95) / 10) for t, *pair, v in packets if (int(t), *pair) == link]
        assert snr == pytest.approx(sum(heard) / max(len(heard), 1))


def test_an_absent_ue_is_an_error_whose_ways_out_work(write):
    path = write("time,ue,p,q,r\n" + rows_for(without=[(0, 1)]))
    message = r"UE b has no row in slot 0. Choose: absent='away'.*'drop'.*'trim' keeps 3.*'outage'"
    with pytest.raises(ValueError, match=message):
        load_trace(path, "dbm")
    check_dbm(load_trace(path, "dbm", absent="drop"), DBM[:, :1])
    check_dbm(load_trace(path, "dbm", first=1), DBM[:, :1])
    check_dbm(load_trace(path, "dbm", absent="trim"), DBM[1:])
    outage = DBM.copy()
    outage[0, 1] = np.nan
    check_dbm(load_trace(path, "dbm", absent="outage"), outage)


def test_a_gap_for_all_is_not_closed_and_no_useless_way_is_offered(write):
    path = write("time,ue,p,q,r\n" + rows_for(without=[(1, 0), (1, 1)]))
    for options in ({}, {"absent": "drop"}):
        with pytest.raises(ValueError, match="no row in slot 1") as error:
            load_trace(path, "dbm", **options)
        assert "absent='drop'" not in str(error.value)


def test_a_row_that_hears_nothing_is_an_outage(write):
    reading = read_trace(write("time,ue,p,q\n0,a,-60,-70\n1,a,,\n"), "dbm")
    check_dbm(reading.trace, [[[-60, -70]], [[np.nan, np.nan]]])
    assert "In 1 slot(s) a UE hears no AN" in reading.summary()
    path = write("time,ue,p,q\n0,a,-60,-70\n0,b,,\n1,a,-61,-71\n1,b,,\n")
    with pytest.warns(UserWarning, match="never hear an AN.*drop_unreachable"):
        assert load_trace(path, "dbm").n_ues == 2
    assert load_trace(path, "dbm", drop_unreachable=True).ue_names == ("a",)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN, {}, "`time_column`"),
        ("time,car,p,q,r\n" + rows_for(), {}, "`ue_column`.*car"),
        (
            "time,ue,p,q,r\n" + rows_for(lambda slot: ["0", "1", "", "3"][slot]),
            {},
            "line 6, column time",
        ),
        ("time,ue,p,q\n12:00,a,-60,-70\nnoon,a,-60,-70\n", {}, 'line 3, column time: "noon"'),
        ("time,p,q\n2024-01-01T00:00Z,-60,-70\n2024-01-01T00:01,-60,-70\n", {}, "time zone"),
        ("time,p,q\n01/02/2024 10:00,-60,-70\n03/05/2024 10:00,-60,-70\n", {}, "day or the month"),
        ('time,p,q\n750,-60,-70\n"1,000",-60,-70\n', {"slot_s": 500}, "thousands.*`decimal`"),
        ("time,p,q\n12:00:01,-60,-70\n", {"time_unit": "ms"}, "`time_unit` has no use with dates"),
        ("time,ue,p,q,r\n" + rows_for(), {"slot_s": 0}, "slot_s must be above 0"),
        ("time,ue,p,q,r\n" + rows_for(), {"handover_cost": -1}, "handover_cost"),
        ("time,ue,p,q,r\n" + rows_for(), {"absent": "fill"}, "`absent` must be"),
        (
            "run,time,ue,p,q\n"
            + csv_text((r, t, u, -60, -70) for r in "xy" for t in (0, 1) for u in (0, 1)),
            {},
            "differ in run",
        ),
    ],
)
def test_faults_are_named(content, options, message, write):
    with pytest.raises(ValueError, match=message):
        load_trace(write(content), "dbm", **options)


@pytest.mark.parametrize("options", [{}, {"power_dbm": 0, "an_positions": udn_gym.MUNICH_ANS}])
def test_the_munich_routes(options):
    trace = load_trace(ROUTES, "gain-db", first=10, **options)
    table = np.genfromtxt(ROUTES, delimiter=",", skip_header=1).reshape(100, 40, 16)[:, :10]
    check_dbm(trace, table[..., 4:] + options.get("power_dbm", 30))
    assert np.array_equal(trace.ue_positions, table[..., 2:4])
    strongest = trace.snr.argmax(axis=2)
    greedy = np.vstack([strongest[:1], strongest[:-1]])
    assert trace.mean_reward(greedy) == pytest.approx(4.25, abs=0.005)


def packets(header):
    """No two share a time, and each slot of 1 s has two packets of each link."""
    rows = itertools.product(range(4), range(2), range(2), range(3))
    return f"{header}\n" + csv_text(
        (slot + (6 * again + 3 * ue + an) / 20, ue, an, DBM[slot, ue, an] - again, 1300 + again)
        for slot, again, ue, an in rows
    )


def test_packets_of_several_ues_are_not_taken_for_those_of_one(write):
    with pytest.raises(ValueError, match=r"`ue_column`.*src"):
        load_trace(write(packets("time,src,pci,rsrp,seq")), "dbm", slot_s=1)


def test_packets_of_two_carriers_are_not_averaged_unasked(write):
    path = write(packets("time,ue,pci,rsrp,earfcn"))
    with pytest.raises(ValueError, match="differ in earfcn"):
        load_trace(path, "dbm", slot_s=1)
    trace = load_trace(path, "dbm", slot_s=1, an_column="pci,earfcn")
    check_dbm(trace, np.concatenate([DBM, DBM - 1], axis=2))


@pytest.mark.parametrize("step", ["7min", "10min", "h"])
@pytest.mark.parametrize("order", ["time", "ue", "newest first"])
def test_an_hour_that_comes_twice_is_refused(step, order):
    def log(day, form):
        times = pd.date_range(day, periods=30, freq=step, tz="Europe/Berlin").strftime(form)
        rows = [(time, ue, -60, -70) for time in times for ue in "ab"]
        rows = {"time": rows, "ue": rows[::2] + rows[1::2], "newest first": rows[::-1]}[order]
        return pd.DataFrame(rows, columns=["time", "ue", "p", "q"])

    with pytest.raises(ValueError, match="an hour comes twice"):
        load_trace(log("2024-10-27", "%Y-%m-%d %H:%M:%S"), "dbm", slot_s=3600)
    if step != "h":
        with pytest.raises(ValueError, match="an hour comes twice"):
            load_trace(log("2024-10-20", "%M:%S.0"), "dbm", slot_s=600)
    assert load_trace(log("2024-10-27", "%Y-%m-%d %H:%M:%S%z"), "dbm").n_slots == 30
    assert load_trace(log("2024-10-20", "%Y-%m-%d %H:%M:%S"), "dbm").n_slots == 30


def test_ues_that_are_away(write):
    text = "time,ue,p,q\n0,a,-60,-70\n1,a,,\n1,b,,\n1,c,-62,\n3,c,-63,-73\n"
    with pytest.warns(UserWarning, match=r"1 UE\(s\) never hear"):
        assert load_trace(write(text), "dbm", absent="away").n_ues == 3
    reading = read_trace(write(text), "dbm", absent="away", drop_unreachable=True)
    assert reading.trace.present.tolist() == [[1, 0], [1, 1], [0, 0], [0, 1]]
    assert "2 UEs (up to 2 at once)" in reading.summary()
    assert "3 of 8 links missing" in reading.summary()
    assert "In 1 slot(s) a UE hears no AN" in reading.summary()
    path = write("time,ue,p,q,r\n" + rows_for())
    assert load_trace(path, "dbm", absent="away") == load_trace(path, "dbm")
