"""An import's table of constraints: the minimum times that no column of a segment can hold."""

from typing import NamedTuple

import numpy as np

from maxplan.derive.minimums import FittedTime, Minimums
from maxplan.derive.segments import SegmentRows, flag_column, lean_table
from maxplan.timetable.network import Table
from maxplan.timetable.numbering import event_of


class ConstraintRow(NamedTuple):
    kind: str
    first: int  # an event
    then: int
    wait: int  # as planned
    minimum: FittedTime


def stated_constraints(segments: SegmentRows, minimums: Minimums) -> list[ConstraintRow]:
    """Returns a row for each of the source's separations, fitted to the plan."""
    rows = []
    for separation in segments.source.separations:
        if separation.kind == "headway":
            if "headway" in minimums.assumptions.override:
                segments.source.tally.left_out["headways of the source, by --override"] += 1
                continue
            minimums.stated["headway"] += 1
        first = event_of(segments.row_of(separation.before), separation.before_is_arrival)
        then = event_of(segments.row_of(separation.after), separation.after_is_arrival)
        minimum = minimums.fit_one(
            separation.kind, separation.minimum, separation.wait, is_stated=True, events=(first, then)
        )
        rows.append(ConstraintRow(separation.kind, first, then, separation.wait, minimum))
    return rows


def constraint_table(segments: SegmentRows, rows: list[ConstraintRow]) -> Table:
    """Returns these rows as the network's table, with their events by name."""
    columns = {
        "from": segments.event_names(np.array([row.first for row in rows], dtype=np.int64)),
        "to": segments.event_names(np.array([row.then for row in rows], dtype=np.int64)),
        "time": [row.minimum.time for row in rows],
        "skip": [row.wait // segments.source.period for row in rows],
        "kind": [row.kind for row in rows],
        "stated": flag_column(np.array([row.minimum.is_stated for row in rows], dtype=bool)),
        "real_time": [row.minimum.real for row in rows],
    }
    return lean_table("constraints", columns)
