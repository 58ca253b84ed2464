"""The columns of the runs and stops within each trip: minimum times, upper bounds and loads."""

import numpy as np

from maxplan.arrays import Ticks
from maxplan.derive.minimums import Between, Minimums
from maxplan.derive.segments import SegmentRows
from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions, ImportLog
from maxplan.timetable.network import MISSING, first_given
from maxplan.timetable.numbering import arrival_event, departure_event
from maxplan.timetable.values import HOUR, MILLION, say_duration

# A run is doubtful if it takes so many times as long as the quickest between its stations, and so much more.
_DOUBTFUL_FACTOR = 5
_DOUBTFUL_EXTRA = 2 * HOUR


def add_runs(segments: SegmentRows, minimums: Minimums) -> None:
    """Sets each minimum running time: the source's, or else the planned one, less the supplement."""
    planned = segments.arrives - segments.departs
    stated = segments.by_leg(lambda trip: trip.min_runs or [MISSING] * trip.leg_count)
    share = float(1 - minimums.assumptions.supplement)
    wanted = np.rint(first_given(stated, planned) * share).astype(np.int64)
    rows = np.arange(len(segments))
    between = Between(departure_event(rows), arrival_event(rows))
    run = minimums.fit("run", wanted, planned, stated != MISSING, between)
    segments.columns["run"] = run.time
    segments.columns["real_run"] = run.real
    segments.is_stated["run"] = run.is_stated


def add_stops(segments: SegmentRows, minimums: Minimums) -> None:
    """Sets the minimum time of each stop in mid-trip."""
    rows = np.delete(np.arange(len(segments)), segments.last_rows)
    planned = segments.departs[rows + 1] - segments.arrives[rows]
    stated = segments.by_leg(lambda trip: trip.min_dwells or [MISSING] * (trip.leg_count - 1))
    between = Between(arrival_event(rows), departure_event(rows + 1))
    passes = segments.columns["passes"][rows] == 1 if "passes" in segments.columns else False
    dwell = minimums.choose("dwell", stated, planned, between, needs_none=passes)
    # Where a train reverses within its trip, only a dwell of its own keeps the turnaround from applying.
    reverses = segments.destinations[rows + 1] == segments.origins[rows]
    is_written = (dwell.time != (minimums.assumptions.dwell or 0)) | reverses
    segments.columns["dwell"][rows[is_written]] = dwell.time[is_written]
    segments.columns["skip"][rows] = planned // segments.source.period
    segments.columns["real_stop"][rows] = dwell.real
    segments.is_stated["stop"][rows] = dwell.is_stated


def add_bounds_and_loads(segments: SegmentRows, assumptions: Assumptions) -> None:
    """Sets the longest times and the passengers, if the source gives them."""
    if not segments.trips[0].max_times:
        return
    tally = segments.source.tally
    longest_runs, longest_stops = segments.by_leg(lambda trip: [*trip.max_times, MISSING]).reshape(-1, 2).T
    planned_runs = segments.arrives - segments.departs
    planned_stops = np.roll(segments.departs, -1) - segments.arrives
    segments.columns["max_run"] = fit_upper_bounds(longest_runs, planned_runs, assumptions, tally)
    segments.columns["max_dwell"] = fit_upper_bounds(longest_stops, planned_stops, assumptions, tally)

    run_loads, stop_loads = segments.by_leg(lambda trip: [*trip.loads, MISSING]).reshape(-1, 2).T
    if (run_loads != MISSING).any():
        # A turnaround has nobody on board, and counts as one passenger.
        stop_loads = first_given(stop_loads, MILLION)
        segments.columns["passengers"] = run_loads
        segments.columns["stop_passengers"] = np.where(stop_loads == run_loads, MISSING, stop_loads)


def fit_upper_bounds(longest: Ticks, planned: Ticks, assumptions: Assumptions, tally: ImportLog) -> Ticks:
    """Returns the bounds, raised to the planned time where that is more. A strict import raises none."""
    if assumptions.strict:
        return longest
    is_over = (longest != MISSING) & (planned > longest)
    if is_over.any():
        tally.repaired["upper bounds raised to the planned time"] += int(is_over.sum())
    return np.where(is_over, planned, longest)


def doubt_long_runs(segments: SegmentRows, patterns: StoppingPatterns) -> None:
    """Logs a doubt about the first run that takes far too long.

    A slip such as 22:08 for 10:08 leaves a trip in order, but keeps its train out for hours.
    """
    source = segments.source
    planned = segments.arrives - segments.departs
    for row in np.flatnonzero(planned > _DOUBTFUL_EXTRA).tolist():
        origin = segments.origins[row]
        destination = segments.destinations[row]
        quickest = patterns.quickest[origin, destination]
        if planned[row] > _DOUBTFUL_FACTOR * quickest + _DOUBTFUL_EXTRA:
            source.tally.doubts.append(
                f"{segments.trains[row]} takes {say_duration(int(planned[row]))} "
                f"from {source.name_of(origin)} to {source.name_of(destination)}, "
                f"and others {say_duration(quickest)}. If that is a slip in the source, the fleet is too high."
            )
            return
