"""Run the tutorial in a real kernel, with its training, suites and episode cut short."""

import re

import nbformat
from nbclient import NotebookClient
from truth import ROOT

PATH = ROOT / "examples/tutorial.ipynb"
CUTS = {r"300_000": "64", r"\[:50?\]": "[:1]", r"n_slots=5": "n_slots=1", r"\(\), 20,": "(), 1,"}


def test_the_tutorial_runs_and_shows_its_tables_and_pictures(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(PATH, as_version=4)
    for cell in notebook.cells:
        for pattern, shorter in CUTS.items():
            cell.source = re.sub(pattern, shorter, cell.source)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [each.get("data", {}) for cell in notebook.cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each for each in shown) == 6  # the env redraws its one picture
    assert sum("<th>gap %</th>" in each.get("text/html", "") for each in shown) == 4


def test_the_tutorials_links_lead_somewhere():
    cells = nbformat.read(PATH, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    targets = re.findall(r"\]\(([^)]+)\)", prose)
    assert targets
    assert [target for target in targets if not (PATH.parent / target).exists()] == []
