"""A train and its calls, as users and writers see them. `TrainIndex` has the columns behind them."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import Any, ClassVar, NamedTuple

import numpy as np

from maxplan.arrays import Array
from maxplan.errors import InputError, count_of, some_of, suggest
from maxplan.files.decoding import tidy_name
from maxplan.timetable.links import Railway
from maxplan.timetable.network import Network, first_given
from maxplan.timetable.repeats import Repeat, Repeats
from maxplan.timetable.trains import TrainIndex, with_unique_names
from maxplan.timetable.values import DAY, MINUTE, SECOND, UNITS, show, write_clock


class TimeOfDay(Fraction):
    """A number of minutes after midnight, which prints as the clock shows it.

    >>> time = TimeOfDay(590)
    >>> time, time == 9 * 60 + 50, time - TimeOfDay(585)
    (09:50, True, Fraction(5, 1))
    """

    __slots__ = ()
    scale: ClassVar[int] = MINUTE

    def __str__(self) -> str:
        return write_clock(round(self * self.scale))

    def __repr__(self) -> str:
        return str(self)

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


class _TimeOfDayInSeconds(TimeOfDay):
    __slots__ = ()
    scale = SECOND


class TimeUnit(NamedTuple):
    """How ticks become the times that a user gets."""

    scale: int  # ticks to the unit
    on_clock: bool

    def time(self, ticks: int | None) -> Fraction | None:
        if ticks is None:
            return None
        if not self.on_clock:
            return Fraction(ticks, self.scale)
        return (TimeOfDay if self.scale == MINUTE else _TimeOfDayInSeconds)(ticks, self.scale)


class Call(NamedTuple):
    """A train at one station. Use its fields by name: their order is not kept from release to release."""

    station: str  # its name; the id if it has none
    station_id: str
    arrival_ticks: int | None
    departure_ticks: int | None
    stops: bool  # False where the train runs through
    picks_up: bool
    sets_down: bool
    platform: str  # the source's id for it; "" if it gave none
    unit: TimeUnit

    @property
    def arrives(self) -> Fraction | None:
        """In the timetable's unit; None at the first call, and where the timetable has no arrivals."""
        return self.unit.time(self.arrival_ticks)

    @property
    def departs(self) -> Fraction | None:
        """In the timetable's unit; None at the last call, and where the timetable has no times."""
        return self.unit.time(self.departure_ticks)

    def __repr__(self) -> str:
        parts = [self.station]
        for verb, time in (("arrives", self.arrives), ("departs", self.departs)):
            if time is not None:
                parts.append(f"{verb} {time if self.unit.on_clock else show(time)}")
        if not self.stops:
            parts.append("does not stop")
        return f"<Call: {', '.join(parts)}>"


class Train(NamedTuple):
    """One trip. Use its fields by name: their order is not kept from release to release."""

    name: str
    line: str
    calls: tuple[Call, ...]
    source_id: str  # its id in the source of an import, such as a trip_id; else ""
    number: int  # its place in the `TrainIndex`

    @property
    def start_ticks(self) -> int:
        return self.calls[0].departure_ticks or 0

    @property
    def end_ticks(self) -> int:
        return self.calls[-1].arrival_ticks or 0

    def __repr__(self) -> str:
        way = f"{self.calls[0].station} to {self.calls[-1].station}"
        return f"<Train {self.name}: {way}, {count_of(len(self.calls), 'call')}>"


def as_repeat(train: Train, repeat: Repeat) -> Train:
    """Returns a train of a period as one of its repeats: with that one's name, id and times."""
    shift = repeat.start - train.start_ticks

    def shifted(time: int | None) -> int | None:
        return None if time is None else time + shift

    calls = tuple(
        call._replace(
            arrival_ticks=shifted(call.arrival_ticks), departure_ticks=shifted(call.departure_ticks)
        )
        for call in train.calls
    )
    return train._replace(name=repeat.name, source_id=repeat.source_id, calls=calls)


