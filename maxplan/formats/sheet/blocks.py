"""The rectangles of times in a sheet, and the labels beside them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices
from maxplan.formats.sheet import words
from maxplan.formats.sheet.view import SheetView


class TimeBlock(NamedTuple):
    """Some rows and columns of a view, each of which has times."""

    view: SheetView
    rows: Indices
    columns: Indices

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def transpose(self) -> "TimeBlock":
        return TimeBlock(self.view.transpose(), self.columns, self.rows)

    def as_written(self) -> "TimeBlock":
        """Returns the block the way round that it stands in the sheet."""
        return self.transpose() if self.view.is_turned else self

    def with_rows(self, rows: Indices) -> "TimeBlock":
        """Returns some of the rows, with the columns in which they have times."""
        has_times = self.view.is_time[np.ix_(rows, self.columns)].any(axis=0)
        return TimeBlock(self.view, rows, self.columns[has_times])

    def labels(self, column: int) -> list[str]:
        """Returns what a column says in each of the block's rows."""
        return list(self.view.text[self.rows, column])

    def label_groups(self) -> list[list[int]]:
        """Returns the columns that may label the rows, in groups of neighbours.

        The group just before the block comes first, then the one just after it, and then the others.
        """
        has_times = np.asarray(self.view.is_time[self.rows].any(axis=0))
        has_text = (self.view.text[self.rows] != "").any(axis=0)
        groups: list[list[int]] = []
        for column in np.flatnonzero(has_text & ~has_times).tolist():
            if any(map(words.tells_repeats, self.labels(column))):
                continue
            if groups and groups[-1][-1] == column - 1:
                groups[-1].append(column)
            else:
                groups.append([column])
        first = int(self.columns[0])
        last = int(self.columns[-1])

        def remoteness(group: list[int]) -> tuple[bool, bool, int]:
            is_after = group[0] > first
            times_between = has_times[last + 1 : group[0]] if is_after else has_times[group[-1] : first]
            return bool(times_between.any()), is_after, abs(group[0] - first)

        return sorted(groups, key=remoteness)

    def nearest_label_columns(self) -> list[int]:
        """Returns the first of the `label_groups`, if there is one."""
        groups = self.label_groups()
        return groups[0] if groups else []

    def heading(self, column: int) -> words.Meaning:
        """Returns what the nearest known label above a column means, other than arrival or departure."""
        for text in self.view.text[: self.rows[0], column][::-1]:
            if words.meaning(text) and not words.is_arrival_or_departure(text):
                return words.meaning(text)
        return ""


def block_of_all_times(view: SheetView) -> TimeBlock:
    return TimeBlock(view, np.flatnonzero(view.is_time.any(axis=1)), np.flatnonzero(view.is_time.any(axis=0)))


def cut_block(whole: TimeBlock) -> Iterator[TimeBlock]:
    """Yields the pieces of a block, cut wherever a table may end. `labelling.py` mends needless cuts."""
    pending = [whole]
    while pending:
        block = pending.pop()
        pieces = _cut_between_rows(block)
        if len(pieces) == 1:
            pieces = [piece.transpose() for piece in _cut_between_rows(block.transpose())]
        if len(pieces) == 1:
            yield block
        else:
            pending += reversed(pieces)


def _cut_between_rows(block: TimeBlock) -> list[TimeBlock]:
    cuts = [
        index
        for index, (above, below) in enumerate(pairwise(block.rows.tolist()), 1)
        if below > above + 1 and _may_end_table(block, slice(above + 1, below))
    ]
    return [block.with_rows(rows) for rows in np.split(block.rows, cuts)]


def _may_end_table(block: TimeBlock, gap: slice) -> bool:
    """Returns whether one of these rows is blank, or has words where the times are."""
    end = block.columns[-1] + 1
    if block.view.is_word[gap, block.columns[0] : end].any():
        return True
    return bool((block.view.text[gap, :end] == "").all(axis=1).any())
