"""Keeping blocks true: one vehicle cannot run two trips at once."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

from maxplan.errors import InputError
from maxplan.formats.gtfs.back.tables import Row
from maxplan.formats.gtfs.back.times import ARRIVAL, DEPARTURE, Span, TimeCells
from maxplan.formats.gtfs.back.trips import TripEditor
from maxplan.formats.gtfs.back.versions import Version

_FIRST = 0  # of a trip's calls
_LAST = -1


class Blocks:
    """Takes a changed trip out of a block that it now overlaps. Where only standing times overlap, it shortens them."""

    def __init__(self, block_of: Mapping[str, str], trips: TripEditor, times: TimeCells) -> None:
        """`block_of` has the trips that run on a day like the analysed one, in the blocks of the changed trips."""
        self._block_of = block_of
        self._trips = trips
        self._times = times
        self._old_spans: dict[str, Span] = {}
        self._new_spans: defaultdict[str, dict[str, Span]] = defaultdict(dict)  # by block and trip
        self._changed: dict[str, Version] = {}
        self.left: list[str] = []  # the trains that were taken out
        self.neighbours: list[str] = []  # the unchanged trips that now stand for less time
        for trip, block in block_of.items():
            with suppress(InputError):  # a broken trip has no span
                self._old_spans[trip] = trips.old_span(trip)
                if trip not in trips.versions:
                    self._new_spans[block][trip] = self._old_spans[trip]
            for version in trips.versions.get(trip, ()):
                if version.calls:
                    self._changed[trip] = version
                    self._new_spans[block][trip] = times.span(version.calls.rows)

    def mend(self) -> None:
        for trip in self._changed:
            spans = self._new_spans[self._block_of[trip]]
            overlapping = [other for other in spans if other != trip and spans[trip].overlaps(spans[other])]
            if not all(self._old_spans[trip].overlaps(self._old_spans[other]) for other in overlapping):
                self._take_out(trip)
                del spans[trip]
        for spans in self._new_spans.values():
            for first, second in pairwise(sorted(spans, key=spans.__getitem__)):
                self._share_terminal(first, second, spans)

    def _take_out(self, trip: str) -> None:
        version = self._changed[trip]
        for header in version.headers:
            header["block_id"] = ""
        self.left.append(version.name)

    def _share_terminal(self, first: str, second: str, spans: dict[str, Span]) -> None:
        """Lets one trip leave its last stop no later than the next one comes to its first."""
        arriving = spans[first]
        leaving = spans[second]
        old_arriving = self._old_spans[first]
        old_leaving = self._old_spans[second]
        has_moved = arriving.end - leaving.start != old_arriving.end - old_leaving.start
        if not has_moved or arriving.closes <= leaving.opens or arriving.end > leaving.start:
            return
        # A changed trip gives way first.
        handover = (
            min(arriving.closes, leaving.start)
            if second in self._changed
            else max(leaving.opens, arriving.end)
        )
        if handover > leaving.opens:
            if (row := self._row_to_change(second, _FIRST)) is None:
                self._take_out(first)
                return
            self._times.write(row, ARRIVAL, handover)
        if handover < arriving.closes:
            if (row := self._row_to_change(first, _LAST)) is None:
                self._take_out(second)
                return
            self._times.write(row, DEPARTURE, handover)

    def _row_to_change(self, trip: str, at: int) -> Row | None:
        """Returns a row of a trip; None if a change in it would reach days unlike the analysed one."""
        version = self._changed.get(trip)
        if version and version.calls:
            return version.calls.rows[at]
        row = self._trips.row_in_place(trip, at)
        if row:
            self.neighbours.append(trip)
        return row
