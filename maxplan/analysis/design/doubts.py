"""Doubts: what a new timetable was free to do, although its planner may not have meant it.

Each private function returns one doubt, or "" if there is no reason for it.
"""

from collections import defaultdict
from fractions import Fraction

import numpy as np

from maxplan.analysis.design.families import Families, route_of
from maxplan.analysis.design.headways import is_headway_constraint
from maxplan.analysis.design.orders import OrderChange
from maxplan.errors import count_of, some_of
from maxplan.graph.bounds import longest_times
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.weights import weights
from maxplan.timetable.network import MISSING

_MOST_PATTERNS = 3  # named in one sentence
_MOST_TRAINS = 4  # named for one pattern


def doubts_about(
    before: EventGraph | None, after: EventGraph, families: Families, changes: list[OrderChange]
) -> list[str]:
    """Returns the doubts about a new timetable, each with its cure."""
    doubts = [
        _constraints_without_effect(after),
        _uneven_spacing(after, families),
        _spent_supplements(before, after) if before else "",
        _unasked_overtaking(after, changes),
        _no_transfers(after),
    ]
    return [doubt for doubt in doubts if doubt]


def _constraints_without_effect(graph: EventGraph) -> str:
    """Returns a doubt if a constraint has neither a bound nor a weight, so that any times meet it."""
    is_idle = (graph.rule == Rule.CONSTRAINT) & ~is_headway_constraint(graph)
    is_idle &= (weights(graph) == 0) & (longest_times(graph) == MISSING)
    if not is_idle.any() or graph.row is None or graph.network.is_imported:
        return ""
    first = graph.network.constraints.place(int(graph.row[is_idle][0]))
    return (
        f"{first}: a constraint with neither max nor passengers holds in any timetable, by waiting for a later train. "
        f"That goes for {count_of(int(is_idle.sum()), 'constraint')}. "
        "To keep two events apart, give it kind: headway."
    )


def _uneven_spacing(graph: EventGraph, families: Families) -> str:
    """Returns a doubt if trains of one line with the same stops are neither one family, nor tied by constraints."""
    ties = graph.arcs.take((graph.rule == Rule.CONSTRAINT) & (longest_times(graph) != MISSING))
    tied_trains = set(graph.train_of[np.append(ties.source, ties.target)].tolist())
    names_by_route = defaultdict(list)
    for train, name in enumerate(graph.trains.names):
        start = graph.departures[graph.trains.first[train]]
        if train not in tied_trains and families.leader[start] == start and graph.lines[start]:
            names_by_route[route_of(graph, train)].append(name)
    patterns = [" and ".join(names[:_MOST_TRAINS]) for names in names_by_route.values() if len(names) > 1]
    if not patterns:
        return ""
    return f"Nothing keeps {some_of(patterns, _MOST_PATTERNS)} evenly spaced. To do so, write one train with every."


def _spent_supplements(before: EventGraph, after: EventGraph) -> str:
    """Returns a doubt if runs became faster. Their slack may be a supplement, which the search takes for waste."""
    old_runs = before.planned_spans(np.flatnonzero(before.rule == Rule.RUN))
    new_runs = after.planned_spans(np.flatnonzero(after.rule == Rule.RUN))
    savings = (old_runs - new_runs)[new_runs < old_runs]
    if not len(savings):
        return ""
    saved = after.text(Fraction(int(savings.sum()), after.scale))
    cure = "make run longer"
    if after.network.is_imported:
        cure = "import with --supplement 0, if those minimums are only assumed"
    return (
        f"It plans {count_of(len(savings), 'run')} faster than before, by {saved} in all, "
        f"which leaves less time to make up delays. To keep the running supplements, {cure}."
    )


def _unasked_overtaking(graph: EventGraph, changes: list[OrderChange]) -> str:
    """Returns a doubt if trains now overtake at a station where none did before, and whose platforms are not counted."""
    stations = graph.network.stations
    counted = set(map(graph.station_name, stations["id"][stations.given("platforms")]))
    places = [
        change.place
        for change in changes
        if change.kind == "overtaking" and not change.before and change.place not in counted
    ]
    if not places:
        return ""
    return (
        f"It has trains overtake at {some_of(places)}, where the file does not say that they can. "
        "To forbid that, give the station its platforms, or a max_dwell below twice the headway."
    )


def _no_transfers(graph: EventGraph) -> str:
    """Returns a doubt if there are several lines, and nothing connects them."""
    network = graph.network
    has_transfers = len(network.transfers) or network.constraints.given("passengers").any()
    if has_transfers or len(set(network.segments["line"])) < 2:
        return ""
    cure = "List them under transfers"
    if network.is_imported:
        cure = "`maxplan import --hold` adds those that are close to being made"
    return f"The file has no transfers, so no waiting between lines was counted. {cure}."
