"""Play anything with Stable-Baselines3's `predict` through the environment of its task."""

import copy
import itertools
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import gymnasium as gym
import numpy as np

from oracle.scoring.predicting import WAY_OUT, Predictor
from oracle.scoring.provenance import SPACES, Provenance, check_has_statistics, form_of, provenance
from oracle.scoring.results import AS_TRAINED
from oracle.tasks.registry import task_of
from oracle.tasks.task import Wrap
from udn_gym.scenarios.proctor import Proctor
from udn_gym.support.arrays import IntArray
from udn_gym.support.checks import one_of


class _OneProblem(Proctor):
    """What `score` plays, whatever the wrappers of a training do to choose their own problems."""

    def _gives_way(self) -> bool:
        return False

    def _check_options(self, options: Mapping[str, Any]) -> None:
        if any(each != self._problems[0] for each in options.values()):
            raise ValueError(f"The wrapper resets the env to a problem of its own. {WAY_OUT}")


class SB3Agent:
    """Play a model that has Stable-Baselines3's `predict` through the env of its task.

    Called with a `Network`, it returns an association, and with a `Trace` or a `Traffic` a
    schedule. The model acts deterministically, and gets the action masks if `predict` takes them.
    As in training, it is asked at every step of the env, also in a slot with no UE.

    A model must be scored with the same wrappers that it was trained with. If it still holds its
    training env, copies of that env's wrappers and `VecNormalize` are used. A model that was loaded
    from a file has lost them, so give them here; only `Shortlist` is remembered. Where that is not
    enough, play the model in your own loop, on an `Exam`.

    Args:
        model: anything with `predict`.
        wrapper: a function that wraps a Gymnasium env as in training.
        normalize: the `VecNormalize` of training. Its statistics are used and not changed.
        unwrapped: True states that nothing changed the observations, actions or masks in training.

    Attributes:
        played: which wrappers the model is played with, in words. Reports record it.
    """

    def __init__(
        self,
        model: Any,
        wrapper: Wrap | None = None,
        normalize: Any = None,
        *,
        unwrapped: bool = False,
    ) -> None:
        self._predict = Predictor(model)
        if normalize is not None and not hasattr(normalize, "normalize_obs"):
            raise ValueError(f"normalize must be a VecNormalize, not {type(normalize).__name__}.")
        one_of("unwrapped", unwrapped, (True, False))
        if unwrapped and not (wrapper is None and normalize is None):
            raise ValueError("unwrapped=True says that there is no wrapper and no VecNormalize.")
        self._model, self._on_trust = model, unwrapped or wrapper is not None
        self.__name__ = type(self).__name__
        self._form = form = form_of(model)
        self._known = (
            Provenance([], None, "") if unwrapped else provenance(model, bool(wrapper), normalize)
        )
        self._shared = form is not None and form.shared
        if wrapper is not None and self._shared:
            raise ValueError(f"A policy that many agents share takes no wrapper here. {WAY_OUT}")
        if wrapper is None and not self._known.wrappers and form is not None:
            wrapper = form.wrapper
        self._wrapper = wrapper
        names = [type(each).__name__ for each in self._known.wrappers]
        names += [getattr(wrapper, "__name__", "a wrapper")] * bool(wrapper and not self._shared)
        names += ["VecNormalize"] * (self._known.normalize is not None)
        self.played = f"behind {', '.join(names) or 'no wrapper'}"
        if self._known.caveat:
            self.played += f", unverified: {self._known.caveat}. oracle.Exam leaves no such doubt"
        elif not names:
            self.played = AS_TRAINED

    def __call__(self, network: Any) -> IntArray:
        """Play one episode. The answer is what the innermost env saw, whatever wraps it."""
        proctor = _OneProblem([network])
        env = self._env_for(network, proctor)
        if self._known.doubtful:  # said once, and only of a model that is not refused anyway
            doubt = f"The score may be that of another policy: {self._known.caveat}. {WAY_OUT}"
            self._known = self._known._replace(doubtful=False)
            warnings.warn(doubt, stacklevel=2)
        masked = env.has_wrapper_attr("action_masks")
        observation, _ = env.reset(
            seed=0, options={task_of(network).problem.__name__.lower(): network}
        )
        state, rows = None, len(observation) if self._shared else 1
        for step in itertools.count():
            if proctor.done:
                break
            if self._known.normalize is not None:
                observation = self._known.normalize.normalize_obs(observation)
            masks = env.get_wrapper_attr("action_masks")() if masked else None
            action, state = self._predict(observation, state, np.full(rows, step == 0), masks)
            observation, *_ = env.step(_shaped(action, env.action_space, self._shared))
        return proctor._played()[0][0]

    def _env_for(self, problem: Any, proctor: Proctor) -> gym.Env:
        task = task_of(problem)
        trained = next((each.unwrapped for each in self._known.wrappers), None)
        env = core = task.env(proctor, **task.env_options(trained))
        form = self._form
        if form and form.size and (form.env, form.size) != (task.env, task.size_of(problem)):
            raise ValueError(_mismatch(self._model, problem))
        # Copied wrappers keep the spaces of their training, so the env's own must be compared.
        if trained is not None and form_of(trained) and not _same_spaces(trained, core):
            raise ValueError(_mismatch(trained, problem))
        if self._wrapper is not None:
            env = self._wrapper(core)
            if getattr(env, "unwrapped", None) is not core:
                raise ValueError(f"The wrapper must wrap the env that it is given. {WAY_OUT}")
        for original in self._known.wrappers:
            env = copy.deepcopy(original, {id(original.env): env})
            if hasattr(env, "update_running_mean"):
                env.update_running_mean = False
        layer = env
        while self._wrapper is not None and isinstance(layer, gym.Wrapper):
            check_has_statistics(layer)
            layer = layer.env
        if not _same_spaces(self._model, env, bounds=not self._on_trust):
            raise ValueError(_mismatch(self._model, problem, env))
        return env


