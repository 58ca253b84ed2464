"""A network as it is written: tables of columns, each row with its place in a file."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Mask, Ticks
from maxplan.errors import FileLine
from maxplan.timetable import schema
from maxplan.timetable.values import DAY

MISSING = -(2**63)
IMPORTED = "Imported from "  # how the first assumption of an imported network starts
MATRIX = "Read as a max-plus matrix: each row is a train that waits for those of its columns."
LOWERED = "Minimum times lowered to the planned time"  # and the one that counts those


def first_given(*choices: Array | int) -> Array:
    """For each row, the first choice that is given."""
    result = np.asarray(choices[0])
    for choice in choices[1:]:
        result = np.where(result == MISSING, choice, result)
    return result


def unless_zero(counts: Counts) -> Counts:
    """For a column in which 0 need not be written."""
    return np.where(counts == 0, MISSING, counts)


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Text columns hold "" where nothing is given, the others MISSING. Times are milliseconds."""

    fields: schema.Fields
    columns: dict[str, Array]
    file: str
    lines: Indices
    key_lines: Array | None = None  # for a row spread over several lines: {key: line}
    on_clock: bool = False  # its planned times were written as times of day

    @classmethod
    def of(cls, fields: schema.Fields, columns: dict[str, Any] | None = None) -> "Table":
        """A table made by a program, from lists or arrays."""
        arrays = {
            key: np.asarray(values, dtype=object if fields[key].kind in schema.TEXTS else np.int64)
            for key, values in (columns or {}).items()
        }
        return cls(fields, arrays, "<generated>", np.zeros(len(next(iter(arrays.values()), ())), dtype=int))

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, key: str) -> Array:
        if key in self.columns:
            return self.columns[key]
        is_text = self.fields[key].kind in schema.TEXTS
        return np.full(len(self), "", dtype=object) if is_text else np.full(len(self), MISSING)

    def given(self, key: str) -> Mask:
        if key not in self.columns:
            return np.zeros(len(self), dtype=bool)
        result: Mask = self[key] != ("" if self.fields[key].kind in schema.TEXTS else MISSING)
        return result

    def place(self, row: int, key: str = "") -> FileLine:
        spread = None if self.key_lines is None else self.key_lines[row]
        return FileLine(self.file, int(spread[key] if spread and key in spread else self.lines[row]))

    def take(self, rows: Indices) -> "Table":
        columns = {key: column[rows] for key, column in self.columns.items()}
        key_lines = None if self.key_lines is None else self.key_lines[rows]
        return replace(self, columns=columns, lines=self.lines[rows], key_lines=key_lines)

    def changed(self, columns: dict[str, Array | None]) -> "Table":
        """A copy with these columns set, or removed by None."""
        merged = self.columns | columns
        return replace(self, columns={key: column for key, column in merged.items() if column is not None})


class Network(NamedTuple):
    file: str
    name: str
    unit: str
    period: int | None
    assumptions: tuple[str, ...]
    defaults: Table  # one row
    stations: Table
    lines: Table
    sections: Table
    segments: Table
    transfers: Table
    constraints: Table
    events: Table
    lowered: Table
    measured: Table = Table.of(schema.TABLES["measured"])
    disturbances: Table = Table.of(schema.TABLES["disturbances"])
    record: Table = Table.of(schema.TABLES["record"])
    text: str = ""  # of the file, if it was read from one

    @classmethod
    def empty(cls) -> "Network":
        tables = {name: Table.of(fields) for name, fields in schema.TABLES.items()}
        return cls("", "", "", None, (), Table.of(schema.DEFAULTS), text="", **tables)

    @property
    def timed(self) -> bool:
        return bool(self.segments.given("arrives").any())

    @property
    def is_brief(self) -> bool:
        """It has a period, but neither times nor trains: a timetable is yet to be made for it."""
        segments, constraints = self.segments, self.constraints
        if self.period is None or any(segments.given(key).any() for key in ("departs", "arrives", "trains")):
            return False
        # Events with no times are a counted network, unless their constraints have a brief's keys.
        is_meant = constraints.given("max") | constraints.given("passengers")
        return bool(len(segments) or (is_meant.any() and not self.events.given("at").any()))

    @property
    def is_imported(self) -> bool:
        """Then its ids were made up by the import, and mean nothing to its user."""
        return any(text.startswith(IMPORTED) for text in self.assumptions[:1])

    @property
    def is_matrix(self) -> bool:
        return self.assumptions[:1] == (MATRIX,)

    def default(self, key: str) -> int:
        return int(self.defaults[key][0]) if len(self.defaults) else MISSING

    def tables(self) -> dict[str, Table]:
        return {name: getattr(self, name) for name in schema.TABLES}

    @property
    def events_per_segment(self) -> int:
        """Its departure; and in a timed file, its arrival."""
        return 2 if self.timed else 1

    def shortest_runs(self) -> Ticks:
        """Each segment's minimum running time."""
        return first_given(self.segments["run"], self.planned_runs()) if self.timed else self.segments["run"]

    def planned_runs(self) -> Ticks:
        """Each timed segment's planned running time. An arrival below its departure lies in a later period."""
        run = self.segments["arrives"] - self.segments["departs"]
        period = self.period or 1
        # From 23:20 to 00:45 is 85 min on the clock, although 25 would also end at minute 45 of an hour.
        overnight = (run < -DAY // 2) & (DAY % period == 0)
        return np.where(run < 0, run % np.where(overnight, DAY, period), run)
