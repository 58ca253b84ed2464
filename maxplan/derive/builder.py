"""From trips with planned times, and assumptions, to a timed network."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Array, Ticks
from maxplan.derive import overrides
from maxplan.derive.headways import headways
from maxplan.derive.holding import held_transfers
from maxplan.derive.minimums import Between, Minimums, Undercut
from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.train_names import train_names
from maxplan.derive.trips import (
    Assumptions,
    Continuation,
    ImportLog,
    Leg,
    SourceStation,
    SourceTrips,
    Trip,
    by_leg,
    stems,
)
from maxplan.derive.trust import Trust, assess
from maxplan.derive.vehicles.linking import Linker
from maxplan.errors import InputError, some_of
from maxplan.timetable import schema
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, Network, Table, first_given, unless_zero
from maxplan.timetable.origin import Origin
from maxplan.timetable.values import DAY, HOUR, MILLION, say_duration


class OpenEnd(NamedTuple):
    segment: str
    line: str
    station: str
    end: str  # "arrival" with no next trip, or "departure" with none before


class Imported(NamedTuple):
    network: Network
    tally: ImportLog
    kept: dict[str, int]
    lowered: list[Undercut]
    open_ends: list[OpenEnd]
    trust: Trust
    assumed: str  # in brief

    @property
    def doubts(self) -> list[str]:
        """What may make the result wrong, each with its cure."""
        dropped, found = self.tally.dropped, [*self.tally.doubts, *self.trust.doubts]
        if dropped:
            first = dropped[0].reason.partition("\n")[0][:300]
            found.append(
                f"Left out as broken or duplicate: {some_of((trip[:40] for trip, _ in dropped), 5)}. {first}."
            )
        return found


def build_network(timetable: SourceTrips, assumptions: Assumptions) -> Imported:
    """Unless the import is strict, no minimum exceeds its planned time, so the network has no violation."""
    if not timetable.trips:
        reasons = "".join(f"\n  {count:,} {why}" for why, count in timetable.tally.left_out.items())
        raise InputError(f"{timetable.source}: no trip is left to import{reasons}")
    if (events := 2 * sum(len(trip.departs) for trip in timetable.trips)) > limits.EVENTS:
        raise InputError(f"{timetable.source}: {events:,} events are over the limit of {limits.EVENTS:,}")
    return _Builder(timetable, overrides.applied(timetable, assumptions)).build()


class _Builder:
    def __init__(self, timetable: SourceTrips, assumptions: Assumptions) -> None:
        self.timetable, self.assume, self.period = timetable, assumptions, timetable.period
        # Each line's legs lie together and in running order, so `next` is needed only where a trip ends.
        self.trips = sorted(timetable.trips, key=lambda trip: trip.line)
        self.legs = np.array([len(trip.departs) for trip in self.trips])
        self.last = self.legs.cumsum() - 1
        self.first: dict[Trip, int] = dict(zip(self.trips, (self.last + 1 - self.legs).tolist()))
        self.minimums, self.kept = Minimums(assumptions), Counter[str]()
        self.separations = list(timetable.separations)

        self.patterns = StoppingPatterns(timetable)
        self.shared: list[tuple[str, str, int, int, str]] = []  # constraints that are ready to be written
        names = stems(trip.name for trip in self.trips)
        self.columns: dict[str, Array] = {
            "id": np.array(
                [f"{name}_{n + 1}" for name, legs in zip(names, self.legs) for n in range(legs)], dtype=object
            ),
            "line": by_leg(self.trips, lambda trip: [trip.line] * len(trip.departs), object),
            "train": np.array(train_names(self.trips, timetable), dtype=object).repeat(self.legs),
            "trip": by_leg(
                self.trips, lambda trip: [trip.source_id] + [""] * (len(trip.departs) - 1), object
            ),
            "from": by_leg(self.trips, lambda trip: trip.stations[:-1], object),
            "to": by_leg(self.trips, lambda trip: trip.stations[1:], object),
            "departs": by_leg(self.trips, lambda trip: trip.departs),
            "arrives": by_leg(self.trips, lambda trip: trip.arrives),
        }

    def row(self, leg: Leg) -> int:
        return self.first[leg[0]] + leg[1]

    def build(self) -> Imported:
        self.add_runs_and_stops()
        if self.trips[0].max_times:
            self.add_bounds_and_loads()
        linker = Linker(self.timetable, self.assume, self.patterns)
        links = linker.links(self.assume)
        self.add_links(links)
        trust = assess(self.timetable, self.assume, linker, links)
        joined = (
            link for link in links if linker.joined.get(link.before.stations[-1]) == link.after.stations[0]
        )
        terminals = dict.fromkeys(link.before.stations[-1] for link in joined)
        self.timetable.guess("terminals made of two stops (--apart)", terminals)
        if self.assume.headway is not None:
            found = headways(
                self.timetable, self.trips, self.columns, self.assume, self.minimums, self.patterns
            )
            self.columns |= {
                "headway": found.headway,
                "real_headway": found.real_headway,
                "track": found.track,
            }
            self.kept["further tracks, told apart by platforms or overtaking"] = found.further_tracks
            self.shared += found.constraints
        self.columns["skip"] = unless_zero(self.columns["skip"])
        transfers, constraints = self.transfers(), self.constraints()
        keys = [key for key in schema.DEFAULTS if getattr(self.assume, key, None) is not None]
        used = dict.fromkeys(station for trip in self.trips for station in trip.stations)
        details = dict(zip(SourceStation._fields, zip(*(self.timetable.station(key) for key in used))))
        lines = {trip.line for trip in self.trips}
        colours = {line: colour for line, colour in self.timetable.colours.items() if line in lines}
        network = Network(
            file=self.timetable.source,
            name=self.timetable.name,
            unit="min",
            period=self.period,
            notes=tuple(self.timetable.tally.notes),
            origin=self.origin(),
            defaults=Table.of(schema.DEFAULTS, {key: [getattr(self.assume, key)] for key in keys}),
            stations=Table.of(schema.TABLES["stations"], {"id": list(used), **details}),
            lines=Table.of(schema.TABLES["lines"], {"id": list(colours), "colour": list(colours.values())}),
            segments=replace(
                Table.of(schema.TABLES["segments"], self.columns), on_clock=self.timetable.on_clock
            ),
            sections=Table.of(schema.TABLES["sections"]),
            lowered=self.lowered(),
            transfers=transfers,
            constraints=constraints,
            events=Table.of(schema.TABLES["events"]),
        )
        sizes = {
            "lines": len(lines),
            "stations": len(used),
            "trips": len(self.trips),
        }
        sizes |= {"segments": len(network.segments), "held transfers": len(transfers)}
        return Imported(
            network,
            self.timetable.tally,
            sizes | +self.kept,
            self.minimums.lowered,
            self.open_ends(trust),
            trust,
            self.assume.in_brief(),
        )

    def origin(self) -> Origin:
        stated = self.minimums.stated
        return Origin(
            format=self.timetable.format,
            source=self.timetable.source,
            date=self.timetable.date,
            imported=True,
            supplement=100 * self.assume.supplement,
            dwell=self.assume.dwell,
            turnaround=self.assume.turnaround,
            headway=self.assume.headway,
            transfer=self.assume.transfer,
            hold=self.assume.hold,
            overrides_transfers="transfer" in self.assume.override,
            stated_runs=sum(len(trip.min_runs) for trip in self.trips),
            stated_dwells=stated["dwell"],
            stated_turnarounds=stated["turnaround"],
            stated_headways=stated["headway"],
            lowered=len(self.minimums.lowered),
            lowered_stated=sum(undercut.is_own for undercut in self.minimums.lowered),
        )

    def add_runs_and_stops(self) -> None:
        columns, share = self.columns, 1 - self.assume.supplement
        planned = columns["arrives"] - columns["departs"]
        run = first_given(
            by_leg(self.trips, lambda trip: trip.min_runs or [MISSING] * len(trip.departs)), planned
        )
        wanted, events = np.rint(run * float(share)).astype(np.int64), 2 * np.arange(len(run))
        columns["run"] = self.minimums.fitted(
            "run", wanted, planned, run != planned, Between(events, events + 1)
        )

        self.check_runs(planned)
        inner = np.delete(np.arange(len(run)), self.last)
        stop = columns["departs"][inner + 1] - columns["arrives"][inner]
        stated = by_leg(self.trips, lambda trip: trip.min_dwells or [MISSING] * (len(trip.departs) - 1))
        dwell = self.minimums.chosen("dwell", stated, stop, Between(2 * inner + 1, 2 * inner + 2))
        # Where a train reverses within its trip, only a dwell of its own keeps the turnaround from applying.
        own = (dwell != (self.assume.dwell or 0)) | (columns["to"][inner + 1] == columns["from"][inner])
        columns |= {key: np.full(len(run), MISSING) for key in ("dwell", "turnaround", "terminus", "skip")}
        columns["dwell"][inner[own]], columns["skip"][inner] = dwell[own], stop // self.period

    def add_bounds_and_loads(self) -> None:
        columns = self.columns
        longest = by_leg(self.trips, lambda trip: [*trip.max_times, MISSING]).reshape(-1, 2).T
        loads = by_leg(self.trips, lambda trip: [*trip.loads, MISSING]).reshape(-1, 2).T
        columns["max_run"] = self.fitted_max(longest[0], columns["arrives"] - columns["departs"])
        columns["max_dwell"] = self.fitted_max(
            longest[1], np.roll(columns["departs"], -1) - columns["arrives"]
        )
        if (loads[0] != MISSING).any():  # a turnaround has nobody on board, and counts as one passenger
            stops = first_given(loads[1], MILLION)
            columns |= {
                "passengers": loads[0],
                "stop_passengers": np.where(stops == loads[0], MISSING, stops),
            }

    def fitted_max(self, longest: Ticks, planned: Ticks) -> Ticks:
        """Raised to the planned time where that is more; but a strict import keeps the source's own."""
        is_over = (longest != MISSING) & (planned > longest) & (not self.assume.strict)
        if is_over.any():
            self.timetable.tally.repaired["upper bounds raised to the planned time"] += int(is_over.sum())
        return np.where(is_over, planned, longest)

    def check_runs(self, planned: Ticks) -> None:
        """A slip such as 22:08 for 10:08 leaves a trip in order, but keeps its train out for hours."""
        for row in np.flatnonzero(planned > 2 * HOUR).tolist():
            ends = self.columns["from"][row], self.columns["to"][row]
            if planned[row] > 5 * self.patterns.quickest[ends] + 2 * HOUR:
                self.timetable.tally.doubts.append(
                    f"{self.columns['train'][row]} takes {say_duration(int(planned[row]))} from {' to '.join(map(self.timetable.name_of, ends))}, "
                    f"and others {say_duration(self.patterns.quickest[ends])}. If that is a slip in the source, the fleet is too high."
                )
                return

    def add_links(self, links: list[Continuation]) -> None:
        columns, own = self.columns, len(self.timetable.continuations)
        columns["next"] = np.full(len(columns["id"]), "", dtype=object)
        columns["next"][self.last] = "none"
        self.kept["vehicle links from the source"] = min(own, len(links))
        self.kept["vehicle links matched at terminals"] = max(len(links) - own, 0)
        straight = (link.after.stations[0] for link in links if not link.turns and link.minimum == MISSING)
        self.timetable.guess("trains that run straight on (--turn-at)", straight)
        self.timetable.tally.left_out["vehicle links of the source, by --turnaround none"] += max(
            own - len(links), 0
        )
        for link in links:
            before, after, wait = link[:3]
            row = self.first[before] + (len(before.departs) - 1 if link.parts is None else link.parts)
            onto, key = self.first[after] + (link.joins or 0), "turnaround" if link.turns else "dwell"
            minimum = self.link_minimum(link, Between(np.array([2 * row + 1]), np.array([2 * onto])))
            if columns["next"][row] != "none" or link.joins is not None:  # a segment has only one `next`
                kind = "divide" if link.parts is not None else key if link.joins is None else "join"
                self.kept[f"{kind} constraints"] += 1
                self.shared.append(
                    (columns["id"][row] + ARRIVAL, columns["id"][onto], minimum, wait // self.period, kind)
                )
                continue
            elsewhere = before.stations[-1] != after.stations[0]
            columns["next"][row], columns["skip"][row] = columns["id"][onto], wait // self.period
            columns["terminus"][row] = elsewhere or (
                link.turns and columns["to"][onto] != columns["from"][row]
            )
            if elsewhere or not link.turns or minimum != self.assume.turnaround:
                columns["turnaround" if elsewhere else key][row] = minimum

    def link_minimum(self, link: Continuation, between: Between) -> int:
        """A train that runs on stops as planned, but for no longer than it would need to turn round."""
        turnaround = self.assume.turnaround or 0
        if work := link.work:
            stops = work.stops + sum(min(layover, turnaround) for layover in work.layovers)
            return min(round(work.runs * (1 - self.assume.supplement)) + stops, link.wait)
        if not link.turns and link.minimum == MISSING and self.assume.dwell is None:
            return min(link.wait, turnaround)
        key = "turnaround" if link.turns else "dwell"
        return int(self.minimums.chosen(key, np.array([link.minimum]), np.array([link.wait]), between)[0])

    def open_ends(self, trust: Trust) -> list[OpenEnd]:
        ends = sorted(
            (not arrives, self.first[trip] + arrives * (len(trip.departs) - 1))
            for trip, arrives in trust.open_ends
        )
        ids, lines = self.columns["id"], self.columns["line"]
        return [
            OpenEnd(
                ids[row],
                lines[row],
                self.columns["from" if departs else "to"][row],
                "departure" if departs else "arrival",
            )
            for departs, row in ends
        ]

    def transfers(self) -> Table:
        held = held_transfers(self.timetable, self.assume)
        if len(held) > limits.ROWS:
            raise InputError(
                f"{len(held):,} held transfers are over the limit of {limits.ROWS:,}. Lower --hold."
            )
        rows = sorted(
            (self.row(feeder), self.row(connection), *times) for (feeder, connection), times in held.items()
        )
        feeder, connection, wait, stated, longest, passengers = (
            np.array(rows, dtype=np.int64).reshape(-1, 6).T
        )
        time, ids = (
            self.minimums.chosen("transfer", stated, wait, Between(2 * feeder + 1, 2 * connection)),
            self.columns["id"],
        )
        usual = (time == self.assume.transfer) & (
            self.columns["to"][feeder] == self.columns["from"][connection]
        )
        columns = {"from": ids[feeder], "to": ids[connection], "time": np.where(usual, MISSING, time)}
        return Table.of(
            schema.TABLES["transfers"],
            columns
            | {"skip": wait // self.period, "max": self.fitted_max(longest, wait), "passengers": passengers},
        )

    def constraints(self) -> Table:
        rows, ids = list(self.shared), self.columns["id"]
        for before, from_arrival, after, to_arrival, wait, minimum, kind in self.separations:
            if kind == "headway" and kind in self.assume.override:
                self.timetable.tally.left_out["headways of the source, by --override"] += 1
                continue
            self.minimums.stated[kind] += kind == "headway"
            self.kept[f"{kind} constraints"] += 1
            between = Between(
                np.array([2 * self.row(before) + from_arrival]), np.array([2 * self.row(after) + to_arrival])
            )
            time = self.minimums.fitted(
                kind, np.array([minimum]), np.array([wait]), np.array([True]), between
            )[0]
            ends = ids[self.row(before)] + ARRIVAL * from_arrival, ids[self.row(after)] + ARRIVAL * to_arrival
            rows.append((*ends, time, wait // self.period, kind))
        table = Table.of(
            schema.TABLES["constraints"], dict(zip(("from", "to", "time", "skip", "kind"), zip(*rows)))
        )
        real = np.full(len(table), MISSING)
        real[: len(self.shared)][table["kind"][: len(self.shared)] == "headway"] = self.assume.headway or 0
        return table.changed({"real_time": np.where(real > table["time"], real, MISSING)})

    def lowered(self) -> Table:
        """Where the source breaks its own minimum times. The file keeps these, for `stability` to tell."""
        rows, train = [], self.columns["train"]
        for kind, first, then, minimum, planned, is_own in self.minimums.lowered:
            if is_own:
                after, station = train[first // 2], self.columns["to" if then % 2 else "from"][then // 2]
                rows.append(
                    (
                        kind,
                        train[then // 2],
                        after * (after != train[then // 2]),
                        station,
                        self.columns["arrives" if then % 2 else "departs"][then // 2]
                        % (DAY if self.timetable.on_clock else self.period),
                        minimum,
                        planned,
                    )
                )
        return Table.of(schema.TABLES["lowered"], dict(zip(schema.TABLES["lowered"], zip(*rows))))
