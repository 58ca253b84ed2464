"""The JSON export of the Netzgrafik-Editor."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from maxplan import limits
from maxplan.derive.trips import ImportLog, Interchange, Leg, SourceStation, SourceTrips, Trip, unique
from maxplan.errors import InputError
from maxplan.formats.netzgrafik.json_items import Item, parse_json
from maxplan.timetable.network import MISSING, first_given
from maxplan.timetable.values import HOUR, MILLION, MINUTE, colour

_OLD_TURNAROUND, _OLD_HEADWAY = 8 * MINUTE, 2 * MINUTE  # what the editor gives a category of an old file
_Port = tuple[str, str]  # node and port


class _Run(NamedTuple):
    """A section in one direction."""

    section: Item
    start: str  # "source" or "target"
    end: str
    has_ports: bool  # a file from another program has none

    def port(self, side: str) -> _Port:
        port = self.section.key(f"{side}PortId") if self.has_ports else f"{self.section.key()} {side}"
        return self.section.key(f"{side}NodeId"), port

    def stamp(self, *, arrival: bool) -> Item:
        return self.section.part(f"{self.end}Arrival" if arrival else f"{self.start}Departure")


def read_text(text: str, path: Path) -> SourceTrips:
    return _Reader(parse_json(text, path, "not a Netzgrafik-Editor export")).timetable(path)


class _Reader:
    def __init__(self, root: Item) -> None:
        self.nodes, self.trainruns, self.tally = root.by_id("nodes"), root.by_id("trainruns"), ImportLog()
        metadata = root.part("metadata")
        self.categories, self.frequencies = (
            metadata.by_id("trainrunCategories"),
            metadata.by_id("trainrunFrequencies"),
        )
        self.palette = {
            item.text("colorRef"): item.text("color") for item in metadata.items("netzgrafikColors", [])
        }
        self.colours: dict[str, int] = {}
        self.station = dict(
            zip(self.nodes, unique(node.text("betriebspunktName") or key for key, node in self.nodes.items()))
        )
        self.through: dict[
            _Port, tuple[_Port, bool]
        ] = {}  # the port on the other side, and whether it is non-stop
        for key, node in self.nodes.items():
            for transition in node.items("transitions", []):
                self.join(
                    (key, transition.key("port1Id")),
                    (key, transition.key("port2Id")),
                    transition.get("isNonStopTransit", bool, False),
                )
        self.leaving: defaultdict[str, dict[_Port, _Run]] = defaultdict(dict)  # by trainrun
        has_ports = bool(self.through) or any(
            node.items("ports", []) or node.items("connections", []) for node in self.nodes.values()
        )
        for section in root.by_id("trainrunSections").values():
            own = self.leaving[section.follow("trainrunId", self.trainruns).key()]
            for run in (
                _Run(section, "source", "target", has_ports),
                _Run(section, "target", "source", has_ports),
            ):
                section.follow(f"{run.start}NodeId", self.nodes)
                if own.setdefault(run.port(run.start), run) is not run:
                    raise section.error("its port belongs to another section too")
        if not has_ports:
            self.join_sections()
        self.arrives_at: dict[_Port, int] = {}  # when a trainrun reaches its terminus, until it has come back
        self.arrivals: defaultdict[_Port, list[Leg]] = defaultdict(list)
        self.departures: defaultdict[_Port, list[Leg]] = defaultdict(list)

    def join(self, one: _Port, other: _Port, non_stop: bool) -> None:
        self.through |= {one: (other, non_stop), other: (one, non_stop)}

    def join_sections(self) -> None:
        """With no ports, a trainrun's sections are joined in their order, wherever two meet at a node."""
        for runs in self.leaving.values():
            loose: dict[str, tuple[_Port, _Run]] = {}
            left = len(runs) // 2 - 1  # joins; one more would close a ring
            for port, run in runs.items():
                other, before = loose.pop(port[0], (None, run))
                if other is None or before.section is run.section or not left:
                    loose[port[0]] = port, run
                    continue
                arrives = before.section.part(f"{before.start}Arrival").number("time")
                self.join(port, other, arrives == run.stamp(arrival=False).number("time"))
                left -= 1

    def timetable(self, path: Path) -> SourceTrips:
        running = {key: trainrun for key, trainrun in self.trainruns.items() if key in self.leaving}
        self.tally.left_out["trainruns with no section"] += len(self.trainruns) - len(running)
        every = {
            key: trainrun.follow("frequencyId", self.frequencies).number("frequency")
            for key, trainrun in running.items()
        }
        period = math.lcm(*every.values())
        if min(every.values(), default=1) <= 0:
            raise InputError(f"{path}: a frequency must be above 0")
        if sum(period // every[key] * len(self.leaving[key]) for key in running) > limits.EVENTS // 2:
            raise InputError(
                f"{path}: the frequencies repeat together so rarely that the limit of {limits.EVENTS:,} events is passed"
            )
        names = (
            f"{run.follow('categoryId', self.categories).text('shortName')} {run.text('name')}".strip()
            for run in running.values()
        )
        trips = [
            trip
            for (key, trainrun), line in zip(running.items(), unique(name or "train" for name in names))
            for runs in self.journeys(trainrun)
            for trip in self.trips(trainrun, line, runs, every[key], period)
        ]
        if len({trainrun.text("trainrunTimeCategoryId") for trainrun in running.values()}) > 1:
            self.tally.notes.append("Trainruns that run only at some hours count as always running.")
        stations = {self.station[key]: _station(node) for key, node in self.nodes.items()}
        source = f"the Netzgrafik {path.name}"
        return SourceTrips(
            path.stem,
            source,
            period,
            stations,
            trips,
            self.tally,
            interchanges=self.interchanges(),
            colours=self.colours,
            format="netzgrafik",
        )

    def journeys(self, trainrun: Item) -> Iterator[list[_Run]]:
        """From each terminus to the other. A one-way run goes the way that its first end section points."""
        left = dict(self.leaving[trainrun.key()])
        one_way, found = trainrun.text("direction").lower() == "one_way", []
        for port in sorted(left, key=lambda port: port in self.through):
            runs, at = [], port
            while run := left.pop(at, None):
                runs.append(run)
                at = self.through.get(run.port(run.end), (("", ""), False))[0]
            found += [runs] if runs else []
        seen = set()
        place = {run.section.key(): at for at, run in enumerate(self.leaving[trainrun.key()].values())}

        def points_back(runs: list[_Run]) -> bool:
            return min(runs[0], runs[-1], key=lambda run: place[run.section.key()]).start != "source"

        for runs in sorted(
            found,
            key=points_back
            if one_way
            else lambda runs: -sum(run.start == "source" for run in runs) / len(runs),
        ):
            if not (one_way and runs[0].section.key() in seen):
                seen |= {run.section.key() for run in runs}
                yield runs

    def trips(self, trainrun: Item, line: str, runs: list[_Run], every: int, period: int) -> Iterator[Trip]:
        category = trainrun.follow("categoryId", self.categories)
        with suppress(ValueError):  # the editor's built-in colours are not in the file
            self.colours[line] = colour(self.palette.get(category.text("colorRef"), ""))
        times = self.times(
            runs, trainrun.follow("frequencyId", self.frequencies).number("offset", default=0), every
        )
        stations = [
            self.station[node]
            for node, _ in [runs[0].port(runs[0].start), *(run.port(run.end) for run in runs)]
        ]
        passes = [self.through[run.port(run.end)][1] for run in runs[:-1]]
        dwells = [
            0 if non_stop else self.dwell(run.port(run.end)[0], category)
            for run, non_stop in zip(runs, passes)
        ]
        for start in range(times[0] % every, period, every):
            shifted = [time - times[0] + start for time in times]
            name = f"{line.replace(' ', '')}_{stations[0]}_{start // MINUTE:02d}"
            trip = Trip(name, line, stations, shifted[::2], shifted[1::2], min_dwells=dwells)
            trip.min_turnaround, trip.min_headway = (
                int(first_given(category.minimum("minimalTurnaroundTime"), _OLD_TURNAROUND)),
                int(first_given(category.minimum("sectionHeadway"), _OLD_HEADWAY)),
            )
            for at, (run, came_through, goes_through) in enumerate(
                zip(runs, [False, *passes], [*passes, False])
            ):
                self.departures[run.port(run.start)] += [] if came_through else [(trip, at)]
                self.arrivals[run.port(run.end)] += [] if goes_through else [(trip, at)]
            yield trip

    def times(self, runs: list[_Run], offset: int, every: int) -> list[int]:
        """Departures and arrivals in turn. The minutes count, and `travelTime` tells the whole hours.

        `consecutiveTime` is only the editor's cache, which scripts get wrong, so it just tells in which hour
        a trip starts. Without it, the way back mirrors the arrival of the way out.
        """
        minutes = [run.stamp(arrival=arrival).number("time") for run in runs for arrival in (False, True)]
        cached = runs[0].stamp(arrival=False).number("consecutiveTime", default=MISSING)
        is_cached = _is_cached(runs) and (cached - minutes[0]) % HOUR == 0
        start, arrives = (
            cached if is_cached else minutes[0] + offset,
            self.arrives_at.pop(runs[0].port(runs[0].start), None),
        )
        if arrives is not None and not is_cached:
            start = minutes[0] + round((-arrives % every - minutes[0]) / HOUR) * HOUR
        times = [start]
        for at in range(1, len(minutes)):
            step = (minutes[at] - minutes[at - 1]) % HOUR
            hours = round((_travel_time(runs[at // 2], step) - step) / HOUR) if at % 2 else 0
            times.append(times[-1] + step + max(hours, 0) * HOUR)
        if arrives is None:
            self.arrives_at[runs[-1].port(runs[-1].end)] = times[-1]
        planned = (arrives - departs for departs, arrives in zip(times[::2], times[1::2]))
        differ = sum(_travel_time(run, time) != time for run, time in zip(runs, planned))
        self.tally.repaired["travel times that contradict the clock times, which were used"] += differ
        return times

    def dwell(self, node: str, category: Item) -> int:
        usual = (
            self.nodes[node].part("trainrunCategoryHaltezeiten", {}).part(category.text("fachCategory"), {})
        )
        return MISSING if usual.get("no_halt", bool, False) else usual.minimum("haltezeit")

    def interchanges(self) -> Iterator[Interchange]:
        departing: defaultdict[str, list[_Port]] = defaultdict(list)
        for port, legs in self.departures.items():
            departing[port[0]] += [port] if legs else []
        planned = set()
        for key, node in self.nodes.items():
            for connection in node.items("connections", []):
                one, other = (key, connection.key("port1Id")), (key, connection.key("port2Id"))
                usable = {
                    (a, b)
                    for a, b in ((one, other), (other, one))
                    if self.arrivals.get(a) and self.departures.get(b)
                }
                self.tally.left_out["connections between trains that do not both stop there"] += not usable
                planned |= usable
        for arrival, feeders in self.arrivals.items():
            minimum = self.nodes[arrival[0]].minimum("connectionTime")
            for departure in departing[arrival[0]] if feeders else ():
                (feeder, came), (train, goes) = feeders[0], self.departures[departure][0]
                useful = feeder.line != train.line and feeder.stations[came] != train.stations[goes + 1]
                if useful or (arrival, departure) in planned:
                    yield Interchange(
                        feeders, self.departures[departure], minimum, (arrival, departure) in planned
                    )


def _is_cached(runs: list[_Run]) -> bool:
    """The editor counts a round trip's times on past the hour. A script often just repeats the minutes."""
    keys = ("sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival")
    times = [
        run.section.part(key, {}).number("consecutiveTime", default=MISSING) for run in runs for key in keys
    ]
    return (
        runs[0].stamp(arrival=False).get("consecutiveTime", int | float | str, None) is not None
        and max(times) >= HOUR
    )


def _travel_time(run: _Run, default: int) -> int:
    forward = run.section.get("travelTime", dict, {})
    stamp = run.section.part("backwardTravelTime" if run.start == "target" else "travelTime", forward)
    return default if (time := stamp.number("time", default=MISSING)) == MISSING else time


def _station(node: Item) -> SourceStation:
    x, y = (node.number(key, MILLION, MISSING) for key in ("positionX", "positionY"))
    return SourceStation(
        node.text("fullName"), x=x, y=y if y == MISSING else -y
    )  # on screen, y grows downwards
