"""From trips with planned times, and assumptions, to a timed network."""

from collections import Counter
from itertools import chain
from typing import Literal, NamedTuple

from maxplan import limits
from maxplan.derive import boarding, running, tables
from maxplan.derive.constraints import ConstraintRow, constraint_table, stated_constraints
from maxplan.derive.headways import add_headways
from maxplan.derive.minimums import Minimums, Undercut
from maxplan.derive.overrides import apply_overrides
from maxplan.derive.segments import SegmentRows
from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions, Continuation, ImportLog, SourceTrips
from maxplan.derive.trust import Trust, assess
from maxplan.derive.vehicles.columns import add_vehicle_links
from maxplan.derive.vehicles.linking import Linker
from maxplan.errors import InputError, some_of
from maxplan.timetable.network import MISSING, Network
from maxplan.timetable.origin import Origin

# A constraint of one of these kinds links a second vehicle to a trip.
_COUPLING_KINDS = ("divide", "join", "turnaround")


class OpenEnd(NamedTuple):
    """An arrival with no next trip, or a departure with none before."""

    segment: str
    line: str
    station: str
    end: Literal["arrival", "departure"]


class Imported(NamedTuple):
    """A network, with all that its import has to tell."""

    network: Network
    tally: ImportLog
    kept: dict[str, int]  # counts by their labels, only to be shown: code reads the fields below
    lowered: list[Undercut]
    open_ends: list[OpenEnd]
    trust: Trust
    assumed: str  # in brief
    trip_count: int
    line_count: int
    held_transfer_count: int
    has_coupled_portions: bool  # some trains divide or join

    @property
    def doubts(self) -> list[str]:
        """What may make the result wrong, each with its cure."""
        doubts = [*self.tally.doubts, *self.trust.doubts]
        if self.tally.dropped:
            trips = some_of((dropped.trip[:40] for dropped in self.tally.dropped), 5)
            first_reason, _, _ = self.tally.dropped[0].reason.partition("\n")
            doubts.append(f"Left out as broken or duplicate: {trips}. {first_reason[:300]}.")
        return doubts


def build_network(source: SourceTrips, assumptions: Assumptions) -> Imported:
    """Returns the network of these trips.

    Unless the import is strict, no minimum exceeds its planned time, so the network has no violation.
    """
    if not source.trips:
        reasons = "".join(f"\n  {count:,} {why}" for why, count in source.tally.left_out.items())
        raise InputError(f"{source.source}: no trip is left to import{reasons}")
    events = 2 * sum(trip.leg_count for trip in source.trips)
    if events > limits.EVENTS:
        raise InputError(f"{source.source}: {events:,} events are over the limit of {limits.EVENTS:,}")
    assumptions = apply_overrides(source, assumptions)
    return _Builder(source, assumptions).build()


