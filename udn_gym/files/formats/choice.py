"""Choose one of the sheets or arrays in a file."""

from collections.abc import Mapping

from udn_gym.files.account import say, some


def choose(described: Mapping[str, str], wanted: str | None, things: str, keyword: str) -> str:
    """The wanted name, or the only one. `described` has what a list shows for each."""
    listed = some(list(described.values()), 20) or "none"
    if wanted is None:
        if len(described) == 1:
            return next(iter(described))
        if not described:
            raise ValueError(f"it has no {things}.")
        raise ValueError(f"it has {len(described)} {things}: {listed}. Choose with {say(keyword)}.")
    for name in sorted(described, key=lambda each: each != wanted):
        if name.lower() == str(wanted).lower():
            return name
    raise ValueError(f"{say(keyword, str(wanted))} is not in it. It has: {listed}.")
