"""From the JSON export of the Netzgrafik-Editor to trips. `drawing.py` explains the editor's terms."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from maxplan import limits
from maxplan.derive.trips import ImportLog, SourceLine, SourceStation, SourceTrips, Trip, unique
from maxplan.errors import InputError
from maxplan.formats.netzgrafik.connections import Stops
from maxplan.formats.netzgrafik.drawing import Drawing, Way
from maxplan.formats.netzgrafik.json_items import Item, parse_json
from maxplan.formats.netzgrafik.times import Frequency, Timer, Times
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MILLION, MINUTE, colour

# What the editor gives a category of an old file.
_OLD_TURNAROUND = 8 * MINUTE
_OLD_HEADWAY = 2 * MINUTE


def read_text(text: str, path: Path) -> SourceTrips:
    """Returns every trip of the period in which all trainruns repeat."""
    return Netzgrafik(text, path).read()


def frequency_of(item: Item) -> Frequency:
    return Frequency(every=item.ticks("frequency"), offset=item.ticks("offset", 0))


class Direction(NamedTuple):
    """One way of a trainrun, with the times of one of its repeats."""

    trainrun: Item
    line: str
    way: Way
    stations: list[str]
    frequency: Frequency
    times: Times


class Netzgrafik:
    """One file of the editor."""

    def __init__(self, text: str, path: Path) -> None:
        root = parse_json(text, path, "not a Netzgrafik-Editor export")
        self.root = root
        self._path = path
        self.nodes = root.items_by_id("nodes")
        self._trainruns = root.items_by_id("trainruns")
        self._metadata = root.part("metadata")
        self.categories = self._metadata.items_by_id("trainrunCategories")
        self.frequencies = self._metadata.items_by_id("trainrunFrequencies")
        names = unique(node.text("betriebspunktName") or key for key, node in self.nodes.items())
        self.station_of_node = dict(zip(self.nodes, names))
        self.drawing = Drawing(root, self.nodes, self._trainruns)
        self._log = ImportLog()
        self._stops = Stops()

    def read(self) -> SourceTrips:
        """Returns the trips of all trainruns that have a section."""
        lines = self._lines()
        trainruns = list(lines.values())
        self._log.left_out["trainruns with no section"] += len(self._trainruns) - len(trainruns)
        period = self._period(trainruns)
        trips: list[Trip] = []
        for direction in self.directions():
            for trip in self._trips(direction, period):
                trips.append(trip)
                self._stops.add(trip, direction.way)
        if len({trainrun.text("trainrunTimeCategoryId") for trainrun in trainruns}) > 1:
            self._log.notes.append("Trainruns that run only at some hours count as always running.")
        return SourceTrips(
            name=self._path.stem,
            source=f"the Netzgrafik {self._path.name}",
            period=period,
            stations={self.station_of_node[key]: _station(node) for key, node in self.nodes.items()},
            trips=trips,
            tally=self._log,
            interchanges=self._stops.interchanges(self.nodes, self._log),
            lines={line: self._source_line(line, trainrun) for line, trainrun in lines.items()},
            format="netzgrafik",
        )

    def directions(self) -> list[Direction]:
        """Returns each way of each trainrun."""
        timer = Timer(self._log)
        directions = []
        for line, trainrun in self._lines().items():
            frequency = self._frequency(trainrun)
            for way in self.drawing.ways(trainrun):
                stations = [self.station_of_node[node] for node in _nodes_along(way)]
                directions.append(
                    Direction(trainrun, line, way, stations, frequency, timer.times(way, frequency))
                )
        return directions

    def _lines(self) -> dict[str, Item]:
        """Returns the trainruns that have a section, by the name of their line."""
        trainruns = [trainrun for trainrun in self._trainruns.values() if self.drawing.run_count(trainrun)]
        return dict(zip(unique(map(self.line_name, trainruns)), trainruns))

    def category(self, trainrun: Item) -> Item:
        return trainrun.follow("categoryId", self.categories)

    def _frequency(self, trainrun: Item) -> Frequency:
        return frequency_of(trainrun.follow("frequencyId", self.frequencies))

    def line_name(self, trainrun: Item) -> str:
        return f"{self.category(trainrun).text('shortName')} {trainrun.text('name')}".strip() or "train"

    def _period(self, trainruns: list[Item]) -> int:
        """Returns the time after which all of them repeat together."""
        intervals = [self._frequency(trainrun).every for trainrun in trainruns]
        if any(every <= 0 for every in intervals):
            raise InputError(f"{self._path}: a frequency must be above 0")
        period = math.lcm(*intervals)
        runs = sum(period // every * self.drawing.run_count(one) for one, every in zip(trainruns, intervals))
        if 2 * runs > limits.EVENTS:
            raise InputError(
                f"{self._path}: the frequencies repeat together so rarely that the limit of "
                f"{limits.EVENTS:,} events is passed"
            )
        return period

    def _trips(self, direction: Direction, period: int) -> Iterator[Trip]:
        """Yields each trip along this way that starts within the period."""
        trainrun, line, way, stations, frequency, times = direction
        category = self.category(trainrun)
        nodes = _nodes_along(way)
        passes = [self.drawing.passes_through(run.end) for run in way[:-1]]
        dwells = [0 if is_pass else self._dwell(node, category) for node, is_pass in zip(nodes[1:], passes)]
        turnaround = category.minimum_time("minimalTurnaroundTime", _OLD_TURNAROUND)
        headway = category.minimum_time("sectionHeadway", _OLD_HEADWAY)
        for start in range(times.departs[0] % frequency.every, period, frequency.every):
            shift = start - times.departs[0]
            yield Trip(
                name=f"{line.replace(' ', '')}_{stations[0]}_{start // MINUTE:02d}",
                line=line,
                stations=stations,
                departs=[time + shift for time in times.departs],
                arrives=[time + shift for time in times.arrives],
                min_dwells=dwells,
                min_turnaround=turnaround,
                min_headway=headway,
                passes=[False, *passes, False],
            )

    def _dwell(self, node: str, category: Item) -> int:
        """Returns the node's minimum stop for trains of this category, or MISSING."""
        by_category = self.nodes[node].part("trainrunCategoryHaltezeiten", {})
        stop = by_category.part(category.text("fachCategory"), {})
        return MISSING if stop.get("no_halt", bool, False) else stop.minimum_time("haltezeit")

    def _source_line(self, line: str, trainrun: Item) -> SourceLine:
        """Returns its colour, and its true name if the line had to be told from a namesake."""
        name = self.line_name(trainrun)
        return SourceLine(colour=self._colour(trainrun), short_name="" if name == line else name)

    def _colour(self, trainrun: Item) -> int:
        """Returns the colour of its category, or MISSING. The editor's built-in ones are not in the file."""
        entries = self._metadata.items("netzgrafikColors", [])
        palette = {entry.text("colorRef"): entry.text("color") for entry in entries}
        try:
            return colour(palette.get(self.category(trainrun).text("colorRef"), ""))
        except ValueError:
            return MISSING


def _nodes_along(way: Way) -> list[str]:
    return [way[0].start.node, *(run.end.node for run in way)]


def _station(node: Item) -> SourceStation:
    x = node.number("positionX", MILLION, MISSING)
    y = node.number("positionY", -MILLION, MISSING)  # on screen, y grows downwards
    return SourceStation(node.text("fullName"), x=x, y=y)
