"""Reading and writing the times in a table's cells, in the way that the table writes them."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from maxplan.formats.gtfs.back.tables import Row, TableText, value_of
from maxplan.formats.gtfs.feed import time_of_day
from maxplan.timetable.values import DAY, SECOND

ARRIVAL = "arrival_time"
DEPARTURE = "departure_time"

_SHORT_HOUR = re.compile(r"(?<![\d:])\d:\d\d")
_PADDED_HOUR = re.compile(r"(?<![\d:])0\d:\d\d")


class Span(NamedTuple):
    """From a trip's first departure to its last arrival."""

    start: int
    end: int
    opens: int  # the arrival at its first stop
    closes: int  # the departure from its last

    def overlaps(self, other: "Span") -> bool:
        return self.start < other.end and other.start < self.end


class TimeCells:
    """The times of one table. Its many rows share few texts, so each is worked out once."""

    def __init__(self, table: TableText) -> None:
        self._columns = table.columns
        is_mostly_short = len(_SHORT_HOUR.findall(table.head)) > len(_PADDED_HOUR.findall(table.head))
        self._hour_digits = 1 if is_mostly_short else 2
        self._times: dict[str, int | None] = {"": None}  # by cell
        self._usual_cells: set[str] = set()  # those that `_text_of` would write just so
        self._text_of = cache(self._write_time)

    def read(self, row: Row, key: str) -> int | None:
        """Returns a cell's time; None if it is blank. Raises InputError if it is no time."""
        column = self._columns[key]
        cell = row.cells[column] if column < len(row.cells) else ""
        if cell not in self._times:
            text = value_of(cell)
            self._times[cell] = time_of_day(text, key, row.place) if text else None
        return self._times[cell]

    def write(self, row: Row, key: str, time: int) -> None:
        """Gives a cell this time, unless it has it."""
        old = self.read(row, key)
        if old == time:
            return
        text = self._text_of(time)
        # One table may have both 5:50:00 and 05:50:00. Each cell keeps its own way.
        if _PADDED_HOUR.match(row[key]):
            text = text.zfill(len("00:00:00"))
        elif _SHORT_HOUR.match(row[key]) and _PADDED_HOUR.match(text):
            text = text[1:]
        row[key] = text.removesuffix(":00") if row[key].count(":") == 1 else text

    def are_usual(self, rows: Sequence[Row], key: str) -> bool:
        """Returns whether each row has a time in this column, with no quotes or other ways of its own."""
        column = self._columns[key]
        try:
            if self._usual_cells.issuperset([row.cells[column] for row in rows]):
                return True
        except IndexError:
            return False
        for row in rows:
            if row.cells[column] not in self._usual_cells:
                time = self.read(row, key)
                if time is None or row.cells[column] != self._text_of(time):
                    return False
                self._usual_cells.add(row.cells[column])
        return True

    def write_usual(self, rows: Sequence[Row], key: str, times: Sequence[int]) -> None:
        """Gives these times to cells that `are_usual`. That is many times faster than `write`."""
        column = self._columns[key]
        for row, text in zip(rows, map(self._text_of, times)):
            row.cells[column] = text

    def _write_time(self, time: int) -> str:
        minutes, seconds = divmod(time // SECOND, 60)
        return f"{minutes // 60:0{self._hour_digits}d}:{minutes % 60:02d}:{seconds:02d}"

    def dwell(self, row: Row) -> int:
        """Returns how long the train stands in a row of stop_times.txt."""
        arrives = self.read(row, ARRIVAL)
        departs = self.read(row, DEPARTURE)
        if arrives is None or departs is None:
            return 0
        return (departs - arrives) % DAY if arrives - departs > DAY // 2 else max(departs - arrives, 0)

    def span(self, rows: Sequence[Row]) -> Span:
        """Returns the span of a trip's rows, which are in sequence."""
        start = self.read(rows[0], DEPARTURE) or self.read(rows[0], ARRIVAL) or 0
        end = self.read(rows[-1], ARRIVAL) or self.read(rows[-1], DEPARTURE) or 0
        if end < start:
            end += DAY
        return Span(start, end, opens=start - self.dwell(rows[0]), closes=end + self.dwell(rows[-1]))
