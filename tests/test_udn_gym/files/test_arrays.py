"""NumPy and MATLAB files: the choice of a variable, and the roles of its axes."""

import itertools

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from test_udn_gym.files.known import CLEAN, GAINS, check, save_v73

from udn_gym import load_network
from udn_gym.files.loading import load_networks, load_trace, read_networks

AXES = {"axes": "ue,an"}


def test_array_files(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(GAINS))
    np.savez_compressed(tmp_path / "a.npz", gains=GAINS, carrier=3.5)
    scipy.io.savemat(tmp_path / "a.mat", {"G": GAINS, "fc": 3.5, "note": "x"}, do_compression=True)
    scipy.io.savemat(tmp_path / "v4.mat", {"G": GAINS}, format="4")
    with h5py.File(tmp_path / "v73.mat", "w", userblock_size=512) as file:
        file["G"] = GAINS.T
    for path in tmp_path.iterdir():
        check(load_network(path, "gain-db", **AXES), named=False)
    np.savez(tmp_path / "two.npz", uplink=GAINS - 3, downlink=GAINS)
    with pytest.raises(ValueError, match=r"uplink \(3 x 3\), downlink.*`variable`"):
        load_network(tmp_path / "two.npz", "gain-db")
    check(load_network(tmp_path / "two.npz", "gain-db", variable="downlink"), named=False)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([[{}, {}]]), "Nothing is unpickled"),
        (np.ones((2, 2)) * 1j, "complex"),
        (np.ones((2, 2, 2)), r"shape \(2, 2, 2\).*`axes`"),
        (np.ones((1, 4, 3)), r"shape \(1, 4, 3\).*`axes`"),
        (np.ones((0, 3)), "empty"),
    ],
)
def test_unusable_arrays(array, message, tmp_path):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(ValueError, match=message):
        load_network(tmp_path / "a.npy", "snr")


CUBE = np.arange(1.0, 25).reshape(2, 3, 4)
SAVERS = [scipy.io.savemat, save_v73]


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_axes_in_any_order(order, tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, CUBE.transpose(order))
    stack, trace = ([(first, "ue", "an")[axis] for axis in order] for first in ("network", "time"))
    assert np.array_equal([each.snr for each in load_networks(path, "snr", axes=stack)], CUBE)
    assert np.array_equal(load_trace(path, "snr", axes=",".join(trace), first=2).snr, CUBE[:, :2])


def test_a_radio_map_has_a_ue_in_each_cell_that_hears_an_an(tmp_path):
    cube = CUBE.copy()
    cube[:, 0, 1] = 0  # inside a building
    np.save(path := tmp_path / "map.npy", cube)
    with pytest.raises(ValueError, match=r"hear no AN: 0/1\..*drop_unreachable"):
        load_network(path, "snr", axes="an,ue,ue")
    network = load_network(path, "snr", axes="an,ue,ue", drop_unreachable=True)
    assert network.n_ues == 11
    for name, snr in zip(network.ue_names, network.snr, strict=True):
        assert snr.tolist() == cube[:, *map(int, name.split("/"))].tolist()


def test_an_axis_is_averaged_in_linear_power(tmp_path):
    np.save(tmp_path / "a.npy", [[[0, 20], [10, 10]]])
    network = load_network(tmp_path / "a.npy", "snr-db", axes="ue,an,mean")
    assert network.snr[0] == pytest.approx([50.5, 10])


def test_each_network_of_a_stack_drops_its_own_padding(tmp_path, write):
    cube = CUBE.copy()
    cube[1, 2] = np.nan
    np.save(path := tmp_path / "a.npy", cube)
    with pytest.raises(ValueError, match=r"network 1: 1 UE\(s\) hear no AN"):
        load_networks(path, "snr", axes="network,ue,an")
    reading = read_networks(path, "snr", axes="network,ue,an", drop_unreachable=True)
    assert [each.snr.tolist() for each in reading.networks] == [
        CUBE[0].tolist(),
        CUBE[1, :2].tolist(),
    ]
    assert "2 networks of 2 to 3 UEs, 4 ANs" in reading.summary()
    (only,) = load_networks(write(CLEAN), "gain-db")
    check(only)


