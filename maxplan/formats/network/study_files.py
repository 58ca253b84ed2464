"""Telling a study, or a file with `changes`, from other network files. No whole network is written over one."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from maxplan import limits
from maxplan.errors import InputError, Problems
from maxplan.files import yaml_nodes
from maxplan.files.decoding import Reading

_SOURCE_AT_TOP = re.compile(r"^[\"']?source[\"' ]*:", re.IGNORECASE | re.MULTILINE)
_CHANGES_AT_TOP = re.compile(
    r"^[\"']?changes[\"' ]*:\s*(?:#.*+\s*+)*+(-|\[\s*[^\s\]])", re.IGNORECASE | re.MULTILINE
)
_LONGEST_PARSED = 2**20  # characters. Only an odd layout needs parsing, which is slow for a large network


def top_key(root: yaml_nodes.Mapping, meant: str) -> str | None:
    """Returns a key of the top level as the file spells it; None if it is not there."""
    return next((key for key in root if key.strip().lower() == meant), None)


def has_source(root: yaml_nodes.Mapping) -> bool:
    return top_key(root, "source") is not None


def is_study(path: Path) -> bool:
    """Returns whether there is a study at this path, even one with mistakes."""
    return _file_has(path, _SOURCE_AT_TOP, has_source)


def _has_changes(root: yaml_nodes.Mapping) -> bool:
    key = top_key(root, "changes")
    return key is not None and isinstance(root[key], list) and bool(root[key])


def _file_has(path: Path, in_text: re.Pattern[str], in_root: Callable[[yaml_nodes.Mapping], bool]) -> bool:
    """Returns whether there is a file whose text has this pattern, or whose top node passes this test."""
    if not os.path.isfile(path):
        return False
    try:
        text = Reading(None, lambda _: None).file(path, limits.YAML_BYTES)
        if in_text.search(text):
            return True
        root = yaml_nodes.parse(text, str(path), Problems()) if len(text) <= _LONGEST_PARSED else ""
    except InputError:
        return False
    return isinstance(root, yaml_nodes.Mapping) and in_root(root)


def refuse_to_replace_study(path: Path) -> None:
    """Raises InputError if a network that is written to this path would lose a study, or rows of `changes`."""
    if is_study(path):
        raise InputError(
            f"{path}: this is a study, and writing would lose what it says. Choose another name."
        )
    if _file_has(path, _CHANGES_AT_TOP, _has_changes):
        raise InputError(
            f"{path}: it has `changes`. A network is written with its changes made, so those rows would be lost, "
            "or be made twice. Choose another name."
        )
