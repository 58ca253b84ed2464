"""Changing trains in a sheet with one row for each stop."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, pairwise

from maxplan.files.grid_edit import NewCell, Position
from maxplan.formats.sheet.back.draft import Draft
from maxplan.formats.sheet.back.pairing import Pairing
from maxplan.formats.sheet.back.retiming import Habits, Retiming, Slot, renamed_ends
from maxplan.formats.sheet.back.service_day import ServiceDay
from maxplan.formats.sheet.stop_header import StopHeader
from maxplan.formats.sheet.stop_rows import TRAIN_ROLES, time_columns
from maxplan.formats.sheet.trains import SheetTrain
from maxplan.timetable.train import Call, Train


@dataclass
class _Row:
    """One row of a changed or an added train."""

    old: int  # the row itself, or its model
    is_new: bool
    cells: dict[int, NewCell] = field(default_factory=dict)  # those that differ, by column


class StopRowEditor:
    def __init__(self, draft: Draft, pairing: Pairing, header: StopHeader) -> None:
        self._draft = draft
        self._pairing = pairing
        self._rows = draft.grid.rows
        self._columns = header.columns
        self._time_columns = time_columns(header)
        self._removed: set[int] = set()

    def holds_names(self, train: SheetTrain) -> bool:
        return True

    def change(self, old: SheetTrain, new: Train) -> None:
        """Gives a train new times, and adds and removes rows for its calls."""
        rows = self._new_rows(old, new)
        kept = [row.old for row in rows if not row.is_new]
        self._remove(set(self._rows_of(old)) - set(kept), new.name)
        before = min(kept, default=rows[0].old)
        for row in rows:
            if row.is_new:
                self._insert(before, [row], new.name)
                continue
            before = row.old + 1
            for column, cell in row.cells.items():
                self._draft.change((row.old, column), cell, new.name)

    def cancel(self, old: SheetTrain, name: str) -> None:
        self._remove(set(self._rows_of(old)), name)

    def add(self, like: SheetTrain, new: Train) -> None:
        """Adds a train's rows: together if those of its model are, and else each beside its model."""
        rows = self._new_rows(like, new)
        column = self._columns["train"]
        for row in rows:
            if row is rows[0] or self._rows[row.old][column]:
                row.cells[column] = NewCell((row.old, column), new.name, (min(self._rows_of(like)), column))
        if self._stands_together(like):
            self._insert(self._row_in_order_of_time(like, new), rows, new.name)
            return
        is_later = self._day_of(like).starts_by(like, new.start_ticks)
        for row in rows:
            self._insert(row.old + is_later, [row], new.name)

    def finish(self) -> None:
        """Removes the rows that go; where that is not safe, it blanks them."""
        ties = self._draft.ties
        if (
            self._removed
            and ties.can_shift("rows", min(self._removed))
            and ties.can_remove("rows", self._removed)
        ):
            self._draft.edit.rows.removed |= self._removed
            return
        for row in self._removed:
            for column in range(len(self._rows[row])):
                self._draft.blank((row, column))

    # Which rows a train has.

    @cached_property
    def _timed_rows(self) -> set[int]:
        return {entry.row for train in self._draft.trains for entry in train.entries}

    def _rows_of(self, train: SheetTrain) -> list[int]:
        """Returns a train's rows as it runs. Those between them that have its number but no time count too."""
        timed = list(dict.fromkeys(entry.row for entry in train.entries))
        rows = timed[:1]
        for above, below in pairwise(timed):
            between = range(above + 1, below)
            if all(self._is_untimed_row_of(train, row) for row in between):
                rows += between
            rows.append(below)
        return rows

    def _is_untimed_row_of(self, train: SheetTrain, row: int) -> bool:
        texts = self._rows[row]
        has_its_number = texts[self._columns["train"]] in (train.number, "")
        return has_its_number and bool(texts[self._columns["station"]]) and row not in self._timed_rows

    def _stands_together(self, train: SheetTrain) -> bool:
        rows = self._rows_of(train)
        return max(rows) - min(rows) < len(rows)

    def _day_of(self, like: SheetTrain) -> ServiceDay:
        return ServiceDay([train for train in self._draft.trains if train.calls and _is_alike(train, like)])

    def _row_in_order_of_time(self, like: SheetTrain, new: Train) -> int:
        """Returns the row before which a train is added: from its model on, past the trains of its kind that come first."""
        trains = [train for train in self._draft.trains if train.calls]
        place = trains.index(like)
        day = self._day_of(like)

        def is_earlier(train: SheetTrain) -> bool:
            return day.starts_by(train, new.start_ticks)

        step = 1 if is_earlier(like) else -1
        while 0 <= place + step < len(trains):
            neighbour = trains[place + step]
            if (
                not _is_alike(neighbour, like)
                or is_earlier(neighbour) != is_earlier(like)
                or not self._stands_together(neighbour)
            ):
                break
            place += step
        rows = self._rows_of(trains[place])
        return max(rows) + 1 if step == 1 else min(rows)

    # What its rows are to say.

    def _new_rows(self, old: SheetTrain, new: Train) -> list[_Row]:
        """Returns the rows of `new`, as it runs, made from those of `old`."""
        retiming = Retiming(self._draft, old, new, Habits())
        old_indices = self._pairing.old_calls(old, new)
        old_rows = self._rows_of(old)
        untimed = [row for row in old_rows if row not in self._timed_rows]
        rows: list[_Row] = []
        for call, old_index in zip(new.calls, old_indices):
            if old_index is None:
                its_rows = [self._row_for_added_call(call, rows[-1].old if rows else old_rows[0], untimed)]
            else:
                numbers = dict.fromkeys(entry.row for entry in retiming.entries_by_call[old_index])
                its_rows = [_Row(row, is_new=False) for row in numbers]
            slots = [Slot((row.old, column), role) for row in its_rows for column, role in self._time_columns]
            self._put_times(its_rows, slots, retiming.cells_of_call(call, old_index, slots))
            rows += its_rows
        rows = _with_rows_on_the_way(rows, untimed)
        self._put_train_in_first_row(rows[0], old)
        self._put_line_and_ends(
            rows, new.line if new.line != old.line else "", renamed_ends(old, new, old_indices)
        )
        if [row.old for row in rows] != old_rows:
            self._put_sequence(rows, old_rows)
        return rows

    def _put_times(self, rows: list[_Row], slots: list[Slot], cells: dict[Position, NewCell]) -> None:
        by_number = {row.old: row for row in rows}
        for position, _ in slots:
            row = by_number[position[0]]
            text = self._draft.text(position)
            if position in cells:
                row.cells[position[1]] = cells[position]
            elif self._draft.spelling.is_time(text) and text.strip("0:."):
                row.cells[position[1]] = NewCell(position, "")

    def _row_for_added_call(self, call: Call, neighbour: int, untimed: list[int]) -> _Row:
        """Returns the train's row for a station that it passed; or else a new one, which looks like its neighbour."""
        column = self._columns["station"]
        key = self._pairing.station_key
        for row in untimed:
            if key(self._rows[row][column]) == key(call.station):
                untimed.remove(row)
                return _Row(row, is_new=False)
        new = _Row(neighbour, is_new=True)
        others = [row for row in self._timed_rows if key(self._rows[row][column]) == key(call.station)]
        # Its code and such come from the row of that station that has most in common with this train.
        donor = max(
            others, key=lambda row: sum(map(str.__eq__, self._rows[row], self._rows[neighbour])), default=None
        )
        for each in self._columns_that_vary - {column for column, _ in self._time_columns}:
            if donor is not None and (each == column or each in self._columns_of_station):
                new.cells[each] = NewCell((donor, each))
            else:
                new.cells[each] = NewCell((neighbour, each), call.station if each == column else "")
        return new

    @cached_property
    def _columns_that_vary(self) -> set[int]:
        """The columns that change from one stop of a train to the next. The others tell of the whole train."""
        varying = {self._columns["station"]}
        for train in self._draft.trains:
            texts_by_column = zip(*(self._rows[entry.row] for entry in train.entries))
            varying.update(
                column for column, texts in enumerate(texts_by_column) if len(set(texts) - {""}) > 1
            )
        return varying

    @cached_property
    def _columns_of_station(self) -> set[int]:
        """The columns that say the same in all rows of one station and line."""
        keys = [self._columns[role] for role in ("station", "line") if role in self._columns]
        rows_by_key = defaultdict(list)
        for row in self._timed_rows:
            rows_by_key[tuple(self._rows[row][column] for column in keys)].append(self._rows[row])
        return {
            column
            for column in self._columns_that_vary
            if all(len({texts[column] for texts in rows}) == 1 for rows in rows_by_key.values())
        }

    def _put_train_in_first_row(self, first: _Row, old: SheetTrain) -> None:
        """Names the train in its new first row, in a sheet that names it only once."""
        top = min(entry.row for entry in old.entries)
        for column in [self._columns[role] for role in TRAIN_ROLES if role in self._columns]:
            if self._rows[top][column] and not self._rows[first.old][column]:
                first.cells[column] = NewCell((first.old, column), self._rows[top][column], (top, column))

    def _put_line_and_ends(self, rows: list[_Row], new_line: str, new_ends: dict[str, str]) -> None:
        """Changes the cells that give the train's line, origin and destination."""
        for row in rows:
            for column, text in enumerate(self._rows[row.old]):
                if text and new_line and column == self._columns.get("line"):
                    row.cells[column] = NewCell((row.old, column), new_line)
                elif text in new_ends and column not in self._columns_that_vary:
                    row.cells[column] = NewCell((row.old, column), new_ends[text])

    def _put_sequence(self, rows: list[_Row], old_rows: list[int]) -> None:
        """Numbers the stops so that they rise, with as few new numbers as can be."""
        column = self._columns.get("sequence")
        if column is None or not all(self._rows[row][column].isdecimal() for row in old_rows):
            return
        number = int(self._rows[old_rows[0]][column]) - 1
        for row in rows:
            old_text = self._rows[row.old][column]
            number = number + 1 if row.is_new else max(number + 1, int(old_text))
            if row.is_new or number != int(old_text):
                width = len(old_text) if old_text.startswith("0") else 1
                row.cells[column] = NewCell((row.old, column), f"{number:0{width}}")

    # Rows that come and go.

    @cached_property
    def _row_ids(self) -> "dict[int, count[int]]":
        """The next free numbers, for each column that gives every row a number of its own."""
        ids = {}
        rows = [self._rows[row] for row in self._timed_rows]
        for column in set(range(len(rows[0]))) - set(self._columns.values()):
            texts = {texts[column] for texts in rows}
            if len(texts) == len(rows) and all(map(str.isdecimal, texts)) and len(self._draft.trains) > 2:
                ids[column] = count(max(map(int, texts)) + 1)
        return ids

    def _insert(self, before: int, rows: list[_Row], name: str) -> None:
        edit = self._draft.edit
        if not self._draft.ties.can_shift("rows", before):
            reason = "it needs a new row here, but comments or formulas tie the rows below to their places."
            raise self._draft.refusal((before - 1, 0), name, reason)
        for line, row in zip(edit.rows.insert(before, [row.old for row in rows]), rows):
            for column in range(len(self._rows[row.old])):
                self._draft.copied.append((row.old, column))
                edit.cells[line, column] = row.cells.get(column, NewCell((row.old, column)))
            for column, ids in self._row_ids.items():
                edit.cells[line, column] = NewCell((row.old, column), str(next(ids)))

    def _remove(self, rows: set[int], name: str) -> None:
        self._removed |= rows
        for row in rows:
            for column in range(len(self._rows[row])):
                self._draft.give_up((row, column), name)


def _is_alike(train: SheetTrain, other: SheetTrain) -> bool:
    return train.calls[0].station == other.calls[0].station and train.kind_of_day == other.kind_of_day


def _with_rows_on_the_way(rows: list[_Row], untimed: list[int]) -> list[_Row]:
    """Returns the rows, with those of the `untimed` ones that lie between them."""
    all_rows = rows[:1]
    for above, below in pairwise(rows):
        all_rows += [_Row(row, is_new=False) for row in untimed if above.old < row < below.old]
        all_rows.append(below)
    return all_rows
