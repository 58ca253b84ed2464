"""The event graph: the compiled form of a timetable, which every analysis works on.

An event is a departure, an arrival, or a named moment on no segment. A constraint, or arc, says that one event
comes at least some time after another. Both are known by their numbers, and all about them is kept in arrays.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Labels, Mask, Ticks, weighted_sum
from maxplan.errors import InputError, option, suggest
from maxplan.files.decoding import tidy_name
from maxplan.graph.clock import Clock
from maxplan.graph.rules import OF_DECLARED_TRACK, OF_VEHICLE, Rule, RuleSet
from maxplan.graph.styles import Style, written_style
from maxplan.graph.track.closures import Closure
from maxplan.graph.track.routes import Passages
from maxplan.solver.arcs import Arcs
from maxplan.solver.ratio import Hint
from maxplan.timetable.links import Railway
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import Network, first_given
from maxplan.timetable.repeats import Repeats, is_folded
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.trains import TrainIndex, find_trains, with_unique_names
from maxplan.timetable.values import MILLION, MINUTE, duration, refuse_dotted_time, say_duration, show

_More = ParamSpec("_More")
_Result = TypeVar("_Result")

# A counted network has no arrivals, so these constraints start at the departure before the run.
_WITH_RUN_IF_COUNTED = RuleSet(*OF_VEHICLE.rules, Rule.TRANSFER, Rule.SINGLE_TRACK)


class _Kept(NamedTuple):
    """A result that `once_per_graph` keeps."""

    arguments: object
    result: Any


@dataclass(frozen=True, eq=False, repr=False)
class EventGraph:
    """Events and the constraints between them. Make one with `load`, `from_arrays` or `from_matrix`.

    `events`, `unit` and `timetable` are public; the rest is the package's own. Times are whole ticks. Events
    come in file order: each segment's departure, followed in a timed file by its arrival; then `events`.
    """

    arcs: Arcs  # the constraints
    rule: Array  # for each constraint, the `Rule` that makes it
    scale: int  # ticks to one unit
    unit: str = ""  # "min" or "s"; "" for bare numbers
    planned: Ticks | None = None  # each event's time in period 0, if the timetable gives times
    period: int | None = None
    railway: Railway | None = None  # the linked network; None for a graph that was made from arrays
    row: Indices | None = None  # for each constraint, the row of the table that makes it, as in `Part`
    passages: Passages | None = None  # of the trains over the declared sections, if there are any
    closures: tuple[Closure, ...] = ()  # for each row of the table, with the trains that run there
    deadlock: Indices | None = None  # a circuit of trains that wait for each other, through a conflict
    worked_out: dict[str, _Kept] = field(default_factory=dict, init=False)  # see `once_per_graph`

    def __repr__(self) -> str:
        return f"<EventGraph: {self.arcs.size} events, {len(self.rule)} constraints>"

    # What it was made from.

    @property
    def has_network(self) -> bool:
        """Whether it was compiled from a network, and not made from arrays."""
        return self.railway is not None

    @cached_property
    def network(self) -> Network:
        """Its tables, with a row for each copy of a segment. For a graph from arrays, they are empty."""
        return self.railway.network if self.railway else Network()

    @property
    def written_network(self) -> Network:
        """Its tables as they were written: a segment with `every` is one row."""
        return self.railway.written if self.railway else self.network

    @cached_property
    def timetable(self) -> Timetable:
        """The timetable that this graph is the compiled form of."""
        if not self.has_network:
            raise InputError("a graph that was made from arrays has no timetable")
        timetable = Timetable.of(self.written_network)
        timetable.keep_compiled(self)
        return timetable

    @cached_property
    def is_folded(self) -> bool:
        """Whether it is a period that knows the trains of its day."""
        return is_folded(self.network)

    @cached_property
    def repeats(self) -> Repeats:
        """The trains of the day that its trains stand for. It has none unless a day was folded into its period."""
        return Repeats(self.network, self.trains)

    @cached_property
    def timed(self) -> bool:
        """Whether its segments have arrivals as well as departures."""
        return self.network.timed

    @cached_property
    def style(self) -> Style:
        return written_style(self.network, self.period)

    @property
    def is_day(self) -> bool:
        return self.style == "day"

    def need_timed(self, who_needs: str) -> None:
        """Raises InputError for a counted network. `who_needs` starts the message, as "disturbances need"."""
        if not self.timed:
            raise InputError(f"{who_needs} a timed network, with departs and arrives")

    @property
    def period_word(self) -> str:
        return "day" if self.is_day else "period"

    # By segment.

    @cached_property
    def departures(self) -> Indices:
        """Each segment's departure event."""
        return np.arange(len(self.network.segments)) * self.network.events_per_segment

    @cached_property
    def arrivals(self) -> Indices:
        """Each segment's last event: its arrival, or in a counted file its departure."""
        return self.departures + (self.network.events_per_segment - 1)

    @cached_property
    def onward(self) -> Indices:
        """The segment that each segment's vehicle goes on to; -1 for none."""
        return self.railway.onward if self.railway else np.zeros(0, dtype=np.int64)

    @cached_property
    def shortest_runs(self) -> Ticks:
        """Each segment's minimum running time."""
        return self.network.shortest_runs()

    def at_station_reached(self, key: str) -> Array:
        """Returns, for each segment, this value of the station that it reaches; else MISSING."""
        return self.railway.at_station(key) if self.railway else np.zeros(0, dtype=np.int64)

    # By event.

    @cached_property
    def events(self) -> list[str]:
        """The names of the events."""
        if not self.has_network:
            return list(map(str, range(self.arcs.size)))
        ids = self.network.segments["id"]
        arrivals = ids + ARRIVAL if self.timed else ids
        names: list[str] = self._by_event(ids, arrivals, self.network.events["id"]).tolist()
        return names

    @cached_property
    def index(self) -> dict[str, int]:
        """Each event's number, by its name."""
        return dict(zip(self.events, range(self.arcs.size)))

    def find(self, event: str | int) -> int:
        """Returns the number of the event that a user names. Raises InputError if there is none."""
        name = tidy_name(str(event))
        try:
            return self.events.index(name)  # for a few names, faster than making `index`
        except ValueError:
            hint = suggest(name, self.events, "The events are")
            if self.has_network and name in self.trains.names:
                start = self.departures[self.trains.first[self.trains.names == name][0]]
                hint = f"That is a train. Its first departure is the event {self.events[start]}."
            raise InputError(f"there is no event {name}. {hint}") from None

    @cached_property
    def segment_of(self) -> Indices:
        """Each event's segment; -1 for none."""
        rows = np.arange(len(self.departures))
        return self._by_event(rows, rows, -1)

    def is_arrival(self, event: int) -> bool:
        segment = self.segment_of[event]
        return bool(segment >= 0 and event != self.departures[segment])

    @cached_property
    def lines(self) -> Labels:
        """Each event's line; "" for none."""
        return self._by_event(self.network.segments["line"], self.network.segments["line"], "")

    @cached_property
    def stations(self) -> Labels:
        """The id of each event's station; "" for none."""
        return self._by_event(self.network.segments["from"], self.network.segments["to"], "")

    def station_of(self, event: int) -> str:
        """Returns the name of an event's station; "" for none."""
        return self.station_name(self.stations[event])

    def station_name(self, station: str) -> str:
        """Returns the name of the station with this id; else the id."""
        return self.station_names.get(station, station)

    @cached_property
    def station_names(self) -> dict[str, str]:
        """By id, for the stations that have a name."""
        stations = self.network.stations
        return {station: name for station, name in zip(stations["id"], stations["name"]) if name}

    @cached_property
    def written_times(self) -> Ticks | None:
        """Each event's planned time as the file gives it: 08:15, where `planned` has minute 15 of the hour."""
        if not self.timed:
            return self.planned
        departs = self.network.segments["departs"]
        return self._by_event(departs, departs + self.network.planned_runs(), self.network.events["at"])

    def _by_event(self, of_departure: Array, of_arrival: Array, of_others: Array | str | int) -> Array:
        """Returns a value for each event, from those for each segment's two ends and for the other events."""
        values = np.empty(self.arcs.size, dtype=of_departure.dtype)
        values[len(of_departure) * self.network.events_per_segment :] = of_others
        values[self.arrivals] = of_arrival
        values[self.departures] = of_departure  # last, since a counted file's `arrivals` are its departures
        return values

    # Its trains.

    @cached_property
    def trains(self) -> TrainIndex:
        if self.railway is None:
            return find_trains(self.network.segments, self.onward, turns=np.zeros(0, dtype=bool))
        return with_unique_names(self.railway.trains(), self.network.segments)

    @cached_property
    def train_of(self) -> Indices:
        """Each event's train; -1 for none."""
        return self._by_event(self.trains.of_segment, self.trains.of_segment, -1)

    @cached_property
    def train_names(self) -> Labels:
        """The name of each event's train; "" for none."""
        return np.append(self.trains.names, "")[self.train_of]

    def train_events(self) -> Indices:
        """Returns the events of all trains, train after train and in running order."""
        departures = self.departures[self.trains.order]
        return (departures[:, None] + np.arange(self.network.events_per_segment)).ravel()

    def ends_trip(self, event: int) -> bool:
        """Returns whether this is its train's last arrival."""
        if not self.is_arrival(event):
            return False
        last_segment = self.trains.segments(self.train_of[event])[-1]
        return bool(self.segment_of[event] == last_segment)

    @cached_property
    def laps(self) -> Counts:
        """For each event, how many ends of a period its train has passed since its first departure."""
        laps = np.zeros(self.arcs.size, dtype=np.int64)
        if not self.timed:
            return laps
        to_next_event = np.zeros_like(laps)
        to_next_event[self.arcs.source[self.is_vehicle]] = self.arcs.periods[self.is_vehicle]
        # One running sum over all trains, less its value at the start of each train.
        events = self.train_events()
        so_far = to_next_event[events].cumsum() - to_next_event[events]
        bounds = self.trains.bounds * self.network.events_per_segment
        laps[events] = so_far - so_far[bounds[:-1]].repeat(np.diff(bounds))
        return laps

    # By constraint.

    @cached_property
    def is_vehicle(self) -> Mask:
        """The constraints that follow one vehicle: its runs, stops and turnarounds."""
        return OF_VEHICLE.mask(self.rule)

    @cached_property
    def links_trains(self) -> Mask:
        """The constraints by which a vehicle goes on from the end of its train. For a timed graph."""
        last_arrivals = self.arrivals[self.trains.last]
        return np.asarray(self.is_vehicle & np.isin(self.arcs.source, last_arrivals))

    @property
    def is_track(self) -> Mask:
        """The constraints that follow from declared sections and platforms."""
        return OF_DECLARED_TRACK.mask(self.rule)

    @property
    def includes_run(self) -> Mask:
        """The constraints whose time includes the run that starts at their source."""
        if self.timed:
            return np.asarray(self.rule == Rule.RUN)
        return _WITH_RUN_IF_COUNTED.mask(self.rule)

    @cached_property
    def passengers(self) -> Counts:
        """Each constraint's weight in millionths; 0 for all but transfers."""
        weight = np.zeros(len(self.rule), dtype=np.int64)
        weight[self.rule == Rule.TRANSFER] = first_given(self.network.transfers["passengers"], MILLION)
        return weight

    def planned_spans(self, arcs: Indices) -> Ticks:
        """Returns how far apart the planned times put the two events of each of these constraints."""
        assert self.planned is not None and self.period
        within_period = self.planned[self.arcs.target[arcs]] - self.planned[self.arcs.source[arcs]]
        return weighted_sum((1, within_period), (self.period, self.arcs.periods[arcs]))

    @property
    def hint(self) -> Hint | None:
        """The planned times, from which the solver finds the cycle time sooner."""
        if self.planned is None or not self.period:
            return None
        return Hint(self.planned, self.period)

    # Times, from and to text.

    @cached_property
    def clock(self) -> Clock:
        """How this network's points in time are told."""
        on_clock = self.is_day or self.network.segments.on_clock or self.network.events.on_clock
        has_seconds = self.planned is not None and bool((self.planned % MINUTE).any())
        return Clock(self.scale, self.unit, on_clock, has_seconds)

    def text(self, value: Fraction | float) -> str:
        """Returns a length of time, given in the unit, as text for people.

        A counted file keeps up to two decimals of a minute, as the literature does: 7.5 min.
        """
        if self.unit == "min" and (self.timed or (value * 100) % 1):
            return say_duration(value * self.scale)
        if self.unit == "s" and not -1 < value < 1 and (value * 10) % 1:  # more decimals than one
            value = round(value)
        return f"{show(value)} {self.unit}".strip()

    def ticks(self, value: Fraction | float | str, what: str) -> Fraction:
        """Returns a time in ticks, from a number in the unit or from text such as "90s".

        A float counts as the decimal that it prints as. `what` names the value in an error.
        """
        if isinstance(value, Fraction):  # a call's time is one, but prints as a time of day
            return value * self.scale
        with suppress(ValueError, ZeroDivisionError):
            return Fraction(str(value)) * self.scale
        if isinstance(value, str) and self.unit:
            with suppress(ValueError):
                return Fraction(duration(value, self.unit))
        raise InputError(f"{what} must be a finite number, not {value}")

    def moment(self, value: Fraction | float | str, what: str) -> Fraction:
        """Returns a point in time in ticks. Here "08:05" is a time of day; as a length it is 8 min 5 s."""
        if isinstance(value, str) and self.clock.on_clock:
            refuse_dotted_time(value, what)
        if isinstance(value, Fraction) or ":" not in str(value):
            return self.ticks(value, what)
        try:
            return Fraction(duration(str(value), self.unit or "min", clock=True))
        except ValueError as error:
            raise InputError(f"{what}: '{value}' {error}") from None

    def in_unit(self, value: Fraction | float | str, name: str) -> Fraction:
        """Returns the value of the option with this name as an exact time in the unit."""
        return self.ticks(value, option(name)) / self.scale


def once_per_graph(
    work: Callable[Concatenate[EventGraph, _More], _Result],
) -> Callable[Concatenate[EventGraph, _More], _Result]:
    """Decorates a function of a graph, so that its result is kept with the graph, which never changes.

    If the function has further arguments, only the result for the latest ones is kept.
    """
    name = f"{work.__module__}.{work.__name__}"

    @wraps(work)
    def work_once(graph: EventGraph, /, *more: _More.args, **named: _More.kwargs) -> _Result:
        arguments = (more, named)
        if name not in graph.worked_out or graph.worked_out[name].arguments != arguments:
            graph.worked_out[name] = _Kept(arguments, work(graph, *more, **named))
        result: _Result = graph.worked_out[name].result
        return result

    return work_once
