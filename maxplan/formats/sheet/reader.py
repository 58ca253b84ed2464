"""From sheets to the trips of one day, or of one period."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from maxplan.derive import periods
from maxplan.derive.trips import ImportLog, Journey, SourceStation, SourceTrips, Trip, trip_name
from maxplan.errors import InputError, count_of, some_of, suggest
from maxplan.files.decoding import folded_name
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells, choosing, stop_rows, tables, walks
from maxplan.formats.sheet.runs import GridReading, SheetTrain
from maxplan.formats.sheet.twins import near_twins
from maxplan.timetable.values import DAY, HOUR, write_clock

STOP_ROWS = "stops"
_FEW_BROKEN = 0.02  # of the trains; more than that, and the sheet is more likely misread


class SheetChoice(NamedTuple):
    """How to read sheets, and which part of them to take."""

    days: str | None = None
    sheets: Sequence[str] = ()
    line: str | None = None
    layout: str | None = None
    columns: Mapping[str, str] = {}
    transfers: Grid | None = None
    same: Sequence[Sequence[str]] = ()
    repeat: periods.Repeat = periods.Repeat()


class NoTimes(InputError):
    """A file is no timetable at all."""


def read(grids: list[Grid], choice: SheetChoice) -> SourceTrips:
    tally, files = ImportLog(), some_of(dict.fromkeys(PurePath(grid.file).name for grid in grids), 3)
    runs = _runs(_chosen_sheets(grids, choice.sheets), choice, tally) if grids else []
    runs = _sound(choosing.of_one_day(runs, choice.days, tally), tally) if runs else []
    if not runs:
        raise NoTimes(
            f"{grids[0].file if grids else 'The workbook'}:1: no train is found with times of day at two stations\n  Times are written as in 08:05."
        )
    runs = _once_each(choosing.name_lines(runs, choice.line, tally), tally)
    journeys = sorted(
        map(_journey, runs, _starts(runs), map(str, range(len(runs)))), key=lambda journey: journey.start
    )
    period, series = periods.fold_day(
        files, journeys, [], {run.line: run.line for run in runs}, choice.repeat, tally, "--line"
    )
    trips = [_trip(own, runs[int(own.trip_id)].number) for own, *_ in series]

    joined = {frozenset(map(folded_name, pair)) for pair in choice.same}
    if twins := [pair for pair in near_twins(trips) if frozenset(map(folded_name, pair)) not in joined]:
        options = " ".join(f"--same '{one}={two}'" for one, two in twins[:8])
        tally.doubts.append(
            f"{count_of(len(twins), 'pair')} of names may each be one station. To join {'them' if len(twins) <= 8 else 'the first'}: {options}"
        )
    return SourceTrips(
        name=PurePath(grids[0].file).stem if len({grid.file for grid in grids}) == 1 else files,
        source=f"the sheet{'s' * (len(grids) > 1)} {'of ' * bool(grids[0].sheet)}{files}",
        period=period,
        stations={station: SourceStation() for trip in trips for station in trip.stations},
        trips=trips,
        tally=tally,
        format="sheet",
        on_clock=True,
        lists_passes=False,
        interchanges=walks.interchanges(walks.read_walks(choice.transfers), trips, tally)
        if choice.transfers
        else (),
    )


def _chosen_sheets(grids: list[Grid], wanted: Sequence[str]) -> list[Grid]:
    """By a sheet's name, or else by a part of it."""
    chosen = set()
    for name in wanted:
        found = [at for at, grid in enumerate(grids) if folded_name(grid.sheet) == folded_name(name)]
        found = found or [
            at
            for at, grid in enumerate(grids)
            if name.strip() and folded_name(name) in folded_name(grid.sheet)
        ]
        if not found:
            hint = (
                suggest(name, filter(None, (grid.sheet for grid in grids)), "The sheets are")
                or "Only a workbook has sheets."
            )
            raise InputError(f"--sheet: there is no sheet {name}. {hint}")
        chosen.update(found)
    return [grid for at, grid in enumerate(grids) if not wanted or at in chosen or not grid.sheet]


def _reading(grid: Grid, choice: SheetChoice) -> GridReading | None:
    if choice.layout in (None, STOP_ROWS):
        needed = choice.layout is not None or bool(choice.columns)
        if header := stop_rows.find_header(grid, choice.columns, needed=needed):
            return stop_rows.read(grid, header)
    return tables.read(grid, choice.layout)


