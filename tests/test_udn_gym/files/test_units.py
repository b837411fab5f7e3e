"""Units, and the signs that one is wrong."""

import numpy as np
import pytest
from test_udn_gym.files.known import CLEAN, GAINS, SNR, check

from udn_gym import load_network


@pytest.mark.parametrize(
    ("unit", "values", "options"),
    [
        ("loss-db", -GAINS, {}),
        ("gain", 10 ** (GAINS / 10), {}),
        ("dbm", GAINS + 30, {}),
        ("unsigned-dbm", -(GAINS + 30), {}),
        ("mw", 10 ** ((GAINS + 30) / 10), {}),
        ("w", 10 ** (GAINS / 10), {}),
        ("snr-db", GAINS + 125, {}),
        ("snr", SNR, {}),
        ("gain-db", GAINS - 15, {"power_dbm": 40, "noise_dbm": -100}),
        ("gain-db", np.nan_to_num(GAINS, nan=-999), {"missing": -999}),
    ],
)
def test_every_unit(unit, values, options, tmp_path):
    np.savetxt(tmp_path / "t.txt", values)
    check(load_network(tmp_path / "t.txt", unit, **options), named=False)


def test_a_column_of_zeros_is_an_an_that_nobody_hears(write):
    network = load_network(write("".join(f"{ue}.5,0,7.25\n" for ue in range(8))), "snr")
    assert network.snr[3].tolist() == [3.5, 0, 7.25]


@pytest.mark.parametrize(
    ("content", "unit", "doubt"),
    [
        (CLEAN, "snr-db", "Every SNR is below -30 dB.*gain-db"),
        ("ue,an,rssi\n1,1,70\n1,2,80\n", "loss-db", "rssi is no path loss"),
        ("ue,an,sinr\n1,1,7\n1,2,8\n", "snr-db", "interference"),
        ("a,b\n200,81\n200,82\n200,83\n84,200\n", "loss-db", "4 of 8 cells.*missing=200"),
    ],
)
def test_a_doubtful_unit_or_mark_is_a_warning(content, unit, doubt, write):
    with pytest.warns(UserWarning, match=doubt):
        load_network(write(content), unit)


def test_bare_positive_values_may_be_losses_or_powers_so_neither_is_advised(write):
    with pytest.raises(ValueError, match=r"`unit`: .* loss-db.* unsigned-dbm"):
        load_network(write("65,75\n85,55\n"), "dbm")
