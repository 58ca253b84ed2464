"""The public timetable. It is a face on the columns of a `Network`."""

import datetime
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from maxplan.errors import InputError, count_of
from maxplan.files.decoding import tidy_name
from maxplan.timetable import adding, adding_links, adding_stations, parts, schema
from maxplan.timetable.frames import frame_of
from maxplan.timetable.from_python import BUILT, Time, table_of
from maxplan.timetable.links import Railway, link
from maxplan.timetable.network import MISSING, Network
from maxplan.timetable.stand_ins import with_stand_in_times
from maxplan.timetable.train import Train, Trains
from maxplan.timetable.values import DAY, UNITS, say_duration, unit_named

if TYPE_CHECKING:
    import pandas

_Window = str | tuple[Time, Time]


class Timetable:
    """Stations, track, minimum times, transfers, and trains with their calls.

    `maxplan.read` gives one from a file. It never changes: each edit returns a new one.

    Args:
        period: The time after which it repeats. By default it is a whole day.
        name: What it is called.
        unit: "min" or "s": the unit of bare numbers, both given and returned.
        defaults: Minimum times for all trains, as in a network file: `{"headway": 3, "dwell": "30s"}`.
        stations: Those with something to add, by id: `{"Birk": {"platforms": 2}}`.
        notes: Texts that reports show. They change no answer.

    >>> plan = Timetable(defaults={"headway": 3})
    >>> plan = plan.add_train("G 901", line="Freight", calls=[("Aach", None, "09:50"), ("Birk", "10:02", None)])
    >>> plan.trains["G 901"].calls
    (<Call: Aach, departs 09:50>, <Call: Birk, arrives 10:02>)
    """

    def __init__(
        self,
        *,
        period: Time = "24h",
        name: str = "",
        unit: str = "min",
        defaults: Mapping[str, Time] | None = None,
        stations: Mapping[str, Mapping[str, Any]] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        try:
            unit = unit_named(unit)
        except ValueError as error:
            raise InputError(f"unit: '{unit}' {error}") from None
        ticks = int(table_of([{"period": period}], schema.SETTINGS, unit, "Timetable")["period"][0])
        network = Network(
            file=BUILT,
            name=name,
            unit=unit,
            period=DAY if ticks == MISSING else ticks,
            notes=(notes,) if isinstance(notes, str) else tuple(notes),
            defaults=table_of([defaults or {}], schema.DEFAULTS, unit, "defaults"),
        )
        network = network.with_tables(
            {key: replace(table, file=BUILT) for key, table in network.tables().items()}
        )
        for station, details in (stations or {}).items():
            network = adding_stations.with_station(network, tidy_name(station), details or {})
        self._network = network

    # What it holds.

    @property
    def name(self) -> str:
        return self._network.name

    @property
    def unit(self) -> str:
        """Either "min" or "s"."""
        return self._network.unit

    @property
    def period(self) -> Fraction | None:
        period = self._network.period
        return None if period is None else Fraction(period, UNITS[self.unit])

    @property
    def source(self) -> str:
        """What it was imported from, in words; "" if it was not."""
        return self._network.origin.source

    @property
    def date(self) -> datetime.date | None:
        """The service day, if its source has dates."""
        return self._network.origin.date

    @property
    def assumptions(self) -> tuple[str, ...]:
        """Where it came from, what was assumed, and its notes: in sentences."""
        return self._network.assumptions

    @property
    def defaults(self) -> dict[str, Fraction]:
        """The minimum times and upper bounds that hold where a train or a station has none of its own."""
        given = {key: self._network.default(key) for key in schema.DEFAULTS}
        return {key: Fraction(time, UNITS[self.unit]) for key, time in given.items() if time != MISSING}

    @property
    def trains(self) -> Mapping[str, Train]:
        """By name. The repeats of a train with `every` are NAME, NAME@2 and so on.

        Of a day that was folded into a period, it lists one period, but finds any repeat by its number.
        """
        return self._trains if len(self._network.segments) else MappingProxyType({})

    @cached_property
    def stations(self) -> Mapping[str, parts.Station]:
        """By id."""
        return MappingProxyType(parts.stations_of(self._network))

    @property
    def sections(self) -> list[parts.Section]:
        """The declared track."""
        return parts.sections_of(self._network)

    @property
    def transfers(self) -> list[parts.Transfer]:
        """The connections that are held."""
        return parts.transfers_of(self._trains) if len(self._network.transfers) else []

    @property
    def walks(self) -> list[parts.WalkingTime]:
        """The times that the source gives passengers to change."""
        return parts.walks_of(self._network)

    def minimum_times(self, train: str) -> list[parts.MinimumTime]:
        """Returns a train's minimum times along its way, each with whether it is stated, measured or assumed."""
        return parts.minimum_times_of(self._trains, self._trains[train])

    def to_frame(self, name: str = "calls") -> "pandas.DataFrame":
        """Returns its "calls", "trains", "stations", "sections", "transfers" or "walks" as a pandas table."""
        records = {
            "stations": (parts.Station, lambda: self.stations.values()),
            "sections": (parts.Section, lambda: self.sections),
            "transfers": (parts.Transfer, lambda: self.transfers),
            "walks": (parts.WalkingTime, lambda: self.walks),
        }
        return frame_of(name, self.trains, records)

    def __repr__(self) -> str:
        network = self._network
        title = f" {self.name!r}" if self.name else ""
        span = ""
        if network.period:
            span = ", in a whole day" if network.period == DAY else f", every {say_duration(network.period)}"
        try:
            trains = count_of(len(self.trains), "train")
        except InputError:  # it is still being built, and some part is missing
            trains = count_of(len(network.segments), "run")
        return f"<Timetable{title}: {trains} and {count_of(len(self.stations), 'station')}{span}>"

    # Edits.

    def add_train(
        self,
        name: str,
        *,
        calls: Sequence[adding.GivenCall],
        line: str = "",
        every: Time | None = None,
        supplement: Fraction | float | None = None,
    ) -> "Timetable":
        """Returns the timetable with one more train.

        Args:
            name: Its name or number, which no other train has.
            calls: Each is `(station, arrives, departs)`, with None for a time that it lacks. A dictionary may
                also give `stops` (False for a passing time), `platform`, `picks_up` and `sets_down`.
                Another train's calls will do too.
            line: Its line.
            every: Repeats it within the period.
            supplement: By how many percent each run can be shorter than planned. By default, what an import
                assumed for the other trains; else none, so that it makes up no delay on the way.
        """
        train = adding.NewTrain(tidy_name(str(name)), tidy_name(str(line)), calls, every, supplement)
        return Timetable.of(adding.with_train(self._network, train))

    def add_turnaround(
        self, from_train: str, to_train: str, *, time: Time | None = None, overnight: bool = False
    ) -> "Timetable":
        """Returns the timetable in which the vehicle of one train goes on as another.

        `time` is the least that it needs. By default it is the station's `turnaround`, else that of `defaults`.
        In a day, `overnight` says that the next day's `to_train` is meant.
        """
        return _sound(
            adding_links.with_turnaround(
                self._network, self._trains, (from_train, to_train), time, overnight=overnight
            )
        )

    def add_transfer(
        self, from_train: str, to_train: str, *, at: str, time: Time | None = None
    ) -> "Timetable":
        """Returns the timetable in which `to_train` waits for `from_train` at a station.

        `time` is what passengers need. By default it is the station's `transfer`, else that of `defaults`.
        """
        return _sound(
            adding_links.with_transfer(self._network, self._trains, (from_train, to_train), at, time)
        )

    def add_section(
        self, start: str, end: str, *, tracks: int, headway: Time | None = None, clearance: Time | None = None
    ) -> "Timetable":
        """Returns the timetable with the track between two stations declared: 1 track for both ways, or 2."""
        details = {"tracks": tracks, "headway": headway, "clearance": clearance}
        return _sound(adding_stations.with_section(self._network, start, end, details))

    def add_station(self, station: str, **details: Any) -> "Timetable":
        """Returns the timetable with a new station, or with more said of one: any of a station's keys in a file."""
        return _sound(adding_stations.with_station(self._network, tidy_name(station), details))

    # Everyday changes. Each is one row of `changes` in a file. They see the whole day of a source that has one.

    def cancel(self, train: str, *, from_: str | None = None, to: str | None = None) -> "Timetable":
        """Returns the timetable without a train, or without the part of its way `from_` one station `to` another.

        A warning names each train that is left with no vehicle, and each held connection that is lost.
        """
        return self._changed({"cancel": train, "from": from_, "to": to})

    def move(self, train: str, *, by: Time, window: _Window | None = None) -> "Timetable":
        """Returns the timetable with all times of a train so much later; a negative `by` is earlier.

        With the name of a line, all of its trains move, or those that start in the `window`: "10:00-14:00".
        """
        return self._changed({"move": train, "by": by, "window": window})

    def stop(self, train: str, *, at: str, dwell: Time) -> "Timetable":
        """Returns the timetable in which a train stands so long at a station on its way. Its later times follow."""
        return self._changed({"stop": train, "at": at, "dwell": dwell})

    def add(
        self,
        name: str,
        *,
        like: str | None = None,
        departs: Time | None = None,
        calls: Sequence[adding.GivenCall] | None = None,
        line: str | None = None,
    ) -> "Timetable":
        """Returns the timetable with one more train. It runs `like` another and `departs` then, or has its own `calls`.

        Each call is `(station, arrives, departs)`, or a dictionary that may also give `stops` and `platform`.
        """
        row: dict[str, Any] = {"add": name, "like": like, "departs": departs, "line": line}
        if calls is not None:
            row["calls"] = calls
        return self._changed(row)

    def slow(self, start: str, end: str, *, by: Time, window: _Window | None = None) -> "Timetable":
        """Returns the timetable in which trains need so much longer between two stations. Their plan stays."""
        return self._changed({"slow": (start, end), "by": by, "window": window})

    def close(self, start: str, end: str, *, window: _Window | None = None, tracks: int = 0) -> "Timetable":
        """Returns the timetable with the track between two stations closed, but for so many `tracks`: 0 or 1."""
        return self._changed({"close": (start, end), "window": window, "tracks": tracks})

    def _changed(self, row: Mapping[str, Any]) -> "Timetable":
        from maxplan.timetable.changes import apply_changes, change_of_values

        notices: list[str] = []
        network = apply_changes(self._network, [change_of_values(row, self.unit)], notices.append)
        for notice in notices:
            warnings.warn(notice, stacklevel=3)
        return Timetable.of(network)

    # The package's own.

    compiled: Any = None  # its `EventGraph`, once that is worked out

    @classmethod
    def of(cls, network: Network) -> "Timetable":
        """Returns the timetable of these tables."""
        timetable = cls.__new__(cls)
        timetable._network = network
        return timetable

    @property
    def network(self) -> Network:
        """Its tables as they are written, with `every` not written out."""
        return self._network

    @cached_property
    def railway(self) -> Railway:
        """Its tables with their references resolved. Raises InputError if they make no railway."""
        if self.compiled is not None:
            railway: Railway = self.compiled.railway
            return railway
        return link(self._network)

    def keep_compiled(self, graph: Any) -> None:
        self.compiled = graph

    @cached_property
    def _trains(self) -> Trains:
        if self._network.is_brief:
            return Trains(link(with_stand_in_times(self._network)), has_times=False)
        return Trains(self.railway)


def _sound(network: Network) -> Timetable:
    """Returns the timetable of an edit. It raises InputError now if the edit is wrong, not in a later analysis."""
    timetable = Timetable.of(network)
    if len(network.segments) and not network.is_brief:
        _ = timetable.railway
    return timetable
