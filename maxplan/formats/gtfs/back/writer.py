"""From the edits of a day's trains to the feed that has them, and is otherwise as it was."""

from collections import Counter, defaultdict
from contextlib import suppress
from functools import cache

from maxplan.derive.journey import Journey
from maxplan.errors import InputError, count_of, option, some_of
from maxplan.formats.back.request import BackRequest, CannotHold
from maxplan.formats.back.train_edits import TrainEdit
from maxplan.formats.gtfs.back.blocks import Blocks
from maxplan.formats.gtfs.back.calls import CallRows
from maxplan.formats.gtfs.back.checking import reader_of
from maxplan.formats.gtfs.back.packing import packed
from maxplan.formats.gtfs.back.platforms import Platforms
from maxplan.formats.gtfs.back.references import References
from maxplan.formats.gtfs.back.services import Services
from maxplan.formats.gtfs.back.tables import FeedTables
from maxplan.formats.gtfs.back.trips import TripEditor
from maxplan.formats.gtfs.journeys import make_journeys
from maxplan.formats.gtfs.reader import FeedChoice, FeedReader
from maxplan.formats.gtfs.rules import SAME_VEHICLE, read_rules
from maxplan.timetable.train import Train
from maxplan.timetable.values import DAY, HOUR, SECOND, write_clock

_MOST_NAMED = 5  # trains in a notice
_WRAPPED = DAY - 2 * HOUR  # a train that starts so much later was really moved back over midnight


def changed_feed(request: BackRequest, choice: FeedChoice) -> bytes:
    """Returns the feed with the request's edits, as a zip archive. Raises CannotHold."""
    reader = reader_of(request.source, choice._replace(ignore_blocks=False))
    tables = FeedTables(reader.feed)
    if request.edits:
        for edit in request.edits:
            _check_times(edit)
        _FeedEditor(request, reader, tables).edit()
    return packed(request.source, reader.feed, tables.changed(), request.notify)


def _check_times(edit: TrainEdit) -> None:
    """Raises CannotHold for times that GTFS has no way to write."""
    if edit.new is None:
        return
    start = edit.new.start_ticks
    if start < 0 or (edit.old and start - edit.old.start_ticks > _WRAPPED):
        raise CannotHold(
            f"Train {edit.name} would start before midnight. In a feed, that makes it a train of the day before."
        )
    for call in edit.new.calls:
        for time in (call.arrival_ticks, call.departure_ticks):
            if time and time % SECOND:
                raise CannotHold(
                    f"A feed has whole seconds, but train {edit.name} is at {call.station} at {write_clock(time)}. "
                    f"For a new timetable, give {option('step', '1s')}."
                )


