"""From a railway to its events and constraints, in both styles."""

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Ticks, encode, in_cyclic_order
from maxplan.errors import InputError, error_at
from maxplan.graph.deadlock import without_forward_constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Part, Rule, concatenate_parts
from maxplan.graph.track import sections
from maxplan.graph.track.platforms import platform_part
from maxplan.graph.track.points import Runs
from maxplan.graph.track.routes import Passages, find_passages
from maxplan.solver.arcs import Arcs
from maxplan.timetable.links import Railway
from maxplan.timetable.network import MISSING, Network, first_given
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import UNITS


def as_graph(timetable: Timetable | EventGraph) -> EventGraph:
    """Returns the compiled form of a timetable, which is worked out once. A graph is returned as it is."""
    if isinstance(timetable, EventGraph):
        return timetable
    if not isinstance(timetable, Timetable):
        raise InputError(
            f"expected a timetable or a graph, not a {type(timetable).__name__}. `maxplan.read` reads a file."
        )
    if timetable.compiled is None:
        timetable.keep_compiled(build_graph(timetable.railway))
    graph: EventGraph = timetable.compiled
    return graph


def build_graph(railway: Railway) -> EventGraph:
    """Raises InputError on a deadlock, where two trains have one name, and where a section cannot be kept."""
    network = railway.network
    size = len(network.segments) * network.events_per_segment + len(network.events)
    passages = find_passages(railway) if len(network.sections) else None
    planned, parts = _timed(railway, passages) if network.timed else _counted(railway, passages)
    whole = concatenate_parts(parts)
    arcs, rule, row = Arcs(size, *whole[:4]), np.asarray(whole.rule, dtype=np.int8), whole.row
    graph = without_forward_constraints(
        EventGraph(
            arcs, rule, UNITS[network.unit], network.unit, planned, network.period, railway, row, passages
        )
    )
    if network.segments.given("train").any():
        _ = graph.trains  # a name that is used twice is refused now, not when it is first asked for
    return graph


def _stops(railway: Railway) -> tuple[Indices, Ticks, Array]:
    """The segments whose train goes on, the shortest stop after each, and its rule."""
    rows = np.flatnonzero(railway.onward >= 0)
    rule = np.where(railway.turns(), Rule.TURNAROUND, Rule.DWELL)
    return rows, railway.shortest_stops()[rows], rule[rows]


def _counted(railway: Railway, passages: Passages | None) -> tuple[Ticks | None, list[Part]]:
    network, feeder = railway.network, railway.feeder
    segments, transfers, constraints = network.segments, network.transfers, network.constraints
    run, trains = segments["run"], segments["trains"]
    rows, stop, rule = _stops(railway)
    headway = _plain_headways(network, passages)
    spaced = np.flatnonzero(headway != MISSING)
    planned = np.append(segments["departs"], network.events["at"])
    return None if planned[0] == MISSING else planned, [
        Part(
            rows,
            railway.onward[rows],
            run[rows] + stop,
            (trains + first_given(segments["skip"], 0))[rows],
            rule,
            rows,
        ),
        Part(
            feeder,
            railway.connection,
            run[feeder] + railway.transfer_times(),
            trains[feeder] + first_given(transfers["skip"], 0),
            Rule.TRANSFER,
            np.arange(len(transfers)),
        ),
        Part(spaced, spaced, headway[spaced], np.ones_like(spaced), Rule.HEADWAY, spaced),
        Part(
            railway.before.row,
            railway.after.row,
            constraints["time"],
            first_given(constraints["skip"], 0),
            Rule.CONSTRAINT,
            np.arange(len(constraints)),
        ),
        *(() if passages is None else sections.counted_parts(network, passages)),
    ]


def _timed(railway: Railway, passages: Passages | None) -> tuple[Ticks, list[Part]]:
    network = railway.network
    segments, transfers, constraints = network.segments, network.transfers, network.constraints
    period, all_rows = network.period or 1, np.arange(len(segments))
    times = np.column_stack([segments["departs"], segments["arrives"]]).ravel()
    planned = np.append(times, network.events["at"]) % period

    def meet(
        source: Indices, target: Indices, time: Ticks, skip: Counts, rule: Array | Rule, row: Indices
    ) -> Part:
        """Link to the target's first occurrence at or after the source. Minimum times play no part."""
        return Part(
            source, target, time, (planned[target] < planned[source]) + first_given(skip, 0), rule, row
        )

    rows, stop, rule = _stops(railway)
    before, after = (
        found.row + np.minimum(found.row, len(segments)) + found.arrival
        for found in (railway.before, railway.after)
    )
    laps = network.planned_runs() // period
    if laps.max() > 10**9:
        raise error_at(
            segments.place(int(laps.argmax())), "this run is planned to last over a billion periods"
        )
    skip = np.where(railway.leaves_early(), -1, segments["skip"])
    stops = meet(2 * rows + 1, 2 * railway.onward[rows], stop, skip[rows], rule, rows)
    runs = Runs(network, planned)
    track = [] if passages is None else list(sections.timed_parts(network, runs, passages))
    if network.stations.given("platforms").any():
        track.append(platform_part(railway, runs, passages, stops))
    return planned, [
        meet(2 * all_rows, 2 * all_rows + 1, network.shortest_runs(), laps, Rule.RUN, all_rows),
        stops,
        meet(
            2 * railway.feeder + 1,
            2 * railway.connection,
            railway.transfer_times(),
            transfers["skip"],
            Rule.TRANSFER,
            np.arange(len(transfers)),
        ),
        *_headways(network, planned, _plain_headways(network, passages)),
        meet(
            before,
            after,
            constraints["time"],
            constraints["skip"],
            Rule.CONSTRAINT,
            np.arange(len(constraints)),
        ),
        *track,
    ]


def _plain_headways(network: Network, passages: Passages | None) -> Ticks:
    """Each segment's headway, except where the rules of declared sections take its place."""
    headway = first_given(network.segments["headway"], network.default("headway"))
    return headway if passages is None else np.where(passages.covered, MISSING, headway)


def _headways(network: Network, planned: Ticks, headway: Ticks) -> list[Part]:
    segments = network.segments
    if (headway == MISSING).all():
        return []
    track, _ = encode(
        list(zip(segments["from"].tolist(), segments["to"].tolist(), segments["track"].tolist()))
    )
    parts = []
    for arrival in (0, 1):
        later, earlier, wraps = in_cyclic_order(track, planned[arrival : 2 * len(segments) : 2])
        spaced = headway[later] != MISSING
        later, earlier, periods = later[spaced], earlier[spaced], wraps[spaced].astype(np.int64)
        parts.append(
            Part(2 * earlier + arrival, 2 * later + arrival, headway[later], periods, Rule.HEADWAY, later)
        )
    return parts
