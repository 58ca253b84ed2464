"""The columns behind a timetable, as a network file has them. Each row knows its place in its file."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Mask, Ticks
from maxplan.errors import FileLine
from maxplan.timetable import schema
from maxplan.timetable.change_log import ChangeLog
from maxplan.timetable.origin import (
    ASSUMED_KINDS,
    MATRIX,
    Origin,
    lowered_sentences,
    measured_sentences,
    minimum_sentences,
    source_sentences,
)
from maxplan.timetable.source_link import SourceLink
from maxplan.timetable.values import DAY

MISSING = -(2**63)  # in a column of numbers: nothing is given
NEW_ROW = -1  # in `Table.source_rows`
WHOLE_ROW = ""  # in `Table.key_lines`: it stands for the keys that are not there


def first_given(*choices: Array | int) -> Array:
    """Returns, for each row, the first choice that is not MISSING."""
    result = np.asarray(choices[0])
    for choice in choices[1:]:
        result = np.where(result == MISSING, choice, result)
    return result


def unless_zero(counts: Counts) -> Counts:
    """Returns the counts with MISSING for 0, for a column in which 0 need not be written."""
    return np.where(counts == 0, MISSING, counts)


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Text columns hold "" where nothing is given, and the others MISSING. Times are ticks."""

    fields: schema.Fields
    columns: dict[str, Array]
    file: str
    lines: Indices  # each row's line in the file; 0 if it has none
    # For a row spread over several lines: {key: line}. A value from another file has a FileLine for its line.
    key_lines: Array | None = None
    on_clock: bool = False  # its planned times were written as times of day
    # For a table that was read from a network file: the row there that each row is, or is a copy of.
    source_rows: Indices | None = None
    decimal_commas: frozenset[str] = frozenset()  # the keys whose numbers that file writes as 1,5

    @classmethod
    def of(cls, fields: schema.Fields, columns: dict[str, Any] | None = None) -> "Table":
        """Returns a table that a program made, from lists or arrays."""
        arrays = {}
        for key, values in (columns or {}).items():
            arrays[key] = np.asarray(values, dtype=object if fields[key].is_text else np.int64)
        length = max(map(len, arrays.values()), default=0)
        return cls(fields, arrays, "<generated>", np.zeros(length, dtype=int))

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, key: str) -> Array:
        if key in self.columns:
            return self.columns[key]
        if self.fields[key].is_text:
            return np.full(len(self), "", dtype=object)
        return np.full(len(self), MISSING)

    def given(self, key: str) -> Mask:
        """Returns, for each row, whether it has a value for this key."""
        if key not in self.columns:
            return np.zeros(len(self), dtype=bool)
        blank = "" if self.fields[key].is_text else MISSING
        return np.asarray(self[key] != blank)

    def place(self, row: int, key: str = "") -> FileLine:
        """Returns where a row stands; with a key, where that value does."""
        lines_by_key = {} if self.key_lines is None else self.key_lines[row] or {}
        line = lines_by_key.get(key, lines_by_key.get(WHOLE_ROW, self.lines[row]))
        return line if isinstance(line, FileLine) else FileLine(self.file, int(line))

    def take(self, rows: Indices) -> "Table":
        """Returns a table of these rows."""
        columns = {key: column[rows] for key, column in self.columns.items()}
        key_lines = None if self.key_lines is None else self.key_lines[rows]
        source_rows = None if self.source_rows is None else self.source_rows[rows]
        lines = self.lines[rows]
        return replace(self, columns=columns, lines=lines, key_lines=key_lines, source_rows=source_rows)

    def with_columns(self, columns: dict[str, Array | None]) -> "Table":
        """Returns a copy with these columns set, or removed by None."""
        merged = self.columns | columns
        return replace(self, columns={key: column for key, column in merged.items() if column is not None})

    def with_rows_of(self, more: "Table") -> "Table":
        """Returns a copy with the rows of `more` at its end. They have no line in this table's file."""
        keys = dict.fromkeys([*self.columns, *more.columns])
        columns = {key: np.append(self[key], more[key]) for key in keys}
        lines = np.append(self.lines, np.zeros(len(more), dtype=int))
        key_lines = None if self.key_lines is None else np.append(self.key_lines, np.full(len(more), None))
        source_rows = self.source_rows
        if source_rows is not None:
            source_rows = np.append(source_rows, np.full(len(more), NEW_ROW))
        return replace(
            self,
            columns=columns,
            lines=lines,
            key_lines=key_lines,
            on_clock=self.on_clock or more.on_clock,
            source_rows=source_rows,
        )


def _no_rows(name: str) -> Table:
    return Table.of(schema.TABLES[name])


class StudyLink(NamedTuple):
    """What a network remembers of the study that it was read from."""

    has_changes: bool
    first_train_change: FileLine | None  # written into the source, such a change would apply twice


