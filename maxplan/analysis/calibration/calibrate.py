"""From records to a network with measured minimum times and disturbances."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.calibration import extras
from maxplan.analysis.calibration.applying import Applied, moved, with_minimums
from maxplan.analysis.calibration.minimums import FEW, Measured, runs_and_stops, turnarounds
from maxplan.arrays import Floats, group_by, ranges
from maxplan.derive.builder import Imported, build_network
from maxplan.derive.records import Records
from maxplan.derive.trips import Assumptions
from maxplan.derive.usual_day import Usual, usual_day
from maxplan.errors import InputError, count_of, some_of
from maxplan.files.decoding import letters_and_digits
from maxplan.graph.build import build_graph
from maxplan.graph.graph import EventGraph
from maxplan.timetable import schema
from maxplan.timetable.links import link
from maxplan.timetable.network import MISSING, Table
from maxplan.timetable.origin import lowered_measurement_sentences, measured_sentences
from maxplan.timetable.values import MILLION, say_duration

_MOST_CELLS = 30_000_000  # days x events


class Calibrated(NamedTuple):
    imported: Imported  # its network is the result
    measured: list[Measured]
    trains: dict[tuple[str, str], int]  # a day, from one station to the next
    on_time: float  # the share of the recorded departures within 3 min
    departures: int


def calibrate(records: Records, assumptions: Assumptions, onto: EventGraph | None = None) -> Calibrated:
    usual, tally = usual_day(records), records.tally
    imported, measured = build_network(usual.timetable, assumptions), runs_and_stops(records)
    graph = build_graph(link(imported.network))
    delay = _delays(records, usual, graph)
    turns, unreal = turnarounds(graph, delay)
    measured += turns
    segments = graph.network.segments
    onward = segments["next"].copy()
    onward[unreal] = "none"
    graph = build_graph(
        link(graph.network._replace(segments=segments.changed({"next": onward, "trip": None})))
    )
    applied = with_minimums(graph, measured, assumptions.strict)
    graph = build_graph(link(applied.network))
    patience, cases = extras.overtake_after(graph, np.maximum(delay, 0))
    disturbances = extras.disturbances(graph, np.maximum(delay, 0), patience)

    target, shifts = graph if onto is None else onto, {}
    names = station_ids(target, records.names["station"])
    measured = [one._replace(start=names[one.start], end=names[one.end]) for one in measured]
    if onto:
        before, applied = applied, with_minimums(onto, measured, assumptions.strict)
        if not applied.reached:
            raise InputError(
                f"{onto.network.file}: none of its runs has {FEW} observations in the records, whose stations are {some_of(records.names['station'], 6)}"
            )
        # The disturbances hold what the recorded plan lacked. They must hold what this one lacks.
        shifts = {key: applied.shortfall(key) for key in applied.lacking}
        for kind, start, end in before.lacking:
            if (key := (kind, names[start], names[end])) in shifts:
                shifts[key] -= before.shortfall((kind, start, end))
        measured = [one._replace(planned=applied.planned.get(one[:3], one.planned)) for one in measured]
    network, reached = applied.network, applied.reached
    tables = {
        "disturbances": moved(disturbances, "extra", names, target.unit, shifts),
        "record": moved(_record(records), "delays", names, target.unit, {}),
    }
    rows = [
        (*one[:5], MISSING if one.minimum is None else one.minimum, *(count * MILLION for count in one[6:]))
        for one in measured
        if one.observations >= FEW or one.minimum
    ]
    tables["measured"] = _table("measured", rows)
    order = (
        "Trains keep their order"
        if patience is None
        else f"A train waits at most {say_duration(patience)} behind a late one (--overtake-after)"
    )
    lowered_count, lowered_places = _lowered(target, applied)
    origin = replace(
        network.origin,
        measured_from=records.source,
        first_day=date.fromordinal(records.day.min()),
        last_day=date.fromordinal(records.day.max()),
        measured_runs=reached,
        lowered_measured=lowered_count,
        lowered_measured_at=lowered_places,
    )
    notes = [
        f"{order}, going by {count_of(cases, 'case')}."
        if cases >= FEW
        else "Trains are assumed to keep their order: too few caught up with a late one to tell.",
        *[
            f"{count_of(len(unreal), 'guessed turnaround')} are left out, since late arrivals did not hold those departures."
        ]
        * (len(unreal) > 0 and not onto),
    ]
    tally.notes += [*measured_sentences(origin), *notes, *lowered_measurement_sentences(origin)]
    defaults = (
        network.defaults
        if len(network.defaults)
        else Table.of(schema.DEFAULTS, {"overtake_after": [MISSING]})
    )
    network = network._replace(
        origin=origin,
        notes=(*network.notes, *notes),
        defaults=defaults.changed({"overtake_after": np.array([MISSING if patience is None else patience])}),
        **tables,  # type: ignore[arg-type]
    )
    hops = list(zip(network.segments["from"].tolist(), network.segments["to"].tolist()))
    seen = records.departure_delay[~np.isnan(records.departure_delay)]
    return Calibrated(
        imported._replace(network=network),
        measured,
        dict(Counter(hops)),
        float((seen <= 180).mean()),
        len(seen),
    )


def _table(name: str, rows: Iterable[tuple[Any, ...]]) -> Table:
    return Table.of(schema.TABLES[name], dict(zip(schema.TABLES[name], zip(*rows))))


def station_ids(graph: EventGraph, recorded: list[str]) -> dict[str, str]:
    """For each recorded station the network's, by its id or its name, however it is spelt."""

    own = dict.fromkeys(graph.stations.tolist())
    known = {letters_and_digits(name): key for key in own for name in (graph.station_name(key), key)}
    return {
        name: name if name in own else known.get(letters_and_digits(name), name) for name in [*recorded, ""]
    } | {"": ""}


