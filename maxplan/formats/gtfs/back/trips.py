"""Changing, cancelling and adding trips, on the days that are like the analysed one."""

import re
from collections.abc import Collection, Sequence

from maxplan.errors import InputError, some_of
from maxplan.formats.back.request import CannotHold
from maxplan.formats.back.train_edits import TrainEdit
from maxplan.formats.gtfs.back.calls import CallRows, NewCalls
from maxplan.formats.gtfs.back.frequencies import without_starts
from maxplan.formats.gtfs.back.services import Services, fresh_id
from maxplan.formats.gtfs.back.tables import FeedTables, Row
from maxplan.formats.gtfs.back.times import Span, TimeCells
from maxplan.formats.gtfs.back.versions import Version, Versions
from maxplan.formats.gtfs.reader import FeedReader
from maxplan.timetable.train import Train
from maxplan.timetable.values import SECOND

# What maxplan itself adds to a name: the time at which a train starts, or the number of a repeat.
_MADE_UP = re.compile(r"\d\d:\d\d|@\d+$")
_MOST_LINES = 20  # in a message


class TripEditor:
    """Edits trips.txt, stop_times.txt and frequencies.txt."""

    def __init__(
        self,
        reader: FeedReader,
        tables: FeedTables,
        services: Services,
        calls: CallRows,
        needed: Collection[str],
    ) -> None:
        """`needed` are the trips whose rows will be asked for."""
        self._reader = reader
        self._services = services
        self._calls = calls
        self._trips = tables.open("trips", "trip_id route_id service_id")
        self._frequencies = tables.open("frequencies", "trip_id start_time end_time headway_secs")
        self._headers = self._trips.rows_by("trip_id", needed)
        self._bands = self._frequencies.rows_by("trip_id", needed)
        self._band_times = TimeCells(self._frequencies)
        self.call_rows = calls.table.rows_by("trip_id", needed)
        self._taken = {
            *reader.headers,
            *reader.frequencies.trips,
            *(one.trip for one in reader.tally.dropped),
        }
        self.versions: Versions = {}
        self.new_headsigns: list[str] = []  # the trains that got one
        self.lost_shapes: list[str] = []  # the trains that leave the way of their shape
        self.split_off: list[str] = []  # the later parts of trains that are cancelled in the middle
        self.unnamed: list[str] = []  # the added trains whose names the feed has no column for

    def old_span(self, trip: str) -> Span:
        """Returns a trip's span in the source. Raises InputError if it has none."""
        if trip not in self.call_rows:
            raise InputError(f"trip {trip} has no stop times")
        return self._calls.times.span(self._old_rows(trip))

    def row_in_place(self, trip: str, at: int) -> Row | None:
        """Returns a call of an unchanged trip, to be changed; None unless it runs on just the like days."""
        if not self._services.has_just_like_days(self._reader.headers[trip].service):
            return None
        old = self._old_rows(trip)[at]
        row = old.copy()
        self._calls.table.put(old, [row])
        return row

    def change(self, trip: str, edits: Sequence[TrainEdit]) -> None:
        """Makes the edits of one trip. Only one from frequencies.txt has several."""
        headers = self._headers[trip]
        service = headers[0]["service_id"]
        if any(header["service_id"] != service for header in headers):
            raise CannotHold(
                f"{headers[-1].place}: the id of train {edits[0].name} is also that of another trip."
            )
        versions = self.versions[trip] = []
        is_split = self._services.has_other_days(service)
        if is_split:  # the other days keep the trip, with its id
            other_days = self._services.for_other_days(service)
            versions.append(
                Version(trip, "unlike", [header.copy(service_id=other_days) for header in headers])
            )
        if trip in self._bands:
            versions += self._change_repeats(trip, edits, is_split)
        elif edits[0].new:
            version = self._copy(trip, self._dated_id(trip)) if is_split else self._itself(trip)
            versions.append(self._with_calls(version, trip, edits[0].new, edits[0].old))
        self._put_versions(trip)

    def add(self, train: Train, like: Train | None, *, is_split_off: bool) -> None:
        """Adds a trip, with the details of the train that it is like. No vehicle is known for it."""
        is_users_name = not _MADE_UP.search(train.name)
        stem = train.name if is_users_name else f"{self._route_of(train)}_{_clock_digits(train.start_ticks)}"
        trip = fresh_id(re.sub(r"[^\w.-]+", "_", stem).lstrip("-"), self._taken)
        header = self._headers[like.source_id][0] if like else self._trips.blank_row()
        header = header.copy(trip_id=trip, service_id=self._services.for_like_days(), block_id="")
        if is_split_off:
            self.split_off.append(train.name)  # passengers know it by the number of the whole train
        elif "trip_short_name" in self._trips.columns:
            header["trip_short_name"] = train.name if is_users_name else ""
        elif is_users_name:
            self.unnamed.append(train.name)
        version = self._with_calls(
            Version(trip, "like", [header]), like.source_id if like else "", train, like
        )
        self._add_version(version, [])

    def _change_repeats(self, trip: str, edits: Sequence[TrainEdit], is_split: bool) -> list[Version]:
        """Takes the changed starts out of frequencies.txt, and writes those that still run out as trips."""
        starts = {edit.old.start_ticks for edit in edits if edit.old}
        bands = self._bands[trip]
        parts = [without_starts(band, starts, self._band_times) for band in bands]
        versions = []
        if is_split and any(parts):
            versions.append(self._copy(trip, self._dated_id(trip)))
            self._frequencies.add([row.copy(trip_id=versions[0].trip_id) for rows in parts for row in rows])
        elif not is_split:
            versions += [self._itself(trip)] if any(parts) else []
            for band, rows in zip(bands, parts):
                self._frequencies.put(band, rows)
        for edit in edits:
            if edit.new:
                version = self._copy(
                    trip, fresh_id(f"{trip}_{_clock_digits(edit.new.start_ticks)}", self._taken)
                )
                version.headers[0]["block_id"] = ""  # one block cannot hold all of a trip's vehicles
                versions.append(self._with_calls(version, trip, edit.new, edit.old))
        return versions

    def _dated_id(self, trip: str) -> str:
        return fresh_id(f"{trip}_{self._reader.choice.day:%Y%m%d}", self._taken)

    def _itself(self, trip: str) -> Version:
        return Version(trip, "like", [header.copy() for header in self._headers[trip]])

    def _copy(self, trip: str, new_id: str) -> Version:
        """Returns a copy of a trip for the days like the analysed one."""
        header = self._headers[trip][0].copy(trip_id=new_id)
        if self._services.has_other_days(header["service_id"]):
            header["service_id"] = self._services.for_like_days()
        return Version(new_id, "like", [header])

    def _old_rows(self, trip: str) -> list[Row]:
        return self._calls.in_sequence(self.call_rows.get(trip, []))

    def _with_calls(self, version: Version, trip: str, new: Train, old: Train | None) -> Version:
        """Returns the version with the calls of `new`, which are made from those that `old` has in `trip`."""
        calls = self._calls.for_train(new, old, self._old_rows(trip))
        if not calls.keeps_end and any(row["stop_headsign"] for row in calls.rows):
            self.new_headsigns.append(new.name)
        for header in version.headers:
            if old is None or new.line != old.line:
                header["route_id"] = self._route_of(new)
            if not calls.keeps_shape and header["shape_id"]:
                header["shape_id"] = ""
                self.lost_shapes.append(new.name)
            if not calls.keeps_end and header["trip_headsign"]:
                header["trip_headsign"] = new.calls[-1].station
                self.new_headsigns.append(new.name)
        return Version(version.trip_id, version.days, version.headers, new.name, calls)

    def _route_of(self, train: Train) -> str:
        for route, line in self._reader.line_of.items():
            if line == train.line:
                return route
        lines = some_of(sorted(set(self._reader.line_of.values())), _MOST_LINES)
        if not train.line:
            raise CannotHold(
                f"Train {train.name} needs a `line`, since a trip must have a route. The lines are {lines}."
            )
        label = self._reader.feed.label("routes")
        raise CannotHold(
            f"{label} has no route for the line '{train.line}' of train {train.name}. "
            f"Add that route, or give the train a line of the feed: {lines}."
        )

    def _put_versions(self, trip: str) -> None:
        """Puts a trip's versions in its place. The rows of those with new ids go to the end of their tables."""
        kept = next((version for version in self.versions[trip] if version.trip_id == trip), None)
        for at, header in enumerate(self._headers[trip]):
            self._trips.put(header, [kept.headers[at]] if kept else [])
        if kept is None or kept.calls:
            self._put_calls(self.call_rows[trip], kept.calls if kept else None)
        for version in self.versions[trip]:
            if version is not kept:
                self._add_version(version, self.call_rows[trip])

    def _put_calls(self, old_rows: list[Row], calls: NewCalls | None) -> None:
        """Puts each call where its old row was, and a new one after the call before it."""
        if calls and calls.origins == old_rows:
            self._calls.table.put_each(calls.rows)
            return
        rows_for: dict[int, list[Row]] = {row.number: [] for row in old_rows}
        if calls:
            place = next(filter(None, calls.origins), old_rows[0])
            for row, origin in zip(calls.rows, calls.origins):
                place = origin or place
                rows_for[place.number].append(row)
        for old in old_rows:
            self._calls.table.put(old, rows_for[old.number])

    def _add_version(self, version: Version, old_rows: list[Row]) -> None:
        rows = version.calls.rows if version.calls else [row.copy() for row in old_rows]
        rows[0]["trip_id"] = version.trip_id
        column = self._calls.table.columns["trip_id"]
        for row in rows:
            row.cells[column] = rows[0].cells[column]
        self._trips.add(version.headers)
        self._calls.table.add(rows)


def _clock_digits(time: int) -> str:
    """Returns such as "080530"."""
    minutes, seconds = divmod(time // SECOND, 60)
    return f"{minutes // 60:02d}{minutes % 60:02d}{seconds:02d}"
