"""Which of a sheet's trains run on the day that is wanted, and which line each is on."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath
from typing import NamedTuple

from maxplan.derive.trips import ImportLog
from maxplan.errors import InputError, command, option, some_of
from maxplan.files.decoding import folded_name
from maxplan.formats.sheet.trains import SheetTrain
from maxplan.formats.sheet.weekdays import WHOLE_WEEK, days_meant
from maxplan.formats.sheet.words import line_in_title

_TUESDAY = 1
_LONGEST_LABEL = 30  # letters, in a message
_LEAST_IN_COMMON = 0.7  # of their stations, for two groups of trains to be one line


class _KindOfDay(NamedTuple):
    label: str  # "" if the sheet says nothing
    days: frozenset[int]  # empty if the label is not understood


def trains_of_day(trains: list[SheetTrain], wanted: str | None, log: ImportLog) -> list[SheetTrain]:
    """Returns the trains of the `wanted` day: a label of the sheet's, a day of the week, or "all". None is a weekday."""
    if wanted is not None and folded_name(wanted) == "all":
        log.add_key_note("Days (--days): all trains are taken, whichever days they run on.")
        return trains
    kinds = [_kind_of_day(train) for train in trains]
    days_by_label = {kind.label: kind.days for kind in kinds if kind.label}
    running_days = {train.running_days for train in trains}
    chosen = _choose_labels(days_by_label, running_days - {""}, wanted, trains[0].grid.name)
    kept = [train for train, kind in zip(trains, kinds) if not kind.label or kind.label in chosen]
    if days_by_label or wanted:
        log.add_key_note(_describe_choice(chosen, days_by_label, wanted))
    if wanted is None:
        _doubt_mixed_days(running_days, log)
    else:
        kept = [train for train in kept if _runs_on(train.running_days, wanted)]
    log.left_out["trains of other days"] = len(trains) - len(kept)
    return kept


def _kind_of_day(train: SheetTrain) -> _KindOfDay:
    """Returns the kind of day of a train's block: from its own label, or else from the nearest title that has one."""
    if train.kind_of_day:
        return _KindOfDay(train.kind_of_day, days_meant(train.kind_of_day))
    for title in (train.title, train.grid.sheet, PurePath(train.grid.file).stem):
        if days := days_meant(title, in_title=True):
            return _KindOfDay(title, days)
    return _KindOfDay("", frozenset())


def label_of_further_days(train: SheetTrain, wanted: str | None) -> str:
    """Returns what the sheet says of a train's days, if it runs on others than the `wanted` ones too. Else ""."""
    if wanted is not None and folded_name(wanted) == "all":
        return ""
    label, days = _kind_of_day(train)
    if wanted is None and not train.running_days and _TUESDAY not in days:
        return ""  # it is the sheet's only kind of day
    if own_days := days_meant(train.running_days):
        label = train.running_days
        days = own_days
    wanted_days = days_meant(wanted or "weekday")
    return label if wanted_days and days - wanted_days else ""


def _typical_day(label: str) -> int | None:
    """Returns the one day that stands for a label: Tuesday if that is among its days, else the first."""
    days = days_meant(label)
    return _TUESDAY if _TUESDAY in days else min(days, default=None)


def _runs_on(running_days: str, wanted: str) -> bool:
    """Returns whether a train with this note runs on the wanted day. It does where that cannot be told."""
    days = days_meant(running_days)
    day = _typical_day(wanted)
    return not days or day is None or day in days or folded_name(running_days) == folded_name(wanted)


def _choose_labels(
    days_by_label: dict[str, frozenset[int]], running_days: set[str], wanted: str | None, source: str
) -> list[str]:
    """Returns the labels of the kinds of day to take. `running_days` are the notes on single trains."""
    listed = _list_labels([*days_by_label, *sorted(running_days)], 12)
    if wanted is None:
        if len({days or label for label, days in days_by_label.items()}) <= 1:
            return list(days_by_label)
        chosen = _labels_with_day(days_by_label, "weekday")
        if chosen and all(days_by_label.values()):
            return chosen
        raise InputError(
            f"{source}: it has several kinds of day: {listed}\n"
            f"  Choose one with {command('import sheet --days', 'read(..., days=...)')}, or take {option('days', 'all')}."
        )
    chosen = _labels_for(days_by_label, wanted)
    notes_decide = not days_by_label and running_days and days_meant(wanted)
    if chosen or notes_decide:
        return chosen
    hint = f"It has: {listed}" if listed else "It names no days."
    raise InputError(f"{source}: no trains are marked as running on '{wanted}'. {hint}")


