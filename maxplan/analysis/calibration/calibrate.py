"""From records to a network with measured minimum times and disturbances."""

from collections import Counter
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from maxplan.analysis.calibration import tables
from maxplan.analysis.calibration.applying import AppliedMinimums, apply_minimums
from maxplan.analysis.calibration.disturbances import (
    Overtaking,
    Pool,
    measure_disturbances,
    measure_overtaking,
)
from maxplan.analysis.calibration.minimums import (
    FEWEST_OBSERVATIONS,
    MeasuredStep,
    Step,
    measure_runs_and_stops,
    measure_turnarounds,
)
from maxplan.analysis.calibration.station_ids import station_ids
from maxplan.arrays import Floats, ranges
from maxplan.derive.builder import build_network
from maxplan.derive.records import Records
from maxplan.derive.trips import Assumptions, ImportLog
from maxplan.derive.usual_day import Usual, usual_day
from maxplan.errors import InputError, count_of, option, some_of
from maxplan.graph.build import compile_network
from maxplan.graph.graph import EventGraph
from maxplan.timetable.edits import DEFAULTS, SetValues, apply_edits
from maxplan.timetable.network import MISSING, Network
from maxplan.timetable.origin import Origin, lowered_measurement_sentences, measured_sentences
from maxplan.timetable.values import say_duration

_MOST_CELLS = 30_000_000  # days x events
_ON_TIME = 180  # seconds late, at most


class Calibration(NamedTuple):
    network: Network
    log: ImportLog
    measured: list[MeasuredStep]
    trains: dict[tuple[str, str], int]  # how many of the network's go from one station to the next
    on_time: float  # the share of the recorded departures within 3 min
    departures: int


class _UsualDay(NamedTuple):
    """All that is measured on the records' usual day. Stations have the names that the records give them."""

    graph: EventGraph  # with the measured minimum times
    measured: list[MeasuredStep]
    applied: AppliedMinimums
    refuted_turnarounds: int
    overtaking: Overtaking
    pools: list[Pool]


def calibrate(records: Records, assumptions: Assumptions, onto: EventGraph | None = None) -> Calibration:
    """Returns the records' usual day, or else the network `onto`, with all that the records measure."""
    day = _measure_usual_day(records, assumptions)
    graph = day.graph if onto is None else onto
    ids = station_ids(graph, records.names["station"])
    measured = [one._replace(start=ids[one.start], end=ids[one.end]) for one in day.measured]
    notes = [_overtaking_note(day.overtaking)]
    if onto is None:
        applied = day.applied
        shifts: tables.Shifts = {}
        notes += _turnaround_notes(day.refuted_turnarounds)
    else:
        applied = apply_minimums(onto, measured, strict=assumptions.strict)
        _require_measured_run(applied, records)
        shifts = _disturbance_shifts(day.applied, applied, ids)
        measured = [one._replace(planned=applied.planned.get(one.step, one.planned)) for one in measured]

    target = tables.Target(graph.unit, ids)
    origin = _origin(graph, applied, records)
    network = applied.network._replace(
        origin=origin,
        notes=(*applied.network.notes, *notes),
        measured=tables.measured_table(measured),
        disturbances=tables.disturbance_table(day.pools, target, shifts),
        record=tables.record_table(records, target),
    )
    wait = day.overtaking.longest_wait
    network = apply_edits(network, [SetValues(DEFAULTS, "overtake_after", MISSING if wait is None else wait)])
    records.tally.notes += [*measured_sentences(origin), *notes, *lowered_measurement_sentences(origin)]

    hops = zip(network.segments["from"].tolist(), network.segments["to"].tolist())
    delays = records.departure_delay[~np.isnan(records.departure_delay)]
    return Calibration(
        network=network,
        log=records.tally,
        measured=measured,
        trains=dict(Counter(hops)),
        on_time=float((delays <= _ON_TIME).mean()),
        departures=len(delays),
    )


def _measure_usual_day(records: Records, assumptions: Assumptions) -> _UsualDay:
    """Returns the measurements, made in the order in which each needs the one before."""
    usual = usual_day(records)
    graph = compile_network(build_network(usual.timetable, assumptions).network)
    delay = _delays_by_day(records, usual, graph)
    turnarounds = measure_turnarounds(graph, delay)
    measured = [*measure_runs_and_stops(records), *turnarounds.measured]

    edits = [
        SetValues("segments", "next", "none", turnarounds.refuted_rows),
        SetValues("segments", "trip", ""),  # these ids only served to find each train's records
    ]
    graph = compile_network(apply_edits(graph.network, edits))
    applied = apply_minimums(graph, measured, strict=assumptions.strict)

    graph = compile_network(applied.network)
    lateness = np.maximum(delay, 0)
    overtaking = measure_overtaking(graph, lateness)
    pools = measure_disturbances(graph, lateness, overtaking.longest_wait)
    return _UsualDay(graph, measured, applied, len(turnarounds.refuted_rows), overtaking, pools)