def _shaped(action: Any, space: gym.Space, shared: bool) -> Any:
    """Without the batch axis that some policies add."""
    if shared or len(space.shape or ()) == 1:
        return np.ravel(action)
    return np.squeeze(action)[()] if isinstance(space, gym.spaces.Discrete) else action


def _same_spaces(owner: Any, env: gym.Env, bounds: bool = True) -> bool:
    """A model that names no spaces fits any. Other bounds come from a wrapper that is missing."""
    observations = getattr(owner, "observation_space", env.observation_space)
    return (
        getattr(owner, "action_space", env.action_space) == env.action_space
        and observations.shape == env.observation_space.shape
        and (not bounds or observations == env.observation_space)
    )


def _mismatch(owner: Any, problem: Any, env: gym.Env | None = None) -> str:
    task, form = task_of(problem), form_of(owner)
    if env is not None and (form is None or form.words == getattr(form_of(env), "words", None)):
        spaces = [
            " and ".join(str(getattr(each, name, "any")) for name in SPACES)
            for each in (owner, env)
        ]
        return f"The agent was made for the spaces {spaces[0]}, not {spaces[1]}. {WAY_OUT}"
    words = form.words if form else "another env"
    if env is not None and form and form.size:
        return f"The agent was made for {words}, and its wrapper here gives other spaces. {WAY_OUT}"
    given = f"a {task.noun} with {task.size_in_words(problem)}"
    return f"The agent was made for {words}, but this is {given}. {WAY_OUT}"


class _Policy:
    def __init__(self, policy: Callable[..., Any], masks: bool) -> None:
        self._policy, self._masks = policy, masks

    def predict(self, observation: Any, action_masks: Any = None) -> tuple[Any, None]:
        if self._masks and action_masks is None:
            raise ValueError("masks=True has no use with this task, which masks nothing.")
        action = self._policy(observation, *[action_masks] * self._masks)
        return action.detach().cpu().numpy() if hasattr(action, "detach") else action, None


def from_policy(
    policy: Callable[..., Any],
    wrapper: Wrap | None = None,
    *,
    masks: bool = False,
) -> SB3Agent:
    """Make an agent for `score` from a function that maps one observation to an action.

    This is how to score a policy that is written by hand, as in CleanRL.

    Args:
        policy: takes a NumPy observation without a batch axis, from any task's env.
        wrapper: a function that wraps the env as in training, such as `agents.Shortlist`.
        masks: if True, the call is `policy(observation, mask)`, where the mask is False for ANs
            that are full.
    """
    if not callable(policy):
        raise ValueError(f"policy must be a function of an observation, not {policy!r}.")
    agent = SB3Agent(_Policy(policy, masks), wrapper, unwrapped=wrapper is None)
    agent.__name__ = getattr(policy, "__name__", type(policy).__name__)
    return agent
