"""Changing some values in the text of a YAML or CSV table, and nothing else."""

import csv
import io
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import yaml

from maxplan.files.csv_rows import guard, read_rows, split_lines

# By key: what to make of the text that is there, which is "" if there is none. "" takes the value out.
Cells = dict[str, Callable[[str], str]]


class RowEdit(NamedTuple):
    cells: Cells
    rows: list[dict[str, str]] | None = None  # whole rows to stand in its place


class YamlText:
    def __init__(self, text: str, quote: Callable[[str], str]) -> None:
        self.text, self.quote, self.edits = text, quote, list[tuple[int, int, str]]()
        self.starts = [0, *(match.end() for match in re.finditer("\r\n|[\r\n\x85\u2028\u2029]", text))]
        self.newline = "\r\n" if "\r\n" in text else "\n"
        self.root: Any = yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))

    def _at(self, mark: Any) -> int:
        return int(self.starts[mark.line] + mark.column) if mark.line < len(self.starts) else len(self.text)

    def entry(self, node: Any, key: str) -> tuple[Any, Any]:
        """The nodes of a key and its value; or None twice."""
        pairs = node.value if isinstance(node, yaml.MappingNode) else ()
        return next((pair for pair in pairs if str(pair[0].value).strip().lower() == key), (None, None))

    def rows(self, table: str) -> list[Any]:
        node = self.entry(self.root, table)[1]
        if isinstance(node, yaml.MappingNode):
            return [value for _, value in node.value]
        return [row for row in node.value if row.value] if isinstance(node, yaml.SequenceNode) else []

    def edit(self, row: Any, change: RowEdit, texts: Collection[str]) -> None:
        """`texts` are the keys whose values are names."""
        if change.rows is not None:
            lines = [
                ", ".join(
                    f"{key}: {self.quote(text) if key in texts or ':' in text else text}"
                    for key, text in own.items()
                )
                for own in change.rows
            ]
            start = self._at(row.start_mark)
            end = self._at(row.end_mark if row.flow_style else row.value[-1][1].end_mark)
            indent = self.text[self.starts[row.start_mark.line] : start]
            between = self.newline + indent if indent.strip() == "-" else ", "
            self.edits.append((start, end, between.join(f"{{{line}}}" for line in lines)))
            return
        for key, make in change.cells.items():
            name, value = self.entry(row, key)
            text = make(value.value if value and isinstance(value.value, str) else "")
            if key in texts:
                text = self.quote(text)
            elif text and (value.style if value else ":" in text):
                text = f"{value.style if value else chr(34)}{text}{value.style if value else chr(34)}"
            if value and value.value:
                self.edits.append((self._at(value.start_mark), self._at(value.end_mark), text or "~"))
            elif value:
                self.edits.append((self._at(name.start_mark), self._at(value.end_mark), f"{key}: {text}"))
            elif text and isinstance(row, yaml.MappingNode) and row.value:
                self._add(row, f"{key}: {text}")

    def _add(self, row: Any, entry: str) -> None:
        if row.flow_style:
            at = self._at(row.value[-1][1].end_mark)
            self.edits.append((at, at, f", {entry}"))
        else:
            # Before a key that starts its line, so that no comment is parted from its value.
            mark = row.value[min(1, len(row.value) - 1) if row is not self.root else 0][0].start_mark
            self.edits.append((self._at(mark), self._at(mark), entry + self.newline + " " * mark.column))

    def result(self) -> str:
        pieces, done = [], 0
        for start, end, text in sorted(self.edits, key=lambda edit: edit[:2]):
            pieces += [self.text[done:start], text]
            done = max(done, end)
        return "".join([*pieces, self.text[done:]])


def edited_csv(text: str, known: Collection[str], changes: dict[int, RowEdit]) -> str:
    """`changes` are by row, from 0. A key that has no column gets one, at the end of every line."""
    lines = split_lines(text)
    source = read_rows(lines, "", known)
    rows, header = list(source.rows), list(source.header)

    def line(cells: list[str], like: str) -> str:
        out = io.StringIO()
        csv.writer(out, delimiter=source.delimiter, lineterminator="").writerow(cells)
        return out.getvalue() + like[len(like.rstrip("\r\n")) :]

    records = {}
    for row, change in changes.items():
        old = dict(zip(header, rows[row][1]))
        kept = {key: cell for key, cell in old.items() if key not in known}
        made = old | {key: guard(make(old.get(key, "").strip())) for key, make in change.cells.items()}
        records[row] = (
            [made]
            if change.rows is None
            else [kept | {key: guard(cell) for key, cell in own.items()} for own in change.rows]
        )
    if added := list(
        dict.fromkeys(
            key
            for own in records.values()
            for record in own
            for key in record
            if record[key] and key not in header
        )
    ):
        for number, more in [
            (source.place.line, added),
            *((number, [""] * len(added)) for number, _ in rows),
        ]:
            body = lines[number - 1].rstrip("\r\n")
            lines[number - 1] = source.delimiter.join([body, *more]) + lines[number - 1][len(body) :]
    for row, own in records.items():
        like = lines[rows[row][0] - 1]
        ends = [like if like.endswith(("\r", "\n")) else "\n"] * (len(own) - 1) + [like]
        lines[rows[row][0] - 1] = "".join(
            line([record.get(key, "") for key in header + added], end) for record, end in zip(own, ends)
        )
    return "".join(lines)
