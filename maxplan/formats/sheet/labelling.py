"""From blocks of times to tables: each row gets its station, and the rows that belong together are one table."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from maxplan.errors import InputError, option
from maxplan.formats.sheet import words
from maxplan.formats.sheet.blocks import TimeBlock
from maxplan.formats.sheet.headings import LabelledRow, LabelledTable, fill_blanks, train_row
from maxplan.formats.sheet.orientation import count_changes, station_column
from maxplan.formats.sheet.trains import time_until
from maxplan.formats.sheet.view import SheetView
from maxplan.formats.sheet.weekdays import days_meant
from maxplan.formats.sheet.words import ARRIVAL_AND_DEPARTURE, Meaning
from maxplan.timetable.values import HOUR

_LONGEST_GAP = 2 * HOUR  # from a train's last time in one table to its first in the next
_LEAST_GOING_ON = 0.8  # of the trains, for two tables to be one
_MOST_ROWS_A_STATION = 3


def label_blocks(blocks: list[TimeBlock]) -> list[LabelledTable]:
    """Returns the tables that these blocks hold, from the top left of the view."""
    pieces = [piece for block in blocks for piece in _cut_table(_label_block(block))]
    return _join_tables(_close_gaps(pieces))


def _label_block(block: TimeBlock) -> LabelledTable:
    stations = station_column(block)
    if stations is None:
        place = block.view.cell(block.rows[0], block.columns[0])
        raise _no_station_error(place, "no station is named for this time")
    groups = block.label_groups()
    beside_stations = next(group for group in groups if stations.column in group)
    roles = _roles_in_columns(
        block, [column for column in groups[0] + beside_stations if column != stations.column]
    )
    sections = [
        fill_blanks(block.labels(column))
        for column in beside_stations
        if column != stations.column and _names_sections(block.labels(column))
    ]
    rows = []
    for index, row in enumerate(block.rows.tolist()):
        station, role = _station_and_role(block.view, row, stations.column, roles[index] if roles else None)
        rows.append(LabelledRow(row, station, role, tuple(labels[index] for labels in sections)))
    return LabelledTable(block, rows, stations.column)


def _roles_in_columns(block: TimeBlock, columns: list[int]) -> list[Meaning] | None:
    """Returns arrival, departure or "" for each row, from the first column whose known labels mostly say so."""
    for column in columns:
        meanings = [words.meaning(label) for label in block.labels(column)]
        roles: list[Meaning] = [meaning if meaning in ARRIVAL_AND_DEPARTURE else "" for meaning in meanings]
        if 2 * sum(map(bool, roles)) > sum(map(bool, meanings)):
            return roles
    return None


def _names_sections(labels: list[str]) -> bool:
    """Returns whether a column says the same of many rows, such as their kind of day."""
    filled = fill_blanks(labels)
    if not filled[0] or all(map(words.is_arrival_or_departure, filled)):
        return False
    sections = count_changes(filled) + 1
    return 3 * sections <= len(labels) + 1


def _station_and_role(
    view: SheetView, row: int, column: int, given_role: Meaning | None
) -> tuple[str, Meaning]:
    """Returns a row's station and its role. With no `given_role` from another column, the label may hold both."""
    name = view.text[row, column]
    role = given_role
    if role is None:
        name, role = words.split_role(name)
        if words.is_arrival_or_departure(name) and not words.is_lone_capital(name):
            role = words.meaning(name)
            name = ""
    if name and not words.is_ditto(name):
        return name, role
    # A name may span the two rows of its arrival and departure; and the first of them may have no time.
    above = view.text[row - 1, column] if row else ""
    if not above or words.meaning(above) == "station":
        row_word = "column" if view.is_turned else "row"
        raise _no_station_error(view.cell(row, column), f"this {row_word} has times, but no station")
    if given_role is None:
        above, _ = words.split_role(above)
    return above, role


def _no_station_error(place: str, message: str) -> InputError:
    return InputError(f"{place}: {message}\n  If it is read the wrong way round, give {option('layout')}.")


def _cut_table(table: LabelledTable) -> Iterator[LabelledTable]:
    """Yields the pieces of a table, cut where the section changes and where the list of stations starts again."""
    rows = table.rows
    starts = [0]
    for index in range(1, len(rows)):
        is_new_station = rows[index].station != rows[index - 1].station
        starts_again = is_new_station and _two_stations(rows, index) == _two_stations(rows, starts[-1])
        if starts_again or rows[index].section != rows[index - 1].section:
            starts.append(index)
    for start, end in pairwise([*starts, len(rows)]):
        yield table._replace(block=table.block.with_rows(table.block.rows[start:end]), rows=rows[start:end])


def _two_stations(rows: list[LabelledRow], index: int) -> tuple[str, str]:
    """Returns a row's station, and the next station or ""."""
    station = rows[index].station
    following = rows[index + 1 : index + 1 + _MOST_ROWS_A_STATION]
    return station, next((row.station for row in following if row.station != station), "")