class _Builder:
    """The steps of one import. What they log is shown in the order in which they run."""

    def __init__(self, source: SourceTrips, assumptions: Assumptions) -> None:
        self.source = source
        self.assumptions = assumptions
        self.segments = SegmentRows(source)
        self.patterns = StoppingPatterns(source)
        self.minimums = Minimums(assumptions)
        self.constraints: list[ConstraintRow] = []
        self.counts = Counter[str]()  # for `Imported.kept`
        self.has_coupled_portions = False

    def build(self) -> Imported:
        """Returns the network, after running every step."""
        self.add_trips()
        trust = self.add_vehicles()
        self.add_headways()
        transfers = tables.transfer_table(self.segments, self.minimums)
        self.add_constraints(stated_constraints(self.segments, self.minimums))

        stations = list(dict.fromkeys(chain.from_iterable(trip.stations for trip in self.segments.trips)))
        lines = {trip.line for trip in self.segments.trips}
        network = Network(
            file=self.source.source,
            name=self.source.name,
            unit="min",
            period=self.source.period,
            notes=tuple(self.source.tally.notes),
            origin=self.origin(),
            defaults=tables.default_table(self.assumptions),
            stations=tables.station_table(self.source, stations),
            lines=tables.line_table(self.source, lines),
            segments=self.segments.table(),
            transfers=transfers,
            walks=tables.walk_table(self.source, set(stations), lines),
            constraints=constraint_table(self.segments, self.constraints),
            repeats=tables.repeat_table(self.segments),
            lowered=tables.lowered_table(self.segments, self.minimums.lowered),
        )
        sizes = {
            "lines": len(lines),
            "stations": len(stations),
            "trips": len(self.source.trips),
            "segments": len(self.segments),
            "held transfers": len(transfers),
        }
        return Imported(
            network=network,
            tally=self.source.tally,
            kept=sizes | {label: count for label, count in self.counts.items() if count},
            lowered=self.minimums.lowered,
            open_ends=self.open_ends(trust),
            trust=trust,
            assumed=self.assumptions.in_brief(),
            trip_count=len(self.source.trips),
            line_count=len(lines),
            held_transfer_count=len(transfers),
            has_coupled_portions=self.has_coupled_portions,
        )

    def add_trips(self) -> None:
        """Fills in all that each trip says by itself."""
        running.add_runs(self.segments, self.minimums)
        running.doubt_long_runs(self.segments, self.patterns)
        boarding.add_boarding_rules(self.segments)
        running.add_stops(self.segments, self.minimums)
        running.add_bounds_and_loads(self.segments, self.assumptions)
        boarding.add_platforms(self.segments)

    def add_vehicles(self) -> Trust:
        """Links each trip to its vehicle's next one. Returns how far the links can be trusted."""
        linker = Linker(self.source, self.assumptions, self.patterns)
        links = linker.links(self.assumptions)
        self.log_links(links, linker.joined_terminals)
        self.add_constraints(add_vehicle_links(self.segments, links, self.minimums))
        return assess(self.source, self.assumptions, linker, links)

    def log_links(self, links: list[Continuation], joined_terminals: dict[str, str]) -> None:
        """Counts the links by who made them, and logs the guesses behind them."""
        claimed = len(self.source.continuations)
        self.counts["vehicle links from the source"] = min(claimed, len(links))
        self.counts["vehicle links matched at terminals"] = max(len(links) - claimed, 0)
        unused = max(claimed - len(links), 0)
        self.source.tally.left_out["vehicle links of the source, by --turnaround none"] += unused

        run_on_at = [link.after.stations[0] for link in links if not link.turns and link.minimum == MISSING]
        self.source.guess("trains that run straight on (--turn-at)", run_on_at)
        terminals = [
            link.before.stations[-1]
            for link in links
            if joined_terminals.get(link.before.stations[-1]) == link.after.stations[0]
        ]
        self.source.guess("terminals made of two stops (--apart)", dict.fromkeys(terminals))

    def add_headways(self) -> None:
        if self.assumptions.headway is None:
            return
        headways = add_headways(self.segments, self.minimums, self.patterns)
        self.counts["further tracks, told apart by platforms or overtaking"] = headways.further_tracks
        self.constraints += headways.constraints  # the log counts these among its guesses

    def add_constraints(self, rows: list[ConstraintRow]) -> None:
        self.constraints += rows
        self.counts.update(f"{row.kind} constraints" for row in rows)
        self.has_coupled_portions |= any(row.kind in _COUPLING_KINDS for row in rows)

    def origin(self) -> Origin:
        """Returns what the network is to remember of its source and of the assumptions."""
        return Origin(
            format=self.source.format,
            source=self.source.source,
            date=self.source.date,
            imported=True,
            folded_at=self.source.period if self.source.day_trains else None,
            agency=self.source.agency.name,
            url=self.source.agency.url,
            timezone=self.source.agency.timezone,
            mode=self.source.mode,
            supplement=100 * self.assumptions.supplement,
            dwell=self.assumptions.dwell,
            turnaround=self.assumptions.turnaround,
            headway=self.assumptions.headway,
            transfer=self.assumptions.transfer,
            hold=self.assumptions.hold,
            overrides_transfers="transfer" in self.assumptions.override,
            stated_runs=sum(len(trip.min_runs) for trip in self.source.trips),
            stated_dwells=self.minimums.stated["dwell"],
            stated_turnarounds=self.minimums.stated["turnaround"],
            stated_headways=self.minimums.stated["headway"],
            lowered=len(self.minimums.lowered),
            lowered_stated=sum(undercut.is_stated for undercut in self.minimums.lowered),
        )

    def open_ends(self, trust: Trust) -> list[OpenEnd]:
        """Returns the open arrivals, and then the open departures, each in the order of their segments."""
        rows = self.segments
        last_legs = [(end.trip, end.trip.leg_count - 1) for end in trust.open_ends if end.is_arrival]
        first_legs = [(end.trip, 0) for end in trust.open_ends if not end.is_arrival]
        ends = []
        for row in sorted(map(rows.row_of, last_legs)):
            ends.append(OpenEnd(rows.ids[row], rows.lines[row], rows.destinations[row], "arrival"))
        for row in sorted(map(rows.row_of, first_legs)):
            ends.append(OpenEnd(rows.ids[row], rows.lines[row], rows.origins[row], "departure"))
        return ends
