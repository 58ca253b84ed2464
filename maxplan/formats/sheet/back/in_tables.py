"""Changing trains in a sheet with stations along one side and trains along the other."""

from maxplan.files.grid_edit import NewCell, Position
from maxplan.formats.sheet.back.draft import Draft
from maxplan.formats.sheet.back.pairing import Pairing
from maxplan.formats.sheet.back.service_day import ServiceDay
from maxplan.formats.sheet.back.table_columns import AddedColumns, ColumnPlan
from maxplan.formats.sheet.back.table_shape import TableShape, columns_of, shapes_of
from maxplan.formats.sheet.back.table_times import ColumnChange
from maxplan.formats.sheet.trains import SheetTrain
from maxplan.timetable.train import Train


class TableEditor:
    def __init__(self, draft: Draft, pairing: Pairing) -> None:
        self._draft = draft
        self._pairing = pairing
        self._shapes = shapes_of(draft.trains)
        self._plans = {shape: ColumnPlan(draft, shape) for shape in dict.fromkeys(self._shapes.values())}

    def holds_names(self, train: SheetTrain) -> bool:
        return self._shapes[train].train_row is not None

    def change(self, old: SheetTrain, new: Train) -> None:
        for position, cell in self._new_cells(old, new).items():
            self._draft.change(position, cell, new.name)

    def cancel(self, old: SheetTrain, name: str) -> None:
        shape = self._shapes[old]
        self._plans[shape].cancelled.update(columns_of(old))
        for row in shape.own_rows:
            for column in columns_of(old):
                self._draft.give_up(shape.position(row, column), name)

    def add(self, like: SheetTrain, new: Train) -> None:
        shape = self._shapes[like]
        cells = self._copied_headings(like, new) | self._new_cells(like, new)
        self._draft.copied += [
            shape.position(row, column) for row in shape.own_rows for column in columns_of(like)
        ]
        day = ServiceDay([train for train in shape.trains if train.calls])
        before = self._column_in_order_of_time(like, new, day)
        self._plans[shape].added.append(
            AddedColumns(new.name, before, day.time(new.start_ticks), columns_of(like), cells)
        )

    def finish(self) -> None:
        for plan in self._plans.values():
            plan.carry_out()

    def _new_cells(self, old: SheetTrain, new: Train) -> dict[Position, NewCell]:
        shape = self._shapes[old]
        cells = ColumnChange(self._draft, shape, self._pairing, old, new).cells()
        if shape.line_row is not None and new.line and new.line != old.line:
            position = shape.position(shape.line_row, columns_of(old)[0])
            cells[position] = NewCell(position, new.line)
        return cells

    def _copied_headings(self, like: SheetTrain, new: Train) -> dict[Position, NewCell]:
        """Returns the cells, other than its own times, in which an added train differs from its model."""
        shape = self._shapes[like]
        cells = {}
        for row in set(shape.own_rows) - shape.station_rows:
            for column in columns_of(like):
                position = shape.position(row, column)
                text = shape.text(row, column)
                is_unnamed = row == shape.train_row and not like.number and column == columns_of(like)[0]
                if is_unnamed or (text and text == like.number):
                    cells[position] = NewCell(position, new.name)
                elif ":" in text and text in shape.view.times and not self._draft.ties.has_formula(position):
                    cells[position] = NewCell(position, "")  # such as the time of the model's connection
        return cells

    def _column_in_order_of_time(self, like: SheetTrain, new: Train, day: ServiceDay) -> int:
        """Returns the column before which a train is added: from its model on, as far as the times and headings allow."""
        shape = self._shapes[like]
        trains = [train for train in shape.trains if train.calls]
        place = trains.index(like)
        if self._is_before(like, new, day):
            while place + 1 < len(trains) and self._is_before(trains[place + 1], new, day):
                if _has_heading_between(shape, trains[place], trains[place + 1]):
                    break
                place += 1
            return columns_of(trains[place])[-1] + 1
        while place > 0 and not self._is_before(trains[place - 1], new, day):
            if _has_heading_between(shape, trains[place - 1], trains[place]):
                break
            place -= 1
        return columns_of(trains[place])[0]

    def _is_before(self, train: SheetTrain, new: Train, day: ServiceDay) -> bool:
        """Returns whether a train runs before the new one, at the first station of both; else at their starts."""
        key = self._pairing.station_key
        start = train.calls[0].departs
        times = {key(call.station): day.time(start) + call.departs - start for call in reversed(train.calls)}
        for call in new.calls:
            if key(call.station) in times and call.departure_ticks is not None:
                new_time = day.time(new.start_ticks) + call.departure_ticks - new.start_ticks
                return times[key(call.station)] <= new_time
        return day.starts_by(train, new.start_ticks)


def _has_heading_between(shape: TableShape, left: SheetTrain, right: SheetTrain) -> bool:
    columns = range(columns_of(left)[-1] + 1, columns_of(right)[-1] + 1)
    return any(shape.text(row, column) for row in shape.heading_rows for column in columns)
