"""Puts measured times on a network, whose plan may differ from that of the records."""

from collections import defaultdict
from statistics import mean, median_low
from typing import NamedTuple

import numpy as np

from maxplan.analysis.calibration.minimums import Measured
from maxplan.arrays import Array
from maxplan.errors import InputError
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.network import Network, Table
from maxplan.timetable.tallies import read_tally, write_tally
from maxplan.timetable.values import SECOND

Key = tuple[str, str, str]  # kind, from, to


class Applied(NamedTuple):
    network: Network
    reached: int  # runs that got a minimum
    planned: dict[Key, int]  # the median
    lacking: dict[Key, list[int]]  # for each train, the measured minimum less the one that it got

    def shortfall(self, key: Key) -> float:
        return mean(self.lacking.get(key, [0]))


def with_minimums(graph: EventGraph, measured: list[Measured], strict: bool) -> Applied:
    """Unless `strict`, none exceeds its planned time: what that lacks is a disturbance."""
    if not graph.timed or graph.row is None:
        raise InputError(f"{graph.network.file}: --onto needs a timed network, with departs and arrives")
    known = {one[:3]: one.minimum for one in measured if one.minimum is not None}
    segments, arcs = graph.network.segments, np.flatnonzero(graph.is_vehicle)
    columns, reached = {key: segments[key].copy() for key in ("run", "dwell", "turnaround")}, 0
    origin, end, onward = segments["from"].tolist(), segments["to"].tolist(), graph.onward.tolist()
    plans, lacking = defaultdict[Key, list[int]](list), defaultdict[Key, list[int]](list)
    for rule, row, planned in zip(
        graph.rule[arcs].tolist(), graph.row[arcs].tolist(), graph.planned_spans(arcs).tolist()
    ):
        key, place = {
            Rule.RUN: ("run", ("run", origin[row], end[row])),
            Rule.DWELL: ("dwell", ("stop", end[row], end[onward[row]])),
            Rule.TURNAROUND: ("turnaround", ("turnaround", end[row], "")),
        }[rule]
        plans[place].append(max(planned, 0))
        if place in known:
            columns[key][row] = given = known[place] if strict else min(known[place], max(planned, 0))
            lacking[place].append(known[place] - given)
            reached += rule == Rule.RUN
    return Applied(
        graph.network._replace(segments=segments.changed(dict(columns))),
        reached,
        {place: median_low(own) for place, own in plans.items()},
        dict(lacking),
    )


def moved(table: Table, key: str, names: dict[str, str], unit: str, shifts: dict[Key, float]) -> Table:
    """A table of tallies in minutes, for a network with these station ids and this unit. `shifts` add to a place's times."""
    columns: dict[str, Array] = {
        role: np.array([names[text] for text in table[role]], dtype=object)
        for role in ("from", "to", "station")
        if role in table.columns
    }
    places = zip(table["kind"], columns["from"], columns["to"]) if shifts and len(table) else ()
    by_row = {row: round(shifts.get(place, 0) / SECOND) * SECOND for row, place in enumerate(places)}
    texts = table[key].copy()
    for row in range(len(table)):
        if by_row.get(row) or unit != "min":
            times, counts = read_tally(table, row, key, "min")
            texts[row] = write_tally([time + by_row.get(row, 0) for time in times], counts, unit)
    return table.changed({**columns, key: texts})
