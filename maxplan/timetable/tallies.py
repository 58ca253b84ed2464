"""Lengths of time with how often each was seen, as a file writes them: "0:310 30s:54 2:12"."""

from functools import lru_cache

from maxplan import limits
from maxplan.errors import error_at
from maxplan.timetable import values
from maxplan.timetable.network import Table


def write_tally(times: list[int], counts: list[int], unit: str) -> str:
    """
    >>> write_tally([-30_000, 0, 120_000], [2, 310, 12], "min")
    '-30s:2 0:310 2:12'
    """
    texts = (
        f"{time // values.SECOND}s" if time % values.MINUTE else values.write_duration(time, unit)
        for time in times
    )
    return " ".join(f"{text}:{count}" for text, count in zip(texts, counts))


@lru_cache(20_000)
def _item(text: str, unit: str) -> tuple[int, int]:
    time, _, count = text.rpartition(":")
    return values.duration(time, unit), values.whole(count)


def read_tally(table: Table, row: int, key: str, unit: str) -> tuple[list[int], list[int]]:
    """The times, in milliseconds, and their counts."""
    times, counts = [], []
    for item in table[key][row].split():
        try:
            time, count = _item(item, unit)
        except ValueError:
            raise error_at(
                table.place(row, key),
                f"{key}: '{item[:40]}' is not a time with its count",
                "Write them as in 0:310 30s:54 2:12.",
            ) from None
        times.append(time)
        counts.append(count)
    if not 0 < sum(counts) <= limits.RECORDS:
        raise error_at(
            table.place(row, key), f"{key}: the counts must add up to from 1 to {limits.RECORDS:,}"
        )
    return times, counts
