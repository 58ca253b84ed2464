"""A network file to a `Network`, with every mistake of form reported at its line."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from maxplan.errors import FileLine, Problems, error_at, nearest, suggest
from maxplan.files import yaml_nodes
from maxplan.files.decoding import Reading
from maxplan.files.yaml_nodes import Mapping, Node, Sequence
from maxplan.formats.network.older_files import with_origin_from_notes
from maxplan.formats.network.origin_row import origin_of_row
from maxplan.timetable import schema, values
from maxplan.timetable.cells import NOTHING, convert
from maxplan.timetable.links import Railway, link
from maxplan.timetable.network import MISSING, Network, Table


def read_text(text: str, file: str, folder: Path, reading: Reading) -> Railway:
    """Read, check and link the text of a network file, whose CSV tables lie in `folder`."""
    problems = Problems()
    return link(read_unlinked(text, file, folder, reading, problems), problems)


def read_unlinked(text: str, file: str, folder: Path, reading: Reading, problems: Problems) -> Network:
    """Its mistakes of form are in `problems`, for `link` to report with its own."""
    network = _Reader(file, folder, reading, problems).network(yaml_nodes.parse(text, file, problems))
    return network._replace(text=text)


def _first_release(root: Mapping) -> int:
    """Returns the number of the first release that knew the file's keys, as `Field.since` counts."""
    if "origin" in root or "walks" in root:
        return 3
    return 2 if "sections" in root else 1


