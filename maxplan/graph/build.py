"""Compiling: from a network to its events and constraints.

Each rule gives some constraints as a `Part`, and the graph has those of all parts, in their order.
"""

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Ticks, encode, encode_pairs, in_cyclic_order
from maxplan.errors import InputError, Problems, error_at
from maxplan.graph.deadlock import without_forward_constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Part, Rule, concatenate_parts
from maxplan.graph.track import sections
from maxplan.graph.track.closures import Closure, find_closures, one_track_parts
from maxplan.graph.track.platforms import platform_part
from maxplan.graph.track.points import PlannedRuns
from maxplan.graph.track.routes import Passages, find_passages
from maxplan.solver.arcs import Arcs
from maxplan.timetable.links import Railway, link
from maxplan.timetable.names import References
from maxplan.timetable.network import MISSING, Network, first_given
from maxplan.timetable.numbering import arrival_event, departure_event, event_of
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import UNITS

_MOST_PERIODS_OF_RUN = 10**9


def as_graph(timetable: Timetable | EventGraph) -> EventGraph:
    """Returns the compiled form of a timetable, which is worked out once. A graph is returned as it is."""
    if isinstance(timetable, EventGraph):
        return timetable
    if not isinstance(timetable, Timetable):
        hint = "`maxplan.read` reads a file."
        if hasattr(type(timetable), "timetable") or "timetable" in getattr(timetable, "__dict__", ()):
            hint = "Give its `.timetable`."
        raise InputError(f"expected a timetable or a graph, not a {type(timetable).__name__}. {hint}")
    if timetable.compiled is None:
        timetable.keep_compiled(build_graph(timetable.railway))
    graph: EventGraph = timetable.compiled
    return graph


def compile_network(network: Network, problems: Problems | None = None) -> EventGraph:
    """Returns the graph of a network. Raises InputError with all that is wrong, and all that is in `problems`."""
    return build_graph(link(network, problems))


def build_graph(railway: Railway) -> EventGraph:
    """Returns the graph of a network that is linked already.

    Raises InputError on a deadlock, where two trains have one name, and where a section cannot be kept.
    """
    network = railway.network
    passages = find_passages(railway) if len(network.sections) else None
    closures = find_closures(railway)
    style = _TimedStyle(railway, passages, closures) if network.timed else _CountedStyle(railway, passages)
    whole = concatenate_parts(style.parts())
    event_count = len(network.segments) * network.events_per_segment + len(network.events)
    graph = EventGraph(
        arcs=Arcs(event_count, whole.source, whole.target, whole.time, whole.periods),
        rule=np.asarray(whole.rule, dtype=np.int8),
        scale=UNITS[network.unit],
        unit=network.unit,
        planned=style.planned,
        period=network.period,
        railway=railway,
        row=whole.row,
        passages=passages,
        closures=closures,
    )
    graph = without_forward_constraints(graph)
    if network.segments.given("train").any():
        _ = graph.trains  # a name that is used twice is refused now, not when it is first asked for
    return graph


class _CountedStyle:
    """A segment has one event, its departure. A constraint from it spans a period for each train on it."""

    def __init__(self, railway: Railway, passages: Passages | None) -> None:
        self._railway = railway
        self._network = railway.network
        self._passages = passages
        times = np.append(self._network.segments["departs"], self._network.events["at"])
        self.planned = None if times[0] == MISSING else times  # all have a time, or none

    def parts(self) -> list[Part]:
        parts = [self._runs_and_stops(), self._transfers(), self._headways(), self._constraints()]
        if self._passages is not None:
            parts += sections.counted_parts(self._network, self._passages)
        return parts

    def _runs_and_stops(self) -> Part:
        """Returns one constraint for each run together with the stop after it."""
        railway = self._railway
        segments = self._network.segments
        rows = np.flatnonzero(railway.onward >= 0)
        return Part(
            source=rows,
            target=railway.onward[rows],
            time=segments["run"][rows] + railway.shortest_stops()[rows],
            periods=segments["trains"][rows] + first_given(segments["skip"][rows], 0),
            rule=_stop_rules(railway)[rows],
            row=rows,
        )

    def _transfers(self) -> Part:
        """Returns the transfers. Each includes the run of its feeder."""
        railway = self._railway
        segments = self._network.segments
        transfers = self._network.transfers
        return Part(
            source=railway.feeder,
            target=railway.connection,
            time=segments["run"][railway.feeder] + railway.transfer_times(),
            periods=segments["trains"][railway.feeder] + first_given(transfers["skip"], 0),
            rule=Rule.TRANSFER,
            row=np.arange(len(transfers)),
        )

    def _headways(self) -> Part:
        """Returns the headways. Each departure follows the same one of the period before."""
        headway = _plain_headways(self._network, self._passages)
        rows = np.flatnonzero(headway != MISSING)
        return Part(rows, rows, time=headway[rows], periods=np.ones_like(rows), rule=Rule.HEADWAY, row=rows)

    def _constraints(self) -> Part:
        constraints = self._network.constraints
        return Part(
            source=self._railway.before.row,
            target=self._railway.after.row,
            time=constraints["time"],
            periods=first_given(constraints["skip"], 0),
            rule=Rule.CONSTRAINT,
            row=np.arange(len(constraints)),
        )


