"""JSON objects that check their values and can say where they are."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from maxplan import limits
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.decoding import tidy_name
from maxplan.formats.fields import scaled
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MINUTE


class Item(NamedTuple):
    """A value with no default is required. Numbers are minutes, given back in milliseconds."""

    data: Any
    file: str
    where: str

    def error(self, message: str) -> InputError:
        return error_at(FileLine(self.file), f"{self.where}: {message}")

    def get(self, key: str, kinds: Any, default: Any = ...) -> Any:
        value = self.data.get(key) if isinstance(self.data, dict) else None
        if value is None and default is not ...:
            return default
        if not isinstance(value, kinds):
            raise self.error(f"{key} is missing" if value is None else f"{key} has a value of the wrong type")
        return value

    def key(self, key: str = "id") -> str:
        return str(self.get(key, int | str))

    def text(self, key: str) -> str:
        return tidy_name(str(self.get(key, int | str, "")))

    def number(self, key: str, factor: int = MINUTE, default: Any = ...) -> int:
        value = self.get(key, int | float | str, default)
        return (
            MISSING
            if value == MISSING
            else scaled(str(value), factor, f"{self.where}: {key}", FileLine(self.file))
        )

    def minimum(self, key: str) -> int:
        if MISSING < (value := self.number(key, default=MISSING)) < 0:
            raise self.error(f"{key} is negative")
        return value

    def part(self, key: str, default: Any = ...) -> "Item":
        return Item(self.get(key, dict, default), self.file, f"{self.where}, {key}")

    def items(self, key: str, default: Any = ...) -> list["Item"]:
        return [Item(data, self.file, f"{key}[{at}]") for at, data in enumerate(self.get(key, list, default))]

    def by_id(self, key: str) -> dict[str, "Item"]:
        items = {item.key(): item._replace(where=f"{key} id {item.key()}") for item in self.items(key)}
        if len(items) < len(self.data[key]):
            raise self.error(f"two of the {key} have the same id")
        return items

    def follow(self, key: str, items: dict[str, "Item"]) -> "Item":
        if self.key(key) not in items:
            raise self.error(f"{key} {self.key(key)} refers to nothing")
        return items[self.key(key)]


def parse_json(text: str, path: Path, where: str) -> Item:
    if len(text) > limits.JSON_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {limits.JSON_BYTES // 2**20:,} MB")
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise error_at(FileLine(str(path), error.lineno), f"not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or has a number that is too long") from None
    return Item(data, str(path), where)
