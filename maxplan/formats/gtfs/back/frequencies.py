"""Taking single starts out of the rows of frequencies.txt."""

from collections.abc import Collection
from itertools import groupby

from maxplan.formats.gtfs.back.tables import Row
from maxplan.formats.gtfs.back.times import TimeCells
from maxplan.formats.gtfs.journeys import read_band
from maxplan.timetable.values import SECOND


def without_starts(row: Row, taken_out: Collection[int], times: TimeCells) -> list[Row]:
    """Returns the rows that give all of a row's other starts."""
    band = read_band(row["start_time"], row["end_time"], row["headway_secs"], row.place)
    rows = []
    for is_taken_out, run in groupby(band, key=lambda start: start in taken_out):
        if is_taken_out:
            continue
        starts = list(run)
        part = row.copy()
        times.write(part, "start_time", starts[0])
        if starts[-1] != band[-1]:
            # With exact times, GTFS wants the end to lie before the start that would come next.
            times.write(part, "end_time", starts[-1] + (SECOND if row["exact_times"] == "1" else band.step))
        rows.append(part)
    return rows