class _TimedStyle:
    """A segment has a departure and an arrival. The planned times say how many periods a constraint spans."""

    def __init__(self, railway: Railway, passages: Passages | None, closures: tuple[Closure, ...]) -> None:
        self._railway = railway
        self._network = railway.network
        self._passages = passages
        self._closures = closures
        self._period = self._network.period or 1
        segments = self._network.segments
        of_segments = np.column_stack([segments["departs"], segments["arrives"]]).ravel()
        self.planned: Ticks = np.append(of_segments, self._network.events["at"]) % self._period

    def parts(self) -> list[Part]:
        runs = self._runs()
        stops = self._stops()
        return [runs, stops, self._transfers(), *self._headways(), self._constraints(), *self._track(stops)]

    def _periods(self, source: Indices, target: Indices, skip: Counts) -> Counts:
        """Returns the periods up to the target's first occurrence at or after the source, and `skip` more.

        Minimum times play no part: a connection that is planned too tight is a violation, not a longer wait.
        """
        periods: Counts = (self.planned[target] < self.planned[source]) + first_given(skip, 0)
        return periods

    def _runs(self) -> Part:
        network = self._network
        whole_periods = network.planned_runs() // self._period
        if whole_periods.max() > _MOST_PERIODS_OF_RUN:
            place = network.segments.place(int(whole_periods.argmax()))
            raise error_at(place, "this run is planned to last over a billion periods")
        rows = np.arange(len(network.segments))
        source = departure_event(rows)
        target = arrival_event(rows)
        periods = self._periods(source, target, skip=whole_periods)
        return Part(source, target, network.shortest_runs(), periods, Rule.RUN, rows)

    def _stops(self) -> Part:
        railway = self._railway
        rows = np.flatnonzero(railway.onward >= 0)
        source = arrival_event(rows)
        target = departure_event(railway.onward[rows])
        # A train that leaves just before it arrives is linked to that very departure, as a violation.
        skip = np.where(railway.leaves_early(), -1, self._network.segments["skip"])
        periods = self._periods(source, target, skip[rows])
        return Part(source, target, railway.shortest_stops()[rows], periods, _stop_rules(railway)[rows], rows)

    def _transfers(self) -> Part:
        railway = self._railway
        transfers = self._network.transfers
        source = arrival_event(railway.feeder)
        target = departure_event(railway.connection)
        periods = self._periods(source, target, transfers["skip"])
        return Part(
            source, target, railway.transfer_times(), periods, Rule.TRANSFER, np.arange(len(transfers))
        )

    def _headways(self) -> list[Part]:
        """Returns the headways at departure and at arrival, between segments with one from, to and track."""
        segments = self._network.segments
        headway = _plain_headways(self._network, self._passages)
        if (headway == MISSING).all():
            return []
        hop, _ = self._railway.hops()
        label, _ = encode(segments["track"].tolist())
        track, _ = encode_pairs(hop, label)
        parts = []
        for is_arrival in (False, True):
            event = event_of(np.arange(len(segments)), is_arrival)
            ring = in_cyclic_order(track, self.planned[event])
            has_headway = headway[ring.rows] != MISSING
            rows = ring.rows[has_headway]
            source = event[ring.before[has_headway]]
            periods = ring.wraps[has_headway].astype(np.int64)
            parts.append(Part(source, event[rows], headway[rows], periods, Rule.HEADWAY, rows))
        return parts

    def _constraints(self) -> Part:
        constraints = self._network.constraints
        source = self._events(self._railway.before)
        target = self._events(self._railway.after)
        periods = self._periods(source, target, constraints["skip"])
        return Part(
            source, target, constraints["time"], periods, Rule.CONSTRAINT, np.arange(len(constraints))
        )

    def _events(self, references: References) -> Indices:
        """Returns the number of each event that is referred to. Each segment before it has two events."""
        segments_before = np.minimum(references.row, len(self._network.segments))
        events: Indices = references.row + segments_before + references.arrival
        return events

    def _track(self, stops: Part) -> list[Part]:
        """Returns the constraints of the declared sections, platforms and closures."""
        runs = PlannedRuns(self._network, self.planned)
        parts: list[Part] = []
        if self._passages is not None:
            parts += sections.timed_parts(self._network, runs, self._passages)
        if self._network.stations.given("platforms").any():
            parts.append(platform_part(self._railway, runs, self._passages, stops))
        for closure in self._closures:
            parts += one_track_parts(self._network, runs, closure)
        return parts


def _stop_rules(railway: Railway) -> Array:
    """Returns the rule of the stop after each segment."""
    return np.where(railway.turns(), Rule.TURNAROUND, Rule.DWELL)


def _plain_headways(network: Network, passages: Passages | None) -> Ticks:
    """Returns each segment's headway; MISSING where the rules of declared sections take its place."""
    headway = first_given(network.segments["headway"], network.default("headway"))
    return headway if passages is None else np.where(passages.covered, MISSING, headway)
