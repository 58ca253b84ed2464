"""A network file to a `Network`, with every mistake of form reported at its line."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

from maxplan.errors import FileLine, Problems, error_at, nearest, suggest
from maxplan.files import yaml_nodes
from maxplan.files.decoding import Reading
from maxplan.files.yaml_nodes import Mapping, Node, Sequence
from maxplan.formats.network.older_files import with_origin_from_notes
from maxplan.formats.network.origin_row import origin_of_row
from maxplan.formats.network.text_columns import table_of_texts
from maxplan.timetable import schema, values
from maxplan.timetable.cells import NOTHING
from maxplan.timetable.network import MISSING, AsRead, FileCopy, Network, Table

_SLIP_LIKENESS = 0.75  # an unknown key that is this like a known one is read as that one


def read_unlinked(
    text: str, file: str, folder: Path, reading: Reading, problems: Problems, root: Node | None = None
) -> Network:
    """Returns the network of this text, whose `root` may be parsed already.

    Its mistakes of form go to `problems`, for `link` to report with its own.
    """
    reader = NodeReader(file, folder, reading, problems)
    network = reader.network(yaml_nodes.parse(text, file, problems) if root is None else root)
    yaml_file = _copy_of_yaml(file, text, reading)
    as_read = AsRead(network, yaml_file, reader.csv_files, reading.encoding, reader.release)
    return network._replace(as_read=as_read)


def read_inline(text: str, file: str) -> Network:
    """Returns just what the text itself says: a table in a CSV file is empty. Raises InputError on a mistake."""
    problems = Problems()
    reader = NodeReader(file, None, Reading(None, lambda _: None), problems)
    network = reader.network(yaml_nodes.parse(text, file, problems))
    problems.raise_any()
    return network


def first_release(keys: Collection[str]) -> int:
    """Returns the number of the first release that knew a file with these keys, as `Field.since` counts."""
    if "origin" in keys or "walks" in keys:
        return 3
    return 2 if "sections" in keys else 1


def _copy_of_file(name: str, path: Path) -> FileCopy:
    return FileCopy(name, Path(os.path.realpath(path)), path.read_bytes())


def _copy_of_yaml(file: str, text: str, reading: Reading) -> FileCopy:
    """Returns the file that the text came from. Standard input and a bundled example have only a name."""
    with suppress(OSError, ValueError):
        if os.path.isfile(file):
            copy = _copy_of_file(file, Path(file))
            encoding = Reading(reading.encoding, lambda _: None).encoding_of(copy.data, file)
            if copy.data.decode(encoding).lstrip("\ufeff") == text:
                return copy
    return FileCopy(file, None, text.encode("utf-8", "backslashreplace"))


class NodeReader:
    """Turns the nodes of one file into tables. With no `folder`, it reads no CSV file."""

    def __init__(self, file: str, folder: Path | None, reading: Reading, problems: Problems) -> None:
        self.file = file
        self.folder = folder
        self.reading = reading
        self.problems = problems
        self.unit = "min"
        self.release = 1  # the first that could have read this file
        self.csv_files: dict[str, FileCopy] = {}

    def report(self, line: int, message: str, hint: str = "") -> None:
        self.problems.add(FileLine(self.file, line), message, hint)

    def network(self, root: Node) -> Network:
        """Returns the network that the top node of a file gives."""
        if not isinstance(root, Mapping):
            what = "this is not a network: it has no keys such as segments" if root else "the file is empty"
            hint = "`maxplan examples two-stations` prints a file to start from."
            if root and self.file.lower().endswith(".csv"):
                hint = f"A table is named from a YAML file, as in segments: {Path(self.file).name}"
            raise error_at(FileLine(self.file, 1), what, hint)
        root = self.with_known_keys(root, [*schema.SETTINGS, *schema.SECTIONS])
        settings = self.settings(root)
        self.release = first_release(root)
        period = int(settings["period"][0])
        tables = {
            name: self.table(name, root.get(name, ""), root.line_of(name), fields)
            for name, fields in schema.TABLES.items()
        }
        defaults = self.row(root.get("defaults", ""), root.line_of("defaults"), "defaults")
        origin = self.row(root.get("origin", ""), root.line_of("origin"), "origin")
        network = Network(
            file=self.file,
            name=settings["name"][0],
            unit=self.unit,
            period=None if period == MISSING else period,
            notes=self.notes(root),
            origin=origin_of_row(self.table_of_rows([origin], schema.ORIGIN)),
            defaults=self.table_of_rows([defaults], schema.DEFAULTS),
        )
        network = network.with_tables(tables)
        return network if "origin" in root else with_origin_from_notes(network)

    def settings(self, root: Mapping) -> Table:
        """Returns the file's single values as a table of one row, and takes its unit as the one to read in."""
        row = yaml_nodes.mapping(root.line)
        for key in schema.SETTINGS.keys() & root.keys():
            row.put(key, root[key], root.line_of(key))
        unit = row.get("unit")
        if isinstance(unit, str) and unit not in NOTHING:
            try:
                self.unit = values.unit_named(unit)
            except ValueError as error:
                self.report(row.line_of("unit"), f"unit: {unit} {error}")
        settings = self.table_of_rows([row], schema.SETTINGS)
        version = settings["version"][0]
        if version not in (MISSING, schema.VERSION):
            message = f"format version {version} is unknown: this maxplan reads version {schema.VERSION}"
            raise error_at(settings.place(0, "version"), message, "A newer file needs a newer maxplan.")
        return settings

    def notes(self, root: Mapping) -> tuple[str, ...]:
        node = root.get("assumptions", "")
        items = node if isinstance(node, Sequence) else [node]
        if not all(isinstance(item, str) for item in items):
            self.report(root.line_of("assumptions"), "assumptions must be a list of texts", "Quote each one.")
        return tuple(item for item in items if isinstance(item, str) and item not in NOTHING)

    def table(self, name: str, node: Node, line: int, fields: schema.Fields) -> Table:
        """Returns a table in any of its forms: a list, a mapping by id, or the name of a CSV file."""
        if isinstance(node, str) and node not in NOTHING and self.folder is not None:
            return self.csv_table(name, node, self.folder / node, line, fields)
        rows: list[Mapping] = []
        if isinstance(node, Sequence):
            rows = [self.row(item, item_line, name) for item, item_line in zip(node, node.lines)]
        elif isinstance(node, Mapping) and name in schema.NAMED:
            rows = [self.named_row(key, item, node.line_of(key)) for key, item in node.items()]
        elif isinstance(node, Mapping):
            message = f"{name} must be a list, or the name of a CSV file"
            self.report(line, message, "Start each row with '- '.")
            self.problems.raise_any()
        return self.table_of_rows([row for row in rows if row], fields)

    def csv_table(self, name: str, file_name: str, path: Path, line: int, fields: schema.Fields) -> Table:
        """Returns a table from its CSV file, and keeps a copy of the file for writing."""
        from maxplan.formats.network.csv_table import read_table

        if not os.path.isfile(path):
            hint = "Give a list, or the name of a CSV file beside this one."
            self.report(line, f"{name}: there is no file {path}", hint)
            self.problems.raise_any()
        table = read_table(path, fields, self.unit, self.reading, self.problems, release=self.release)
        self.csv_files[name] = _copy_of_file(file_name, path)
        return table

    def row(self, node: Node, line: int, section: str) -> Mapping:
        """Returns the keys and values of a row; none if it is empty or wrong."""
        if isinstance(node, Mapping):
            return node
        if isinstance(node, str) and section in schema.NAMED:
            return self.named_row(node, "", line)
        return self.empty_row(node, line, section)

    def empty_row(self, node: Node, line: int, label: str) -> Mapping:
        """Returns a row with no keys, and reports a node that says something else."""
        if node not in NOTHING:
            self.report(line, f"{label}: expected keys with values, as in {{key: value}}")
        return yaml_nodes.mapping(line)

    def named_row(self, name: str, node: Node, line: int) -> Mapping:
        """Returns the row that is written as `name: node`."""
        details = node if isinstance(node, Mapping) else self.empty_row(node, line, name)
        row = yaml_nodes.mapping(line)
        for key, value in details.items():
            row.put(key, value, details.line_of(key))
        if row.setdefault("id", name) != name:
            self.report(line, f"{name} is named by its key, so it cannot have another id")
        return row

    def table_of_rows(self, rows: list[Mapping], fields: schema.Fields) -> Table:
        present = set[str]().union(*rows)
        if not present <= fields.keys():
            rows = [self.with_known_keys(row, fields) for row in rows]
            present = set[str]().union(*rows)
        lines = np.array([row.line for row in rows], dtype=int)
        key_lines = np.array([row.lines for row in rows], dtype=object)
        texts = {key: self.column(rows, key) for key in fields if key in present}
        return table_of_texts(Table(fields, {}, self.file, lines, key_lines), texts, self.unit, self.problems)

    def column(self, rows: list[Mapping], key: str) -> list[str]:
        """Returns each row's text for this key."""
        column = [row.get(key, "") for row in rows]
        if set(map(type, column)) != {str}:
            for row, value in zip(rows, column):
                if not isinstance(value, str):
                    self.report(row.line_of(key), f"{key} must be one value", "Quote a name with [ ] or { }.")
            self.problems.raise_any()
        return column  # type: ignore[return-value]

    def with_known_keys(self, row: Mapping, known: Collection[str]) -> Mapping:
        """Returns the row with its keys in lower case. A slip is reported, then read as meant, to report it only once."""
        mended = yaml_nodes.mapping(row.line)
        key_before = ""
        for written, value in row.items():
            key = written.strip().lower()
            line = row.line_of(written)
            if key in mended:
                first = FileLine(self.file, mended.line_of(key))
                self.report(line, f"{key} is given twice, first at {first}")
            elif key in known:
                mended.put(key, value, line)
            elif meant := self.report_unknown_key(row, written, key_before, known):
                mended.put(*meant, line)
            key_before = written
        return mended

    def report_unknown_key(
        self, row: Mapping, written: str, key_before: str, known: Collection[str]
    ) -> tuple[str, Node] | None:
        """Reports the likeliest cause. Returns the key and the value that were meant, if that is plain."""
        key = written.strip().lower()
        value = row[written]
        line = row.line_of(written)
        if ":\xa0" in written:
            raise error_at(FileLine(self.file, line), *yaml_nodes.ODD_SPACE)
        if value == "" and key[:1].isdigit() and str(row.get(key_before))[-1:].isdigit():
            number = f"{row[key_before]},{written}"
            hint = f'Write {number.replace(",", ".")}, or put it in quotes: "{number}".'
            self.report(line, f"{key_before}: inside {{ }} the comma in {number} ends the value", hint)
            return None
        left, _, right = written.partition(":")
        if value == "" and right and left.lower() in known:
            self.report(line, f"{written} needs a space after the colon", f"Write {left}: {right}")
            return left.lower(), right
        if key in ("note", "notes", "comment", "comments") and "assumptions" in known:
            self.report(line, f"unknown key {written}", "Notes go under assumptions.")
            return None
        if "segments" in known and "segments" not in row and nearest(key, ["source"]):
            raise error_at(FileLine(self.file, line), f"unknown key {written}", "Did you mean source?")
        self.report(line, f"unknown key {written}", suggest(key, known, "The keys here are"))
        meant = nearest(key, known, _SLIP_LIKENESS)
        return (meant, value) if meant and meant not in row else None
