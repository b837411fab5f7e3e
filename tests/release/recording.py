"""What the recording scripts of all releases share with their tests."""

import io
import json
import pkgutil
import shutil
import tempfile
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from unittest import mock

import pytest

import agents
from udn_cli.main import main as udn

CHECKPOINT = "checkpoint.safetensors"


def as_json(value):
    """The value as JSON would hold it, with lists in place of arrays and tuples."""
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def write_json(path, value):
    """Seven digits of each number are kept, which is more than the tests compare."""
    short = json.loads(json.dumps(as_json(value)), parse_float=lambda x: float(f"{float(x):.7g}"))
    path.write_text(json.dumps(short, separators=(",", ":")) + "\n")


def assert_holds(now, then, rel=1e-5, where="it"):
    """Assert that `now` holds all that `then` held. A dict may have gained keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{where} has lost {key!r}"
            assert_holds(now[key], value, rel, f"{where}[{key!r}]")
    elif isinstance(then, list):
        assert len(now) == len(then), f"{where} has another length"
        for index, value in enumerate(then):
            assert_holds(now[index], value, rel, f"{where}[{index}]")
    else:
        wanted = (
            pytest.approx(then, rel=rel, abs=1e-6, nan_ok=True) if type(then) is float else then
        )
        assert now == wanted, f"{where} was {then!r}, and is {now!r}"


def printed_solution(*arguments):
    """What `udn solve --json` prints."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as errors:
        status = udn(["solve", *map(str, arguments), "--json"])
    assert status == 0, errors.getvalue()
    return json.loads(printed.getvalue())


def stop_halfway(plan, folder):
    """Train until half of the steps are taken, and leave only the checkpoint in `folder`."""
    learner = pkgutil.resolve_name(plan.course.learners[plan.method])
    advance = learner.advance

    def stopping(self, rng, steps):
        if steps >= plan.steps / 2:
            raise KeyboardInterrupt
        return advance(self, rng, steps)

    with tempfile.TemporaryDirectory() as run:
        with mock.patch.object(learner, "advance", stopping), suppress(KeyboardInterrupt):
            agents.train(run, plan, progress=False)
        folder.mkdir(parents=True)
        shutil.copy(Path(run, CHECKPOINT), folder)


def resume(stopped, folder):
    """Finish a copy of a stopped run in `folder`. Returns the agent, and its record of training.

    The record leaves out the times. The learning curve is not drawn, since that is slow.
    """
    shutil.copytree(stopped, folder, dirs_exist_ok=True)
    with mock.patch("agents.learning.loop.write_curve"):
        agent = agents.train(folder, resume=True, progress=False)
    training = json.loads(Path(folder, "agent.json").read_text())["training"]
    del training["seconds"], training["validation"]["seconds"]
    return agent, training
