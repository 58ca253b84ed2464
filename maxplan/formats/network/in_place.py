"""A changed network in the words of the file that it came from, so that a diff shows only the change."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from maxplan import limits
from maxplan.arrays import Indices, Mask, group_by
from maxplan.errors import MaxplanError
from maxplan.files.decoding import Reading
from maxplan.files.editing import Cells, RowEdit, YamlText, edited_csv
from maxplan.formats.network.reader import read_text
from maxplan.formats.network.writer import plain_rows, quote
from maxplan.graph.build import build_graph
from maxplan.graph.graph import EventGraph
from maxplan.timetable import schema, values
from maxplan.timetable.links import link, link_numbered
from maxplan.timetable.network import MISSING, Network, Table, first_given


def in_its_own_words(
    graph: EventGraph, changed: Network, path: Path, encoding: str | None
) -> dict[Path, bytes] | None:
    """The files to write for `changed`, which has the rows of the graph's network. None if it cannot be done.

    What comes out is read again, and must give the very graph that `changed` gives.
    """
    written = graph.railway and graph.railway.written
    if (
        not written
        or not written.text
        or any(len(own) != len(changed.tables()[name]) for name, own in graph.network.tables().items())
    ):
        return None
    return _checked(written, lambda: _Edits(written, changed).all(), changed, path, encoding)


def with_new_cells(
    written: Network, changed: Network, path: Path, encoding: str | None
) -> dict[Path, bytes] | None:
    """The same for a `changed` that has the rows of the file itself, with `every` not written out."""
    tables = changed.tables()
    if not written.text or any(len(own) != len(tables[name]) for name, own in written.tables().items()):
        return None

    def edits(old: Table, new: Table) -> dict[int, RowEdit]:
        cells: dict[int, Cells] = {}
        for key in new.columns | old.columns:
            for row in np.flatnonzero(old[key] != new[key]).tolist():
                cells.setdefault(row, {})[key] = _cell(new, key, new[key][row], changed.unit)
        return {row: RowEdit(own) for row, own in cells.items()}

    return _checked(
        written,
        lambda: {name: edits(own, tables[name]) for name, own in written.tables().items()},
        changed,
        path,
        encoding,
    )


def _checked(
    written: Network,
    edits: Callable[[], dict[str, dict[int, RowEdit]]],
    changed: Network,
    path: Path,
    encoding: str | None,
) -> dict[Path, bytes] | None:
    reading = Reading(encoding, lambda _: None)
    try:
        files = _files(written, edits(), changed.period, path, reading)
        with tempfile.TemporaryDirectory() as folder:
            for file, content in files.items():
                Path(folder, file.name).write_bytes(content)
            again = build_graph(
                read_text(
                    reading.file(Path(folder, path.name), limits.YAML_BYTES), path.name, Path(folder), reading
                )
            )
        return files if _is_same(again, build_graph(link(changed))) else None
    except (MaxplanError, OSError, UnicodeError, IndexError):
        return None


def _is_same(one: EventGraph, other: EventGraph) -> bool:
    def facts(graph: EventGraph) -> list[object]:
        times = graph.planned if graph.planned is None or not graph.timed else graph.planned % graph.period
        columns = np.array([*graph.arcs[1:], graph.rule])
        return [
            graph.period,
            graph.events,
            times is None or times.tolist(),
            columns[:, np.lexsort(columns)].tolist(),
            graph.train_names.tolist(),
        ]

    return facts(one) == facts(other)


def _files(
    written: Network, edits: dict[str, dict[int, RowEdit]], period: int | None, path: Path, reading: Reading
) -> dict[Path, bytes]:
    text, files = YamlText(written.text, quote), {}
    is_in_place = Path(written.file).resolve() == path.resolve()
    if period != written.period and period is not None:
        text.edit(text.root, RowEdit({"period": lambda _: values.write_duration(period, written.unit)}), ())
    for name, table in written.tables().items():
        if table.file == written.file:
            rows, names = (
                text.rows(name) if edits[name] else [],
                [key for key, field in table.fields.items() if field.kind in schema.TEXTS],
            )
            for row, edit in edits[name].items():
                text.edit(rows[row], edit, names)
            continue
        # A copy gets tables of its own, so that changing one network never changes another.
        own = (
            Path(table.file)
            if is_in_place and Path(table.file).parent == path.parent
            else path.with_name(f"{path.stem}.{name}.csv")
        )
        content = reading.file(Path(table.file), limits.CSV_BYTES)
        files[own] = _encoded_like(
            edited_csv(content, table.fields, edits[name]) if edits[name] else content, table.file, reading
        )
        if own != Path(table.file):
            text.edit(text.root, RowEdit({name: partial(lambda name, _: name, own.name)}), [name])
    return files | {path: _encoded_like(text.result(), written.file, reading)}


def _encoded_like(text: str, file: str, reading: Reading) -> bytes:
    return text.encode(
        reading.encoding_of(Path(file).read_bytes(), file) if Path(file).is_file() else "utf-8"
    )


class _Edits:
    """A written row may stand for several of the network's, by `every`. It is written out only where they part."""

    def __init__(self, written: Network, changed: Network) -> None:
        self.railway = link_numbered(written)
        self.written, self.old, self.new = written, self.railway.network, changed
        self.keeps_period = changed.period == written.period and written.timed

    def moves(self, name: str, key: str) -> Indices:
        old, new, period = self.old.tables()[name][key], self.new.tables()[name][key], self.new.period or 1
        return np.asarray((new - old + period // 2) % period - period // 2)

    def all(self) -> dict[str, dict[int, RowEdit]]:
        parted = self.parted()
        touched = {
            "segments": parted,
            "transfers": parted[self.railway.feeder] | parted[self.railway.connection],
        }
        flat = np.append(parted, np.zeros(len(self.old.events), dtype=bool))
        touched["constraints"] = flat[self.railway.before.row] | flat[self.railway.after.row]
        return {name: self.table(name, touched.get(name)) for name in schema.TABLES}

    def parted(self) -> Mask:
        """The copies that no longer repeat each other, and those whose vehicles go on to one of them."""
        old, new, row, onward = (
            self.old.segments,
            self.new.segments,
            self.old.segments.lines,
            self.railway.onward,
        )
        parted, first = np.zeros(len(row), dtype=bool), row.searchsorted(row)
        if not self.written.segments.given("every").any():
            return parted
        for column in (
            self.moves("segments", "departs"),
            self.new.planned_runs(),
            first_given(new["skip"], 0) - first_given(old["skip"], 0),
        ):
            parted |= column != column[first]
        parted |= self.written.segments.given("every")[row] & (
            not self.keeps_period or first_given(new["skip"], 0) != first_given(old["skip"], 0)
        )
        while not np.array_equal(
            parted, wider := np.isin(row, row[parted | (parted[onward] & (onward >= 0))])
        ):
            parted = wider
        return parted

    def table(self, name: str, touched: Mask | None) -> dict[int, RowEdit]:
        old, new, written = (network.tables()[name] for network in (self.old, self.new, self.written))
        differs = {key: self.differs(name, key) for key in new.columns}
        changed = np.any(
            [np.zeros(len(old), dtype=bool), *differs.values(), *([] if touched is None else [touched])],
            axis=0,
        )
        (order, bounds), edits = group_by(old.lines, len(written)), {}
        for row in np.unique(old.lines[changed]).tolist():
            copies = order[bounds[row] : bounds[row + 1]]
            is_parted = touched is not None and touched[copies].any()
            if len(copies) > 1 and (is_parted or name != "segments"):
                edits[row] = RowEdit({}, plain_rows(self.as_written(name, copies), self.new.unit))
                continue
            cells: Cells = {
                key: self.cell(name, key, row, int(copies[0])) for key in differs if differs[key][copies[0]]
            }
            for key in ("next",) if name == "segments" else ("from", "to") if is_parted else ():
                if is_parted and "@" in new[key][copies[0]]:
                    cells[key] = partial(lambda text, _: text, new[key][copies[0]])
            edits[row] = RowEdit(cells)
        return edits

    def differs(self, name: str, key: str) -> Mask:
        old, new = self.old.tables()[name], self.new.tables()[name]
        if self.keeps_period and key in ("departs", "at"):
            return np.asarray(self.moves(name, key) != 0)
        if self.keeps_period and key == "arrives":
            return np.asarray(
                self.moves(name, "departs") + self.new.planned_runs() != self.old.planned_runs()
            )
        if (
            key == "run" and self.old.timed
        ):  # where none is given it is the planned time, which may have changed
            return np.asarray(
                first_given(new[key], self.new.planned_runs())
                != first_given(old[key], self.new.planned_runs())
            )
        if key == "skip":
            # On the clock, a stop of nearly a period needs its 0, or it reads as a slip.
            needed = (
                link(self.new._replace(segments=new.changed({"skip": old["skip"]}))).leaves_early()
                if name == "segments" and (new[key] == 0).any()
                else False
            )
            return np.asarray(
                (first_given(old[key], 0) != first_given(new[key], 0)) | (needed & (new[key] == 0))
            )
        return np.asarray(old[key] != new[key])

    def as_written(self, name: str, copies: Indices) -> Table:
        table, old = self.new.tables()[name].take(copies), self.old.tables()[name].take(copies)
        same = [
            key
            for key in table.columns
            if not old.given(key).any() and not self.differs(name, key)[copies].any()
        ]
        return table.changed(dict.fromkeys(same))

    def cell(self, name: str, key: str, row: int, copy: int) -> "partial[str]":
        written, new = self.written.tables()[name], self.new.tables()[name]
        value = new[key][copy]
        if self.keeps_period and new.fields[key].kind is schema.Kind.MOMENT:
            start, period = "departs" if key == "arrives" else key, self.new.period or 1
            departs = int(written[start][row] + self.moves(name, start)[copy])
            value = departs + period * (departs < 0 <= written[start][row])
            if key == "arrives":
                value += int(self.new.planned_runs()[copy])
                # It stays within the period, if that is how it was written.
                lap = values.DAY if written.on_clock else period
                value -= lap * (written[key][row] < written[start][row] and value - departs < lap <= value)
        return _cell(written, key, value, self.new.unit)


def _cell(table: Table, key: str, value: Any, unit: str) -> "partial[str]":
    if table.fields[key].kind is schema.Kind.MOMENT:
        return partial(_like, int(value), unit, table.on_clock)
    text = plain_rows(Table.of(table.fields, {key: [value]}), unit)
    blank = "" if value == MISSING and key != "skip" else "0"
    return partial(lambda text, _: text, text[0].get(key, "") if text else blank)


def _like(time: int, unit: str, on_clock: bool, old: str) -> str:
    """A time, written the way that the old one was."""
    if not (":" in old or (on_clock and not old)):
        return values.write_duration(time, unit)
    text = values.write_clock(time)
    text += ":00" * (old.count(":") > text.count(":"))
    return text.removeprefix("0") if old.find(":") == 1 else text