def _delays_by_day(records: Records, usual: Usual, graph: EventGraph) -> Floats:
    """Returns the delays in seconds, by day and by event of the usual day. Each is against its own day's plan."""
    journeys = np.flatnonzero(usual.trip_of >= 0)
    days, day_of_journey = np.unique(records.day[journeys], return_inverse=True)
    if len(days) * graph.arcs.size > _MOST_CELLS:
        raise InputError(
            f"{len(days):,} days of {graph.arcs.size:,} events are over the limit of {_MOST_CELLS:,}. "
            f"Choose fewer with {option('from_')} and {option('until')}."
        )
    trip_of_train = graph.network.segments["trip"][graph.trains.first].astype(int)
    train_of_trip = np.argsort(trip_of_train)
    trains = train_of_trip[usual.trip_of[journeys]]

    # For each leg of each journey: its day, the row of the records that it leaves from, and its segment.
    leg_counts = np.diff(records.bounds)[journeys] - 1
    day = day_of_journey.repeat(leg_counts)
    rows = ranges(records.bounds[journeys], leg_counts)
    segments = graph.trains.order[ranges(graph.trains.bounds[trains], leg_counts)]

    # Where a stop has only one of its two times, that one stands for both.
    departure = np.where(np.isnan(records.departure_delay), records.arrival_delay, records.departure_delay)
    arrival = np.where(np.isnan(records.arrival_delay), records.departure_delay, records.arrival_delay)
    delay = np.full((len(days), graph.arcs.size), np.nan)
    delay[day, graph.departures[segments]] = departure[rows]
    delay[day, graph.arrivals[segments]] = arrival[rows + 1]
    return delay


def _require_measured_run(applied: AppliedMinimums, records: Records) -> None:
    if not applied.measured_runs:
        raise InputError(
            f"{applied.network.file}: none of its runs has {FEWEST_OBSERVATIONS} observations in the records, "
            f"whose stations are {some_of(records.names['station'], 6)}"
        )


def _disturbance_shifts(
    recorded: AppliedMinimums, other: AppliedMinimums, ids: dict[str, str]
) -> tables.Shifts:
    """Returns what to add to the disturbances at each step of another plan.

    They hold the time that the recorded plan lacked. They must hold the time that the other one lacks.
    """
    shifts: tables.Shifts = {step: other.mean_shortfall(step) for step in other.shortfalls}
    for step in recorded.shortfalls:
        same_step = Step(step.kind, ids[step.start], ids[step.end])
        if same_step in shifts:
            shifts[same_step] -= recorded.mean_shortfall(step)
    return shifts


def _origin(graph: EventGraph, applied: AppliedMinimums, records: Records) -> Origin:
    """Returns the network's origin, with what was measured and what of that was lowered to the plan."""
    shortfalls = applied.shortfalls
    lowered_steps = [step for step in shortfalls if any(shortfalls[step])]
    lowered_steps.sort(key=lambda step: (step.kind != "run", -sum(shortfalls[step])))
    places = dict.fromkeys(_step_in_words(graph, step) for step in lowered_steps)
    return replace(
        applied.network.origin,
        measured_from=records.source,
        first_day=date.fromordinal(records.day.min()),
        last_day=date.fromordinal(records.day.max()),
        measured_runs=applied.measured_runs,
        lowered_measured=sum(time > 0 for times in shortfalls.values() for time in times),
        lowered_measured_at=some_of(places, 3),
    )


def _step_in_words(graph: EventGraph, step: Step) -> str:
    if step.kind == "run":
        return f"run {graph.station_name(step.start)} → {graph.station_name(step.end)}"
    return f"{step.kind} {graph.station_name(step.start)}"


def _overtaking_note(overtaking: Overtaking) -> str:
    if overtaking.cases < FEWEST_OBSERVATIONS:
        return "Trains are assumed to keep their order: too few caught up with a late one to tell."
    evidence = f"going by {count_of(overtaking.cases, 'case')}"
    if overtaking.longest_wait is None:
        return f"Trains keep their order, {evidence}."
    wait = say_duration(overtaking.longest_wait)
    return f"A train waits at most {wait} behind a late one (--overtake-after), {evidence}."


def _turnaround_notes(refuted: int) -> list[str]:
    if not refuted:
        return []
    turnarounds = count_of(refuted, "guessed turnaround")
    return [f"{turnarounds} are left out, since late arrivals did not hold those departures."]
