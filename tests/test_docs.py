"""Run the examples, and every Python snippet and `udn` command in the README and the docs."""

import ast
import contextlib
import io
import re
import runpy
import shlex

import pytest
from truth import ROOT

from udn_cli.main import _parser

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PROMISE = re.compile(r"# prints: (.*)")
EXAMPLES = {
    "demo.py": r"(?s)optimum +\S+ +0\.00 .*pretrained minus replan: -.*timetable minus replan: -",
    "handover.py": r"(?s)cautious +\d.*replan +\d.*proved optimal",
    "train_shortlist.py": r"PPO was played behind Shortlist",
    "train_shared.py": r"shared PPO +-?\d",
    "train_shared_sleep.py": r"(?s)shared PPO +-?\d.*optimum +\d",
    "energy_and_users.py": r"an_cost 10, all on: 12\.0 kWh",
    "a3_on_routes.py": r"hysteresis",
}


def shortened(code):
    """Cut numbers such as 300_000 to 64, and long lists of test problems to a few."""
    code = re.sub(r"(held_out\([\w.]+(?:\(\))?, )[\d_]{3,}\)", r"\g<1>10)", code)
    code = code.replace("  # the whole suite\n", "[:3]\n")
    return re.sub(r"\b\d+(_000)+\b", "64", code)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


# That one needs Minari, which is no dependency.
SCRIPTS = sorted(set((ROOT / "examples").glob("*.py")) - {ROOT / "examples/record_for_minari.py"})


@pytest.mark.parametrize("path", SCRIPTS, ids=lambda p: p.name)
def test_example(path, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", [path.name, "100"])
    with contextlib.chdir(tmp_path):
        runpy.run_path(str(path), run_name="__main__")
    assert re.search(EXAMPLES[path.name], capsys.readouterr().out)


def broken_promises(code):
    """Run code. Returns each `# prints: X` that is not just what its own statement printed."""
    lines, names, broken = code.splitlines(), {"__name__": "snippet"}, []
    for statement in ast.parse(code).body:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(ast.Module([statement], []), "snippet", "exec"), names)
        for promise in PROMISE.findall(
            "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
        ):
            broken += [(promise, printed.getvalue())] * (promise != printed.getvalue().strip())
        code = code.replace(lines[statement.end_lineno - 1], "", 1)
    return broken + [(promise, None) for promise in PROMISE.findall(code)]


def test_a_promise_is_held_against_its_own_line():
    assert not broken_promises("print(1)  # prints: 1")
    assert len(broken_promises("print(1)  # prints: 2\nprint(2)  # prints: 1")) == 2
    assert broken_promises("print(12)  # prints: 1")
    assert broken_promises("print(1)\n# prints: 1")


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_snippets_run_and_print_what_they_say(page, tmp_path):
    """A page's snippets run in order, with training cut short."""
    code = shortened("".join(blocks(page, "python")))
    with contextlib.chdir(tmp_path):
        assert not broken_promises(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_commands_parse_and_named_files_exist(page):
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("udn "):
            assert _parser().parse_args(shlex.split(line, comments=True)[1:]).run
    text = page.read_text(encoding="utf-8")
    for path in re.findall(
        r"`((?:udn_gym|udn_cli|oracle|agents|tests|benchmarks|examples)/[\w/.-]+)", text
    ):
        assert (ROOT / path).exists()


def test_the_links_of_the_readme_lead_somewhere():
    """`make docs` checks the links of all other pages."""
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = ROOT / (target or "README.md")
        assert path.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
