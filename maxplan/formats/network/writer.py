"""A `Network` to YAML that is laid out afresh, with large tables as CSV files beside it."""

import csv
import datetime
import io
import re
from collections.abc import Callable
from pathlib import Path

from maxplan.files.csv_rows import guard
from maxplan.formats.network.origin_row import row_of_origin
from maxplan.formats.network.table_files import TableFiles
from maxplan.timetable import schema, values
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.schema import Kind

LARGEST_INLINE = 5000  # rows

_PLAIN = re.compile(r"[^\W\d](?:[\w .@/()+&'-]*[\w.)])?")
_TYPED = re.compile(r"y|n|yes|no|on|off|true|false|null", re.IGNORECASE)
_CLOCK_FROM = 5 * values.HOUR  # a table with a time this late is written in times of day
_BY_ID = ("stations", "lines")  # these tables are written as mappings

_Texts = dict[str, list[str]]  # by key: each row's text, or "" where it gives nothing


def fresh_files(network: Network, table_files: TableFiles) -> dict[Path, bytes]:
    """Returns the content of each file, the YAML file first."""
    lines = _head(network)
    csv_files = {}
    for name, table in network.tables().items():
        if len(table) > LARGEST_INLINE:
            path = table_files.path_for(name)
            csv_files[path] = encode(csv_text(table, network.unit))
            lines.append(f"{name}: {quote(path.name)}")
        elif len(table):
            lines += [f"{name}:", *_table_lines(name, _texts(table, network.unit, quote))]
    return {table_files.yaml_path: encode("\n".join(lines) + "\n")} | csv_files


def encode(text: str) -> bytes:
    return text.encode("utf-8", "backslashreplace")


def csv_text(table: Table, unit: str) -> str:
    columns = _texts(table, unit, guard)
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values()))
    return out.getvalue()


def _head(network: Network) -> list[str]:
    """Returns the lines above the tables."""
    lines = [f"version: {schema.VERSION}"]
    if network.name:
        lines.append(f"name: {quote(network.name)}")
    if origin := _texts(row_of_origin(network.origin), network.unit, quote):
        lines += ["origin:", *(f"  {key}: {cells[0]}" for key, cells in origin.items())]
    if network.notes:
        lines += ["assumptions:", *(f"  - {quote(text)}" for text in network.notes)]
    lines.append(f"unit: {network.unit}")
    if network.period is not None:
        lines.append(f"period: {values.write_duration(network.period, network.unit)}")
    return lines + [f"defaults: {row}" for row in _flow_rows(_texts(network.defaults, network.unit, quote))]


def _table_lines(name: str, columns: _Texts) -> list[str]:
    if name in _BY_ID:
        ids = columns.pop("id")
        return [f"  {key}: {row}" for key, row in zip(ids, _flow_rows(columns) or ["{}"] * len(ids))]
    rows = columns["id"] if list(columns) == ["id"] else _flow_rows(columns)
    return [f"  - {row}" for row in rows]


def _flow_rows(columns: _Texts) -> list[str]:
    """Returns each row as {key: value, ...}."""
    rows = (zip(columns, cells) for cells in zip(*columns.values()))
    return ["{" + ", ".join(f"{key}: {text}" for key, text in row if text) + "}" for row in rows]


def _texts(table: Table, unit: str, protect: Callable[[str], str]) -> _Texts:
    """Returns the columns that say something. `protect` keeps a name from being read as something else."""
    moments = [column for key, column in table.columns.items() if table.fields[key].kind is Kind.MOMENT]
    on_clock = table.on_clock or any(column.max(initial=0) >= _CLOCK_FROM for column in moments)
    keys = [key for key in table.fields if key in table.columns]
    columns = {key: _column_texts(table, key, unit, protect, on_clock=on_clock) for key in keys}
    return {key: texts for key, texts in columns.items() if any(texts)}


def _column_texts(
    table: Table, key: str, unit: str, protect: Callable[[str], str], *, on_clock: bool
) -> list[str]:
    """Returns each row's text for one key. Each distinct value is spelt once."""
    field = table.fields[key]
    cells = table[key].tolist()
    text_of: dict[object, str] = {"": "", MISSING: ""}
    # A segment's `skip: 0` is kept: it says that a long stop is meant.
    if field.kind is Kind.FLAG or (key == "skip" and "next" not in table.fields):
        text_of[0] = ""
    needs_protection = field.is_text or field.kind in (Kind.COLOUR, Kind.DATE)
    for value in set(cells) - text_of.keys():
        text = value if field.is_text else number_text(value, field.kind, unit, on_clock=on_clock)
        text_of[value] = protect(text) if needs_protection else text
    return list(map(text_of.__getitem__, cells))


def number_text(value: int, kind: Kind, unit: str, *, on_clock: bool) -> str:
    """Returns a value of any kind but text as it is written, with no quotes."""
    if kind is Kind.MOMENT and on_clock:
        return values.write_clock(value)
    if kind in schema.TIMES:
        return values.write_duration(value, unit)
    if kind is Kind.FLAG:
        return "true" if value else "false"
    if kind is Kind.DATE:
        return str(datetime.date.fromordinal(value))
    if kind is Kind.COLOUR:
        return values.write_colour(value)
    return (
        str(value)
        if kind in (Kind.COUNT, Kind.SKIP, Kind.TOTAL, Kind.PLACES)
        else values.write_decimal(value)
    )


def quote(text: str) -> str:
    """Returns a name for YAML: in quotes wherever any reader might take it for something else."""
    return text if _PLAIN.fullmatch(text) and not _TYPED.fullmatch(text) else in_double_quotes(text)


def in_double_quotes(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    if not escaped.isprintable():
        escaped = "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in escaped)
    return f'"{escaped}"'
