"""JSON objects that check their values and can say where they are."""

import json
from pathlib import Path
from types import UnionType
from typing import Any, NamedTuple

from maxplan import limits
from maxplan.arrays import EXACT_IN_FLOAT
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.decoding import tidy_name
from maxplan.formats.fields import scaled_number
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MINUTE

_REQUIRED: Any = object()  # in place of a default: the key must be there


class Item(NamedTuple):
    """One JSON object. A key that is read with no default must be there."""

    data: Any
    file: str
    where: str  # for messages, such as "nodes id 7"

    def error(self, message: str) -> InputError:
        return error_at(FileLine(self.file), f"{self.where}: {message}")

    def get(self, key: str, kinds: type | UnionType, default: Any = _REQUIRED) -> Any:
        """Returns a value of one of these types. A null counts as absent."""
        value = self.data.get(key) if isinstance(self.data, dict) else None
        if value is None:
            if default is _REQUIRED:
                raise self.error(f"{key} is missing")
            return default
        if not isinstance(value, kinds):
            raise self.error(f"{key} has a value of the wrong type")
        return value

    def id(self, key: str = "id") -> str:
        """Returns its own id, or the one that it refers to by this key."""
        return str(self.get(key, int | str))

    def text(self, key: str) -> str:
        """Returns a name, or "" if there is none."""
        return tidy_name(str(self.get(key, int | str, "")))

    def number(self, key: str, factor: int, default: int = _REQUIRED) -> int:
        """Returns a number times a factor, rounded. The default is returned as it is."""
        if default is not _REQUIRED and self.get(key, int | float | str, None) is None:
            return default
        text = str(self.get(key, int | float | str))
        return scaled_number(text, factor, f"{self.where}: {key}", FileLine(self.file))

    def ticks(self, key: str, default: int = _REQUIRED) -> int:
        """Returns a time that the file gives in minutes."""
        return self.number(key, MINUTE, default)

    def minimum_time(self, key: str, default: int = MISSING) -> int:
        """Returns the ticks of a time that may not be negative."""
        time = self.ticks(key, default)
        if time < 0 and time != MISSING:
            raise self.error(f"{key} is negative")
        return time

    def part(self, key: str, default: Any = _REQUIRED) -> "Item":
        """Returns the object under this key."""
        return Item(self.get(key, dict, default), self.file, f"{self.where}, {key}")

    def items(self, key: str, default: Any = _REQUIRED) -> list["Item"]:
        """Returns the objects of the list under this key."""
        listed = self.get(key, list, default)
        return [Item(data, self.file, f"{key}[{index}]") for index, data in enumerate(listed)]

    def items_by_id(self, key: str) -> dict[str, "Item"]:
        items = self.items(key)
        by_id = {item.id(): item._replace(where=f"{key} id {item.id()}") for item in items}
        if len(by_id) < len(items):
            raise self.error(f"two of the {key} have the same id")
        return by_id

    def follow(self, key: str, items: dict[str, "Item"]) -> "Item":
        """Returns the one of these items whose id stands under this key."""
        if self.id(key) not in items:
            raise self.error(f"{key} {self.id(key)} refers to nothing")
        return items[self.id(key)]


def parse_json(text: str, path: Path, where: str) -> Item:
    """Returns the outermost object. `where` starts the messages about its own keys."""
    if len(text) > limits.JSON_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {limits.JSON_BYTES // 2**20:,} MB")
    try:
        data = json.loads(text, parse_float=_whole_if_it_is)
    except json.JSONDecodeError as error:
        raise error_at(FileLine(str(path), error.lineno), f"not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or has a number that is too long") from None
    return Item(data, str(path), where)


def _whole_if_it_is(text: str) -> float:
    """Returns 7 for 7.0, as which a script may write an id."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < EXACT_IN_FLOAT else number
