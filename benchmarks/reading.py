"""Reading time at 10,000 and 100,000 rows of 12 ANs: linear growth gives a ratio of 10."""

import functools
import tempfile
import timeit
from pathlib import Path

import numpy as np
import openpyxl

from udn_gym import load_network

HEADER = [f"an{an}" for an in range(12)]


def write_csv(path, gains):
    np.savetxt(path, gains, "%.4f", ",", header=",".join(HEADER), comments="")


def write_long(path, gains):
    lines = (f"{row // 12},an{row % 12},{gain:.4f}\n" for row, gain in enumerate(gains[:, 0]))
    path.write_text("ue,an,gain\n" + "".join(lines))


def write_xlsx(path, gains):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [HEADER, *gains.tolist()]:
        sheet.append(row)
    book.save(path)


WRITERS = {
    "wide.csv": write_csv,
    "long.csv": write_long,
    "wide.xlsx": write_xlsx,
    "wide.npy": np.save,
}

if __name__ == "__main__":
    for name, write in WRITERS.items():
        seconds = []
        for rows in (100, 10_000, 100_000):  # the first warms up
            with tempfile.TemporaryDirectory() as folder:
                write(Path(folder) / name, np.random.default_rng(0).uniform(-120, -60, (rows, 12)))
                read = functools.partial(load_network, Path(folder) / name, "gain-db")
                seconds.append(
                    min(timeit.repeat(read, number=1, repeat=1 if "xlsx" in name else 3))
                )
        print(f"{name}: {seconds[1]:.3f} s and {seconds[2]:.3f} s, {seconds[2] / seconds[1]:.1f}x")
