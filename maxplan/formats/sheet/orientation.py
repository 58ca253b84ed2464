"""Which way round a sheet stands, judged by where the names of stations are."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from maxplan.errors import InputError, option
from maxplan.formats.sheet import words
from maxplan.formats.sheet.blocks import TimeBlock, block_of_all_times, cut_block
from maxplan.formats.sheet.stop_header import column_options
from maxplan.formats.sheet.view import SheetView
from maxplan.formats.sheet.weekdays import days_meant

STATIONS_DOWN = "stations-down"
TRAINS_DOWN = "trains-down"

_TRAIN_LIKE = re.compile(r"[^\W\d]{0,6}[ ._#-]?\d[\w./-]*( \S{0,8})?|.*\d\d:\d\d.*", re.ASCII)
_MANY_NAMES = 12
_MOST_ROWS_A_STATION = 2.2  # on average: one for its arrivals, and one for its departures
_LIKELY_STATIONS = 0.5  # a column's score
# A layout is chosen if its evidence, as a mean over all cells, is this strong and this far ahead of the other's.
_LEAST_EVIDENCE = 0.4
_LEAST_LEAD = 0.15


class StationColumn(NamedTuple):
    column: int
    score: float  # how much it looks like the names of stations


def find_blocks(view: SheetView, layout: str | None) -> list[TimeBlock]:
    """Returns the blocks of times, each turned so that its stations go down. With no `layout`, the labels decide."""
    whole = block_of_all_times(view)
    blocks = list(cut_block(whole))
    if layout is None:
        layout = _likely_layout(whole, blocks)
        _refuse_stop_rows(blocks)
    return blocks if layout == STATIONS_DOWN else [block.transpose() for block in blocks]


def _likely_layout(whole: TimeBlock, blocks: list[TimeBlock]) -> str:
    down = sum(_evidence_of_stations_down(block) * block.size for block in blocks)
    across = sum(_evidence_of_stations_down(block.transpose()) * block.size for block in blocks)
    size = sum(block.size for block in blocks)
    if abs(down - across) <= _LEAST_LEAD * size or max(down, across) < _LEAST_EVIDENCE * size:
        raise InputError(
            f"{whole.view.cell(whole.rows[0], whole.columns[0])}: times start here, but the labels do not tell whether stations or trains go down the page\n"
            f"  Say {option('layout', STATIONS_DOWN)} or {option('layout', TRAINS_DOWN)}; "
            f"or, for one row a stop, name the columns with {option('column')}."
        )
    return STATIONS_DOWN if down > across else TRAINS_DOWN


def _evidence_of_stations_down(block: TimeBlock) -> float:
    stations = station_column(block)
    evidence = stations.score if stations else -0.5
    # Labels for arrival and departure stand far more often with stations than with trains.
    if any(_half_have_roles(block.labels(column)) for column in block.nearest_label_columns()):
        evidence += 0.3
    return evidence


def _half_have_roles(labels: list[str]) -> bool:
    """Returns whether at least half of the labels say arrival or departure, alone or beside a name."""
    with_role = [
        label for label in labels if words.split_role(label)[1] or words.is_arrival_or_departure(label)
    ]
    return 2 * len(with_role) >= len(labels)


def station_column(block: TimeBlock) -> StationColumn | None:
    """Returns the nearest column that looks like names of stations; failing that, one with any unknown words."""
    fallback = None
    for group in block.label_groups():
        scores = {column: _column_score(block, column) for column in group}
        best = max(scores, key=scores.__getitem__)
        if scores[best] >= _LIKELY_STATIONS:
            return StationColumn(best, scores[best])
        unknown = [
            column for column in group if not all(map(words.meaning, filter(None, block.labels(column))))
        ]
        if fallback is None and unknown:
            best = max(unknown, key=lambda column: (scores[column], len(set(block.labels(column)))))
            fallback = StationColumn(best, 0.0)
    return fallback


def _column_score(block: TimeBlock, column: int) -> float:
    """Returns how much a column looks like stations, by its labels and by its heading. Names go before codes."""
    labels = block.labels(column)
    heading = block.heading(column)
    score = _station_likeness(labels)
    if all(len(label) <= 4 and label.isupper() for label in labels if label):
        score -= 0.05
    if heading == "station code":
        score -= 0.5
    score = round(score, 1)
    if heading == "station" and any(labels):
        # In the corner, "Station" more often heads the column below it than the row beside it.
        score += 0.5 if block.view.is_turned else 0.75
    return score


def _station_likeness(labels: list[str]) -> float:
    """Returns a score from 0 to 1: stations have names, and there are many of them or each stands in one place."""
    names = [name for name, _ in groupby(words.split_role(label)[0] for label in labels if label)]
    plausible = [name for name in names if _may_be_station(name)]
    if not plausible:
        return 0
    distinct = len(set(plausible))
    variety = max(distinct / _length_before_repeat(names), distinct / _MANY_NAMES)
    density = min(1, _MOST_ROWS_A_STATION * len(names) / len(labels))
    return min(variety, len(plausible) / len(names)) * density


def _length_before_repeat(names: list[str]) -> int:
    """Returns how many names there are before the whole list stands there again, as for another kind of day."""
    for length in range(3, len(names)):
        if len(names) % length == 0 and names[length:] == names[:-length]:
            return length
    return len(names)


def _may_be_station(name: str) -> bool:
    if not any(map(str.isalpha, name)) or _TRAIN_LIKE.fullmatch(name):
        return False
    if words.is_lone_capital(name):
        return True
    is_half_day = name.lower().replace(".", "") in ("am", "pm")
    return not (is_half_day or words.is_arrival_or_departure(name) or days_meant(name, in_title=True))


def _refuse_stop_rows(blocks: list[TimeBlock]) -> None:
    """Refuses one row a stop under headings that are not known. It would pass for a few trains, or a few stations."""
    for block in blocks:
        header = max(block.rows[0] - 1, 0)
        has_train_numbers = any(map(words.has_digit, block.view.text[header, block.columns]))
        if not has_train_numbers and _looks_like_stop_rows(block):
            raise InputError(
                f"{block.view.cell(header, block.columns[0])}: this looks like one row a stop, but its headings are not known\n"
                f"  Name them, as in {column_options()}; or give {option('layout')}."
            )


def _looks_like_stop_rows(block: TimeBlock) -> bool:
    """Returns whether a narrow block has several columns of names, one of which seldom changes, as a train's does."""
    if len(block.columns) > 3 or len(block.rows) < 3:
        return False
    columns = [block.labels(column) for group in block.label_groups() for column in group]
    name_columns = [labels for labels in columns if _are_names(labels)]
    return len(name_columns) > 1 and any(2 * count_changes(labels) < len(labels) for labels in name_columns)


def _are_names(labels: list[str]) -> bool:
    """Returns whether no label is blank, and some are neither known words nor days."""
    return all(labels) and not all(words.meaning(label) or days_meant(label) for label in labels)


def count_changes(labels: list[str]) -> int:
    """Returns how many labels differ from the one before."""
    return sum(before != after for before, after in pairwise(labels))
