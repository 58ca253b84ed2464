"""What a new timetable was free to do, although its planner may not have meant it."""

from collections import defaultdict
from fractions import Fraction

import numpy as np

from maxplan.analysis.design.activities import is_headway
from maxplan.analysis.design.families import Families
from maxplan.analysis.design.orders import Order
from maxplan.errors import count_of, some_of
from maxplan.graph.bounds import longest_times
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.weights import weights
from maxplan.timetable.network import MISSING


def doubts(
    before: EventGraph | None, graph: EventGraph, families: Families, changes: list[Order]
) -> list[str]:
    network, found = graph.network, []
    idle = (graph.rule == Rule.CONSTRAINT) & (weights(graph) == 0) & ~is_headway(graph)
    idle &= longest_times(graph) == MISSING
    if idle.any() and graph.row is not None and not network.is_imported:
        found.append(
            f"{network.constraints.place(int(graph.row[idle][0]))}: a constraint with neither max nor passengers holds in any timetable, by "
            f"waiting for a later train. That goes for {count_of(int(idle.sum()), 'constraint')}. To keep two events apart, give it kind: headway."
        )
    if twins := _loose_twins(graph, families):
        found.append(
            f"Nothing keeps {some_of(twins, 3)} evenly spaced. To do so, write one train with every."
        )
    if before and (faster := _faster(before, graph)):
        found.append(faster)
    if loops := _uncounted(graph, changes):
        found.append(
            f"It has trains overtake at {some_of(loops)}, where the file does not say that they can. "
            "To forbid that, give the station its platforms, or a max_dwell below twice the headway."
        )
    if (
        len({*network.segments["line"]}) > 1
        and not len(network.transfers)
        and not network.constraints.given("passengers").any()
    ):
        cure = (
            "`maxplan import --hold` adds those that are close to being made"
            if network.is_imported
            else "List them under transfers"
        )
        found.append(f"The file has no transfers, so no waiting between lines was counted. {cure}.")
    return found


def _faster(before: EventGraph, after: EventGraph) -> str:
    """The slack of a run may be its supplement, which the search takes for waste."""
    old, new = (graph.planned_spans(np.flatnonzero(graph.rule == Rule.RUN)) for graph in (before, after))
    if not (count := int((new < old).sum())):
        return ""
    saved = after.text(Fraction(int((old - new).clip(min=0).sum()), after.scale))
    cure = (
        "import with --supplement 0, if those minimums are only assumed"
        if after.network.is_imported
        else "make run longer"
    )
    return (
        f"It plans {count_of(count, 'run')} faster than before, by {saved} in all, which leaves less time to make up delays. "
        f"To keep the running supplements, {cure}."
    )


def _uncounted(graph: EventGraph, changes: list[Order]) -> list[str]:
    """The stations with no count of platforms, at which trains now overtake and none did before."""
    stations = graph.network.stations
    counted = set(map(graph.station_name, stations["id"][stations.given("platforms")]))
    return [
        own.place
        for own in changes
        if own.kind == "overtaking" and not own.before and own.place not in counted
    ]


def _loose_twins(graph: EventGraph, families: Families) -> list[str]:
    """Trains of one line with the same stops, that are neither one family nor tied by constraints."""
    segments, trains, routes = graph.network.segments, graph.trains, defaultdict(list)
    tied = graph.arcs.take((graph.rule == Rule.CONSTRAINT) & (longest_times(graph) != MISSING))
    for train in np.setdiff1d(
        np.arange(len(trains.names)), graph.train_of[np.append(tied.source, tied.target)]
    ).tolist():
        own = trains.segments(train)
        if families.leader[2 * own[0]] == 2 * own[0]:
            routes[segments["line"][own[0]], segments["from"][own[0]], *segments["to"][own]].append(
                trains.names[train]
            )
    return [" and ".join(names[:4]) for route, names in routes.items() if len(names) > 1 and route[0]]
