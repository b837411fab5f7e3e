"""A training run: iterations, validation, checkpoints and the saved agent."""

import os
import pkgutil
import time
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from agents.course import LearnedAgent, Learner
from agents.learning.checkpoint import Checkpoint, Position, write_checkpoint
from agents.learning.curve import CURVE_FILES, Validation, write_curve
from agents.learning.plan import Plan
from agents.saving import CHECKPOINT, DESCRIPTION, WEIGHTS, load, write_agent

_VALIDATIONS = 20
_CHECKPOINT_SECONDS = 15.0


def train(
    folder: str | os.PathLike[str],
    plan: Plan | None = None,
    *,
    resume: bool = False,
    overwrite: bool = False,
    device: str = "cpu",
    progress: bool = True,
) -> LearnedAgent:
    """Train an agent, save it in a folder, and return it. `udn train` calls this.

    Twenty times during the run, the agent is scored on validation problems that training never
    draws. The learning curve goes to `curve.csv` and `curve.png` in the folder, and to
    `tensorboard/` if TensorBoard is installed. The final weights are kept, even if earlier ones
    scored better.

    A checkpoint is written about every 15 seconds. It is replaced in one step, so a run that is
    killed leaves a whole one. The command uses one torch thread unless `OMP_NUM_THREADS` is set.

    Args:
        folder: Where to write. A folder that already holds a run is refused, unless you give
            `resume` or `overwrite`.
        plan: What to train. The default is `Plan()`, or with `resume` the plan in the checkpoint.
            A checkpoint cannot hold a scenario class of your own, so to resume with one, give the
            same plan again.
        resume: Whether to continue from the folder's checkpoint. On the CPU, this gives the same
            weights as a run that was never interrupted.
        overwrite: Whether to start again in a folder that holds a run. The old agent stays until
            the new one is finished.
        device: The torch device for the neural network, such as `"cuda"`. Its inputs and labels
            are always computed on the CPU. Only the CPU is tested.
        progress: Whether to show progress bars.
    """
    folder = Path(folder)
    where = _device(device)
    checkpoint = _check_folder(folder, plan, resume, overwrite)
    plan = checkpoint.plan if checkpoint else plan or Plan()
    torch.manual_seed(plan.seed)
    learner = pkgutil.resolve_name(plan.course.learners[plan.method])(plan, where)
    learner.agent.trained_for = plan.objective
    position = checkpoint.position if checkpoint else Position()
    if checkpoint:
        checkpoint.restore(learner)
    else:
        _warm_start(learner, plan)
        write_checkpoint(folder, plan, learner, position)
    _run(folder, plan, learner, position, progress)
    summary = {"steps_taken": position.steps, "seconds": round(position.seconds)}
    write_agent(learner.agent, folder, plan.record() | summary | {"validation": position.curve[-1]})
    (folder / CHECKPOINT).unlink()
    return load(folder)


def _warm_start(learner: Learner, plan: Plan) -> None:
    if plan.start_from is None:
        return
    shipped = plan.course.shipped if plan.start_from == "pretrained" else None
    start = pkgutil.resolve_name(shipped)() if shipped else load(plan.start_from)
    ours, theirs = learner.agent.description(), start.description()
    if ours != theirs:
        raise ValueError(
            f'"{plan.method}" trains a network of the kind {ours["kind"]}, {ours["shape"]}, so it '
            f"cannot start from {plan.start_from}, which is {theirs['kind']}, {theirs['shape']}."
        )
    learner.agent.module.load_state_dict(start.module.state_dict())


def _run(folder: Path, plan: Plan, learner: Learner, position: Position, progress: bool) -> None:
    started = time.monotonic() - position.seconds
    validation = Validation(plan, progress)
    total = plan.steps + plan.rl_steps
    saved = time.monotonic()
    with tqdm(
        desc="training",
        total=total,
        initial=min(position.steps, total),
        unit="step",
        unit_scale=True,
        smoothing=0.02,
        disable=not progress,
    ) as bar:
        while position.steps < total:
            stage = position.steps * _VALIDATIONS // total
            rng = np.random.default_rng([plan.seed, position.iterations])
            position.steps += learner.advance(rng, position.steps)
            position.iterations += 1
            position.seconds = time.monotonic() - started
            validate = position.steps * _VALIDATIONS // total > stage
            if validate:
                point = {"steps": position.steps, "seconds": round(position.seconds, 1)}
                position.curve.append(point | validation.measure(learner.agent))
                write_curve(folder, position.curve)
                bar.set_postfix_str(f"gap {position.curve[-1]['mean_gap']:.1%}", refresh=False)
            if validate or time.monotonic() - saved > _CHECKPOINT_SECONDS:
                write_checkpoint(folder, plan, learner, position)
                saved = time.monotonic()
            bar.update(min(position.steps, total) - bar.n)


def _device(name: str) -> torch.device:
    try:
        device = torch.device(name)
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        raise ValueError(f"Cannot use the device {name!r}: {str(error).splitlines()[0]}") from error
    return device


def _check_folder(
    folder: Path, plan: Plan | None, resume: bool, overwrite: bool
) -> Checkpoint | None:
    """Refuse to lose anything in `folder`. Returns its checkpoint if resuming."""
    if resume and overwrite:
        raise ValueError("Choose one of resume and overwrite.")
    unfinished = (folder / CHECKPOINT).exists()
    if not resume:
        if unfinished and not overwrite:
            raise ValueError(
                f"{folder} holds an unfinished run. Go on with --resume, or start again with "
                "--overwrite."
            )
        for name in (DESCRIPTION, WEIGHTS, *CURVE_FILES):
            if (folder / name).exists() and not overwrite:
                raise ValueError(
                    f"{folder} already holds a run ({name}). Choose another folder, or --overwrite."
                )
        return None
    if not unfinished:
        finished = (folder / DESCRIPTION).exists()
        reason = "its run has finished" if finished else "it has no checkpoint"
        raise ValueError(f"Nothing to resume in {folder}: {reason}.")
    checkpoint = Checkpoint(folder, plan)
    stored = checkpoint.plan.record()
    for name, value in (plan.record() if plan else {}).items():
        if value != stored[name]:
            raise ValueError(
                f"The run in {folder} has {name} {stored[name]}, not {value}. "
                "Resume it without other settings."
            )
    return checkpoint
