"""Which cells stand for a train of the timetable, and which of its calls are the same after a change."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher

from maxplan.files.decoding import folded_name
from maxplan.formats.back.request import CannotHold
from maxplan.formats.sheet.trains import SheetTrain
from maxplan.timetable.train import Train
from maxplan.timetable.values import DAY


class Pairing:
    """`same` has the pairs of names that the user has made one station."""

    def __init__(self, trains: list[SheetTrain], same: Sequence[Sequence[str]]) -> None:
        self._by_start = defaultdict[int, list[SheetTrain]](list)
        for train in trains:
            self._by_start[train.calls[0].departs % DAY].append(train)
        self._joined: dict[str, str] = {}
        for pair in same:
            keys = [self.station_key(name) for name in pair]
            self._joined = {name: keys[0] if key in keys else key for name, key in self._joined.items()}
            self._joined.update(dict.fromkeys([*keys, *map(folded_name, pair)], keys[0]))

    def station_key(self, name: str) -> str:
        """Returns one text for all names of a station."""
        return self._joined.get(folded_name(name), name) if self._joined else name

    def places_of(self, train: Train) -> list[SheetTrain]:
        """Returns a train of the source as it stands in the sheets, which may be more than once."""
        run = self._run_of(train)
        fitting = [
            each for each in self._by_start[train.start_ticks % DAY] if self._run_in_sheet(each) == run
        ]
        if not fitting:
            raise CannotHold(f"{train.name} is not found in the sheets.")

        def likeness(each: SheetTrain) -> tuple[bool, bool, int]:
            is_in_name = f" {each.number} " in f" {train.name} "
            return each.number == train.name, is_in_name, len(each.number)

        number = max(fitting, key=likeness).number
        return [each for each in fitting if each.number == number]

    def _run_of(self, train: Train) -> list[tuple[str, int]]:
        return [
            (self.station_key(call.station), call.departure_ticks - train.start_ticks)
            for call in train.calls
            if call.departure_ticks is not None
        ] + [(self.station_key(train.calls[-1].station), train.end_ticks - train.start_ticks)]

    def _run_in_sheet(self, train: SheetTrain) -> list[tuple[str, int]]:
        start = train.calls[0].departs
        last = train.calls[-1]
        departures = [(self.station_key(call.station), call.departs - start) for call in train.calls[:-1]]
        return [*departures, (self.station_key(last.station), last.arrives - start)]

    def old_calls(self, old: SheetTrain, new: Train) -> list[int | None]:
        """Returns, for each new call, the index of the old one that it stands for; None if it is added."""
        old_stations = [self.station_key(call.station) for call in old.calls]
        new_stations = [self.station_key(call.station) for call in new.calls]
        indices: list[int | None] = [None] * len(new_stations)
        for block in SequenceMatcher(None, old_stations, new_stations, autojunk=False).get_matching_blocks():
            indices[block.b : block.b + block.size] = range(block.a, block.a + block.size)
        return indices