@pytest.mark.parametrize(
    ("load", "options", "message"),
    [
        (load_network, {"axes": "network,ue,an"}, "stack of 2 networks.*load_networks"),
        (load_network, {"axes": "time,ue,an"}, "load_trace"),
        (load_networks, {"axes": "time,ue,an"}, "load_trace"),
        (load_trace, {"axes": "network,ue,an"}, "one network over time"),
        (load_trace, {"axes": "ue,ue,an"}, "needs an axis of time"),
        (load_network, {"axes": "ue,an"}, "names 2 axes"),
        (load_network, {"axes": "ue,ue,ue"}, "must have an, and ue or time"),
        (load_network, {"axes": "x,ue,an"}, '"x" is none of'),
        (load_network, {"axes": "ue,ue,an", "transpose": True}, "`transpose` has no use"),
        (load_network, {"axes": "ue,ue,an", "unit": "dbm"}, r"index \[1, 2, 0\] \(from 0\): 21 "),
    ],
)
def test_axes_that_do_not_fit(load, options, message, tmp_path):
    np.save(
        tmp_path / "a.npy", np.where(CUBE > 20, CUBE, -60 - CUBE) if "unit" in options else CUBE
    )
    with pytest.raises(ValueError, match=message):
        load(tmp_path / "a.npy", **{"unit": "snr"} | options)


@pytest.mark.parametrize("save", SAVERS)
def test_structs_and_cell_arrays(save, tmp_path):
    cells = list(CUBE)
    if save is scipy.io.savemat:
        cells = np.empty(2, dtype=object)
        cells[:] = list(CUBE)
    save(path := tmp_path / "a.mat", {"sim": {"fc": 3.5, "ch": {"G": GAINS}}, "drops": cells})
    with pytest.raises(ValueError, match=r"sim\.ch\.G \(3 x 3\).*`variable`"):
        load_network(path, "gain-db")
    check(load_network(path, "gain-db", variable="sim.ch.G", **AXES), named=False)
    stack = load_networks(path, "snr", variable="drops", axes="network,ue,an")
    assert np.array_equal([each.snr for each in stack], CUBE)
    with pytest.raises(ValueError, match=r"sim\.H' is not in it.*sim\.ch\.G"):
        load_network(path, "gain-db", variable="sim.H")


def test_a_struct_array_is_a_stack(tmp_path):
    setups = np.array([(each,) for each in CUBE], dtype=[("beta", object)])
    scipy.io.savemat(path := tmp_path / "a.mat", {"setups": setups})
    stack = load_networks(path, "snr", axes="network,ue,an")
    assert np.array_equal([each.snr for each in stack], CUBE)


@pytest.mark.parametrize("save", SAVERS)
def test_the_only_plain_matrix_beside_a_struct_is_read_with_a_warning(save, tmp_path):
    save(path := tmp_path / "a.mat", {"G": GAINS, "settings": {"pilots": np.eye(2)}})
    with pytest.warns(UserWarning, match=r"also has settings\.pilots.*`variable`"):
        check(load_network(path, "gain-db", **AXES), named=False)


def test_a_sparse_matrix_is_not_overlooked(tmp_path):
    variables = {"beta": scipy.sparse.eye(3), "UE_pos": np.ones((3, 2))}
    scipy.io.savemat(path := tmp_path / "a.mat", variables)
    with pytest.raises(ValueError, match=r"beta \(3 x 3\).*`variable`"):
        load_network(path, "snr")
    with pytest.raises(ValueError, match="Save a full numeric matrix"):
        load_network(path, "snr", variable="beta")


def test_the_axes_of_plain_hdf5_are_as_stored(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["cube"], file["matrix"] = CUBE, CUBE[1]
    assert np.array_equal(load_trace(path, "snr", variable="cube", axes="time,ue,an").snr, CUBE)
    with pytest.warns(UserWarning, match="rows and columns swapped"):
        assert np.array_equal(load_network(path, "snr", variable="matrix").snr, CUBE[1].T)


@pytest.mark.parametrize(
    ("stored", "fill", "attributes"),
    [
        (
            np.int16,
            32767,
            {"_FillValue": np.int16(32767), "scale_factor": [0.25], "add_offset": -80},
        ),
        (np.float32, 1e20, {"missing_value": [1e20, -1e20]}),
    ],
)
def test_hdf5_is_unpacked_as_netcdf_says(stored, fill, attributes, tmp_path):
    packed = (GAINS - attributes.get("add_offset", 0)) / attributes.get("scale_factor", 1)
    with h5py.File(path := tmp_path / "a.nc", "w") as file:
        file["gain"] = np.nan_to_num(packed, nan=fill).astype(stored)
        file["gain"].attrs.update(attributes)
    check(load_network(path, "gain-db", **AXES), named=False)
