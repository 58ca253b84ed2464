"""Changing the values in a JSON text, so that all else stays as it is written."""

import json
import re
from typing import Any, NamedTuple

_SPACE = re.compile(r"[ \t\n\r]*")
_DECODER = json.JSONDecoder()


class _Member(NamedTuple):
    """An item of a list, or a key of an object with its value."""

    space: str  # before it
    label: str  # the key as it is written, with its colon; "" in a list
    key: str
    text: str  # of its value
    value: Any
    trailing: str  # the space after it


def with_values(text: str, new: Any) -> str:
    """Returns the text of a JSON value, changed to say `new`. What is added takes the layout of its neighbour."""
    bare = text.strip(" \t\n\r")
    before, _, after = text.partition(bare)
    return before + _changed(bare, json.loads(bare), new) + after


def _changed(text: str, old: Any, new: Any) -> str:
    if old == new:
        return text
    if old and new and type(old) is type(new) and isinstance(new, dict | list):
        return _join(text, _members(text), new)
    return json.dumps(new)


def _join(text: str, members: list[_Member], new: dict[str, Any] | list[Any]) -> str:
    """Returns a list or an object with new content, in the layout of its old members."""
    texts = _entry_texts(members, new) if isinstance(new, dict) else _item_texts(members, new)
    first = members[0].space
    usual = members[-1].space if len(members) > 1 else first
    spaces = (
        [member.space for member in members] if len(texts) == len(members) else [first, *[usual] * len(texts)]
    )
    return (
        text[0]
        + ",".join(space + part for space, part in zip(spaces, texts))
        + members[-1].trailing
        + text[-1]
    )


def _entry_texts(members: list[_Member], new: dict[str, Any]) -> list[str]:
    """Returns the keys with their values: first those that were there, in their order."""
    texts = [old.label + _changed(old.text, old.value, new[old.key]) for old in members if old.key in new]
    old_keys = {old.key for old in members}
    _, _, colon = members[0].label.rpartition('"')
    return texts + [json.dumps(key) + colon + json.dumps(new[key]) for key in new if key not in old_keys]


def _item_texts(members: list[_Member], new: list[Any]) -> list[str]:
    """Returns the items. Each is written like the old one with its id, or else like the last."""
    by_identity = {_identity(old.value): old for old in members}
    models = [by_identity.get(_identity(item), members[-1]) for item in new]
    return [_changed(model.text, model.value, item) for model, item in zip(models, new)]


def _identity(item: Any) -> str:
    return json.dumps(item.get("id", item) if isinstance(item, dict) else item)


def _members(text: str) -> list[_Member]:
    """Returns the members of a valid list or object that is not empty."""
    members = []
    at = 0  # at the bracket or the comma before a member
    while at < len(text) - 1:
        start = _after_space(text, at + 1)
        key = ""
        value_start = start
        if text[0] == "{":
            key, key_end = _DECODER.raw_decode(text, start)
            colon = _after_space(text, key_end)
            value_start = _after_space(text, colon + 1)
        value, end = _DECODER.raw_decode(text, value_start)
        space = text[at + 1 : start]
        at = _after_space(text, end)
        members.append(
            _Member(space, text[start:value_start], key, text[value_start:end], value, text[end:at])
        )
    return members


def _after_space(text: str, start: int) -> int:
    match = _SPACE.match(text, start)
    assert match
    return match.end()
