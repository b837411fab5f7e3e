"""Reading time at 10,000 and 100,000 rows of 12 ANs: linear growth gives a ratio of 10."""

import tempfile
import timeit
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import scipy.io

from udn_gym.files.loading import load_network, load_networks, load_trace

HEADER = [f"an{an}" for an in range(12)]


def write_rows(path, header, rows):
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))


def write_wide(path, gains):
    write_rows(path, HEADER, gains.tolist())


def write_long(path, gains):
    rows = ((row // 12, HEADER[row % 12], gain) for row, gain in enumerate(gains[:, 0]))
    write_rows(path, ["ue", "an", "gain"], rows)


def write_neighbours(path, gains):
    """A drive test with three cells in a row."""
    rows = ([*((row + n) % 12 for n in range(3)), *each[:3]] for row, each in enumerate(gains))
    write_rows(path, ["pci0", "pci1", "pci2", "gain0", "gain1", "gain2"], rows)


def write_routes(path, gains):
    rows = ([row // 10, row % 10, *each] for row, each in enumerate(gains.tolist()))
    write_rows(path, ["time", "ue", *HEADER], rows)


def write_packets(path, gains):
    """Ten UEs, with a packet every 2 ms, each with a date of its own."""
    dates = (datetime(2024, 1, 1) + timedelta(milliseconds=2 * row) for row in range(len(gains)))
    rows = ((date, row % 10, row // 10 % 12, gains[row, 0]) for row, date in enumerate(dates))
    write_rows(path, ["time", "ue", "an", "gain"], rows)


def write_vehicles(path, gains):
    """500 vehicles that come and go, with 10 present at once."""
    stay = len(gains) // 500
    rows = (
        [row // stay * stay // 10 + row % stay, row // stay, row % stay, 0]
        for row in range(len(gains))
    )
    write_rows(path, ["time", "id", "x", "y"], rows)


def load_vehicles(path, _):
    return load_trace(path, an_positions=[[0, 20], [60, 20], [120, 20]], absent="away")


def load_frame(path, unit):
    return load_trace(pd.read_csv(path), unit)


def write_xlsx(path, gains):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [HEADER, *gains.tolist()]:
        sheet.append(row)
    book.save(path)


def write_stack(path, gains):
    """Networks of 10 UEs, in a struct."""
    scipy.io.savemat(path, {"setup": {"gain": gains.reshape(-1, 10, 12)}}, do_compression=True)


FILES = {
    "wide.csv": (write_wide, load_network),
    "long.csv": (write_long, load_network),
    "neighbours.csv": (write_neighbours, partial(load_network, an_column="pci*", columns="gain*")),
    "routes.csv": (write_routes, load_trace),
    "packets.csv": (write_packets, partial(load_trace, slot_s=1)),
    "frame.csv": (write_routes, load_frame),
    "vehicles.csv": (write_vehicles, load_vehicles),
    "wide.xlsx": (write_xlsx, load_network),
    "wide.npy": (np.save, load_network),
    "stack.mat": (write_stack, partial(load_networks, axes="network,ue,an")),
}

if __name__ == "__main__":
    for name, (write, load) in FILES.items():
        seconds = []
        for rows in (1000, 10_000, 100_000):  # the first warms up
            gains = np.random.default_rng(0).uniform(-120, -60, (rows, 12)).round(4)
            with tempfile.TemporaryDirectory() as folder:
                write(Path(folder) / name, gains)
                read = partial(load, Path(folder) / name, "gain-db")
                seconds.append(
                    min(timeit.repeat(read, number=1, repeat=1 if "xlsx" in name else 3))
                )
        print(f"{name}: {seconds[1]:.3f} s and {seconds[2]:.3f} s, {seconds[2] / seconds[1]:.1f}x")
