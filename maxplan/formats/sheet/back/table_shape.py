"""Which cells of a sheet belong to a table's trains. All is as in the table's view: each train has a column."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from maxplan.files.grid_edit import Axis, Position
from maxplan.formats.sheet import headings, words
from maxplan.formats.sheet.headings import LabelledTable
from maxplan.formats.sheet.trains import SheetTrain

_MOST_WORDS_IN_TITLE = 2  # cells, in one row


class NoStopMarks(NamedTuple):
    """A cell with the table's usual mark for each kind of station without a time. None is a blank."""

    on_the_way: Position | None
    off_the_way: Position | None


def columns_of(train: SheetTrain) -> tuple[int, ...]:
    assert train.place_in_table
    return tuple(column for column, _ in train.place_in_table.columns)


class TableShape:
    def __init__(self, table: LabelledTable, trains: list[SheetTrain]) -> None:
        self.table = table
        self.view = table.block.view
        self.trains = trains  # from left to right
        self.first = int(table.block.columns[0])
        self.last = int(table.block.columns[-1])
        self.others: list[TableShape] = []  # in the same sheet
        self.station_rows = {row.row for row in table.rows}
        self.train_row = headings.train_row(table)
        self.line_row = headings.line_row(table)
        self._known_rows = {self.train_row, self.line_row, headings.days_row(table)}
        self.half_day_starts = headings.half_day_starts(table, headings.title_of(table))

    @property
    def axis(self) -> Axis:
        """What a train has in the sheet as it is written."""
        return "rows" if self.view.is_turned else "columns"

    def position(self, row: int, column: int) -> Position:
        return self.view.in_grid(row, column)

    def text(self, row: int, column: int) -> str:
        return self.view.grid.text_at(*self.position(row, column))

    def covers(self, column: int) -> bool:
        """Returns whether a column runs through the table's trains or labels."""
        station_column = self.table.station_column
        return min(self.first, station_column) <= column <= max(self.last, station_column)

    @cached_property
    def _neighbours(self) -> "list[TableShape]":
        """The tables above and below."""
        return [other for other in self.others if other.first <= self.last and self.first <= other.last]

    @cached_property
    def top(self) -> int:
        """The first row that says something of single trains."""
        limit = max(
            (other.table.bottom for other in self._neighbours if other.table.bottom < self.table.top),
            default=-1,
        )
        top = min(row for row in (self.table.top, *self._known_rows) if row is not None and row > limit)
        footers_above = {row for other in self._neighbours for row in other._known_rows} - self._known_rows
        while top - 1 > limit and top - 1 not in footers_above and self._is_about_trains(top - 1):
            top -= 1
        return top

    @cached_property
    def bottom(self) -> int:
        """The last row that says something of single trains."""
        below = (other.top for other in self._neighbours if other.table.top > self.table.bottom)
        limit = min(below, default=len(self.view.text))
        bottom = self.table.bottom
        while bottom + 1 < limit and self._is_about_trains(bottom + 1):
            bottom += 1
        return bottom

    def _is_about_trains(self, row: int) -> bool:
        """Returns whether a row next to the table has notes on single trains, as against a title or nothing."""
        filled = sum(map(bool, self.table.texts(row)))
        if row in self._known_rows or filled > _MOST_WORDS_IN_TITLE or filled >= len(self.trains):
            return True
        if any(map(words.meaning, self.view.text[row, : self.first])):
            return True
        # A heading may stand above the row itself, as in a table with its trains down the page.
        return self.view.is_turned and any(self.view.text[row, max(self.first - 3, 0) : self.first])

    @cached_property
    def half_day_row(self) -> int | None:
        """The row of AM and PM."""
        for row in range(self.top, self.table.top):
            texts = {text.lower().replace(".", "") for text in self.table.texts(row)} - {""}
            if texts and texts <= {"am", "pm"}:
                return row
        return None

    @cached_property
    def own_rows(self) -> list[int]:
        """The rows in which a train's cell is its own, and goes with it."""
        rows = list(range(self.top, self.bottom + 1))
        if self.half_day_row is not None and not all(self.table.texts(self.half_day_row)):
            rows.remove(self.half_day_row)
        return rows

    @cached_property
    def heading_rows(self) -> list[int]:
        """The rows above with headings for some of the trains, each of which holds up to the next."""
        start = max((other.bottom + 1 for other in self._neighbours if other.bottom < self.top), default=0)
        rows = [row for row in range(start, self.table.top) if row not in self.own_rows]
        return [row for row in rows if any(self.view.text[row, self.first + 1 : self.last + 1])]

    @cached_property
    def marks(self) -> NoStopMarks:
        """What most trains have at the stations at which they do not call."""
        on_the_way: list[Position] = []
        off_the_way: list[Position] = []
        for train in self.trains:
            timed = [self.position(entry.row, entry.column)[0] for entry in train.entries]
            if not timed:
                continue
            stops = {entry.station for entry in train.entries}
            way = range(min(timed), max(timed))
            for row in self.table.rows:
                if row.station not in stops:
                    cells = on_the_way if row.row in way else off_the_way
                    cells.append(self.position(row.row, columns_of(train)[-1]))
        return NoStopMarks(self._usual_mark(on_the_way), self._usual_mark(off_the_way))

    def _usual_mark(self, cells: list[Position]) -> Position | None:
        texts = [self.view.grid.text_at(*position) for position in cells]
        counts = Counter(text for text in texts if self.is_mark(text))
        usual = max(counts, key=counts.__getitem__, default="")
        return cells[texts.index(usual)] if usual else None

    def is_mark(self, text: str) -> bool:
        """Returns whether a cell that gave no time says only that the train does not stop."""
        return words.means_no_stop(text) or text in self.view.times

    @cached_property
    def zero_is_no_stop(self) -> bool:
        return any(self.view.grid.text_at(*mark) in self.view.times for mark in self.marks if mark)


def shapes_of(trains: list[SheetTrain]) -> dict[SheetTrain, TableShape]:
    """Returns the table of each train of a sheet."""
    by_table: dict[int, list[SheetTrain]] = {}
    tables = {}
    for train in trains:
        assert train.place_in_table
        table = train.place_in_table.table
        tables[id(table)] = table
        by_table.setdefault(id(table), []).append(train)
    shapes = [TableShape(tables[key], its_trains) for key, its_trains in by_table.items()]
    for shape in shapes:
        shape.others = [other for other in shapes if other is not shape]
    return {train: shape for shape in shapes for train in shape.trains}
