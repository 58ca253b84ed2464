"""Keeping blocks true: one vehicle cannot run two trips at once."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress

from maxplan.errors import InputError
from maxplan.formats.gtfs.back.times import Span, TimeCells
from maxplan.formats.gtfs.back.versions import Version, Versions


def leave_blocks(
    block_of: Mapping[str, str], versions: Versions, old_span: Callable[[str], Span], times: TimeCells
) -> list[Version]:
    """Takes each changed trip that now overlaps another of its block out of that block, and returns those trips.

    `block_of` has the trips that run on a day like the analysed one, in the blocks of the changed trips.
    """
    old_spans: dict[str, Span] = {}
    new_spans: defaultdict[str, dict[str, Span]] = defaultdict(dict)  # by block and trip
    changed: dict[str, Version] = {}
    for trip, block in block_of.items():
        with suppress(InputError):  # a broken trip has no span
            old_spans[trip] = old_span(trip)
            if trip not in versions:
                new_spans[block][trip] = old_spans[trip]
        for version in versions.get(trip, ()):
            if version.calls:
                changed[trip] = version
                new_spans[block][trip] = times.span(version.calls.rows)

    left = []
    for trip, version in changed.items():
        spans = new_spans[block_of[trip]]
        span = spans.pop(trip)
        overlapping = [other for other, other_span in spans.items() if span.overlaps(other_span)]
        if all(old_spans[trip].overlaps(old_spans[other]) for other in overlapping):
            spans[trip] = span
            continue
        for header in version.headers:
            header["block_id"] = ""
        left.append(version)
    return left
