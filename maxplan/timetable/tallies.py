"""Tallies: lengths of time with how often each was seen, as a file writes them: "0:310 30s:54 2:12"."""

from functools import lru_cache
from typing import NamedTuple

from maxplan import limits
from maxplan.errors import error_at
from maxplan.timetable import values
from maxplan.timetable.network import Table


class Tally(NamedTuple):
    times: list[int]  # in ticks
    counts: list[int]  # how often each was seen


def write_tally(times: list[int], counts: list[int], unit: str) -> str:
    """Returns the text of a tally. The times are whole seconds, given in ticks.

    >>> write_tally([-30_000, 0, 120_000], [2, 310, 12], "min")
    '-30s:2 0:310 2:12'
    """
    return " ".join(f"{_write_time(time, unit)}:{count}" for time, count in zip(times, counts))


def read_tally(table: Table, row: int, key: str, unit: str) -> Tally:
    """Returns the tally in one cell of a table. A mistake raises InputError."""
    times = []
    counts = []
    for item in table[key][row].split():
        try:
            time, count = _read_time_and_count(item, unit)
        except ValueError:
            message = f"{key}: '{item[:40]}' is not a time with its count"
            raise error_at(table.place(row, key), message, "Write them as in 0:310 30s:54 2:12.") from None
        times.append(time)
        counts.append(count)
    if not 0 < sum(counts) <= limits.RECORDS:
        message = f"{key}: the counts must add up to from 1 to {limits.RECORDS:,}"
        raise error_at(table.place(row, key), message)
    return Tally(times, counts)


@lru_cache(20_000)
def _write_time(ticks: int, unit: str) -> str:
    if ticks % values.MINUTE:
        return f"{ticks // values.SECOND}s"
    return values.write_duration(ticks, unit)


@lru_cache(20_000)  # the tallies of one file share most of their items
def _read_time_and_count(item: str, unit: str) -> tuple[int, int]:
    time, _, count = item.rpartition(":")
    return values.duration(time, unit), values.whole(count)
