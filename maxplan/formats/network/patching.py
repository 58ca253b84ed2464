"""A changed network in the text of the files that it was read from, so that a diff shows only the change.

What is edited is read again, by the real reader, and must give the very values that were meant.
Of very many plain CSV rows that gain only numbers, just the first are.
"""

import os
from pathlib import Path

import numpy as np

from maxplan.errors import InputError, Problems
from maxplan.files.csv_editing import CsvEditor
from maxplan.files.decoding import Reading
from maxplan.files.editing import CannotEditError, DecodedFile, RowsEdit
from maxplan.formats.network import writer
from maxplan.formats.network.csv_table import TableParser
from maxplan.formats.network.differences import name_edit, rows_edit, source_rows
from maxplan.formats.network.reader import first_release, read_inline
from maxplan.formats.network.repeats import with_repeats_folded
from maxplan.formats.network.table_files import TableFiles
from maxplan.formats.network.yaml_tables import Columns, edit_yaml
from maxplan.timetable import schema
from maxplan.timetable.edits import DEFAULTS, table_named
from maxplan.timetable.network import MISSING, AsRead, FileCopy, Network, Table

# Editing a value that has an anchor also changes its aliases. A further round gives them their own values back.
_ROUNDS = 4


def patch_files(network: Network, read: AsRead, table_files: TableFiles) -> dict[Path, bytes]:
    """Returns the content of each file to write, the YAML file first. Raises CannotEditError if there is no way."""
    old = read.network
    if (network.unit, network.notes, network.origin) != (old.unit, old.notes, old.origin):
        raise CannotEditError
    try:
        return _Patcher(with_repeats_folded(network, old), read, table_files).files()
    except InputError:  # the edited text cannot be read
        raise CannotEditError from None


class _Patcher:
    def __init__(self, network: Network, read: AsRead, table_files: TableFiles) -> None:
        self.network = network
        self.read = read
        self.table_files = table_files
        self.reading = Reading(read.encoding, lambda _: None)
        self.edits = {name: self._edit_of(name) for name in (DEFAULTS, *schema.TABLES)}

    def _edit_of(self, name: str) -> RowsEdit:
        old = table_named(self.read.network, name)
        new = table_named(self.network, name)
        sources = np.arange(1) if name == DEFAULTS else source_rows(old, new)
        return rows_edit(old, new, sources, self.network.unit)

    def files(self) -> dict[Path, bytes]:
        """Returns the content of each file, the YAML file first."""
        path = self.table_files.yaml_path
        # A table that gains very many rows goes to a file of its own, as in a network that is written afresh.
        moved_out = [
            name
            for name, edit in self.edits.items()
            if edit.added > writer.LARGEST_INLINE and name not in self.read.csv_files
        ]
        inline = [name for name in self.edits if name not in self.read.csv_files and name not in moved_out]
        settings = _settings_edit(self.read.network, self.network)
        files: dict[Path, bytes] = {}
        for name in (*self.read.csv_files, *moved_out):
            table_path = self._path_in_place(name)
            if table_path is None:
                table_path = self.table_files.path_for(name)
                settings[name] = name_edit(table_path.name)
            content = self._csv_content(name)
            if files.setdefault(table_path, content) != content:  # two tables share one file
                raise CannotEditError
        # The tables have the changes in them now.
        removed = [*moved_out, "changes"] if self.read.has_changes else moved_out
        return {path: self._yaml_content(settings, inline, removed)} | files

    def _path_in_place(self, name: str) -> Path | None:
        """Returns where a table is, if it is to be edited there. A copy of a network gets tables of its own."""
        file = self.read.csv_files.get(name)
        if file is None or not self.table_files.is_in_place:
            return None
        as_named = self.table_files.yaml_path.parent / file.name
        return as_named if Path(os.path.realpath(as_named)) == file.real_path else file.real_path

    def _decode(self, file: FileCopy) -> DecodedFile:
        return DecodedFile.of(file.data, self.reading.encoding_of(file.data, file.name))

    def _yaml_content(self, settings: Columns, inline: list[str], moved_out: list[str]) -> bytes:
        """Returns the YAML file with these settings, and with the edits to its `inline` tables."""
        tables = {name: self.edits[name] for name in inline if not self.edits[name].is_empty}
        if not settings and not tables and not moved_out:
            return self.read.yaml_file.data
        decoded = self._decode(self.read.yaml_file)
        text = decoded.text
        for _ in range(_ROUNDS):
            text = edit_yaml(text, settings, tables, moved_out)
            again = read_inline(text, self.read.yaml_file.name)
            settings = _settings_edit(again, self.network)
            tables = self._still_to_edit(again, inline)
            moved_out = []
            if not settings and not tables:
                return decoded.encode(text)
        raise CannotEditError

    def _still_to_edit(self, again: Network, names: list[str]) -> dict[str, RowsEdit]:
        """Returns the edits that the tables still need, after their text was edited and read again."""
        edits = {}
        for name in names:
            meant = table_named(self.network, name)
            table = table_named(again, name)
            if len(table) != len(meant):
                raise CannotEditError
            edit = rows_edit(table, meant, np.arange(len(meant)), self.network.unit)
            if not edit.is_empty:
                edits[name] = edit
        return edits

    def _csv_content(self, name: str) -> bytes:
        """Returns a table's CSV file: the old one with its edits, if there is one."""
        new = self.network.tables()[name]
        file = self.read.csv_files.get(name)
        if file is None:
            return writer.encode(writer.csv_text(new, self.network.unit))
        old = self.read.network.tables()[name]
        edit = self.edits[name]
        # A key that is new to the file can make the reader stricter about the columns that it ignored.
        release = first_release([other for other, edit in self.edits.items() if edit.added])
        is_stricter = release > self.read.release
        if edit.is_empty and not is_stricter:
            return file.data
        decoded = self._decode(file)
        editor = CsvEditor(decoded.text, old.fields, old.lines.tolist())
        if any(key in editor.header and key not in old.columns for key in edit.columns):
            raise CannotEditError  # the user has a column of this name for something else
        edited = editor.apply(edit)
        keys = [key for key in new.columns if key in editor.header or key in edit.columns]
        if is_stricter:
            self._check_csv(edited.text, new, keys, release)
        elif edited.excerpt_rows:
            self._check_csv(edited.excerpt, new.take(np.array(edited.excerpt_rows)), keys, self.read.release)
        return decoded.encode(edited.text)

    def _check_csv(self, text: str, meant: Table, keys: list[str], release: int) -> None:
        """Raises an error unless reading the text gives these columns of `meant`."""
        problems = Problems()
        table = TableParser(meant.fields, self.network.unit, self.reading, problems, release).parse(text, "")
        problems.raise_any()
        if not all(np.array_equal(table[key], meant[key]) for key in keys):
            raise CannotEditError


def _settings_edit(old: Network, new: Network) -> Columns:
    def row(network: Network) -> Table:
        return Table.of(schema.SETTINGS, {"name": [network.name], "period": [network.period or MISSING]})

    return rows_edit(row(old), row(new), np.arange(1), new.unit).columns