def _close_gaps(tables: list[LabelledTable]) -> list[LabelledTable]:
    """Returns the tables, with two made one where only blank columns part them, as a cancelled train leaves them."""
    joined: list[LabelledTable] = []
    for table in tables:
        if not joined or not _goes_on_after_gap(joined[-1], table):
            joined.append(table)
            continue
        left = joined.pop()
        rows = sorted({row.row: row for row in left.rows + table.rows}.values())
        columns = np.append(left.block.columns, table.block.columns)
        block = TimeBlock(left.block.view, np.union1d(left.block.rows, table.block.rows), columns)
        joined.append(LabelledTable(block, rows, left.station_column))
    return joined


def _goes_on_after_gap(left: LabelledTable, right: LabelledTable) -> bool:
    """Returns whether the right table has the stations of the left one, and no title of its own."""
    view = left.block.view
    if left.station_column != right.station_column or left.rows[0].section != right.rows[0].section:
        return False
    if not left.station_column < left.block.columns[-1] < right.block.columns[0]:
        return False
    if right.bottom < left.top or left.bottom < right.top:
        return False
    gap = slice(left.block.columns[-1] + 1, right.block.columns[0])
    numbers = train_row(left)
    top = min(left.top, right.top) if numbers is None else numbers
    if (view.text[top : max(left.bottom, right.bottom) + 1, gap] != "").any():
        return False
    if view.is_turned:  # then a title would stand in the gap
        return not (view.text[:top, gap] != "").any()
    rows_above = np.flatnonzero(view.is_time[:top].any(axis=1))
    return not view.is_word[
        rows_above.max(initial=-1) + 1 : top, gap.start : right.block.columns[-1] + 1
    ].any()


def _join_tables(tables: list[LabelledTable]) -> list[LabelledTable]:
    """Returns the tables, with two made one where the trains of the first plainly go on in the second."""
    joined: list[LabelledTable] = []
    for table in sorted(tables, key=lambda table: (table.station_column, table.top)):
        above = _index_of_table_above(joined, table)
        if above is not None and _trains_go_on(joined[above], table):
            joined[above] = _stack(joined[above], table)
        else:
            joined.append(table)
    return sorted(joined, key=lambda table: (table.top, table.block.columns[0]))


def _index_of_table_above(earlier: list[LabelledTable], table: LabelledTable) -> int | None:
    for index in reversed(range(len(earlier))):
        if earlier[index].station_column == table.station_column and _common_columns(earlier[index], table):
            return index
    return None


def _common_columns(above: LabelledTable, below: LabelledTable) -> list[int]:
    return list(np.intersect1d(above.block.columns, below.block.columns))


def _stack(above: LabelledTable, below: LabelledTable) -> LabelledTable:
    block = TimeBlock(
        above.block.view,
        rows=np.append(above.block.rows, below.block.rows),
        columns=np.union1d(above.block.columns, below.block.columns),
    )
    return LabelledTable(block, above.rows + below.rows, above.station_column)


def _trains_go_on(above: LabelledTable, below: LabelledTable) -> bool:
    if section_days(above) != section_days(below):
        return False
    left_behind = {row.station for row in above.rows} - {above.rows[-1].station}
    if any(row.station in left_behind for row in below.rows):
        return False
    columns = _common_columns(above, below)
    if _name_other_trains(above, below, columns):
        return False
    going_on = sum(_time_goes_on(above.block, below.block, column) for column in columns)
    return going_on >= _LEAST_GOING_ON * len(columns)


def section_days(table: LabelledTable) -> list[str]:
    """Returns those labels of a table's section that name days."""
    return [label for label in table.rows[0].section if days_meant(label)]


def _name_other_trains(above: LabelledTable, below: LabelledTable, columns: list[int]) -> bool:
    """Returns whether both tables have train numbers, and these differ."""
    upper_row = train_row(above)
    lower_row = train_row(below)
    if upper_row is None or lower_row is None:
        return False
    text = above.block.view.text
    label = text[lower_row, below.station_column]
    if label and not words.meaning(label):
        return False  # a row with a station's name heads no trains, whatever its cells hold
    return list(text[upper_row, columns]) != list(text[lower_row, columns])


def _time_goes_on(above: TimeBlock, below: TimeBlock, column: int) -> bool:
    """Returns whether a column's times lie close across the gap. 00:00 fits any, since it may mean no stop."""
    last = _column_times(above, column)[-1]
    first = _column_times(below, column)[0]
    if last == 0 or first == 0:
        return True
    return min(time_until(last, first), time_until(first, last)) <= _LONGEST_GAP


def _column_times(block: TimeBlock, column: int) -> list[int]:
    view = block.view
    rows = block.rows[view.is_time[block.rows, column]]
    return [view.times[text].times[0] for text in view.text[rows, column]]
