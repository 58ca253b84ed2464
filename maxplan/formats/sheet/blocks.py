"""Finding the blocks of times in a sheet, and which way round each one stands."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask
from maxplan.errors import InputError
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells, words
from maxplan.formats.sheet.cells import Time

STATIONS_DOWN, TRAINS_DOWN = "stations-down", "trains-down"

_TRAIN_LIKE = re.compile(r"[^\W\d]{0,6}[ ._#-]?\d[\w./-]*( \S{0,8})?|.*\d\d:\d\d.*", re.ASCII)
_MANY = 12  # names
_NEVER_TIMES = ("train", "line", "other", "sequence", "station code", "days")


class View(NamedTuple):
    """A sheet, turned if need be so that its stations go down the page."""

    grid: Grid
    text: Labels
    is_time: Mask
    is_word: Mask  # neither a time, nor blank, nor a mark
    times: dict[str, Time]
    turned: bool = False

    @property
    def T(self) -> "View":
        return self._replace(
            text=self.text.T, is_time=self.is_time.T, is_word=self.is_word.T, turned=not self.turned
        )

    def cell(self, row: int, column: int) -> str:
        return self.grid.cell(column, row) if self.turned else self.grid.cell(row, column)


class Block(NamedTuple):
    view: View
    rows: Indices  # those with times
    columns: Indices

    @property
    def T(self) -> "Block":
        return Block(self.view.T, self.columns, self.rows)

    def beside(self) -> list[list[int]]:
        """The columns that may label its rows, in runs: those just before it, those just after, and then the others."""
        free = ~self.view.is_time[self.rows].any(axis=0) & (self.view.text[self.rows] != "").any(axis=0)
        free[free] = [
            not any(map(words.tells_repeats, self.labels(column))) for column in np.flatnonzero(free).tolist()
        ]
        runs = [
            [column for _, column in run]
            for _, run in groupby(enumerate(np.flatnonzero(free).tolist()), lambda item: item[1] - item[0])
        ]
        first, last, timed = (
            self.columns[0],
            self.columns[-1],
            np.asarray(self.view.is_time[self.rows].any(axis=0)),
        )

        def rank(run: list[int]) -> tuple[bool, bool, int]:
            between = timed[run[-1] : first] if run[0] < first else timed[last + 1 : run[0]]
            return bool(between.any()), run[0] > first, abs(run[0] - int(first))

        return sorted(runs, key=rank)

    def labels(self, column: int) -> list[str]:
        return list(self.view.text[self.rows, column])

    def heading(self, column: int) -> str:
        """What the nearest label above a column means."""
        above = self.view.text[: self.rows[0], column]
        return next(
            (
                found
                for text in above[::-1]
                if (found := words.meaning(text)) not in ("", words.ARRIVAL, words.DEPARTURE)
            ),
            "",
        )


def view_of(grid: Grid) -> View | None:
    """None if the sheet has no times."""
    texts = set[str]().union(*grid.rows)
    if (style := cells.style_of(texts)) is None:
        return None
    times = cells.times_in(texts, style)
    times |= {text: time for text in texts - times.keys() if (time := cells.share_of_day(text, surely=False))}
    kind = {text: 1 if text in times else 0 if words.is_passing(text) else 2 for text in texts}
    kinds = np.array([list(map(kind.__getitem__, row)) for row in grid.rows], dtype=np.int8)
    view = View(grid, np.array(grid.rows, dtype=object), kinds == 1, kinds == 2, times)
    # Kilometres and train numbers can look like times, and so can a time in a title.
    numbers = [_numbers(side, style) for side in (view, view.T)]
    for side, rows in zip((view, view.T), numbers):
        side.is_word[rows] |= side.is_time[rows]
        side.is_time[rows] = False
    lone = view.is_time & (view.is_time.sum(axis=1, keepdims=True) == 1) & (view.is_time.sum(axis=0) == 1)
    view.is_word[lone], view.is_time[lone] = True, False
    return view if view.is_time.any() else None


def _numbers(view: View, style: str) -> list[int]:
    """The rows whose label says that they hold something else than times."""
    rows = []
    timed, connecting = np.asarray(view.is_time.any(axis=1)), False
    for row in range(len(timed)):
        if not timed[row]:  # it may head the connections below a table
            connecting = row > 0 and timed[row - 1] and any(map(words.tells_connections, view.text[row]))
            continue
        if connecting:
            rows.append(row)
            continue
        labels = [words.meaning(text) for text in view.text[row, : view.is_time[row].argmax()] if text]
        if any(map(words.tells_connections, view.text[row, : view.is_time[row].argmax()])):
            rows.append(row)
        if words.ARRIVAL in labels or words.DEPARTURE in labels:
            continue
        if labels and (
            labels[-1] in _NEVER_TIMES if style == "8:05" else set(labels) & {*_NEVER_TIMES, "station"}
        ):
            rows.append(row)
        elif (
            not labels
            and style != "8:05"
            and all(text.isdecimal() for text in view.text[row] if text)
            and not view.is_time[:row].any()
            and not view.is_word[:row, view.is_time[row]].any()
        ):
            rows.append(row)  # train numbers, under a blank corner
    return rows


def find_blocks(view: View, layout: str | None) -> list[Block]:
    """Each with its stations down. They are cut wherever they may end; `tables.py` mends needless cuts."""
    whole = Block(view, np.flatnonzero(view.is_time.any(axis=1)), np.flatnonzero(view.is_time.any(axis=0)))
    pieces = list(_cut(whole))
    if layout is None:
        down, across = (
            sum(
                _evidence(piece.T if turn else piece) * len(piece.rows) * len(piece.columns)
                for piece in pieces
            )
            for turn in (False, True)
        )
        size = sum(len(piece.rows) * len(piece.columns) for piece in pieces)
        if abs(down - across) <= 0.15 * size or max(down, across) < 0.4 * size:
            raise InputError(
                f"{view.cell(whole.rows[0], whole.columns[0])}: times start here, but the labels do not tell whether stations or trains go down the page\n"
                f"  Say --layout {STATIONS_DOWN} or --layout {TRAINS_DOWN}; or, for one row a stop, name the columns with --column."
            )
        layout = STATIONS_DOWN if down > across else TRAINS_DOWN
    return pieces if layout == STATIONS_DOWN else [piece.T for piece in pieces]


def _cut(block: Block) -> Iterator[Block]:
    pending = [block]
    while pending:
        block = pending.pop()
        if len(parts := _cut_rows(block)) > 1 or len(parts := [part.T for part in _cut_rows(block.T)]) > 1:
            pending += parts[::-1]
        else:
            yield block


def _cut_rows(block: Block) -> list[Block]:
    """At each blank row, and at each with words where the times are."""
    view, rows, columns = block
    span = slice(columns[0], columns[-1] + 1)
    cuts = [
        at
        for at, (above, below) in enumerate(pairwise(rows.tolist()), 1)
        if below > above + 1
        and (
            view.is_word[above + 1 : below, span].any()
            or not (view.text[above + 1 : below, : span.stop] != "").any(axis=1).all()
        )
    ]
    return [
        Block(view, part, columns[view.is_time[np.ix_(part, columns)].any(axis=0)])
        for part in np.split(rows, cuts)
    ]


def station_likeness(labels: list[str]) -> float:
    """From 0 to 1: stations have names, and there are many of them or each stands in one place."""
    names = [name for name, _ in groupby(words.split_role(label)[0] for label in labels if label)]
    named = [
        name
        for name in names
        if any(map(str.isalpha, name)) and not _TRAIN_LIKE.fullmatch(name) and not _is_label(name)
    ]
    if not named:
        return 0
    # The whole list may stand there again, for another kind of day.
    again = next(
        (at for at in range(3, len(names)) if names[at:] == names[:-at] and len(names) % at == 0), len(names)
    )
    distinct = max(len(set(named)) / again, len(set(named)) / _MANY)
    return min(distinct, len(named) / len(names)) * min(1, 2.2 * len(names) / len(labels))


def _is_label(name: str) -> bool:
    if name.lower().replace(".", "") in ("am", "pm"):
        return True
    is_letter = len(name) == 1 and name.isupper()
    return not is_letter and bool(
        words.meaning(name) in (words.ARRIVAL, words.DEPARTURE) or words.days_meant(name, in_title=True)
    )


def station_column(block: Block) -> tuple[int, float] | None:
    """The column with the names of the rows' stations, and how much it looks like that."""
    fallback = None
    for run in block.beside():
        scores = {}
        for column in run:
            labels, heading = block.labels(column), block.heading(column)
            is_code = all(len(label) <= 4 and label.isupper() for label in labels if label)
            score = station_likeness(labels) - 0.05 * is_code - 0.5 * (heading == "station code")
            # In the corner, "Station" more often heads the column below it than the row beside it.
            scores[column] = round(score, 1) + (heading == "station" and any(labels)) * (
                0.5 if block.view.turned else 0.75
            )
        best = max(scores, key=scores.__getitem__)
        if scores[best] >= 0.5:
            return best, scores[best]
        if fallback is None and (
            own := [
                column
                for column in run
                if not all(words.meaning(label) for label in block.labels(column) if label)
            ]
        ):
            fallback = max(own, key=lambda column: (scores[column], len(set(block.labels(column))))), 0.0
    return fallback


def _evidence(block: Block) -> float:
    """For its stations going down. Labels for arrival and departure stand far more often with them than with trains."""
    found = station_column(block)
    roles = any(
        sum(
            bool(words.split_role(label)[1] or words.meaning(label) in (words.ARRIVAL, words.DEPARTURE))
            for label in block.labels(column)
        )
        >= len(block.rows) / 2
        for run in block.beside()[:1]
        for column in run
    )
    return (found[1] if found else -0.5) + 0.3 * roles
