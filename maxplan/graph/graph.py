"""The event graph: what every analysis takes."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Labels, Mask, Ticks, weighted_sum
from maxplan.errors import InputError, option, suggest
from maxplan.files.decoding import tidy_name
from maxplan.graph.clock import Clock
from maxplan.graph.rules import OF_DECLARED_TRACK, OF_VEHICLE, Rule
from maxplan.graph.track.routes import Passages
from maxplan.solver.arcs import Arcs
from maxplan.solver.ratio import Hint
from maxplan.timetable.links import Railway
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import Network, first_given
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.trains import TrainIndex, find_trains, with_unique_names
from maxplan.timetable.values import DAY, MILLION, MINUTE, duration, say_duration, show

_More = ParamSpec("_More")
_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False, repr=False)
class EventGraph:
    """Events and the constraints between them. Make one with `load`, `from_arrays` or `from_matrix`.

    `events` and `unit` are public; the rest is the package's own. Times are whole ticks, `scale` to the
    unit. Events come in file order: the segments, each with its arrival in a timed file, then `events`.
    """

    arcs: Arcs
    rule: Array
    scale: int
    unit: str = ""
    planned: Ticks | None = None
    period: int | None = None
    railway: Railway | None = None  # None for a graph that was made from arrays
    row: Indices | None = None  # see `Part`
    passages: Passages | None = None  # of the trains over the declared sections
    deadlock: Indices | None = None  # a circuit of trains that wait for each other, through a conflict
    worked_out: dict[str, Any] = field(default_factory=dict, init=False)  # see `once_per_graph`

    def __repr__(self) -> str:
        return f"<EventGraph: {self.arcs.size} events, {len(self.rule)} constraints>"

    @cached_property
    def network(self) -> Network:
        """What the graph was built from. For a graph from arrays, its tables are empty."""
        return self.railway.network if self.railway else Network()

    @cached_property
    def timetable(self) -> Timetable:
        """The timetable that this graph is the compiled form of."""
        if self.railway is None:
            raise InputError("a graph that was made from arrays has no timetable")
        timetable = Timetable.of(self.railway.written or self.network)
        timetable.keep_compiled(self)
        return timetable

    @cached_property
    def timed(self) -> bool:
        return self.network.timed

    @property
    def is_day(self) -> bool:
        return self.timed and self.period == DAY

    @property
    def period_word(self) -> str:
        return "day" if self.is_day else "period"

    @property
    def hint(self) -> Hint | None:
        return Hint(self.planned, self.period) if self.planned is not None and self.period else None

    @cached_property
    def is_vehicle(self) -> Mask:
        """The constraints that follow one train."""
        return OF_VEHICLE.mask(self.rule)

    @cached_property
    def links_trains(self) -> Mask:
        """The constraints by which a vehicle goes on from the end of its train. For a timed graph."""
        return np.asarray(self.is_vehicle & np.isin(self.arcs.source, self.arrivals[self.trains.last]))

    @property
    def is_track(self) -> Mask:
        """The constraints that follow from declared sections and platforms."""
        return OF_DECLARED_TRACK.mask(self.rule)

    @property
    def includes_run(self) -> Mask:
        """The constraints whose time includes the run that starts at their source."""
        if self.timed:
            return self.rule <= Rule.RUN
        return np.asarray((self.rule <= Rule.TRANSFER) | (self.rule == Rule.SINGLE_TRACK))

    @cached_property
    def departures(self) -> Indices:
        """Each segment's departure event."""
        return np.arange(len(self.network.segments)) * self.network.events_per_segment

    @cached_property
    def arrivals(self) -> Indices:
        """Each segment's last event: its arrival, or in a counted file its departure."""
        return self.departures + self.timed

    @cached_property
    def segment_of(self) -> Indices:
        """Each event's segment; -1 for none."""
        rows = np.arange(len(self.departures))
        return self._by_event(rows, rows, -1)

    @cached_property
    def onward(self) -> Indices:
        """The segment that each segment's vehicle goes on to; -1 for none."""
        return self.railway.onward if self.railway else self.departures

    @cached_property
    def trains(self) -> TrainIndex:
        if self.railway is None:
            return find_trains(self.network.segments, self.onward, self.onward < 0)
        return with_unique_names(self.railway.trains(), self.network.segments)

    @cached_property
    def train_of(self) -> Indices:
        """Each event's train; -1 for none."""
        return self._by_event(self.trains.of_segment, self.trains.of_segment, -1)

    @cached_property
    def train_names(self) -> Labels:
        """The name of each event's train; "" for none."""
        return np.append(self.trains.names, "")[self.train_of]

    @cached_property
    def laps(self) -> Counts:
        """For each event, how often the period has turned since its train's first departure."""
        trains, laps = self.trains, np.zeros(self.arcs.size, dtype=np.int64)
        if self.timed:
            onward = np.zeros_like(laps)
            onward[self.arcs.source[self.is_vehicle]] = self.arcs.periods[self.is_vehicle]
            events = self.train_events()
            before = onward[events].cumsum() - onward[events]
            laps[events] = before - before[2 * trains.bounds[:-1]].repeat(2 * np.diff(trains.bounds))
        return laps

    @cached_property
    def written_times(self) -> Ticks | None:
        """Each event's planned time as the file gives it: 08:15, where `planned` has minute 15 of the hour."""
        if not self.timed:
            return self.planned
        departs = self.network.segments["departs"]
        return self._by_event(departs, departs + self.network.planned_runs(), self.network.events["at"])

    @cached_property
    def clock(self) -> Clock:
        """How this network's times are told."""
        on_clock = self.is_day or self.network.segments.on_clock or self.network.events.on_clock
        seconds = self.planned is not None and bool((self.planned % MINUTE).any())
        return Clock(self.scale, self.unit, on_clock, seconds)

    @cached_property
    def shortest_runs(self) -> Ticks:
        """Each segment's minimum running time."""
        return self.network.shortest_runs()

    @cached_property
    def passengers(self) -> Counts:
        """Each constraint's weight in millionths; 0 for all but transfers."""
        weight = np.zeros(len(self.rule), dtype=np.int64)
        weight[self.rule == Rule.TRANSFER] = first_given(self.network.transfers["passengers"], MILLION)
        return weight

    @cached_property
    def events(self) -> list[str]:
        """The names of the events."""
        if self.railway is None:
            return list(map(str, range(self.arcs.size)))
        ids = self.network.segments["id"]
        arrivals = ids + ARRIVAL if self.timed else ids
        names: list[str] = self._by_event(ids, arrivals, self.network.events["id"]).tolist()
        return names

    @cached_property
    def lines(self) -> Labels:
        """Each event's line; "" for none."""
        return self._by_event(self.network.segments["line"], self.network.segments["line"], "")

    @cached_property
    def stations(self) -> Labels:
        """The id of each event's station; "" for none."""
        return self._by_event(self.network.segments["from"], self.network.segments["to"], "")

    @cached_property
    def station_names(self) -> dict[str, str]:
        stations = self.network.stations
        return {key: name for key, name in zip(stations["id"], stations["name"]) if name}

    def train_events(self) -> Indices:
        """The events of all trains, train after train and in running order."""
        return (self.departures[self.trains.order, None] + np.arange(1 + self.timed)).ravel()

    def planned_spans(self, arcs: Indices) -> Ticks:
        """How far apart the file's own times put the two events of these constraints."""
        assert self.planned is not None and self.period
        _, source, target, _, periods = self.arcs.take(arcs)
        return weighted_sum((1, self.planned[target] - self.planned[source]), (self.period, periods))

    def is_arrival(self, event: int) -> bool:
        segment = self.segment_of[event]
        return bool(segment >= 0 and event != self.departures[segment])

    def ends_trip(self, event: int) -> bool:
        """Whether this is its train's last arrival."""
        return (
            self.is_arrival(event)
            and self.segment_of[event] == self.trains.segments(self.train_of[event])[-1]
        )

    def station_of(self, event: int) -> str:
        """The name of an event's station; "" for none."""
        return self.station_name(self.stations[event])

    def station_name(self, station: str) -> str:
        return self.station_names.get(station, station)

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.events, range(self.arcs.size)))

    def find(self, event: str | int) -> int:
        """An event's number."""
        name = tidy_name(str(event))
        try:
            return self.events.index(name)
        except ValueError:
            raise InputError(
                f"there is no event {name}. {suggest(name, self.events, 'The events are')}"
            ) from None

    def text(self, value: Fraction | float) -> str:
        """A length of time in the unit, for people. A counted file keeps short decimals, as the paper does."""
        if self.unit == "min" and (self.timed or (value * 100) % 1):
            return say_duration(value * self.scale)
        if self.unit == "s" and not -1 < value < 1 and (value * 10) % 1:
            value = round(value)
        return f"{show(value)} {self.unit}".strip()

    def ticks(self, value: Fraction | float | str, what: str) -> Fraction:
        """Returns a time in ticks, from a number in the unit or from text such as "90s".

        A float counts as the decimal that it prints as. `what` names the value in an error.
        """
        try:
            return Fraction(str(value)) * self.scale
        except (ValueError, ZeroDivisionError):
            pass
        if isinstance(value, str) and self.unit:
            with suppress(ValueError):
                return Fraction(duration(value, self.unit))
        raise InputError(f"{what} must be a finite number, not {value}")

    def in_unit(self, value: Fraction | float | str, name: str) -> Fraction:
        """Returns the value of the option with this name as an exact time in the unit."""
        return self.ticks(value, option(name)) / self.scale

    def _by_event(self, departure: Array, arrival: Array, other: Array | str | int) -> Array:
        """From values for each segment's two ends, and for the events on no segment."""
        values = np.empty(self.arcs.size, dtype=departure.dtype)
        values[len(departure) * self.network.events_per_segment :] = other
        values[self.arrivals] = arrival
        values[self.departures] = departure
        return values


def once_per_graph(
    work: Callable[Concatenate[EventGraph, _More], _Result],
) -> Callable[Concatenate[EventGraph, _More], _Result]:
    """A graph never changes, so what follows from it is kept with it: for the latest further arguments."""
    name = f"{work.__module__}.{work.__name__}"

    @wraps(work)
    def remembered(graph: EventGraph, /, *more: _More.args, **named: _More.kwargs) -> _Result:
        if name not in graph.worked_out or graph.worked_out[name][0] != (more, named):
            graph.worked_out[name] = (more, named), work(graph, *more, **named)
        result: _Result = graph.worked_out[name][1]
        return result

    return remembered