class TrainMaker:
    """Makes the trains of a network whose `every` is written out, with whatever times they are to have."""

    def __init__(self, network: Network, index: TrainIndex) -> None:
        self._index = index
        segments = network.segments
        self._name_of = {
            key: name for key, name in zip(network.stations["id"], network.stations["name"]) if name
        }
        on_clock = segments.on_clock or (network.timed and network.period == DAY)
        self._unit = TimeUnit(UNITS[network.unit], on_clock)

        # The rest is by call: each train has one for each segment that it leaves by, and one at its end.
        def by_call(at_start: Array, at_end: Array) -> list[Any]:
            column: list[Any] = np.insert(
                at_start[index.order], index.bounds[1:], at_end[index.last]
            ).tolist()
            return column

        passes = np.zeros(len(segments), dtype=bool)  # through the station that the segment leaves
        passes[index.order[1:]] = segments["passes"][index.order[:-1]] == 1
        passes[index.first] = False
        came_to_set_down = np.zeros(len(segments), dtype=bool)
        came_to_set_down[index.order[1:]] = segments["no_drop_off"][index.order[:-1]] != 1
        came_to_set_down[index.first] = False
        always = np.ones(len(segments), dtype=bool)
        self._station_ids = by_call(segments["from"], segments["to"])
        self._stops = by_call(~passes, always)
        self._picks_up = by_call(~passes & (segments["no_pickup"] != 1), ~always)
        self._sets_down = by_call(~passes & came_to_set_down, segments["no_drop_off"] != 1)
        self._platforms = by_call(segments["platform"], segments["end_platform"])
        self._lines = segments["line"][index.first].tolist()
        self._source_ids = segments["trip"][index.first].tolist()

    def train(self, number: int, departs: Sequence[int | None], arrives: Sequence[int | None]) -> Train:
        """Returns a train with these times, in ticks, for each of its segments."""
        first_call = int(self._index.bounds[number]) + number
        its_calls = slice(first_call, first_call + len(departs) + 1)
        station_ids = self._station_ids[its_calls]
        fields = zip(
            map(self._name_of.get, station_ids, station_ids),
            station_ids,
            [None, *arrives],
            [*departs, None],
            self._stops[its_calls],
            self._picks_up[its_calls],
            self._sets_down[its_calls],
            self._platforms[its_calls],
            repeat(self._unit),
        )
        calls = map(tuple.__new__, repeat(Call), fields)  # twice as fast as calling `Call`
        return Train(
            self._index.names[number], self._lines[number], tuple(calls), self._source_ids[number], number
        )


class UnknownName(InputError, KeyError):
    """A mapping has no such key. It is both errors, so that `in` and `get` work as with a dictionary."""

    def __str__(self) -> str:
        return str(self.args[0])


class Trains(Mapping[str, Train]):
    """The trains of a timetable by name. Each is made when it is asked for, since there can be many thousands.

    Of a folded day, it lists the trains of one period. The name of any repeat finds that repeat.
    """

    def __init__(self, railway: Railway, *, has_times: bool = True) -> None:
        self.railway = railway
        self.index = with_unique_names(railway.trains(), railway.network.segments)
        self._has_times = has_times
        self._numbers = {name: number for number, name in enumerate(self.index.names.tolist())}
        self._maker = TrainMaker(railway.network, self.index)

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __contains__(self, name: object) -> bool:
        name = tidy_name(str(name))
        return name in self._numbers or name in self.repeats.by_name

    def __getitem__(self, name: str) -> Train:
        if name not in self:
            known = dict.fromkeys([*self, *self.repeats.by_name])
            raise UnknownName(f"there is no train {name}. {suggest(str(name), known, 'The trains are')}")
        name = tidy_name(str(name))
        if name not in self._numbers:
            repeat = self.repeats.by_name[name]
            return as_repeat(self._train(repeat.number), repeat)
        return self._train(self._numbers[name])

    @cached_property
    def repeats(self) -> Repeats:
        return Repeats(self.railway.network, self.index)

    def _train(self, number: int) -> Train:
        departs, arrives = self.written_times(number)
        return self._maker.train(number, departs, arrives)

    def __repr__(self) -> str:
        return f"<{count_of(len(self), 'train')}: {some_of(self, 5)}>"

    def written_times(self, number: int) -> tuple[list[int | None], list[int | None]]:
        """Returns each segment's departure and arrival: from the written first departure, they run on."""
        times = self.times[2 * self.index.bounds[number] : 2 * self.index.bounds[number + 1]]
        return times[::2], times[1::2]

    @cached_property
    def times(self) -> list[int | None]:
        """Each segment's departure and arrival in turn, in the order of `index`."""
        network = self.railway.network
        order = self.index.order
        times: list[int | None] = [None] * (2 * len(order))
        if not self._has_times or not network.segments.given("departs").any():
            return times
        departs = network.segments["departs"]
        if "arrives" not in network.segments.columns:  # counted, where each segment is a train
            times[::2] = departs[order].tolist()
            return times
        runs = network.planned_runs()[order]
        steps = runs + self._planned_stops()[order]
        passed = steps.cumsum() - steps
        starts = departs[self.index.first] - passed[self.index.bounds[:-1]]
        leaves = passed + starts.repeat(np.diff(self.index.bounds))
        return list(np.column_stack([leaves, leaves + runs]).ravel().tolist())

    def _planned_stops(self) -> Array:
        """Returns the planned time from each segment's arrival to its vehicle's next departure."""
        segments = self.railway.network.segments
        period = self.railway.network.period or 1
        to_next = (segments["departs"][self.railway.onward] - segments["arrives"]) % period
        periods_passed = first_given(segments["skip"], 0) - self.railway.leaves_early()
        stops: Array = to_next + periods_passed * period
        return stops
