"""Writing `every` out: one row for each copy, linked to the copy of its target that follows it.

A segment with `every: 20` in a period of 60 has three copies: ID, ID@2 and ID@3.
"""

from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Counts, Indices, Labels, Mask, Ticks, ranges, total
from maxplan.errors import error_at
from maxplan.timetable.names import ARRIVAL, Ends, References, copy_name
from maxplan.timetable.network import MISSING, Network, Table, first_given


def count_copies(network: Network) -> Counts:
    """Returns how often each segment runs in a period."""
    if not network.allows_every:
        return np.ones(len(network.segments), dtype=np.int64)
    assert network.period
    every = first_given(network.segments["every"], network.period)
    copies: Counts = np.maximum(network.period // every, 1)
    return copies


def write_out(
    network: Network, onward: References, transfers: Ends, constraints: Ends, leaves_early: Mask
) -> Network:
    """Returns the same network with a row for each copy, and no `every`.

    Args:
        network: A sound, timed network.
        onward: The segment that each segment's vehicle goes on to.
        transfers: What its transfers refer to.
        constraints: What its constraints refer to.
        leaves_early: As `Railway.leaves_early` gives it.
    """
    copies = _Copies(network)
    return network._replace(
        segments=copies.of_segments(network.segments, onward, leaves_early),
        transfers=copies.of_links(network.transfers, transfers, from_arrival=True),
        constraints=copies.of_links(network.constraints, constraints, from_arrival=False),
    )


class _Targets(NamedTuple):
    """Where some links lead, as the written-out table says it."""

    names: Labels
    skip: Counts  # the whole periods that pass first


class _Copies:
    """All copies of the segments, and after them the events, which have one copy each."""

    def __init__(self, network: Network) -> None:
        segments = network.segments
        events = network.events
        self._period = network.period or 1

        # For each written row:
        self._count = np.append(count_copies(network), np.ones(len(events), dtype=np.int64))
        self._first = self._count.cumsum() - self._count
        ids = np.append(segments["id"], events["id"])
        departs = np.append(segments["departs"], events["at"])
        run = np.append(network.planned_runs(), np.zeros(len(events), dtype=np.int64))
        every = self._period // self._count

        # For each copy:
        written_row = np.arange(len(ids)).repeat(self._count)
        number = np.arange(len(written_row)) - self._first[written_row]
        self._ids = np.array(list(map(copy_name, ids[written_row], number.tolist())), dtype=object)
        self._departs = departs[written_row] + number * every[written_row]
        self._arrives = self._departs + run[written_row]

    def of_segments(self, written: Table, onward: References, leaves_early: Mask) -> Table:
        """Returns the table of segments, with a row for each copy."""
        written_row = np.arange(len(written)).repeat(self._count[: len(written)])
        segments = written.take(written_row)
        count = len(segments)

        goes_on = np.flatnonzero(onward.row[written_row] >= 0)
        # A train that leaves just before it arrives keeps the copy that was meant, so that the slip is reported.
        skip_copies = np.where(leaves_early, -1, written["skip"])
        rows = written_row[goes_on]
        targets = self._next_copies(self._arrives[goes_on], onward.take(rows), skip_copies[rows])
        next_names = np.full(count, "none", dtype=object)
        next_names[goes_on] = targets.names
        skip = np.zeros(count, dtype=np.int64)
        skip[goes_on] = targets.skip
        return segments.with_columns(
            {
                "id": self._ids[:count],
                "departs": self._departs[:count],
                "arrives": self._arrives[:count],
                "every": None,
                "next": next_names,
                "skip": np.where(segments.given("skip"), skip, MISSING),
            }
        )

    def of_links(self, written: Table, ends: Ends, *, from_arrival: bool) -> Table:
        """Returns the transfers or constraints, with a row for each copy of their source.

        With `from_arrival`, a source stands for its arrival even though its name does not say so.
        """
        count = self._count_meant(ends.source)
        if total(count) > limits.ROWS:
            raise error_at(
                written.place(0), f"with every written out, over the limit of {limits.ROWS:,} rows"
            )
        rows = np.arange(len(written)).repeat(count)
        source = ranges(self._first_meant(ends.source), count)
        arrival = ends.source.arrival[rows]
        start = self._times(source, arrival | from_arrival)
        targets = self._next_copies(start, ends.target.take(rows), written["skip"][rows])
        source_names = self._names(source, arrival)
        return written.take(rows).with_columns(
            {"from": source_names, "to": targets.names, "skip": targets.skip}
        )

    def _next_copies(self, start: Ticks, target: References, skip_copies: Counts) -> _Targets:
        """Returns the first copy of each target at or after `start`, or the one `skip_copies` later."""
        first = self._first_meant(target)
        count = self._count_meant(target)
        every = self._period // count
        skip_copies = first_given(skip_copies, 0)
        gone_by = -((self._times(first, target.arrival) - start) // every)  # rounded up
        copy = first + (gone_by + skip_copies) % count
        return _Targets(self._names(copy, target.arrival), skip_copies // count)

    def _first_meant(self, references: References) -> Indices:
        """Returns the first copy that each reference means."""
        first: Indices = self._first[references.row] + references.copy
        return first

    def _count_meant(self, references: References) -> Counts:
        """Returns how many copies each reference means: one for `ID@2`, and all for the bare id."""
        return np.where(references.copy > 0, 1, self._count[references.row])

    def _times(self, copy: Indices, arrival: Mask) -> Ticks:
        times: Ticks = np.where(arrival, self._arrives[copy], self._departs[copy])
        return times

    def _names(self, copy: Indices, arrival: Mask) -> Labels:
        return np.where(arrival, self._ids[copy] + ARRIVAL, self._ids[copy])
