"""Sizes are refused before the memory is taken."""

import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from test_udn_gym.files.known import (
    GAINS,
    check,
)

from udn_gym import load_network
from udn_gym.files import limits
from udn_gym.files.loading import load_networks, load_trace


def test_small_files_that_declare_huge_arrays_are_refused(tmp_path, write):
    header = io.BytesIO()
    declared = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, declared)
    write(header.getvalue(), "a.npy")
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("gains.npy", header.getvalue())
    with h5py.File(tmp_path / "v73.mat", "w") as file:
        file.create_dataset("G", (10**6, 10**6), "f8", compression="gzip")
    mat = io.BytesIO()
    scipy.io.savemat(mat, {"G": np.ones((3, 7))})
    write(
        mat.getvalue().replace(np.int32([3, 7]).tobytes(), np.int32([10**6] * 2).tobytes()), "a.mat"
    )
    book = openpyxl.Workbook()
    for row in range(1, 2000):
        book.active.cell(row, 1 if row > 1 else 16000, -60)
    book.active.cell(2, 1, -60)
    book.save(tmp_path / "a.xlsx")
    write("ue,an,v\n" + "".join(f"{n},{n},-60\n" for n in range(5000)), "long.csv")
    with (tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="over the limit"):
            load_network(path, "gain-db")


@pytest.mark.parametrize("compressed", [False, True])
def test_a_struct_that_declares_a_huge_cell_array_is_refused(compressed, write):
    cells = np.empty((3, 7), dtype=object)
    cells.fill(1.0)
    mat = io.BytesIO()
    scipy.io.savemat(mat, {"setup": {"cells": cells}})
    data = mat.getvalue().replace(np.int32([3, 7]).tobytes(), np.int32([10**5] * 2).tobytes())
    if compressed:
        body = zlib.compress(data[128:])
        data = data[:128] + struct.pack("=II", 15, len(body)) + body
    with pytest.raises(ValueError, match="over the limit"):
        load_network(write(data, "a.mat"), "snr", variable="setup.cells")


def test_a_struct_too_large_to_look_into_does_not_block_the_others(tmp_path, monkeypatch):
    variables = {"G": GAINS, "log": {"zeros": np.zeros((300, 300))}}
    scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=True)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    with pytest.warns(UserWarning, match="also has log"):
        check(load_network(tmp_path / "a.mat", "gain-db", axes="ue,an"), named=False)
    with pytest.raises(ValueError, match=r"log unpacks.*over the limit"):
        load_network(tmp_path / "a.mat", "gain-db", variable="log.zeros")


def test_groups_in_a_circle_are_refused(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w") as file:
        group = file.create_group("s")
        group["s"] = group
    with pytest.raises(ValueError, match="over the limit"):
        load_network(tmp_path / "a.mat", "snr")


@pytest.mark.parametrize("last_s", [1e7, 1e18])
def test_a_short_file_that_spans_too_many_slots_is_refused(last_s, write):
    path = write(f"time,ue,a,b\n0,1,-60,-70\n0,2,-60,-70\n{last_s},1,-60,-70\n")
    with pytest.raises(ValueError, match="over the limit"):
        load_trace(path, "dbm", slot_s=1, absent="outage")


def test_a_stack_of_too_many_networks_is_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.ones((limits.MAX_PARTS + 1, 1, 1), dtype=np.int8))
    with pytest.raises(ValueError, match="networks or more, over the limit"):
        load_networks(tmp_path / "a.npy", "snr", axes="network,ue,an")
