"""Checks on the trains that were read: what is refused, what is left out, and what is doubted."""

from collections import defaultdict
from itertools import chain, pairwise

from maxplan.derive.trips import ImportLog
from maxplan.errors import InputError, count_of, option, some_of
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells
from maxplan.formats.sheet.trains import SheetTrain, TimeEntry
from maxplan.timetable.values import HOUR, write_clock

_FEW_BROKEN = 0.02  # of the trains; more than that, and the sheet is more likely misread
_MOST_FAULTS_SHOWN = 8


def refuse_unmarked_afternoon(grid: Grid, trains: list[SheetTrain]) -> None:
    """Refuses twelve-hour times with no am or pm. Print tells the afternoon by bold type, which is lost here.

    Otherwise 1:05 after 12:55 would be read as the night.
    """
    entries = [entry for train in trains for entry in train.entries]
    if not all(HOUR <= entry.time < 13 * HOUR for entry in entries):
        return
    starts = [train.entries[0] for train in trains if train.entries]
    jump = next(filter(_jumps_over_noon, chain(pairwise(entries), pairwise(starts))), None)
    if jump is None or _says_am_or_pm(grid):
        return
    before, after = jump
    raise InputError(
        f"{grid.cell(after.row, after.column)}: {write_clock(after.time)} follows {write_clock(before.time)}, and no hour is above 12\n"
        "  Write the afternoon as 13:05, or as 1:05 pm."
    )


def _jumps_over_noon(pair: tuple[TimeEntry, TimeEntry]) -> bool:
    before, after = pair
    return before.time >= 11 * HOUR and after.time < 3 * HOUR


def _says_am_or_pm(grid: Grid) -> bool:
    return any(time.names_half_day for time in cells.times_in(grid.distinct_texts(), "8:05").values())


def drop_broken_trains(trains: list[SheetTrain], log: ImportLog) -> list[SheetTrain]:
    """Returns the trains that have no fault and call at two stations or more. Many faults are an error."""
    broken = [train for train in trains if train.fault]
    if len(broken) > _FEW_BROKEN * len(trains):
        raise _faults_error(broken, len(trains))
    for train in broken:
        log.drop(train.name, "broken trains", train.fault)
    sound = [train for train in trains if not train.fault]
    short = [train for train in sound if len(train.calls) == 1]
    log.left_out["trains with a time at only one station"] = len(short)
    if short:
        names = (f"{train.name} ({train.place(train.entries[0])})" for train in short)
        log.doubts.append(f"Left out, with a time at only one station: {some_of(names, 3)}.")
    return [train for train in sound if len(train.calls) > 1]


def _faults_error(broken: list[SheetTrain], all_trains: int) -> InputError:
    lines = [train.fault for train in broken[:_MOST_FAULTS_SHOWN]]
    if len(broken) > _MOST_FAULTS_SHOWN:
        lines.append(f"And {len(broken) - _MOST_FAULTS_SHOWN:,} more trains.")
    if 2 * len(broken) > all_trains:
        lines.append(
            f"  If the sheet is read the wrong way, give {option('layout')}, or name its columns with {option('column')}."
        )
    return InputError("\n".join(lines))


def drop_repeated_trains(trains: list[SheetTrain], log: ImportLog) -> list[SheetTrain]:
    """Returns each train once, since one may stand on two sheets.

    Two that run together under different numbers are portions of one train, and both are kept.
    """
    kept = list({_number_and_times(train): train for train in trains}.values())
    if repeated := len(trains) - len(kept):
        log.left_out["trains that stand in the sheets twice"] = repeated
        log.notes.append(f"{count_of(repeated, 'train')} stood there twice, and count once.")
    _doubt_numbers_on_several_sheets(kept, log)
    return kept


def _number_and_times(train: SheetTrain) -> tuple[object, ...]:
    return (train.number, *[(call.station, call.arrives, call.departs) for call in train.calls])


def _doubt_numbers_on_several_sheets(trains: list[SheetTrain], log: ImportLog) -> None:
    sheets_of = defaultdict(list)  # by number, origin and destination
    for train in trains:
        if train.number:
            sheets_of[train.number, train.calls[0].station, train.calls[-1].station].append(train.grid.name)
    doubtful = [(number, sheets) for (number, _, _), sheets in sheets_of.items() if len(set(sheets)) > 1]
    if doubtful:
        number, sheets = doubtful[0]
        log.doubts.append(
            f"{count_of(len(doubtful), 'train')} such as {number} stand on several sheets with different times: {some_of(dict.fromkeys(sheets), 3)}. "
            "If those are different kinds of day, choose with --sheet."
        )