class Network(NamedTuple):
    """All tables of a timetable. `Timetable` is its public face."""

    file: str = ""
    name: str = ""
    unit: str = ""
    period: int | None = None
    notes: tuple[str, ...] = ()  # the file's `assumptions`. They are shown, and never change an answer
    origin: Origin = Origin()
    defaults: Table = Table.of(schema.DEFAULTS)  # one row, or none
    stations: Table = _no_rows("stations")
    lines: Table = _no_rows("lines")
    sections: Table = _no_rows("sections")
    segments: Table = _no_rows("segments")
    transfers: Table = _no_rows("transfers")
    walks: Table = _no_rows("walks")
    constraints: Table = _no_rows("constraints")
    events: Table = _no_rows("events")
    repeats: Table = _no_rows("repeats")
    lowered: Table = _no_rows("lowered")
    measured: Table = _no_rows("measured")
    disturbances: Table = _no_rows("disturbances")
    record: Table = _no_rows("record")
    closures: Table = _no_rows("closures")
    as_read: "AsRead | None" = None  # if it comes from a network file. It stays through all edits
    read_from: tuple[str, ...] = ()  # the full path of each file or folder. No export replaces one
    source: "SourceLink[Network] | None" = None  # if it was imported just now. It stays through all edits
    study: StudyLink | None = None  # if `file` is a study. It stays through all edits
    change_log: "ChangeLog[Network] | None" = None  # if everyday changes made it
    is_what_if: bool = False  # settings changed it, so no command writes it over its own file

    @property
    def timed(self) -> bool:
        return bool(self.segments.given("arrives").any())

    @property
    def allows_every(self) -> bool:
        """Whether a row may stand for several copies. That takes times, and a period for `every` to divide."""
        return self.timed and bool(self.period)

    @property
    def is_brief(self) -> bool:
        """Whether it has a period, but neither times nor trains: a timetable is yet to be made for it."""
        if self.period is None:
            return False
        if any(self.segments.given(key).any() for key in ("departs", "arrives", "trains")):
            return False
        if len(self.segments):
            return True
        # Events with no times are a counted network, unless their constraints have a brief's keys.
        has_brief_keys = self.constraints.given("max") | self.constraints.given("passengers")
        return bool(has_brief_keys.any() and not self.events.given("at").any())

    @property
    def is_imported(self) -> bool:
        """Whether an import made its ids and minimum times. `Origin.imported` says what that changes."""
        return self.origin.imported

    @property
    def is_matrix(self) -> bool:
        return self.origin.format == MATRIX

    @property
    def assumptions(self) -> tuple[str, ...]:
        """All that a reader is to know of it: its origin in sentences, and its notes."""
        return (
            *source_sentences(self.origin),
            *self.notes,
            *minimum_sentences(self.origin, self.edited_defaults()),
            *measured_sentences(self.origin),
            *lowered_sentences(self.origin),
        )

    def default(self, key: str) -> int:
        """Returns this value of `defaults`, or MISSING."""
        return int(self.defaults[key][0]) if len(self.defaults) else MISSING

    def assumed_time(self, kind: str) -> int:
        """Returns the minimum time of this kind that an import assumed, or MISSING."""
        time: int | None = getattr(self.origin, kind)
        return MISSING if time is None else time

    def edited_defaults(self) -> dict[str, int | None]:
        """Returns the minimum times of `defaults` that an edit or a study gave. None is for one taken out."""
        stated = self.origin.stated_defaults.split()
        times = {kind: self.default(kind) for kind in ASSUMED_KINDS}
        edited = {
            kind: time for kind, time in times.items() if time != self.assumed_time(kind) or kind in stated
        }
        return {kind: None if time == MISSING else time for kind, time in edited.items()}

    def coloured_lines(self) -> Table:
        """Returns the rows of `lines` that have a colour."""
        return self.lines.take(np.flatnonzero(self.lines.given("colour")))

    def tables(self) -> dict[str, Table]:
        """Returns each table by its name, without `defaults`."""
        return {name: getattr(self, name) for name in schema.TABLES}

    def with_tables(self, tables: dict[str, Table]) -> "Network":
        """Returns a copy with these tables in place of those of the same name."""
        return self._replace(**tables)  # type: ignore[arg-type]

    @property
    def events_per_segment(self) -> int:
        """A segment has a departure; and in a timed file, an arrival."""
        return 2 if self.timed else 1

    def shortest_runs(self) -> Ticks:
        """Returns each segment's minimum running time."""
        return first_given(self.segments["run"], self.planned_runs()) if self.timed else self.segments["run"]

    def planned_runs(self) -> Ticks:
        """Returns each timed segment's planned running time. An arrival below its departure is a period later."""
        run = self.segments["arrives"] - self.segments["departs"]
        period = self.period or 1
        # From 23:20 to 00:45 is 85 min on the clock, although 25 would also end at minute 45 of an hour.
        is_overnight = (run < -DAY // 2) & (DAY % period == 0)
        return np.where(run < 0, run % np.where(is_overnight, DAY, period), run)


@dataclass(frozen=True, repr=False)
class FileCopy:
    """A file, as it was when it was read."""

    name: str  # what the user, or the network file, calls it
    real_path: Path | None  # None for what is not on a disk, such as standard input
    data: bytes
    # A hash of each content that was written there since. Any other content is somebody else's edit.
    written_since: set[int] = field(default_factory=set)


@dataclass(frozen=True, eq=False, repr=False)
class AsRead:
    """What a network file said. Writing compares a network with it, and changes only what differs."""

    network: Network
    yaml_file: FileCopy
    csv_files: dict[str, FileCopy]  # by the name of the table
    encoding: str | None  # the one that was asked for, for the files that are not Unicode
    release: int  # the first that could have read it, as `Field.since` counts
    has_changes: bool = False  # it has rows under `changes`, which `network` is without
