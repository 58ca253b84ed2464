"""Telling a study from other network files, so that no whole network is written over one."""

import os
import re
from pathlib import Path

from maxplan import limits
from maxplan.errors import InputError, Problems
from maxplan.files import yaml_nodes
from maxplan.files.decoding import Reading

_SOURCE_AT_TOP = re.compile(r"^[\"']?source[\"' ]*:", re.IGNORECASE | re.MULTILINE)
_LONGEST_PARSED = 2**20  # characters. Only an odd layout needs parsing, which is slow for a large network


def has_source(root: yaml_nodes.Mapping) -> bool:
    return any(key.strip().lower() == "source" for key in root)


def is_study(path: Path) -> bool:
    """Returns whether there is a study at this path, even one with mistakes."""
    if not os.path.isfile(path):
        return False
    try:
        text = Reading(None, lambda _: None).file(path, limits.YAML_BYTES)
        if _SOURCE_AT_TOP.search(text):
            return True
        root = yaml_nodes.parse(text, str(path), Problems()) if len(text) <= _LONGEST_PARSED else ""
    except InputError:
        return False
    return isinstance(root, yaml_nodes.Mapping) and has_source(root)


def refuse_to_replace_study(path: Path) -> None:
    if is_study(path):
        raise InputError(
            f"{path}: this is a study, and writing would lose what it says. Choose another name."
        )
