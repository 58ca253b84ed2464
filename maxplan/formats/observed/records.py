"""From files to `Records`: the rows that can be read and are asked for, with delays in place of actual times."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Array, Floats, Mask, run_starts
from maxplan.derive.records import Records
from maxplan.derive.trips import ImportLog
from maxplan.errors import FileLine, InputError, error_at, option, some_of
from maxplan.files.decoding import Reading
from maxplan.formats.observed.cells import (
    BLANK,
    SECONDS_A_DAY,
    UNREADABLE,
    has_date,
    local_seconds,
    utc_offsets,
)
from maxplan.formats.observed.columns import TIME_ROLES, Columns, NameNumbers, Selection, read_columns
from maxplan.formats.observed.journeys import Visits, forget_doubtful_delays, journey_numbers, sort_journeys
from maxplan.formats.observed.lines import add_missing_lines

_MOST_UNREADABLE = 0.01  # of a file's rows; with more, its columns are more likely mistaken
_MOST_DOUBTS = 3  # about unreadable rows
_NIGHT_ENDS = 3 * 3600  # with no service date, trains up to this second count to the day before

_Cells = dict[str, Array]  # a column for each role


def read_records(paths: Sequence[Path], selection: Selection, reading: Reading) -> Records:
    """Returns the journeys of all files. Their `tally` counts what was left out, and why."""
    source = some_of((path.name for path in paths), 3)
    numbers = {role: NameNumbers() for role in ("train", "line", "station")}
    log = ImportLog()
    cells = _read_files(paths, selection, reading, numbers, log)
    cells = _within_dates(cells, selection, source, log)
    is_unplanned = (cells["planned_arrival"] < 0) & (cells["planned_departure"] < 0)
    cells = _leave_out(cells, is_unplanned, "rows with no planned time", log)
    if not len(cells["date"]):
        raise _no_train_left(source, log)

    visits = _visits_of(cells)
    del cells  # they may fill hundreds of megabytes
    visits = sort_journeys(visits, log)
    if not len(visits):
        raise _no_train_left(source, log)
    forget_doubtful_delays(visits, log)
    _check_delays(visits.departure_delay, source, log)

    first_rows = np.flatnonzero(run_starts(visits.journey))
    records = Records(
        bounds=np.append(first_rows, len(visits)),
        day=visits.day[first_rows],
        train=visits.train[first_rows],
        line=visits.line[first_rows],
        station=visits.station,
        arrives=visits.arrives,
        departs=visits.departs,
        arrival_delay=visits.arrival_delay,
        departure_delay=visits.departure_delay,
        names={role: numbers[role].names for role in numbers},
        tally=log,
        source=source,
    )
    add_missing_lines(records)
    return records


def _read_files(
    paths: Sequence[Path],
    selection: Selection,
    reading: Reading,
    numbers: dict[str, NameNumbers],
    log: ImportLog,
) -> _Cells:
    """Returns the readable rows of all files, one file after the other."""
    files: list[_Cells] = []
    for path in dict.fromkeys(paths):
        rows_left = limits.RECORDS - sum(len(file["date"]) for file in files)
        columns = read_columns(path, selection, reading, numbers, rows_left)
        cells = _with_every_role(columns, str(path), blank_line=numbers["line"][""])
        is_unreadable = _find_unreadable(Columns(cells, columns.lines), str(path), numbers, log)
        files.append(_leave_out(cells, is_unreadable, "rows that cannot be read", log))
    if len(files) == 1:
        return files[0]
    return {role: np.concatenate([file.pop(role) for file in files]) for role in list(files[0])}


def _leave_out(cells: _Cells, is_left_out: Mask, why: str, log: ImportLog) -> _Cells:
    log.left_out[why] += int(is_left_out.sum())
    if not is_left_out.any():
        return cells
    return {role: column[~is_left_out] for role, column in cells.items()}


def _with_every_role(columns: Columns, file: str, blank_line: int) -> _Cells:
    """Returns the file's columns, with blank ones for the roles that it lacks."""
    cells = dict(columns.by_role)
    blanks = {"line": blank_line, "sequence": BLANK, "status": 0, **dict.fromkeys(TIME_ROLES, BLANK)}
    for role, blank in blanks.items():
        if role not in cells:
            cells[role] = np.full(len(columns.lines), blank)
    if "date" not in cells:
        cells["date"] = _service_days(np.maximum(cells["planned_arrival"], cells["planned_departure"]), file)
    return cells


def _service_days(planned: Array, file: str) -> Array:
    """Returns the day that each planned time counts to, for a file with no column of dates."""
    if ((planned >= 0) & ~has_date(planned)).any():
        raise error_at(
            FileLine(file, 1),
            "its times have no dates, and no column is known to hold the date",
            f"Name it with {option('column', 'date=NAME')}.",
        )
    days: Array = (local_seconds(planned) - _NIGHT_ENDS) // SECONDS_A_DAY
    return days


