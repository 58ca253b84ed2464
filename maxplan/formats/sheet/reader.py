"""From sheets to the trips of one day, or of one period."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from maxplan.derive import periods
from maxplan.derive.journey import Journey
from maxplan.derive.trips import DayTrain, ImportLog, SourceStation, SourceTrips, Trip, trip_name
from maxplan.errors import InputError, option, some_of, suggest
from maxplan.files.decoding import folded_name
from maxplan.files.grids import Grid
from maxplan.formats.sheet import checks, choosing, stop_rows, tables, walks
from maxplan.formats.sheet.stop_header import find_header
from maxplan.formats.sheet.trains import GridReading, SheetTrain
from maxplan.formats.sheet.twins import doubt_near_twins
from maxplan.formats.sheet.walk_table import read_walk_table
from maxplan.timetable.values import DAY, HOUR

STOP_ROWS = "stops"

_MOST_LAYOUT_NOTES = 12
_MORNING = 6 * HOUR  # the pause of the night ends by then
_SHORTEST_NIGHT = 2 * HOUR
_LATE_EVENING = 22 * HOUR


class SheetChoice(NamedTuple):
    """How to read sheets, and which part of them to take."""

    days: str | None = None
    sheets: Sequence[str] = ()
    line: str | None = None
    layout: str | None = None
    columns: Mapping[str, str] = {}  # headings, by role
    transfers: Grid | None = None  # a table of walking times
    same: Sequence[Sequence[str]] = ()  # pairs of names that are one station
    repeat: periods.Repeat = periods.Repeat()


class _FoldedTrains(NamedTuple):
    period: int
    trips: list[Trip]
    day_trains: list[DayTrain]  # none if the period is the whole day


class NoTimes(InputError):
    """A file is no timetable at all."""


def read(grids: list[Grid], choice: SheetChoice) -> SourceTrips:
    """Returns the trips of these sheets: those of one period if they repeat, and else those of one day."""
    log = ImportLog()
    files = some_of(dict.fromkeys(PurePath(grid.file).name for grid in grids), 3)
    trains = _trains_to_import(grids, choice, log)
    period, trips, day_trains = _fold_into_trips(trains, files, choice.repeat, log)
    doubt_near_twins(trips, choice.same, log)
    is_one_file = len({grid.file for grid in grids}) == 1
    source = SourceTrips(
        name=PurePath(grids[0].file).stem if is_one_file else files,
        source=_describe_source(grids, files),
        period=period,
        stations={station: SourceStation() for trip in trips for station in trip.stations},
        trips=trips,
        tally=log,
        day_trains=day_trains,
        format="sheet",
        on_clock=True,
        lists_passes=False,
    )
    if choice.transfers is not None:
        walk_rows = read_walk_table(choice.transfers)
        source.walks = walks.walks_between(walk_rows, trips)
        source.interchanges = walks.interchanges(walk_rows, trips, log)
    return source


def _describe_source(grids: list[Grid], files: str) -> str:
    sheets = "the sheets" if len(grids) > 1 else "the sheet"
    return f"{sheets} of {files}" if grids[0].sheet else f"{sheets} {files}"


def _trains_to_import(grids: list[Grid], choice: SheetChoice, log: ImportLog) -> list[SheetTrain]:
    """Returns the sound trains of the chosen sheets, day and line, each once."""
    trains = wanted_trains(trains_in_sheets(grids, choice, log), grids, choice, log)
    return checks.drop_repeated_trains(trains, log)


def trains_in_sheets(grids: list[Grid], choice: SheetChoice, log: ImportLog) -> list[SheetTrain]:
    """Returns all trains of the chosen sheets, of any day and line, broken ones too."""
    return _read_sheets(_choose_sheets(grids, choice.sheets), choice, log) if grids else []


def wanted_trains(
    trains: list[SheetTrain], grids: list[Grid], choice: SheetChoice, log: ImportLog
) -> list[SheetTrain]:
    """Returns the sound trains of the chosen day and line. One that stands twice is there twice."""
    if trains:
        trains = choosing.trains_of_day(trains, choice.days, log)
        trains = checks.drop_broken_trains(trains, log)
    if not trains:
        file = grids[0].file if grids else "The workbook"
        raise NoTimes(
            f"{file}:1: no train is found with times of day at two stations\n  Times are written as in 08:05."
        )
    return choosing.trains_with_lines(trains, choice.line, log)


def _choose_sheets(grids: list[Grid], wanted: Sequence[str]) -> list[Grid]:
    """Returns the wanted sheets of the workbooks, and all CSV files."""
    if not wanted:
        return grids
    sheets = [grid.sheet for grid in grids]
    chosen = {sheet for name in wanted for sheet in _sheets_called(name, sheets)}
    return [grid for grid in grids if grid.sheet in chosen or not grid.sheet]


def _sheets_called(name: str, sheets: list[str]) -> list[str]:
    """Returns the sheets with this name, or else those that have it as a part of theirs."""
    key = folded_name(name)
    matching = [sheet for sheet in sheets if folded_name(sheet) == key]
    if not matching and name.strip():
        matching = [sheet for sheet in sheets if key in folded_name(sheet)]
    if not matching:
        hint = suggest(name, filter(None, sheets), "The sheets are") or "Only a workbook has sheets."
        raise InputError(f"{option('sheet')}: there is no sheet {name}. {hint}")
    return matching


def _read_sheets(grids: list[Grid], choice: SheetChoice, log: ImportLog) -> list[SheetTrain]:
    trains = []
    sheets_by_layout = defaultdict(list)
    for grid in grids:
        reading = _read_sheet(grid, choice) or GridReading()
        layout = reading.layout_in_words if reading.trains else "left out, as it has no times"
        sheets_by_layout[layout].append(grid.sheet or PurePath(grid.file).name)
        checks.refuse_unmarked_afternoon(grid, reading.trains)
        trains += reading.trains
        log.repaired.update(reading.repairs)
        log.doubts += reading.doubts
    _note_layouts(sheets_by_layout, log)
    for repair, count in log.repaired.items():
        if count:
            log.add_key_note(f"Read with a repair: {count:,} {repair}.")
    return trains


def _read_sheet(grid: Grid, choice: SheetChoice) -> GridReading | None:
    if choice.layout in (None, STOP_ROWS):
        is_asked_for = choice.layout == STOP_ROWS or bool(choice.columns)
        if header := find_header(grid, choice.columns, needed=is_asked_for):
            return stop_rows.read(grid, header)
    return tables.read(grid, choice.layout)


def _note_layouts(sheets_by_layout: dict[str, list[str]], log: ImportLog) -> None:
    for layout, sheets in list(sheets_by_layout.items())[:_MOST_LAYOUT_NOTES]:
        log.add_key_note(f"Read (--layout, --sheet): {some_of(sheets, 4)}: {layout}.")
    if len(sheets_by_layout) > _MOST_LAYOUT_NOTES:
        log.notes.append(f"And {len(sheets_by_layout) - _MOST_LAYOUT_NOTES} more sheets.")


def _fold_into_trips(
    trains: list[SheetTrain], files: str, repeat: periods.Repeat, log: ImportLog
) -> _FoldedTrains:
    """Returns the period, and a trip for each series of trains that repeat at it."""
    trains_by_id = {str(index): train for index, train in enumerate(trains)}
    journeys = sorted(map(_journey, trains_by_id, trains, _starts(trains)), key=lambda journey: journey.start)
    lines = {train.line: train.line for train in trains}
    period, series = periods.fold_day(files, journeys, lines, repeat, log, route_option="line")
    by_trip = {_trip(repeats[0], trains_by_id[repeats[0].trip_id]): repeats for repeats in series}
    if period == DAY:
        return _FoldedTrains(period, list(by_trip), [])
    day_trains = periods.day_trains(
        journeys, by_trip, lines, lambda key: trains_by_id[key].number, has_ids=False
    )
    return _FoldedTrains(period, list(by_trip), day_trains)


def _starts(trains: list[SheetTrain]) -> list[int]:
    """Returns when each train starts in the service day, which goes on after midnight until the pause of the night."""
    starts = [train.calls[0].departs for train in trains]
    if not _LATE_EVENING <= max(starts) < DAY:
        return starts
    early = sorted(start for start in starts if start < _MORNING)
    pause, end_of_pause = max((after - before, after) for before, after in pairwise([0, *early, _MORNING]))
    if pause < _SHORTEST_NIGHT:
        return starts
    return [start + DAY if start < end_of_pause else start for start in starts]


def _journey(trip_id: str, train: SheetTrain, start: int) -> Journey:
    stations = tuple(call.station for call in train.calls)
    first_departure = train.calls[0].departs
    offsets = []
    for call, following in pairwise(train.calls):
        offsets += [call.departs - first_departure, following.arrives - first_departure]
    return Journey(
        start=start,
        trip_id=trip_id,
        route=train.line,
        block="",
        stops=stations,
        stations=stations,
        offsets=offsets,
        no_pickup=(),
        no_drop_off=(),
    )


def _trip(journey: Journey, train: SheetTrain) -> Trip:
    times = [journey.start + offset for offset in journey.offsets]
    # A trip starts and ends with a stop, even where the sheet shows only a part of the train's way.
    passes = [False, *(call.passes for call in train.calls[1:-1]), False]
    return Trip(
        name=trip_name(journey.route, journey.start, train.number),
        line=journey.route,
        stations=journey.stations,
        departs=times[::2],
        arrives=times[1::2],
        number=train.number,
        passes=passes if any(passes) else (),
    )
