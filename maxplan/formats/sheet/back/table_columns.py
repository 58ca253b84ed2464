"""Making room in a table for added trains, and closing the gaps of cancelled ones.

Whole columns come and go where nothing else stands in them. Else the trains move along within their table. Where
that is not safe either, a cancelled train leaves blank cells, and an added one stands at the end.
"""

from typing import NamedTuple

from maxplan.files.grid_edit import NewCell, Position
from maxplan.formats.sheet.back.draft import Draft
from maxplan.formats.sheet.back.table_shape import TableShape


class AddedColumns(NamedTuple):
    """The one or two columns of an added train."""

    name: str
    before: int  # an old column
    start_ticks: int  # in the day of its table
    models: tuple[int, ...]  # the columns of the train that it is copied from
    cells: dict[Position, NewCell]  # those that differ from the model's, by their position there


class _Column(NamedTuple):
    """What is to stand in one column."""

    old: int  # the column itself, or its model
    added: AddedColumns | None = None


class ColumnPlan:
    def __init__(self, draft: Draft, shape: TableShape) -> None:
        self._draft = draft
        self._shape = shape
        self._lines = draft.edit.lines(shape.axis)
        self.cancelled: set[int] = set()
        self.added: list[AddedColumns] = []

    def carry_out(self) -> None:
        """Puts the plan into the draft, which has all changes of times by now."""
        if not self.cancelled and not self.added:
            return
        self.added.sort(key=lambda added: (added.before, added.start_ticks))
        if self._can_use_whole_columns():
            self._use_whole_columns()
        elif self._draft.ties.can_move(self._cells_to_move()):
            self._move_within_table()
        else:
            self._leave_in_place()

    @property
    def _first_changed(self) -> int:
        return min([*self.cancelled, *(added.before for added in self.added)])

    def _new_order(self) -> list[_Column]:
        order = []
        for column in range(self._shape.first, self._shape.last + 2):
            for added in self.added:
                if added.before == column:
                    order += [_Column(model, added) for model in added.models]
            if column <= self._shape.last and column not in self.cancelled:
                order.append(_Column(column))
        return order

    def _content(self, row: int, column: _Column) -> NewCell:
        position = self._shape.position(row, column.old)
        if column.added is None:
            return self._draft.edit.cells.get(position, NewCell(position))
        if row not in self._shape.own_rows:
            return NewCell(position, "")
        return column.added.cells.get(position, NewCell(position))

    def _heading_places(self, row: int, order: list[_Column]) -> dict[int, int] | None:
        """Returns the old column of each heading in a row, by its index in the new order. None if one has no room."""
        places: dict[int, int] = {}
        for column in range(self._shape.first, self._shape.last + 1):
            if self._shape.text(row, column):
                place = next((index for index, each in enumerate(order) if each.old >= column), None)
                if place is None or place in places:
                    return None
                places[place] = column
        return places

    # Whole columns.

    def _other_rows(self) -> list[int]:
        return sorted(set(range(len(self._shape.view.text))) - set(self._shape.own_rows))

    def _can_use_whole_columns(self) -> bool:
        """Returns whether no other table, title or formula would suffer."""
        shape = self._shape
        ties = self._draft.ties
        if any(other.covers(column) for other in shape.others for column in self.cancelled):
            return False
        if not all(self._can_insert(added.before) for added in self.added):
            return False
        order = self._new_order()
        if not all(self._can_keep_headings(row, order) for row in self._other_rows()):
            return False
        return ties.can_shift(shape.axis, self._first_changed) and ties.can_remove(shape.axis, self.cancelled)

    def _can_keep_headings(self, row: int, order: list[_Column]) -> bool:
        """Returns whether each heading of a row has room, and none moves away from a formula that reads it."""
        places = self._heading_places(row, order)
        if places is None:
            return False
        moving = [old for place, old in places.items() if order[place] != _Column(old)]
        return not any(
            self._draft.ties.is_used(self._shape.position(row, old)) for old in set(moving) - self.cancelled
        )

    def _can_insert(self, before: int) -> bool:
        return not any(other.covers(before - 1) and other.covers(before) for other in self._shape.others)

    def _use_whole_columns(self) -> None:
        """Removes and inserts columns of the sheet."""
        shape = self._shape
        cells = self._draft.edit.cells
        self._lines.removed |= self.cancelled
        new_lines = iter(
            [line for added in self.added for line in self._lines.insert(added.before, added.models)]
        )
        order = self._new_order()
        lines = [next(new_lines) if column.added else column.old for column in order]
        for line, column in zip(lines, order):
            for row in shape.own_rows if column.added else ():
                cells[shape.position(row, line)] = self._content(row, column)
        # A title stays at the start of the trains that it heads.
        for row in self._other_rows():
            moves = {lines[place]: old for place, old in (self._heading_places(row, order) or {}).items()}
            for old in set(moves.values()) - moves.keys():
                self._draft.blank(shape.position(row, old))
            for line, old in moves.items():
                if line != old:
                    cells[shape.position(row, line)] = NewCell(shape.position(row, old), is_moved=True)

    # Within the table.

    def _cells_to_move(self) -> list[Position]:
        shape = self._shape
        columns = range(self._first_changed, shape.last + 1)
        return [
            shape.position(row, column) for row in shape.own_rows + shape.heading_rows for column in columns
        ]

    def _move_within_table(self) -> None:
        """Moves the trains along in the table's own rows. The rest of each column stays."""
        shape = self._shape
        order = self._new_order()
        lines = list(range(shape.first, shape.last + 1))
        lines += self._room_at_end(len(order) - len(lines))
        moved: dict[Position, NewCell] = {}
        for row in shape.own_rows:
            contents = {place: self._content(row, column) for place, column in enumerate(order)}
            moved |= self._row_with(row, lines, contents)
        for row in shape.heading_rows:
            if places := self._heading_places(row, order):
                contents = {place: NewCell(shape.position(row, old)) for place, old in places.items()}
                moved |= self._row_with(row, lines, contents)
        for position, cell in moved.items():
            self._draft.edit.cells.pop(position, None)
            if cell != NewCell(position):
                self._draft.edit.cells[position] = cell

    def _row_with(self, row: int, lines: list[int], contents: dict[int, NewCell]) -> dict[Position, NewCell]:
        """Returns a row's cells in these columns. Those with no content are blank."""
        cells = {}
        for place, line in enumerate(lines):
            position = self._shape.position(row, line)
            if place in contents:
                cells[position] = contents[place]
            elif line >= 0 and self._draft.text(position):
                cells[position] = NewCell(position, "")
        return cells

    def _room_at_end(self, count: int) -> list[int]:
        """Returns so many columns after the table's last, which are blank in its rows."""
        if count <= 0:
            return []
        shape = self._shape
        end = shape.last + 1
        # One more stays blank, to part the table from whatever follows.
        is_free = not any(
            shape.text(row, column) for row in shape.own_rows for column in range(end, end + count + 1)
        )
        if is_free and end + count <= shape.view.text.shape[1]:
            return list(range(end, end + count))
        if self._can_insert(end) and self._draft.ties.can_shift(shape.axis, end):
            return list(
                self._lines.insert(
                    end, range(end - count, end) if count <= end - shape.first else [shape.last] * count
                )
            )
        if is_free:
            return list(range(end, end + count))
        reason = f"its table has no room for one more train. Add two blank {shape.axis} after this one."
        raise self._draft.refusal(shape.position(shape.table.top, shape.last), self.added[0].name, reason)

    def _leave_in_place(self) -> None:
        shape = self._shape
        for line in self.cancelled:
            for row in shape.own_rows:
                self._draft.blank(shape.position(row, line))
        columns = [column for column in self._new_order() if column.added]
        for line, column in zip(self._room_at_end(len(columns)), columns):
            for row in shape.own_rows:
                self._draft.edit.cells[shape.position(row, line)] = self._content(row, column)
