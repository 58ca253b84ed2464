"""The `source` of a study: its files, its format, and the options of its import."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from maxplan import limits
from maxplan.errors import FileLine, InputError, Problems, error_at, suggest
from maxplan.files import yaml_nodes
from maxplan.files.decoding import Reading
from maxplan.files.yaml_nodes import Mapping, Node, Sequence
from maxplan.formats import registry
from maxplan.formats.format import Format
from maxplan.formats.options import Option, shown
from maxplan.formats.source import STANDARD_INPUT
from maxplan.timetable import cells
from maxplan.timetable.schema import Kind

OWN_KEYS = ("file", "format", "encoding")  # any other is an option of the import
_EXAMPLE = "Write source: plan.xlsx, or source: {file: plan.xlsx, days: weekday}."


class MistakeInStudy(InputError):
    """It is found while the source is read, but has its line in the study already."""


class SourceEntry(NamedTuple):
    study: str  # its file, as messages call it
    folder: Path  # which its paths start from
    keys: Mapping  # in lower case, with _ for -

    @classmethod
    def of(cls, node: Node, place: FileLine, folder: Path) -> "SourceEntry":
        """Returns the entry that is written as a name, a list of names, or a mapping."""
        keys = yaml_nodes.mapping(place.line)
        if not isinstance(node, Mapping):
            keys["file"] = node
            return cls(place.file, folder, keys)
        for written, value in node.items():
            key = written.strip().lower().replace("-", "_").strip("_")
            if key in keys:
                raise error_at(FileLine(place.file, node.line_of(written)), f"source: {key} is given twice")
            keys.put(key, value, node.line_of(written))
        return cls(place.file, folder, keys)

    def place(self, key: str = "") -> FileLine:
        return FileLine(self.study, self.keys.line_of(key))

    def files(self) -> tuple[str, ...]:
        """Returns the path of each file. Raises InputError unless they all exist."""
        node = self.keys.get("file", "")
        names = node if isinstance(node, Sequence) else [node]
        texts = [name for name in names if isinstance(name, str) and name not in cells.NOTHING]
        if not texts or len(texts) < len(names):
            raise error_at(self.place("file"), "source needs the name of a file", _EXAMPLE)
        if len(texts) > limits.STUDY_FILES:
            raise error_at(self.place("file"), f"source is over the limit of {limits.STUDY_FILES:,} files")
        try:
            return tuple(map(self._existing_path, texts))
        except ValueError as error:
            raise error_at(self.place("file"), f"source: {error}") from None

    def _existing_path(self, name: str) -> str:
        path = self.folder / os.path.expanduser(name)
        if not os.path.exists(path) and os.path.exists(self.folder / name.replace("\\", "/")):
            path = self.folder / name.replace("\\", "/")  # the study was written on Windows
        if not os.path.exists(path):
            beside = (
                os.listdir(path.parent)
                if os.path.isdir(path.parent) and os.access(path.parent, os.R_OK)
                else []
            )
            hint = suggest(path.name, sorted(set(beside) - {Path(self.study).name}), "That folder has")
            raise ValueError(
                f"there is no file {path}\n  A path starts from the study's folder. {hint}".rstrip()
            )
        return os.path.join(os.curdir, path) if str(path) == STANDARD_INPUT else str(path)

    def format(self) -> str | None:
        name = self._text("format")
        if name is not None and name.lower() not in registry.NAMES:
            hint = suggest(name, registry.NAMES, "The formats are")
            raise error_at(self.place("format"), f"source: there is no format {name}", hint)
        return name and name.lower()

    def encoding(self) -> str | None:
        name = self._text("encoding")
        try:
            Reading(name, lambda _: None).encoding_of(b"", self.study)  # it refuses an unknown name
        except InputError as error:
            raise error_at(self.place("encoding"), f"source: {error}") from None
        return name

    def _text(self, key: str) -> str | None:
        node = self.keys.get(key, "")
        if not isinstance(node, str):
            raise error_at(self.place(key), f"source: {key} must be one value")
        return None if node in cells.NOTHING else node.strip()

    def options(self, chosen: Format) -> dict[str, Any]:
        """Returns the options as `maxplan.read` takes them. Raises MistakeInStudy with all that are wrong."""
        known = {declared.key: declared for declared in shown(chosen.options)}
        problems = Problems()
        given = {}
        for key, node in self.keys.items():
            if key in OWN_KEYS or (key in known and node in cells.NOTHING):
                continue
            if key not in known:
                hint = suggest(key, [*OWN_KEYS, *known], "The keys here are")
                problems.add(self.place(key), f"source: the format {chosen.name} has no option {key}", hint)
                continue
            try:
                given[known[key].name] = self._given(known[key], node)
            except ValueError as error:
                problems.add(self.place(key), f"source: {key}: {error}")
        try:
            problems.raise_any()
        except InputError as error:
            raise MistakeInStudy(str(error)) from None
        return given

    def _given(self, declared: Option, node: Node) -> bool | str | list[str]:
        """Returns what was given for an option, once it is known to be readable. Raises ValueError if not."""
        if declared.kind == "list":
            return [_readable(declared, text) for text in _list_items(node)]
        if not isinstance(node, str):
            raise ValueError("it takes one value")
        if declared.kind == "switch":
            try:
                return bool(cells.parse(node.strip(), Kind.FLAG, ""))
            except ValueError as error:
                raise ValueError(f"'{node}' {error}") from None
        return self._existing_path(node) if declared.names_file else _readable(declared, node)


def _list_items(node: Node) -> list[str]:
    """Returns the values of a repeatable option. A mapping, or a pair in a list, stands for A=B."""
    items: list[Any] = [node]
    if isinstance(node, Mapping | Sequence):
        items = list(node.items() if isinstance(node, Mapping) else node)
    parts: list[Any] = [item if isinstance(item, tuple | Sequence) else [item] for item in items]
    if not all(isinstance(text, str) for part in parts for text in part):
        raise ValueError("it takes a list of values, as in [A, B]")
    return ["=".join(part) for part in parts]


def _readable(declared: Option, text: str) -> str:
    if declared.choices and text not in declared.choices:
        raise ValueError(f"'{text}' is not one of {', '.join(declared.choices)}")
    try:
        declared.read(text)
    except InputError:
        raise
    except ValueError as error:
        raise ValueError(f"'{text}' {error}") from None
    return text