def _delays(records: Records, usual: Usual, graph: EventGraph) -> Floats:
    """By day and event of the usual day, in seconds. Each is against its own day's plan."""
    train = np.empty(len(usual.timetable.trips), dtype=np.int64)
    train[graph.network.segments["trip"][graph.trains.first].astype(int)] = np.arange(len(train))
    days, day = np.unique(records.day[journeys := np.flatnonzero(usual.trip_of >= 0)], return_inverse=True)
    if len(days) * graph.arcs.size > _MOST_CELLS:
        raise InputError(
            f"{len(days):,} days of {graph.arcs.size:,} events are over the limit of {_MOST_CELLS:,}. Choose fewer with --from and --until."
        )
    legs = np.diff(records.bounds)[journeys] - 1
    rows, segments = (
        ranges(records.bounds[journeys], legs),
        graph.trains.order[ranges(graph.trains.bounds[train[usual.trip_of[journeys]]], legs)],
    )
    delay = np.full((len(days), graph.arcs.size), np.nan)
    # Where a stop has only one of its two times, that one stands for both.
    arrival, departure = records.arrival_delay, records.departure_delay
    delay[day.repeat(legs), graph.departures[segments]] = np.where(np.isnan(departure), arrival, departure)[
        rows
    ]
    delay[day.repeat(legs), graph.arrivals[segments]] = np.where(np.isnan(arrival), departure, arrival)[
        rows + 1
    ]
    return delay


def _lowered(graph: EventGraph, applied: Applied) -> tuple[int, str]:
    """Returns how many measured minimum times were lowered, and the places that lack most."""
    places = sorted(
        (key for key, own in applied.lacking.items() if any(own)),
        key=lambda key: (key[0] != "run", -sum(applied.lacking[key])),
    )
    count = sum(map(bool, chain(*applied.lacking.values())))
    said = (
        f"{kind} {' → '.join(map(graph.station_name, [start, end][: 1 + (kind == 'run')]))}"
        for kind, start, end in places
    )
    return count, some_of(dict.fromkeys(said), 3)


def _record(records: Records) -> Table:
    """How late the departures were, by line and by station. Rounded up, "at most 3 min" keeps its meaning."""
    rows, seen = [], np.flatnonzero(~np.isnan(records.departure_delay))
    delay = np.maximum(records.departure_delay[seen], 0)
    step = np.where(delay <= 900, 60, 900)
    delay = np.ceil(delay / step) * step
    for role, group in (("line", records.line[records.journey[seen]]), ("station", records.station[seen])):
        order, bounds = group_by(group, len(records.names[role]))
        for name, own in zip(records.names[role], np.split(delay[order], bounds[1:-1])):
            rows += [
                (
                    name * (role == "line"),
                    name * (role == "station"),
                    len(own) * MILLION,
                    extras.tally_of(own),
                )
            ] * bool(len(own))
    return _table("record", rows)
