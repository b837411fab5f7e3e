"""The header that every stored format carries: its name and its version."""

from importlib import metadata
from typing import Any


def header(kind: str, version: int) -> dict[str, Any]:
    return {"format": f"udn-gym {kind}", "version": version}


def check_header(record: Any, kind: str, version: int, source: object) -> None:
    """Raise ValueError unless `record` is of this kind, in a version that we can read."""
    if not isinstance(record, dict) or record.get("format") != f"udn-gym {kind}":
        raise ValueError(f"{source} is not a udn-gym {kind}.")
    check_version(record.get("version"), version, source)


def check_version(found: object, version: int, source: object) -> None:
    """Raise ValueError unless `found` is a version from 1 to `version`."""
    if type(found) is not int or found < 1:
        raise ValueError(f"{source} is damaged: its format version is {found!r}.")
    if found > version:
        raise ValueError(
            f"{source} is from a newer udn-gym (format {found}; this one reads up to {version}). "
            "Upgrade udn-gym to open it."
        )


def package_versions() -> dict[str, str]:
    """The installed versions of the packages that results depend on."""
    versions = {}
    names = "udn-gym numpy numba gymnasium pulp highspy torch stable-baselines3 sb3-contrib"
    for name in names.split():
        try:
            versions[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return versions