def _find_unreadable(columns: Columns, file: str, numbers: dict[str, NameNumbers], log: ImportLog) -> Mask:
    """Returns which rows have a cell that cannot be read. Raises InputError if more than a few do."""
    cells = columns.by_role
    is_bad = {role: cells[role] == UNREADABLE for role in ("date", *TIME_ROLES)}
    for role in ("train", "station"):
        is_bad[role] = cells[role] == numbers[role].by_tidy_name.get("", BLANK)
    is_unreadable: Mask = np.any(list(is_bad.values()), axis=0)
    count = int(is_unreadable.sum())
    if not count:
        return is_unreadable

    row = int(is_unreadable.argmax())
    role = next(role for role in is_bad if is_bad[role][row])
    fault = f"{FileLine(file, int(columns.lines[row]))}: the {role} cannot be read"
    if count > max(_MOST_UNREADABLE * len(columns.lines), 1):
        raise InputError(
            f"{fault}, nor can {count - 1:,} more rows\n"
            "  Write dates as 2026-12-31, and times as 08:05 or 2026-12-31T08:05:00."
        )
    if len(log.doubts) < _MOST_DOUBTS:
        log.doubts.append(f"{fault}. Such rows are left out.")
    return is_unreadable


def _within_dates(cells: _Cells, selection: Selection, source: str, log: ImportLog) -> _Cells:
    """Returns the rows of the days that are asked for. Raises InputError if the records have none of those."""
    first = selection.first or date.min
    last = selection.last or date.max
    days = cells["date"]
    is_outside = (days < first.toordinal()) | (days > last.toordinal())
    if len(days) and is_outside.all():
        why = f"no day is within {option('from_')} and {option('until')}"
        if first > last:
            why = f"{option('from_')} is after {option('until')}"
        earliest = date.fromordinal(max(days.min(), 1))
        latest = date.fromordinal(max(days.max(), 1))
        raise InputError(f"{source}: {why}. Its days are {earliest} to {latest}.")
    return _leave_out(cells, is_outside, "rows outside --from and --until", log)


def _no_train_left(source: str, log: ImportLog) -> InputError:
    reasons = "".join(f"\n  {count:,} {why}" for why, count in log.left_out.items() if count)
    return InputError(f"{source}: no train is left with planned times at two stations{reasons}")


def _visits_of(cells: _Cells) -> Visits:
    """Returns the rows with their planned times as times of day, and with delays in place of the actual times."""
    is_cancelled = cells["status"] > 0
    arrival = _delays(cells["planned_arrival"], cells["actual_arrival"])
    departure = _delays(cells["planned_departure"], cells["actual_departure"])
    has_arrival = cells["planned_arrival"] >= 0
    has_departure = cells["planned_departure"] >= 0
    arrives = local_seconds(cells["planned_arrival"]) % SECONDS_A_DAY
    departs = local_seconds(cells["planned_departure"]) % SECONDS_A_DAY
    return Visits(
        day=cells["date"],
        train=cells["train"],
        line=cells["line"],
        station=cells["station"],
        sequence=cells["sequence"],
        arrives=np.where(has_arrival, arrives, departs),
        departs=np.where(has_departure, departs, arrives),
        has_arrival=has_arrival,
        has_departure=has_departure,
        arrival_delay=np.where(is_cancelled, np.nan, arrival.seconds),
        departure_delay=np.where(is_cancelled, np.nan, departure.seconds),
        is_cancelled=is_cancelled,
        is_day_off=arrival.is_day_off | departure.is_day_off,
        journey=journey_numbers(cells["date"], cells["train"], cells["line"]),
    )


class _Delays(NamedTuple):
    seconds: Floats  # within half a day; NaN where a time is not known
    is_day_off: Mask  # the dates of the two times make it more than that


def _delays(planned: Array, actual: Array) -> _Delays:
    """Returns how much later each actual time is than its planned one. Both are packed times."""
    is_known = (planned >= 0) & (actual >= 0)
    is_dated = has_date(planned) & has_date(actual)
    # Offsets from UTC keep a delay right where summer time begins or ends.
    clock_change = np.where(is_dated, utc_offsets(actual) - utc_offsets(planned), 0)
    delay = local_seconds(actual) - local_seconds(planned) - clock_change
    half_day = SECONDS_A_DAY // 2
    nearest = (delay + half_day) % SECONDS_A_DAY - half_day
    return _Delays(np.where(is_known, nearest, np.nan), is_dated & (nearest != delay))


def _check_delays(departure_delay: Floats, source: str, log: ImportLog) -> None:
    """Raises InputError if no delay is known, and logs a doubt if all are whole minutes."""
    known = departure_delay[~np.isnan(departure_delay)]
    if not len(known):
        raise InputError(f"{source}: no departure has an actual time")
    if not (known.astype(np.int64) % 60).any():
        log.doubts.append(
            "The records give whole minutes. If they drop the seconds, more trains count as on time "
            "than in records that keep them."
        )
