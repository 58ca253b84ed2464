"""A `Network` to YAML, with large tables as CSV files beside it."""

import csv
import datetime
import io
import re
from collections.abc import Callable
from pathlib import Path

from maxplan.files.atomic import write_files
from maxplan.files.csv_rows import guard
from maxplan.formats.network.origin_row import row_of_origin
from maxplan.timetable import schema, values
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.schema import Kind

LARGEST_INLINE = 5000  # rows

_PLAIN = re.compile(r"[^\W\d](?:[\w .@/()+&'-]*[\w.)])?")
_TYPED = re.compile(r"y|n|yes|no|on|off|true|false|null", re.IGNORECASE)


def write(network: Network, path: Path, keep: frozenset[Path] = frozenset()) -> list[Path]:
    """Write all of the files or none, and never one in `keep`. Returns them, the YAML file first."""
    text, tables = render(network, path.stem)
    files = {path.with_name(name): table for name, table in tables.items()} | {path: text}
    write_files({file: content.encode("utf-8", "backslashreplace") for file, content in files.items()}, keep)
    return [path, *list(files)[:-1]]


def render(network: Network, stem: str) -> tuple[str, dict[str, str]]:
    """The YAML text, and the text of each CSV file by its name."""
    lines, files = [f"version: {schema.VERSION}"], {}
    if network.name:
        lines.append(f"name: {quote(network.name)}")
    if origin := _texts(row_of_origin(network.origin), network.unit, quote):
        lines += ["origin:", *(f"  {key}: {cells[0]}" for key, cells in origin.items())]
    if network.notes:
        lines += ["assumptions:", *(f"  - {quote(text)}" for text in network.notes)]
    lines.append(f"unit: {network.unit}")
    if network.period is not None:
        lines.append(f"period: {values.write_duration(network.period, network.unit)}")
    lines += [f"defaults: {row}" for row in _rows(_texts(network.defaults, network.unit, quote))]
    for name, table in network.tables().items():
        if len(table) > LARGEST_INLINE:
            files[f"{stem}.{name}.csv"] = _csv(_texts(table, network.unit, guard))
            lines.append(f"{name}: {quote(f'{stem}.{name}.csv')}")
        elif len(table):
            lines += [f"{name}:", *_inline(name, _texts(table, network.unit, quote))]
    return "\n".join(lines) + "\n", files


def plain_rows(table: Table, unit: str) -> list[dict[str, str]]:
    """What each row says, with no quotes."""
    columns = _texts(table, unit, str)
    return [{key: text for key, text in zip(columns, cells) if text} for cells in zip(*columns.values())]


def _inline(name: str, columns: dict[str, list[str]]) -> list[str]:
    if name in ("stations", "lines"):
        ids = columns.pop("id")
        return [f"  {key}: {row}" for key, row in zip(ids, _rows(columns) or ["{}"] * len(ids))]
    return [f"  - {row}" for row in (columns["id"] if list(columns) == ["id"] else _rows(columns))]


def _rows(columns: dict[str, list[str]]) -> list[str]:
    rows = (zip(columns, cells) for cells in zip(*columns.values()))
    return ["{" + ", ".join(f"{key}: {text}" for key, text in row if text) + "}" for row in rows]


def _csv(columns: dict[str, list[str]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(columns)
    writer.writerows(zip(*columns.values()))
    return out.getvalue()


def _texts(table: Table, unit: str, protect: Callable[[str], str]) -> dict[str, list[str]]:
    """The columns that say something, as text; "" where a row gives nothing."""
    moments = [table[key] for key in table.columns if table.fields[key].kind is Kind.MOMENT]
    on_clock = table.on_clock or any(len(column) and column.max() >= 5 * values.HOUR for column in moments)
    columns = {}
    for key in (key for key in table.fields if key in table.columns):
        kind, cells = table.fields[key].kind, table[key].tolist()
        # A segment's `skip: 0` is kept: it says that a long stop is meant.
        text: dict[object, str] = dict.fromkeys(
            (
                "",
                MISSING,
                *([0] if kind is Kind.FLAG or (key == "skip" and "next" not in table.fields) else []),
            ),
            "",
        )
        for value in set(cells) - text.keys():
            if kind is Kind.COLOUR:
                text[value] = protect(values.write_colour(value))
            else:
                text[value] = protect(value) if kind in schema.TEXTS else _number(value, kind, unit, on_clock)
        if any(column := list(map(text.__getitem__, cells))):
            columns[key] = column
    return columns


def _number(value: int, kind: Kind, unit: str, on_clock: bool) -> str:
    if kind is Kind.MOMENT and on_clock:
        return values.write_clock(value)
    if kind in schema.TIMES:
        return values.write_duration(value, unit)
    if kind is Kind.FLAG:
        return "true"
    if kind is Kind.DATE:
        return f'"{datetime.date.fromordinal(value)}"'
    return str(value) if kind in (Kind.COUNT, Kind.TOTAL, Kind.PLACES) else values.write_decimal(value)


def quote(text: str) -> str:
    """Quoted wherever any YAML reader might take it for something else."""
    if _PLAIN.fullmatch(text) and not _TYPED.fullmatch(text):
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    if not escaped.isprintable():
        escaped = "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped)
    return f'"{escaped}"'