class _FeedEditor:
    """The steps of editing one feed."""

    def __init__(self, request: BackRequest, reader: FeedReader, tables: FeedTables) -> None:
        day = reader.choice.day
        assert day
        self.request = request
        self.reader = reader
        self.tables = tables
        imported_services = {reader.headers[trip].service for trip in reader.chosen_trips}
        self.services = Services(tables, reader.calendar, imported_services, day)
        self.platforms = Platforms(reader.feed, reader.stops, request.before)
        self.calls = CallRows(tables.open("stop_times", "trip_id stop_sequence stop_id"), self.platforms)

        # The import dropped some trips as duplicates, and perhaps some starts of those in frequencies.txt.
        running = reader.trips_on(day) & reader.chosen_trips
        imported = set(request.before.network.segments["trip"].tolist())
        self.possible_twins = (running - imported) | (running & reader.frequencies.trips)
        named = {train.source_id for edit in request.edits for train in (edit.old, edit.like) if train}
        self.block_of = self._trips_in_blocks_of(named | self.possible_twins)
        needed = named | self.possible_twins | self.block_of.keys() | self._linked_trips()
        self.trips = TripEditor(reader, tables, self.services, self.calls, needed)

    def edit(self) -> None:
        """Makes all edits in the tables, and tells what a planner would not expect."""
        edits_by_trip = self._edits_by_trip()
        for trip, edits in edits_by_trip.items():
            self.trips.change(trip, edits)
        for edit in self.request.edits:
            if edit.old is None and edit.new:
                self.trips.add(edit.new, edit.like, is_split_off=edit.is_split_off)
        versions = self.trips.versions
        blocks = Blocks(self.block_of, self.trips, self.calls.times)
        blocks.mend()
        references = References(
            self.tables, versions, self.reader.stops, self.trips.old_span, self.calls.times
        )
        references.update()

        self.request.notify(self.services.in_words())
        self._tell_of_default_day(edits_by_trip)
        self._tell_of_trips(edits_by_trip)
        self._tell("Taken out of their blocks, which they would overlap", blocks.left)
        self._tell(
            "These trips stand less long at a terminal, to fit a changed one of their block",
            blocks.neighbours,
        )
        for file, count in references.lost.items():
            self.request.notify(f"On those days, {file} loses {count_of(count, 'row')} of changed trains.")
        for table in self.tables.changed():
            if table.added_columns:
                self.request.notify(f"{table.name} gains the columns {', '.join(table.added_columns)}.")

    def _tell_of_default_day(self, edits_by_trip: dict[str, list[TrainEdit]]) -> None:
        """Tells if the new feed's busiest ordinary weekday is one without the changes: a planner would miss them."""
        reader = self.reader
        starts = Counter[str]()  # by service
        for trip in reader.chosen_trips:
            count = reader.frequencies.count_starts(trip)
            if trip not in edits_by_trip:
                starts[reader.headers[trip].service] += count
            for version in self.trips.versions.get(trip, ()):
                unchanged = count if version.days == "unlike" else count - len(edits_by_trip[trip])
                starts[version.headers[0]["service_id"]] += 1 if version.calls else unchanged
        if added := sum(edit.old is None for edit in self.request.edits):
            starts[self.services.for_like_days()] += added
        default_day = reader.calendar.choose_day(None, starts)
        if default_day.toordinal() not in self.services.like_days:
            self.request.notify(
                f"To see the changes, read it with {option('date', str(reader.choice.day))}. "
                f"Without that, {default_day} is taken."
            )

    def _tell_of_trips(self, edits_by_trip: dict[str, list[TrainEdit]]) -> None:
        split = []
        written_out = []
        twins = []
        for trip, edits in edits_by_trip.items():
            days = {version.days for version in self.trips.versions[trip]}
            split += [trip] if len(days) > 1 else []
            if trip in self.reader.frequencies.trips:
                written_out += [edit.name for edit in edits if edit.new]
            if any(edit.old and edit.old.source_id != trip for edit in edits):
                twins.append(trip)
        self._tell("These trips run on other days too, so each has a changed copy with a new id", split)
        self._tell("Written out from frequencies.txt, as trips of their own", written_out)
        self._tell("Changed too, as duplicates of changed trips", twins)
        self._tell(
            "These end elsewhere, and have their last station as their headsign", self.trips.new_headsigns
        )
        self._tell(
            "trips.txt has no trip_short_name, so only the trip_id has these names", self.trips.unnamed
        )
        self._tell("Written as trips of their own, with the number of the whole train", self.trips.split_off)
        self._tell(
            "These have no shape_id, since they start or end off the way of that shape",
            self.trips.lost_shapes,
        )
        guesses = [f"{stop} for {call}" for call, stop in self.platforms.guessed.items()]
        self._tell("Check the platforms of new calls, which are those that most such trains use", guesses)

    def _tell(self, what: str, names: list[str]) -> None:
        if names:
            self.request.notify(f"{what}: {some_of(dict.fromkeys(names), _MOST_NAMED)}.")

    def _trips_in_blocks_of(self, trips: set[str]) -> dict[str, str]:
        """Returns the block of each trip that shares a block, and a day like the analysed one, with one of these."""
        headers = self.reader.headers
        blocks = {headers[trip].block for trip in trips} - {""}
        runs = cache(self.services.runs_on_a_like_day)
        repeated = self.reader.frequencies.trips
        return {
            trip: header.block
            for trip, header in headers.items()
            if header.block in blocks and trip not in repeated and runs(header.service)
        }

    def _linked_trips(self) -> set[str]:
        rules = read_rules(self.reader.feed, {}, self.reader.tally)
        return {
            side.trip for rule in rules if rule.kind in SAME_VEHICLE for side in (rule.before, rule.after)
        }

    def _edits_by_trip(self) -> dict[str, list[TrainEdit]]:
        """Returns the edits of the trains that the feed has. A duplicate that the import dropped gets its twin's."""
        twins = defaultdict(list)
        for journey in self._journeys_of_possible_twins():
            twins[journey.start].append(journey)
        edits = defaultdict(list)
        for edit in self.request.edits:
            if old := edit.old:
                same = [journey.trip_id for journey in twins[old.start_ticks] if self._is_same(journey, old)]
                for trip in dict.fromkeys([old.source_id, *same]):
                    edits[trip].append(edit)
        return edits

    def _journeys_of_possible_twins(self) -> list[Journey]:
        calls = {}
        for trip in sorted(self.possible_twins):
            with suppress(InputError):  # a broken trip is no twin
                its_calls = list(map(self.calls.as_read, self.trips.call_rows.get(trip, [])))
                if all(call.stop in self.reader.stops.details for call in its_calls):
                    calls[trip] = its_calls
        reader = self.reader
        return make_journeys(
            reader.feed,
            calls,
            headers=reader.headers,
            frequencies=reader.frequencies,
            stops=reader.stops,
            tally=reader.tally,
        )

    def _is_same(self, journey: Journey, train: Train) -> bool:
        """Returns whether a journey that starts when the train does has its route, stops and times."""
        return (
            self.reader.line_of[journey.route] == train.line
            and list(journey.stops) == [call.platform or call.station_id for call in train.calls]
            and [journey.start + offset for offset in journey.departure_offsets]
            == [call.departure_ticks for call in train.calls[:-1]]
            and [journey.start + offset for offset in journey.arrival_offsets]
            == [call.arrival_ticks for call in train.calls[1:]]
        )
