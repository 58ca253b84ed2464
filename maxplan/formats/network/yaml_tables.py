"""Making the edits to a network's tables in its YAML text, in the manner of that text."""

from maxplan.files.editing import CannotEditError, ColumnEdit, RowsEdit
from maxplan.files.yaml_editing import Item, YamlEditor
from maxplan.files.yaml_spans import Span
from maxplan.formats.network.writer import in_double_quotes, quote
from maxplan.timetable import schema
from maxplan.timetable.cells import NOTHING

Columns = dict[str, ColumnEdit]

_MERGE = "<<"


def edit_yaml(text: str, settings: Columns, tables: dict[str, RowsEdit], moved_out: list[str]) -> str:
    """Returns the text with these edits.

    Args:
        text: Of a sound network file.
        settings: New single values, such as the period or the name of a table's file, as those of row 0.
        tables: The edits to tables in the text, and to `defaults`.
        moved_out: The keys that leave the text. For a table, `settings` name its file.
    """
    editor = _NetworkEditor(text)
    editor.edit_root(settings, tables, moved_out)
    return editor.result()


def _key_of(node: Span) -> str:
    return node.value.strip().lower()


def _is_nothing(node: Span) -> bool:
    return node.kind == "scalar" and node.value in NOTHING


class _NetworkEditor(YamlEditor):
    """Edits a whole network file; or one row, for a copy of it."""

    def edit_root(self, settings: Columns, tables: dict[str, RowsEdit], moved_out: list[str]) -> None:
        """Makes the edits that `edit_yaml` takes. New settings go near the top, and new tables at the end."""
        root = self.root
        values = {_key_of(key): value for key, value in root.entries}
        at_top: list[str] = []
        at_end: list[str] = []
        removed = {number for number, key in enumerate(values) if key in moved_out}
        for key, column in settings.items():
            if key in values and key not in moved_out:
                self.replace(values[key], self._value_text(column, 0, values[key]) or _blank(column))
            elif key in schema.TABLES:
                at_end += self._entries({key: column}, 0)
            else:
                at_top += self._entries({key: column}, 0)
        for name, edit in tables.items():
            if name in values:
                self._edit_table(name, values[name], edit)
            elif name not in schema.TABLES:
                at_top.append(self._entry(name, self._flow_row(edit.columns, 0)))
            elif root.is_flow:
                at_end.append(self._entry(name, self._flow_list(edit)))
            else:
                at_end += [f"{name}:", *self._block_list(edit, indent=0)]
        if at_top:
            self._add_settings(at_top)
        self.remove_and_append(root, removed, at_end)

    def _add_settings(self, entries: list[str]) -> None:
        """Adds entries after the settings that the file starts with."""
        items = self.items(self.root)
        is_setting = [_key_of(item.nodes[0]) in schema.SETTINGS for item in items]
        count = is_setting.index(False)
        if count:
            self.add_after(self.root, items[count - 1], entries)
        else:
            self.add_before(self.root, items[0], entries)

    def _edit_table(self, name: str, node: Span, edit: RowsEdit) -> None:
        """Edits `defaults` or a table, which may so far be empty."""
        if name not in schema.TABLES:
            self.edit_row(node, edit.columns, 0)
        elif node.kind in ("list", "mapping"):
            self._edit_rows(node, edit)
        elif not _is_nothing(node):
            raise CannotEditError
        elif self.root.is_flow or node.value or node.quote:
            self.replace(node, self._flow_list(edit))
        else:
            self.add_lines(node.end, self._block_list(edit, self.column_of(self.root.start)))

    def _edit_rows(self, table: Span, edit: RowsEdit) -> None:
        """Edits a list of rows, or a mapping of rows by their ids."""
        items = self.items(table)
        is_by_id = table.kind == "mapping"
        numbers = [number for number, item in enumerate(items) if is_by_id or self._is_row(item.nodes[0])]
        if len(numbers) != edit.old_count:
            raise CannotEditError
        removed = set()
        for old_row, rows in edit.successors().items():
            item = items[numbers[old_row]]
            if not rows:
                removed.add(numbers[old_row])
                continue
            if is_by_id:
                self._edit_row_by_id(item, edit.columns, rows[0])
            else:
                self.edit_row(item.nodes[0], edit.columns, rows[0])
            if len(rows) > 1:
                self.add_after(table, item, self._copies(table, item, edit.columns, rows[1:]))
        added = [self._new_item(table, items, edit.columns, row) for row in edit.added_rows]
        self.remove_and_append(table, removed, added)

    @staticmethod
    def _is_row(node: Span) -> bool:
        """Returns whether the reader counts this member of a list."""
        return bool(node.children) if node.kind == "mapping" else not _is_nothing(node)

    def _edit_row_by_id(self, item: Item, columns: Columns, row: int) -> None:
        key, details = item.nodes
        if "id" in columns and row in columns["id"].values:
            self.replace(key, self._value_text(columns["id"], row, key))
        self.edit_row(details, _without_id(columns), row)

    def edit_row(self, node: Span, columns: Columns, row: int) -> None:
        """Gives one row its new values."""
        columns = {key: column for key, column in columns.items() if row in column.values}
        if not columns:
            return
        if node.kind == "mapping":
            self._edit_mapping(node, columns, row)
            return
        # The row is only an id, an alias, or nothing at all. It becomes a mapping.
        meant = self.anchors.get(node.value) if node.kind == "alias" else node
        old_text = self.text[node.start : node.end]
        entries = self._entries(columns, row, inherits=node.kind == "alias")
        if meant is None or meant.kind == "mapping":
            entries.insert(0, f"{_MERGE}: {old_text}")
        elif not _is_nothing(meant) and "id" not in columns:
            entries.insert(0, self._entry("id", old_text if node.kind == "alias" else quote(node.value)))
        self.replace(node, "{" + ", ".join(entries) + "}")

    def _edit_mapping(self, mapping: Span, columns: Columns, row: int) -> None:
        """Replaces, adds and removes the keys of one row. A key stays, blank, where an anchor or a merge needs it."""
        entries = mapping.entries
        number_of = {_key_of(key): number for number, (key, _) in enumerate(entries)}
        inherits = _MERGE in number_of
        removed = set()
        for key in columns.keys() & number_of.keys():
            _, value = entries[number_of[key]]
            text = self._value_text(columns[key], row, value)
            has_anchor = value.outer_start < value.start
            if text or inherits or has_anchor:
                self.replace(value, text or _blank(columns[key]))
            else:
                removed.add(number_of[key])
        new_columns = {key: column for key, column in columns.items() if key not in number_of}
        self.remove_and_append(mapping, removed, self._entries(new_columns, row, inherits=inherits))

    def _copies(self, table: Span, item: Item, columns: Columns, rows: range) -> list[str]:
        """Returns further items that are written like this one. Its comments stay with the first alone."""
        if table.kind == "mapping":
            raise CannotEditError
        node = item.nodes[0]
        is_block = node.kind == "mapping" and not node.is_flow
        indent = self.column_of(node.start) if is_block else 0
        text = " " * indent + self.bare_text(node)
        dash = "" if table.is_flow else "- ".ljust(indent - self.column_of(item.start))
        copies = []
        for row in rows:
            editor = _NetworkEditor(text, self.newline)
            editor.edit_row(editor.root, columns, row)
            copies.append(dash + editor.result().strip())
        return copies

    def _new_item(self, table: Span, items: list[Item], columns: Columns, row: int) -> str:
        """Returns a new row, laid out like the last one."""
        if table.kind == "mapping":
            return f"{self._value_text(columns['id'], row)}: {self._flow_row(_without_id(columns), row)}"
        if table.is_flow:
            return self._flow_row(columns, row)
        last = items[-1].nodes[0]
        if last.kind != "mapping" or last.is_flow:
            return f"- {self._flow_row(columns, row)}"
        between = self.newline + " " * (self.column_of(items[-1].start) + len("- "))
        return "- " + between.join(self._entries(columns, row))

    def _block_list(self, edit: RowsEdit, indent: int) -> list[str]:
        return [f"{' ' * indent}  - {self._flow_row(edit.columns, row)}" for row in edit.added_rows]

    def _flow_list(self, edit: RowsEdit) -> str:
        return "[" + ", ".join(self._flow_row(edit.columns, row) for row in edit.added_rows) + "]"

    def _flow_row(self, columns: Columns, row: int) -> str:
        return "{" + ", ".join(self._entries(columns, row)) + "}"

    def _entries(self, columns: Columns, row: int, *, inherits: bool = False) -> list[str]:
        """Returns `key: value` for each new value. A row that `inherits` must say so where it has none."""
        entries = []
        for key, column in columns.items():
            if row not in column.values:
                continue
            text = self._value_text(column, row)
            if text or inherits:
                entries.append(self._entry(key, text or _blank(column)))
        return entries

    @property
    def _is_json(self) -> bool:
        return self.root.is_flow and bool(self.root.children) and self.root.children[0].quote == '"'

    def _entry(self, key: str, text: str) -> str:
        return f'"{key}": {text}' if self._is_json else f"{key}: {text}"

    def _value_text(self, column: ColumnEdit, row: int, old: Span | None = None) -> str:
        """Returns a new value in the quotes of the old one, or in those that it needs; "" for no value."""
        old_text = old.value if old and old.kind == "scalar" else ""
        old_quote = old.quote if old else ""
        text = column.spell(column.values[row], old_text)
        if not text:
            return ""
        if old_quote == "'" and text.isprintable():
            return "'" + text.replace("'", "''") + "'"
        if old_quote or (column.is_name and self._is_json):
            return in_double_quotes(text)
        return quote(text) if column.is_name else _quote_number(text, old_text)


def _quote_number(text: str, old_text: str) -> str:
    """Returns a number or a time in the quotes that it needs, where `old_text` stood without any."""
    if "," in old_text:  # a bare comma, so this is not within brackets
        return text
    # Other YAML readers take a bare 8:15 for a number. It stays bare only where it was.
    gains_colon = ":" in text and ":" not in old_text
    return in_double_quotes(text) if gains_colon or "," in text or "#" in text else text


def _without_id(columns: Columns) -> Columns:
    return {key: column for key, column in columns.items() if key != "id"}


def _blank(column: ColumnEdit) -> str:
    return '""' if column.is_name else "null"
