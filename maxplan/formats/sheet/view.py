"""A sheet as arrays that tell its times from its words."""

from dataclasses import dataclass, replace

import numpy as np

from maxplan.arrays import Labels, Mask
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells, words
from maxplan.formats.sheet.cells import CellTime, TimeStyle

_NEVER_TIMES = {"train", "line", "other", "sequence", "station code", "days"}


@dataclass(frozen=True, eq=False)
class SheetView:
    """A sheet, turned if need be so that its stations go down the page."""

    grid: Grid
    text: Labels
    is_time: Mask
    is_word: Mask  # neither a time, nor blank, nor a mark
    times: dict[str, CellTime]  # by text
    is_turned: bool = False

    def transpose(self) -> "SheetView":
        """Returns a view of the same arrays, with rows for columns."""
        return replace(
            self,
            text=self.text.T,
            is_time=self.is_time.T,
            is_word=self.is_word.T,
            is_turned=not self.is_turned,
        )

    def in_grid(self, row: int, column: int) -> tuple[int, int]:
        """Returns the row and the column that a cell has in the sheet as it is written."""
        return (column, row) if self.is_turned else (row, column)

    def cell(self, row: int, column: int) -> str:
        """Returns a cell's file, line and address, for a message."""
        return self.grid.cell(*self.in_grid(row, column))


def view_of(grid: Grid) -> SheetView | None:
    """Returns the view of a sheet as it is written, or None if it has no times."""
    texts = grid.distinct_texts()
    style = cells.style_of(texts)
    if style is None:
        return None
    times = cells.times_and_shares_in(texts, style, among_times=False)
    word_texts = {text for text in texts - times.keys() if not words.means_no_stop(text)}
    view = SheetView(
        grid,
        text=np.array(grid.rows, dtype=object),
        is_time=np.array([list(map(times.__contains__, row)) for row in grid.rows]),
        is_word=np.array([list(map(word_texts.__contains__, row)) for row in grid.rows]),
        times=times,
    )
    _unmark_false_times(view, style)
    return view if view.is_time.any() else None


def _unmark_false_times(view: SheetView, style: TimeStyle) -> None:
    """Marks as words what only looks like a time: kilometres, train numbers, or a lone time in a title."""
    is_false = np.zeros_like(view.is_time)
    is_false[_rows_of_false_times(view, style)] = True
    is_false[:, _rows_of_false_times(view.transpose(), style)] = True
    _mark_as_words(view, is_false & view.is_time)
    alone_in_row = view.is_time.sum(axis=1, keepdims=True) == 1
    alone_in_column = view.is_time.sum(axis=0) == 1
    _mark_as_words(view, view.is_time & alone_in_row & alone_in_column)


def _mark_as_words(view: SheetView, chosen: Mask) -> None:
    view.is_word[chosen] = True
    view.is_time[chosen] = False


def _rows_of_false_times(view: SheetView, style: TimeStyle) -> list[int]:
    """Returns the rows whose label or heading says that they hold something else than the trains' times."""
    rows = []
    has_times = np.asarray(view.is_time.any(axis=1))
    under_connections = False
    for row in range(len(has_times)):
        if not has_times[row]:  # it may head the connections below a table
            follows_table = row > 0 and has_times[row - 1]
            under_connections = follows_table and any(map(words.tells_connections, view.text[row]))
        elif under_connections or _holds_false_times(view, row, style):
            rows.append(row)
    return rows


def _holds_false_times(view: SheetView, row: int, style: TimeStyle) -> bool:
    labels = [text for text in view.text[row, : view.is_time[row].argmax()] if text]
    if not labels:
        return style != "8:05" and _is_first_row_of_numbers(view, row)
    if any(map(words.tells_connections, labels)):
        return True
    if any(map(words.is_arrival_or_departure, labels)):
        return False
    if style == "8:05":
        return words.meaning(labels[-1]) in _NEVER_TIMES
    return any(words.meaning(label) in {*_NEVER_TIMES, "station"} for label in labels)


def _is_first_row_of_numbers(view: SheetView, row: int) -> bool:
    """Returns whether a row with no label holds train numbers: whole numbers, with nothing above them."""
    return (
        all(text.isdecimal() for text in view.text[row] if text)
        and not view.is_time[:row].any()
        and not view.is_word[:row, view.is_time[row]].any()
    )
