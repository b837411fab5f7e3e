import os

import pytest

from udn_cli.main import main

os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests run in parallel themselves
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture
def udn(capsys, tmp_path, monkeypatch):
    """Run the command in an empty folder. Returns (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