def _runs(grids: list[Grid], choice: SheetChoice, tally: ImportLog) -> list[SheetTrain]:
    runs, ways = [], defaultdict(list)
    for grid in grids:
        reading, name = _reading(grid, choice), grid.sheet or PurePath(grid.file).name
        ways[reading.how if reading and reading.runs else "left out, as it has no times"].append(name)
        if reading:
            _refuse_half_days(grid, reading.runs)
            runs += reading.runs
            tally.repaired.update(reading.repairs)
            tally.doubts += reading.doubts
    told = [f"Read (--layout, --sheet): {some_of(names, 4)}: {how}." for how, names in ways.items()]
    for note in told[:12]:
        tally.add_key_note(note)
    if len(told) > 12:
        tally.notes.append(f"And {len(told) - 12} more sheets.")
    for what, count in (+tally.repaired).items():
        tally.add_key_note(f"Read with a repair: {count:,} {what}.")
    return runs


def _refuse_half_days(grid: Grid, runs: list[SheetTrain]) -> None:
    """Print tells the afternoon by bold type. Without that, 1:05 after 12:55 would be read as the night."""
    entries = [entry for run in runs for entry in run.entries]
    if any(entry.time >= 13 * HOUR or entry.time < HOUR for entry in entries):
        return
    starts = [(run, run.entries[0]) for run in runs if run.entries]
    for order in ([(run, entry) for run in runs for entry in run.entries], starts):
        for (_, before), (run, entry) in pairwise(order):
            if before.time >= 11 * HOUR and entry.time < 3 * HOUR:
                texts = set[str]().union(*grid.rows)
                if not any(time.half_day for time in cells.times_in(texts, "8:05").values()):
                    raise InputError(
                        f"{run.place(entry)}: {write_clock(entry.time)} follows {write_clock(before.time)}, and no hour is above 12\n"
                        "  Write the afternoon as 13:05, or as 1:05 pm."
                    )
                return


def _sound(runs: list[SheetTrain], tally: ImportLog) -> list[SheetTrain]:
    broken = [run for run in runs if run.fault]
    if len(broken) > _FEW_BROKEN * len(runs):
        more = f"\nAnd {len(broken) - 8:,} more trains." * (len(broken) > 8)
        hint = "\n  If the sheet is read the wrong way, give --layout, or name its columns with --column." * (
            2 * len(broken) > len(runs)
        )
        raise InputError("\n".join(run.fault for run in broken[:8]) + more + hint)
    for run in broken:
        tally.drop(run.name, "broken trains", run.fault)
    short = [run for run in runs if not run.fault and len(run.calls) == 1]
    tally.left_out["trains with a time at only one station"] = len(short)
    if short:
        tally.doubts.append(
            f"Left out, with a time at only one station: {some_of((f'{run.name} ({run.place(run.entries[0])})' for run in short), 3)}."
        )
    return [run for run in runs if not run.fault and len(run.calls) > 1]


def _once_each(runs: list[SheetTrain], tally: ImportLog) -> list[SheetTrain]:
    """A train may stand on two sheets. Two with numbers of their own that run together are portions."""
    kept = {(run.number, *run.calls): run for run in runs}
    if len(kept) < len(runs):
        tally.left_out["trains that stand in the sheets twice"] = len(runs) - len(kept)
        tally.notes.append(f"{count_of(len(runs) - len(kept), 'train')} stood there twice, and count once.")
    uses = defaultdict[tuple[str, str, str], Counter[str]](Counter)
    for run in kept.values():
        if run.number:
            uses[run.number, run.calls[0].station, run.calls[-1].station][run.part] += 1
    if twice := [(key[0], parts) for key, parts in uses.items() if len(parts) > 1]:
        tally.doubts.append(
            f"{count_of(len(twice), 'train')} such as {twice[0][0]} stand on several sheets with different times: {some_of(twice[0][1], 3)}. "
            "If those are different kinds of day, choose with --sheet."
        )
    return list(kept.values())


def _starts(runs: list[SheetTrain]) -> list[int]:
    """A service day goes on after midnight, until the pause of the night."""
    starts = [run.calls[0].departs for run in runs]
    night = sorted(start for start in starts if start < 6 * HOUR)
    pauses = [(after - before, after) for before, after in pairwise([0, *night, 6 * HOUR])]
    length, morning = max(pauses)
    is_late = length >= 2 * HOUR and morning > night[0] if night else False
    return [
        start + DAY * (is_late and start < morning and 22 * HOUR <= max(starts) < DAY) for start in starts
    ]


def _journey(run: SheetTrain, start: int, key: str) -> Journey:
    stations, first = tuple(call.station for call in run.calls), run.calls[0].departs
    offsets = [time - first for call in run.calls for time in call[1:]][1:-1]
    return Journey(start, key, run.line, "", stations, stations, offsets, (), ())


def _trip(journey: Journey, number: str) -> Trip:
    times = [journey.start + offset for offset in journey.offsets]
    name = trip_name(journey.route, journey.start, number)
    return Trip(name, journey.route, journey.stations, times[::2], times[1::2], number=number)
