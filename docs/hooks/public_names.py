"""Fail the strict build if the reference lacks a public name."""

import logging
from pathlib import Path

import griffe

log = logging.getLogger("mkdocs.hooks.public_names")

PACKAGES = ("udn_gym", "oracle", "agents")
ROOT = Path(__file__).parents[2]


def on_page_content(content, page, **_):
    if page.file.src_uri != "reference.md":
        return
    for package in PACKAGES:
        for name in griffe.load(package, search_paths=[ROOT], submodules=False).exports:
            if f'id="{package}.{name}"' not in content:
                log.warning(
                    f"reference.md lacks a public name. Add the line '::: {package}.{name}'"
                )