def _labels_for(days_by_label: dict[str, frozenset[int]], wanted: str) -> list[str]:
    """Returns the labels that are `wanted` or have its day; failing those, the ones that contain the word."""
    if not wanted:
        return _labels_with_day(days_by_label, "weekday")
    exact = [label for label in days_by_label if folded_name(label) == folded_name(wanted)]
    if labels := exact + _labels_with_day(days_by_label, wanted):
        return list(dict.fromkeys(labels))
    return [label for label in days_by_label if folded_name(wanted) in folded_name(label)]


def _labels_with_day(days_by_label: dict[str, frozenset[int]], wanted: str) -> list[str]:
    day = _typical_day(wanted)
    fitting = {label: days for label, days in days_by_label.items() if day in days}
    # A Friday's own timetable stands in place of the weekdays'.
    if len(days_meant(wanted)) == 1 and any(len(days) == 1 for days in fitting.values()):
        return [label for label, days in fitting.items() if len(days) == 1 or days == WHOLE_WEEK]
    return list(fitting)


def _list_labels(labels: Iterable[str], most: int) -> str:
    return some_of(dict.fromkeys(map(_short_label, labels)), most)


def _short_label(label: str) -> str:
    """Returns a label for a message. Of a long title, that is the words that name its days."""
    if len(label) <= _LONGEST_LABEL:
        return label
    days = days_meant(label, in_title=True)
    if not days:
        return textwrap.shorten(label, 2 * _LONGEST_LABEL, placeholder="...")
    words = label.split()
    while days_meant(" ".join(words[1:]), in_title=True) == days:
        del words[0]
    while days_meant(" ".join(words[:-1]), in_title=True) == days:
        del words[-1]
    return " ".join(words).strip(",;:()")


def _describe_choice(chosen: list[str], labels: Iterable[str], wanted: str | None) -> str:
    text = f"Days (--days): {_list_labels(chosen, 4) or wanted}"
    if others := [label for label in labels if label not in chosen]:
        text += f"; the others are {_list_labels(others, 6)}"
    return text + "."


def _doubt_mixed_days(running_days: set[str], log: ImportLog) -> None:
    notes = sorted(running_days - {""})
    if len(running_days) > 1 and any(days_meant(note) != WHOLE_WEEK for note in notes):
        log.doubts.append(
            f"Trains that run on different days are all taken ({some_of(notes, 5)}), so some may never meet. "
            "Choose one day, as in --days Tuesday."
        )


def trains_with_lines(trains: list[SheetTrain], given: str | None, log: ImportLog) -> list[SheetTrain]:
    """Returns the trains, each with a line. `given` picks one of a sheet's lines; where it names none, it is their name."""
    if given is not None and any(train.line for train in trains):
        return _trains_of_line(trains, given, log)
    # Tables side by side are read through views of their own, and so are tables with their trains down the page.
    groups = defaultdict(list)
    for train in trains:
        if not train.line:
            groups[train.grid.name, train.title, train.view].append(train)
    routes: list[_Route] = []
    for group in groups.values():
        line = given or _line_in_titles(group[0]) or _line_by_route(group, routes)
        for train in group:
            train.line = line
    if groups and given is None:
        lines = dict.fromkeys(group[0].line for group in groups.values())
        log.notes.append(f"Lines (--line), named after their titles or their ends: {some_of(lines)}.")
    return trains


def _trains_of_line(trains: list[SheetTrain], line: str, log: ImportLog) -> list[SheetTrain]:
    wanted = folded_name(line)
    kept = [
        train for train in trains if wanted in (folded_name(train.line), folded_name(f"line {train.line}"))
    ]
    if not kept:
        lines = some_of(dict.fromkeys(train.line for train in trains))
        raise InputError(f"{option('line')}: no train is on line {line}. The lines are {lines}.")
    log.left_out["trains of other lines"] = len(trains) - len(kept)
    return kept


def _line_in_titles(train: SheetTrain) -> str:
    titles = (train.grid.sheet, train.title, PurePath(train.grid.file).stem)
    return next(filter(None, map(line_in_title, titles)), "")


class _Route(NamedTuple):
    line: str
    stations: set[str]


def _line_by_route(trains: list[SheetTrain], routes: list[_Route]) -> str:
    """Returns the line of a known route with much the same stations, as the two directions of a line have.

    If there is none, a new route is added, which is named after the ends of its longest train.
    """
    stations = {re.sub(r"\s*[(（].*", "", call.station) for train in trains for call in train.calls}
    for route in routes:
        if len(stations & route.stations) >= _LEAST_IN_COMMON * len(stations | route.stations):
            return route.line
    calls = max((train.calls for train in trains), key=len)
    line = f"{calls[0].station}–{calls[-1].station}"
    routes.append(_Route(line, stations))
    return line
