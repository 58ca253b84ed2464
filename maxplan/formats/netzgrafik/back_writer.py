"""Writing changes back into a Netzgrafik. Only the values that they touch change in its text."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from maxplan import limits
from maxplan.derive.builder import build_network
from maxplan.derive.trips import Assumptions, unique
from maxplan.errors import InputError, some_of
from maxplan.formats.back.request import BackRequest, CannotHold
from maxplan.formats.back.train_edits import TrainEdit
from maxplan.formats.derive_options import assumptions_of
from maxplan.formats.netzgrafik import redrawing
from maxplan.formats.netzgrafik.editor_times import (
    RoundTrip,
    TimedWay,
    as_editor_counts,
    mirrored,
    set_times,
)
from maxplan.formats.netzgrafik.json_items import Item
from maxplan.formats.netzgrafik.json_text import with_values
from maxplan.formats.netzgrafik.reader import Netzgrafik, frequency_of, read_text
from maxplan.formats.netzgrafik.wishes import (
    Pattern,
    Wish,
    pattern_of,
    refusal,
    refuse_what_no_trainrun_has,
    repeat_evenly,
    wishes_by_line,
)
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Train
from maxplan.timetable.values import HOUR, say_duration


def contents(request: BackRequest) -> Sequence[bytes]:
    """Returns the file with the changes. Raises CannotHold."""
    source = request.source
    data = Path(source.names[0]).read_bytes()
    if not request.edits:
        return [data]
    text = source.text(limits.JSON_BYTES)
    netzgrafik = Netzgrafik(text, source.path)
    _Editor(netzgrafik, request).make_changes()
    new_text = with_values(text, netzgrafik.root.data)
    _check_by_reading(new_text, request)
    encoding = source.reading._replace(notify=lambda _: None).encoding_of(data, source.name)
    return [new_text.encode(encoding)]


def _check_by_reading(text: str, request: BackRequest) -> None:
    """Raises CannotHold unless the new text gives the trains that are meant.

    Their lines may differ, since each trainrun is a line of its own. So may the period, with the frequencies.
    """
    try:
        trips = read_text(text, request.source.path)
        again = Timetable.of(build_network(trips, assumptions_of(request.values, Assumptions())).network)
    except InputError as error:
        raise CannotHold(f"With these changes, the source could not be read again: {error}") from None
    cycle = math.lcm(trips.period, request.after.network.period or HOUR)
    meant = _runs_within(request.after, cycle)
    read = _runs_within(again, cycle)
    differing = [run for run in meant | read if len(meant[run]) != len(read[run])]
    if differing:
        names = dict.fromkeys(name for run in differing for name in meant[run] or read[run])
        raise CannotHold(
            f"With these changes, the source would not read back as meant, for {some_of(names, 5)}."
        )
    if trips.period != request.after.network.period:
        request.notify(
            f"The trainruns now repeat together every {say_duration(trips.period)}: that is the new period."
        )


def _runs_within(timetable: Timetable, cycle: int) -> defaultdict[tuple[int, Pattern], list[str]]:
    """Returns the names of the trains in a cycle of several periods, by their start and their pattern."""
    period = timetable.network.period or cycle
    names = defaultdict(list)
    for train in timetable.trains.values():
        for start in range(train.start_ticks % period, cycle, period):
            names[start, pattern_of(train)].append(train.name)
    return names


class _Editor:
    def __init__(self, netzgrafik: Netzgrafik, request: BackRequest) -> None:
        self._file = netzgrafik
        self._request = request
        self._period = request.before.network.period or HOUR
        self._directions = netzgrafik.directions()
        self._pen = redrawing.Pen(netzgrafik.root, netzgrafik.drawing)
        self._asymmetric: list[str] = []  # the lines that were symmetric

    def make_changes(self) -> None:
        for wishes in wishes_by_line(self._request, self._directions):
            self._change_trainrun(wishes)
        for edits in self._added_series():
            self._add_trainrun(edits)
        self._tell_of_renamed_lines()
        if self._asymmetric:
            self._request.notify(
                f"The two directions no longer mirror each other in {some_of(self._asymmetric, 5)}. "
                "They are marked as asymmetric. An older editor does not know that mark, and warns."
            )

    def _tell_of_renamed_lines(self) -> None:
        """Tells of namesakes, which an import numbers in the order of the file."""
        old_lines = {direction.trainrun.id(): direction.line for direction in self._directions}
        left = [trainrun for trainrun in self._file.root.items("trainruns") if trainrun.id() in old_lines]
        for trainrun, line in zip(left, unique(map(self._file.line_name, left))):
            if line != old_lines[trainrun.id()]:
                self._request.notify(
                    f"Line {old_lines[trainrun.id()]} is now read as {line}, since its namesake is gone."
                )

    def _change_trainrun(self, wishes: list[Wish]) -> None:
        trainrun = wishes[0].direction.trainrun
        line = wishes[0].direction.line
        kept = [wish for wish in wishes if wish.times]
        if not kept:
            redrawing.erase(self._file.root, trainrun, [wish.direction.way for wish in wishes])
            return
        parts = _by_sections(wishes)
        if len(kept) < len(wishes) and len(parts) > 1:
            raise refusal(
                line, "it is drawn in several parts, and only some would run", "Split it in the editor."
            )
        for part in parts:
            self._set_stops(part)
        trips = [_new_round_trip(part) for part in parts]
        running = [TimedWay(wish.direction.way, wish.times) for wish in kept if wish.times]
        if any(wish.is_changed for wish in kept):
            counted = self._in_right_hours(trainrun, line, trips, running)
            loses_symmetry = [set_times(trip, _old_round_trip(part)) for trip, part in zip(counted, parts)]
            if any(loses_symmetry):
                self._asymmetric.append(line)
        if len(kept) < len(wishes):
            redrawing.make_one_way(trainrun, kept[0].direction.way)

    def _set_stops(self, part: list[Wish]) -> None:
        out, *others = [wish for wish in part if wish.times]
        for back in others:
            stations = out.direction.stations[1:-1]
            differing = [at for at, one, other in zip(stations, out.stops, back.stops[::-1]) if one != other]
            if differing:
                raise refusal(
                    out.direction.line,
                    f"both directions have the same stops, and only one would stop at {some_of(differing, 3)}",
                    "Let the trains of the other direction stop there too.",
                )
        redrawing.set_stops(self._file.nodes, out.direction.way, out.stops)

    def _in_right_hours(
        self, trainrun: Item, line: str, trips: list[RoundTrip], running: list[TimedWay]
    ) -> list[RoundTrip]:
        """Returns the trips as the editor counts them, under a frequency that gives the `running` ways their times.

        A move may take a trainrun from the even hours to the odd ones, which is another frequency.
        """
        present = trainrun.follow("frequencyId", self._file.frequencies)
        every = frequency_of(present).every
        for candidate in [present, *self._frequencies_at(every)]:
            counted = [as_editor_counts(trip, frequency_of(candidate), self._file.nodes) for trip in trips]
            starts = {timed.way[0].start: timed.times.departs[0] for trip in counted for timed in trip}
            if all((starts[way[0].start] - times.departs[0]) % every == 0 for way, times in running):
                trainrun.data["frequencyId"] = candidate.data["id"]
                return counted
        reason = f"it runs every {say_duration(every)}, and the editor would put "
        if len(running) == 1:
            raise refusal(
                line, reason + "it in another hour", "Add a frequency with that offset in the editor."
            )
        raise refusal(
            line,
            reason + "one direction in another hour, so as to mirror the other",
            "Move one direction by an hour more, or make two one-way trainruns of it in the editor.",
        )

    def _frequencies_at(self, every: int) -> list[Item]:
        return [item for item in self._file.frequencies.values() if frequency_of(item).every == every]

    def _added_series(self) -> list[list[TrainEdit]]:
        """Returns the added trains. Those that repeat each other at a frequency of the file come together."""
        alike = defaultdict(list)
        for edit in self._request.edits:
            if edit.old is None and edit.new:
                alike[edit.new.line, pattern_of(edit.new)].append(edit)
        series = []
        for edits in alike.values():
            every = self._period // len(edits)
            trains = [edit.new for edit in edits if edit.new]
            is_regular = self._frequencies_at(every) and repeat_evenly(trains, every, self._period)
            series += [edits] if is_regular else [[edit] for edit in edits]
        return series

    def _add_trainrun(self, edits: list[TrainEdit]) -> None:
        train = edits[0].new
        assert train
        refuse_what_no_trainrun_has(train)
        every = self._period // len(edits)
        frequencies = self._frequencies_at(every)
        if not frequencies:
            raise CannotHold(
                f"{train.name}: the file has no frequency of {say_duration(every)}.\n"
                "  Let the train repeat at one that it has, or add that one in the editor."
            )
        like = self._trainrun_like(edits[0])
        category = self._category_named_in(train) or self._file.category(like)
        name = train.name.removeprefix(f"{category.text('shortName')} ")
        trainrun = self._pen.trainrun(name, category, like)
        trainrun.data["frequencyId"] = frequencies[0].data["id"]
        pattern = pattern_of(train)
        way = self._pen.way(trainrun, self._nodes_of(train), pattern.stops)
        timed = TimedWay(way, pattern.times_from(train.start_ticks))
        line = self._file.line_name(trainrun)
        (trip,) = self._in_right_hours(trainrun, line, [RoundTrip(timed, mirrored(timed))], [timed])
        set_times(trip, None)
        self._request.notify(
            f"{train.name} becomes the one-way trainrun {line}, every {say_duration(every)}."
        )

    def _trainrun_like(self, edit: TrainEdit) -> Item:
        """Returns the trainrun of the added train's line; else that of a train like it; else the first."""
        by_line = {direction.line: direction.trainrun for direction in self._directions}
        lines = [train.line for train in (edit.new, edit.like) if train and train.line in by_line]
        return by_line[lines[0]] if lines else self._directions[0].trainrun

    def _category_named_in(self, train: Train) -> Item | None:
        """Returns the category with which the train's name starts, or else its line's."""
        by_name = {category.text("shortName"): category for category in self._file.categories.values()}
        first_words = [text.partition(" ")[0] for text in (train.name, train.line) if text]
        return next((by_name[word] for word in first_words if word in by_name), None)

    def _nodes_of(self, train: Train) -> list[Item]:
        node_of_station = {station: key for key, station in self._file.station_of_node.items()}
        if unknown := [call.station for call in train.calls if call.station_id not in node_of_station]:
            raise CannotHold(
                f"{train.name}: the Netzgrafik has no node {some_of(unknown, 3)}.\n  Draw it in the editor."
            )
        return [self._file.nodes[node_of_station[call.station_id]] for call in train.calls]


def _by_sections(wishes: list[Wish]) -> list[list[Wish]]:
    """Returns the wishes of each part of a trainrun: two that share their sections, or one if it is one-way."""
    parts = defaultdict(list)
    for wish in wishes:
        parts[frozenset(run.section.id() for run in wish.direction.way)].append(wish)
    return list(parts.values())


def _old_round_trip(part: list[Wish]) -> RoundTrip:
    return _round_trip([TimedWay(wish.direction.way, wish.direction.times) for wish in part], part[0])


def _new_round_trip(part: list[Wish]) -> RoundTrip:
    return _round_trip([TimedWay(wish.direction.way, wish.times) for wish in part if wish.times], part[0])


def _round_trip(ways: list[TimedWay], first: Wish) -> RoundTrip:
    """Returns both directions, with that of `first` as the way out. One that does not run mirrors the other."""
    if len(ways) == 2:
        return RoundTrip(*ways)
    (only,) = ways
    is_out = only.way[0].start == first.direction.way[0].start
    return RoundTrip(only, mirrored(only)) if is_out else RoundTrip(mirrored(only), only)
