"""A table of stations and trains, and what the words above it say: its title, and its rows for train, line and days."""

import re
from typing import Literal, NamedTuple

import numpy as np

from maxplan.formats.sheet import words
from maxplan.formats.sheet.blocks import TimeBlock
from maxplan.formats.sheet.weekdays import days_meant
from maxplan.formats.sheet.words import Meaning
from maxplan.timetable.values import HOUR

_LABEL_WITHIN = 6  # columns before the times, for the label of a header row
_LEAST_NUMBERED = 0.4  # of the trains, in a row of train numbers that has no label
_HALF_DAY_STARTS = {"am": 0, "pm": 12 * HOUR}


class LabelledRow(NamedTuple):
    row: int
    station: str
    role: Meaning  # arrival, departure or ""
    section: tuple[str, ...]  # what the columns for day, line and direction say of it


class LabelledTable(NamedTuple):
    """A block whose rows are stations, and whose columns are trains."""

    block: TimeBlock
    rows: list[LabelledRow]
    station_column: int

    @property
    def top(self) -> int:
        return self.rows[0].row

    @property
    def bottom(self) -> int:
        return self.rows[-1].row

    def texts(self, row: int) -> list[str]:
        """Returns what any row of the sheet says in each of the table's columns."""
        return list(self.block.view.text[row, self.block.columns])


def train_row(table: LabelledTable) -> int | None:
    """Returns the row with the trains' numbers or names, known by its label or else by its look."""
    for rows in _header_groups(table):
        row = _labelled_row(table, rows, "train")
        if row is None:
            row = _unlabelled_train_row(table, rows)
        if row is not None:
            return row
    return None


def line_row(table: LabelledTable) -> int | None:
    """Returns the row that is labelled as giving each train's line."""
    for rows in _header_groups(table):
        row = _labelled_row(table, rows, "line")
        if row is not None:
            return row
    return None


def days_row(table: LabelledTable) -> int | None:
    """Returns the row with each train's running days, known by its label or else by its look."""
    groups = _header_groups(table)
    rows = groups[0] if groups else []
    rows = rows + _footer_rows(table)
    labelled = _labelled_row(table, rows, "days")
    if labelled is not None:
        return labelled
    for row in rows:
        texts = set(table.texts(row)) - {""}
        if texts and all(map(days_meant, texts)):
            return row
    return None


def _header_groups(table: LabelledTable) -> list[list[int]]:
    """Returns the two nearest groups of rows above the table that have words in its columns."""
    groups = table.block.transpose().label_groups()
    return [rows for rows in groups if rows[0] < table.top][:2]


def _footer_rows(table: LabelledTable) -> list[int]:
    """Returns the row of words just below the table, if any. The labels of the next table may follow it at once."""
    below = table.bottom + 1
    groups = table.block.transpose().label_groups()
    return [below] if any(rows[0] == below for rows in groups) else []


def _label_meanings(table: LabelledTable, row: int) -> set[Meaning]:
    """Returns what the labels at the start of a row mean."""
    first = table.block.columns[0]
    labels = table.block.view.text[row, max(first - _LABEL_WITHIN, 0) : first]
    return set(map(words.meaning, labels)) - {""}


def _labelled_row(
    table: LabelledTable, rows: list[int], role: Literal["train", "line", "days"]
) -> int | None:
    """Returns the last row that has this label. Only a row of trains may have other labels too."""
    for row in reversed(rows):
        meanings = _label_meanings(table, row)
        fits = role in meanings if role == "train" else meanings == {role}
        if fits and any(table.texts(row)):
            return row
    return None


def _unlabelled_train_row(table: LabelledTable, rows: list[int]) -> int | None:
    """Returns the row with the most numbers, if it has enough; or else a row of names just above the times."""
    numbers = {
        row: len({text for text in table.texts(row) if re.search(r"\d", text)})
        for row in rows
        if _may_name_trains(_label_meanings(table, row))
    }
    best = max(numbers, key=lambda row: (numbers[row], row), default=None)
    if best is not None and numbers[best] >= max(_LEAST_NUMBERED * len(table.block.columns), 1):
        return best
    with_names = [row for row in numbers if _are_distinct_names(table.texts(row))]
    if with_names and with_names[-1] == table.top - 1:
        return with_names[-1]
    return None


def _may_name_trains(label_meanings: set[Meaning]) -> bool:
    return "station" in label_meanings or label_meanings.isdisjoint({"other", "line", "days"})


def _are_distinct_names(texts: list[str]) -> bool:
    if any(words.is_arrival_or_departure(text) for text in texts if len(text) > 1):
        return False
    return len({text for text in texts if not words.means_no_stop(text)}) == len(texts)


def title_of(table: LabelledTable) -> str:
    """Returns the words above a table, from rows that have only one or two of them."""
    block = table.block.as_written()
    area = _area_above(block)
    title: list[str] = []
    for texts, is_word in zip(block.view.text[area], block.view.is_word[area]):
        if is_word.sum() <= min(2, len(block.columns)):
            title += [text for text in texts[is_word] if not words.meaning(text)]
    return " ".join(title)


def _area_above(block: TimeBlock) -> tuple[slice, slice]:
    """Returns the rows and columns above a block and its labels, as far as the times above it and to its left."""
    is_time = block.view.is_time
    rows_above = np.flatnonzero(is_time[: block.rows[0], block.columns].any(axis=1))
    columns_before = np.flatnonzero(is_time[block.rows, : block.columns[0]].any(axis=0))
    top = rows_above.max(initial=-1) + 1
    left = columns_before.max(initial=-1) + 1
    return slice(top, block.rows[0]), slice(left, block.columns[-1] + 1)


def half_day_starts(table: LabelledTable, title: str) -> dict[int, int]:
    """Returns 0 or 12 h by column, where a row of AM and PM, or the title, says in which half of the day trains start."""
    if _times_tell_half_day(table.block):
        return {}
    columns = table.block.columns.tolist()
    for row in table.block.transpose().nearest_label_columns():
        halves = fill_blanks([text.lower().replace(".", "") for text in table.texts(row)])
        if set(halves) <= _HALF_DAY_STARTS.keys():
            return {column: _HALF_DAY_STARTS[half] for column, half in zip(columns, halves)}
    in_title = set(re.findall(r"\b[AP]M\b", title.replace(".", "")))
    if len(in_title) == 1:
        return dict.fromkeys(columns, _HALF_DAY_STARTS[in_title.pop().lower()])
    return {}


def _times_tell_half_day(block: TimeBlock) -> bool:
    """Returns whether any time says am or pm, or has an hour above 12."""
    texts = set(block.view.text[np.ix_(block.rows, block.columns)].ravel())
    times = filter(None, map(block.view.times.get, texts))
    return any(time.names_half_day or max(time.times) >= 13 * HOUR for time in times)


def fill_blanks(labels: list[str]) -> list[str]:
    """Returns the labels with each blank replaced by the one before it, as merged cells mean them."""
    filled = labels[:1]
    for label in labels[1:]:
        filled.append(label or filled[-1])
    return filled
