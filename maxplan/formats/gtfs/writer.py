"""A timetable as a fresh GTFS feed."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

from maxplan.errors import count_of, option, some_of
from maxplan.formats.gtfs.fresh_links import Link, TripCall, held_transfers, vehicles_of
from maxplan.formats.gtfs.fresh_names import GTFS, Stops, one_line, public_names, trip_ids
from maxplan.formats.gtfs.fresh_routes import FreshRoute, fresh_routes
from maxplan.formats.gtfs.publisher import Publisher
from maxplan.formats.gtfs.rules import BOARD_AGAIN, STAY_ON_BOARD, TIMED
from maxplan.graph.graph import EventGraph
from maxplan.timetable.train import Call, Train
from maxplan.timetable.values import SECOND, write_decimal

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SERVICE_ID = 1
_NEEDS_TIME = 2  # as transfer_type
_NOT_POSSIBLE = 1  # as pickup_type and drop_off_type
_STATION = 1  # as location_type

_Rows: TypeAlias = Iterator[Iterable[object]]  # the headings first


class _TransferKey(NamedTuple):
    """What only one row of transfers.txt may have. The fields are its headings."""

    from_stop_id: str
    to_stop_id: str
    from_route_id: str = ""
    to_route_id: str = ""
    from_trip_id: str = ""
    to_trip_id: str = ""


class _Transfer(NamedTuple):
    transfer_type: int
    min_transfer_time: int | None = None  # in seconds


class FreshFeed:
    """A feed in which every train runs on every day from the first to the last."""

    def __init__(self, graph: EventGraph, trains: list[Train], publisher: Publisher) -> None:
        self._graph = graph
        self._trains = trains
        self._publisher = publisher
        self._stops = Stops(graph, trains)
        self._routes = fresh_routes(graph.network, publisher)
        self._trip_ids = trip_ids(trains)
        self._vehicles = vehicles_of(graph, trains, [self._routes[train.line].route_type for train in trains])
        self._held = held_transfers(graph, trains)

    def archive(self) -> bytes:
        """Returns the feed as a zip archive."""
        files: dict[str, Iterable[Iterable[object]]] = {
            "agency.txt": self._agency_rows(),
            "calendar.txt": self._calendar_rows(),
            "stops.txt": self._stop_rows(),
            "routes.txt": [FreshRoute._fields, *self._routes.values()],
            "trips.txt": self._trip_rows(),
            "stop_times.txt": self._stop_time_rows(),
        }
        if transfers := self._transfers():
            rows = [(*key, *transfer) for key, transfer in transfers.items()]
            files["transfers.txt"] = [(*_TransferKey._fields, *_Transfer._fields), *rows]
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for name, table in files.items():
                text = io.StringIO()
                csv.writer(text).writerows(table)
                entry = zipfile.ZipInfo(name)  # it has no date, so the same network gives the same bytes
                archive.writestr(entry, text.getvalue().encode("utf-8", "replace"), zipfile.ZIP_DEFLATED)
        return out.getvalue()

    def notices(self) -> Iterator[str]:
        """Yields on which days the trains run, and what the feed cannot keep."""
        first_day = self._publisher.first_day
        last_day = self._publisher.last_day
        if first_day == last_day:
            yield f"The trains run on {first_day} only. With {option('last_date')}, they run daily."
        else:
            yield f"All trains run on every day from {first_day} to {last_day}, weekends and holidays too."
        beyond = "overnight or past the feed's last train"
        if lost := self._vehicles.lost:
            yield (
                f"Left out: {count_of(len(lost), 'link')} to a vehicle's next train, {beyond} "
                f"(after {self._names_of(lost)}). So the feed may show another fleet."
            )
        if lost := self._held.lost:
            yield f"Left out: {count_of(len(lost), 'held transfer')}, {beyond} (from {self._names_of(lost)})."
        if self._graph.network.origin.format == GTFS:
            yield (
                "This is a fresh feed. It lacks its source's other days and routes, headsigns, shapes and fares. "
                "Writing back into the source keeps them: `maxplan export source`."
            )

    def _names_of(self, arrivals: list[TripCall]) -> str:
        return some_of(dict.fromkeys(self._trains[arrival.trip].name for arrival in arrivals), 2)

    def _agency_rows(self) -> _Rows:
        yield "agency_id", "agency_name", "agency_url", "agency_timezone"
        agencies = {route.agency_id: self._publisher.agencies[line] for line, route in self._routes.items()}
        for key, agency in agencies.items():
            yield key, one_line(agency.name), agency.url, agency.timezone

    def _calendar_rows(self) -> _Rows:
        days = (self._publisher.first_day, self._publisher.last_day)
        yield "service_id", *_WEEK, "start_date", "end_date"
        yield _SERVICE_ID, *(1 for _ in _WEEK), *(day.isoformat().replace("-", "") for day in days)

    def _stop_rows(self) -> _Rows:
        yield (
            "stop_id",
            "stop_name",
            "stop_lat",
            "stop_lon",
            "location_type",
            "parent_station",
            "platform_code",
        )
        for stop in self._stops.rows:
            name = one_line(self._graph.station_name(stop.station))
            position = map(write_decimal, self._publisher.positions[stop.station])
            yield (
                stop.id,
                name,
                *position,
                _STATION if stop.is_parent else "",
                stop.parent,
                stop.platform_code,
            )

    def _trip_rows(self) -> _Rows:
        yield "route_id", "service_id", "trip_id", "trip_short_name", "block_id"
        names = public_names(self._graph, self._trains)
        for train, trip_id, name, block in zip(self._trains, self._trip_ids, names, self._vehicles.blocks):
            yield self._routes[train.line].route_id, _SERVICE_ID, trip_id, name, block

    def _stop_time_rows(self) -> _Rows:
        yield (
            "trip_id",
            "arrival_time",
            "departure_time",
            "stop_id",
            "stop_sequence",
            "pickup_type",
            "drop_off_type",
        )
        clock = cache(_clock)  # a day has each time many times over
        for train, trip_id in zip(self._trains, self._trip_ids):
            for sequence, call in enumerate(train.calls, 1):
                arrives = train.start_ticks if call.arrival_ticks is None else call.arrival_ticks
                departs = train.end_ticks if call.departure_ticks is None else call.departure_ticks
                pickup = "" if call.picks_up or call.departure_ticks is None else _NOT_POSSIBLE
                drop_off = "" if call.sets_down or call.arrival_ticks is None else _NOT_POSSIBLE
                yield (
                    trip_id,
                    clock(arrives),
                    clock(departs),
                    self._stops.id_of(call),
                    sequence,
                    pickup,
                    drop_off,
                )

    def _transfers(self) -> dict[_TransferKey, _Transfer]:
        """Returns the walks, the held transfers and the linked trips."""
        transfers = dict(self._walks())
        for link in self._held.kept:
            transfers.setdefault(self._key_of(link), _Transfer(TIMED, _whole_seconds(link.minimum)))
        for link in self._vehicles.couplings:
            transfers[self._key_of(link)] = _Transfer(STAY_ON_BOARD if self._runs_on(link) else BOARD_AGAIN)
        return transfers

    def _walks(self) -> Iterator[tuple[_TransferKey, _Transfer]]:
        walks = self._graph.network.walks
        stops_of = self._stops.of_station
        route_of = {line: route.route_id for line, route in self._routes.items()} | {"": ""}
        columns = (walks[key].tolist() for key in ("from", "to", "from_line", "to_line", "time"))
        for here, there, from_line, to_line, time in zip(*columns):
            if from_line not in route_of or to_line not in route_of:
                continue
            for from_stop, to_stop in product(stops_of.get(here, ()), stops_of.get(there, ())):
                key = _TransferKey(from_stop, to_stop, route_of[from_line], route_of[to_line])
                yield key, _Transfer(_NEEDS_TIME, _whole_seconds(time))

    def _key_of(self, link: Link) -> _TransferKey:
        return _TransferKey(
            from_stop_id=self._stops.id_of(self._call(link.arrival)),
            to_stop_id=self._stops.id_of(self._call(link.departure)),
            from_trip_id=self._trip_ids[link.arrival.trip],
            to_trip_id=self._trip_ids[link.departure.trip],
        )

    def _runs_on(self, link: Link) -> bool:
        """Returns whether passengers would stay on board: the vehicle leaves where it arrives, and not the way it came."""
        stays = self._call(link.arrival).station_id == self._call(link.departure).station_id
        runs_back = self._call(link.arrival, -1).station_id == self._call(link.departure, 1).station_id
        return stays and not runs_back

    def _call(self, place: TripCall, further: int = 0) -> Call:
        return self._trains[place.trip].calls[place.call + further]


def _whole_seconds(ticks: int) -> int:
    return -(-ticks // SECOND)  # rounded up


def _clock(ticks: int) -> str:
    minutes, seconds = divmod(round(ticks / SECOND), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