class _Reader:
    def __init__(self, file: str, folder: Path, reading: Reading, problems: Problems) -> None:
        self.file, self.folder, self.reading, self.problems = file, folder, reading, problems
        self.unit = "min"
        self.release = 1  # the first that could have read this file

    def report(self, line: int, message: str, hint: str = "") -> None:
        self.problems.add(FileLine(self.file, line), message, hint)

    def network(self, root: Node) -> Network:
        if not isinstance(root, Mapping):
            what = "this is not a network: it has no keys such as segments" if root else "the file is empty"
            hint = "`maxplan examples two-stations` prints a file to start from."
            if root and self.file.lower().endswith(".csv"):
                hint = f"A table is named from a YAML file, as in segments: {Path(self.file).name}"
            raise error_at(FileLine(self.file, 1), what, hint)
        root = self.known_keys(root, [*schema.SETTINGS, *schema.SECTIONS])
        settings = self.settings(root)
        self.release = _first_release(root)
        period = int(settings["period"][0])
        tables = {name: self.table(name, root.get(name, ""), root.line_of(name)) for name in schema.TABLES}
        defaults = self.row(root.get("defaults", ""), root.line_of("defaults"), "defaults")
        origin = self.row(root.get("origin", ""), root.line_of("origin"), "origin")
        network = Network(
            file=self.file,
            name=settings["name"][0],
            unit=self.unit,
            period=None if period == MISSING else period,
            notes=self.assumptions(root),
            origin=origin_of_row(self.rows([origin], schema.ORIGIN)),
            defaults=self.rows([defaults], schema.DEFAULTS),
            text="",
            **tables,
        )
        return network if "origin" in root else with_origin_from_notes(network)

    def settings(self, root: Mapping) -> Table:
        row = yaml_nodes.mapping(root.line)
        for key in schema.SETTINGS.keys() & root.keys():
            row.put(key, root[key], root.line_of(key))
        if isinstance(unit := row.get("unit"), str) and unit not in NOTHING:
            try:
                self.unit = values.unit_named(unit)
            except ValueError as error:
                self.report(row.line_of("unit"), f"unit: {unit} {error}")
        settings = self.rows([row], schema.SETTINGS)
        if (version := settings["version"][0]) not in (MISSING, schema.VERSION):
            message = f"format version {version} is unknown: this maxplan reads version {schema.VERSION}"
            raise error_at(settings.place(0, "version"), message, "A newer file needs a newer maxplan.")
        return settings

    def assumptions(self, root: Mapping) -> tuple[str, ...]:
        node = root.get("assumptions", "")
        items = node if isinstance(node, Sequence) else [node]
        if not all(isinstance(item, str) for item in items):
            self.report(root.line_of("assumptions"), "assumptions must be a list of texts", "Quote each one.")
        return tuple(item for item in items if isinstance(item, str) and item not in NOTHING)

    def table(self, name: str, node: Node, line: int) -> Table:
        fields = schema.TABLES[name]
        if isinstance(node, str) and node not in NOTHING:
            return self.csv_table(name, node, line)
        rows: list[Mapping] = []
        if isinstance(node, Sequence):
            rows = [self.row(item, at, name) for item, at in zip(node, node.lines)]
        elif isinstance(node, Mapping) and name in schema.NAMED:
            rows = [self.named_row(key, item, node.line_of(key)) for key, item in node.items()]
        elif isinstance(node, Mapping):
            self.report(
                line, f"{name} must be a list, or the name of a CSV file", "Start each row with '- '."
            )
            self.problems.raise_any()
        return self.rows([row for row in rows if row], fields)

    def csv_table(self, name: str, path: str, line: int) -> Table:
        from maxplan.formats.network.csv_table import read_table

        try:
            found = (self.folder / path).is_file()
        except (OSError, ValueError):
            found = False
        if not found:
            hint = "Give a list, or the name of a CSV file beside this one."
            self.report(line, f"{name}: there is no file {self.folder / path}", hint)
            self.problems.raise_any()
        fields = schema.TABLES[name]
        return read_table(
            self.folder / path, fields, self.unit, self.reading, self.problems, release=self.release
        )

    def row(self, node: Node, line: int, section: str) -> Mapping:
        if isinstance(node, Mapping):
            return node
        if isinstance(node, str) and section in schema.NAMED:
            return self.named_row(node, "", line)
        if node not in NOTHING:
            self.report(line, f"{section}: expected keys with values, as in {{key: value}}")
        return yaml_nodes.mapping(line)

    def named_row(self, name: str, node: Node, line: int) -> Mapping:
        row, details = yaml_nodes.mapping(line), self.row(node, line, name + " ")
        for key, value in details.items():
            row.put(key, value, details.line_of(key))
        if row.setdefault("id", name) != name:
            self.report(line, f"{name} is named by its key, so it cannot have another id")
        return row

    def rows(self, rows: list[Mapping], fields: schema.Fields) -> Table:
        present = set[str]().union(*rows)
        if not present <= fields.keys():
            rows = [self.known_keys(row, fields) for row in rows]
            present = set[str]().union(*rows)
        lines = np.array([row.line for row in rows], dtype=int)
        table = Table(fields, {}, self.file, lines, np.array([row.lines for row in rows], dtype=object))
        return convert(
            table, {key: self.texts(rows, key) for key in fields if key in present}, self.unit, self.problems
        )

    def texts(self, rows: list[Mapping], key: str) -> list[str]:
        column = [row.get(key, "") for row in rows]
        if set(map(type, column)) != {str}:
            for row, value in zip(rows, column):
                if not isinstance(value, str):
                    self.report(row.line_of(key), f"{key} must be one value", "Quote a name with [ ] or { }.")
            self.problems.raise_any()
        return column  # type: ignore[return-value]

    def known_keys(self, row: Mapping, known: Collection[str]) -> Mapping:
        """The row with its keys in lower case. A slip is reported, then read as meant, to report it only once."""
        mended, before = yaml_nodes.mapping(row.line), ""
        for written, value in row.items():
            key, line = written.strip().lower(), row.line_of(written)
            if key in mended:
                self.report(
                    line, f"{key} is given twice, first at {FileLine(self.file, mended.line_of(key))}"
                )
            elif key in known:
                mended.put(key, value, line)
            elif ":\xa0" in written:
                raise error_at(FileLine(self.file, line), *yaml_nodes.ODD_SPACE)
            elif value == "" and key[:1].isdigit() and str(row.get(before))[-1:].isdigit():
                number = f"{row[before]},{written}"
                hint = f'Write {number.replace(",", ".")}, or put it in quotes: "{number}".'
                self.report(line, f"{before}: inside {{ }} the comma in {number} ends the value", hint)
            elif value == "" and (parts := written.partition(":"))[2] and parts[0].lower() in known:
                self.report(line, f"{written} needs a space after the colon", f"Write {parts[0]}: {parts[2]}")
                mended.put(parts[0].lower(), parts[2], line)
            else:
                self.report(line, f"unknown key {written}", suggest(key, known, "The keys here are"))
                if (meant := nearest(key, known, 0.75)) and meant not in row:
                    mended.put(meant, value, line)
            before = written
        return mended
