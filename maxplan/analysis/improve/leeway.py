"""How far one train may be shifted against another, with every minimum time, pairing and order kept.

A limit is a row of `Pairs`: `first` may close up on `second` by at most `amount` ticks.
"""

import numpy as np

from maxplan.analysis.delay.trials import Trials
from maxplan.arrays import Indices, Mask, encode, in_cyclic_order, ranges, run_starts
from maxplan.graph.bounds import bounds
from maxplan.graph.graph import EventGraph
from maxplan.solver.tension import Pairs
from maxplan.timetable.values import DAY


def leeway(trials: Trials, most: int) -> Pairs:
    """Returns the tightest limit for each two trains, where it is below `most` ticks.

    All events on no train count as one more train, the last.
    """
    graph = trials.plan.graph
    parts = [*_constraint_limits(trials), *_order_limits(graph), _fleet_limits(graph, most)]
    limits = concatenate_pairs(parts)
    limits = limits.take(limits.amount < most)
    count = len(graph.trains.names) + 1
    first = graph.train_of[limits.first] % count
    second = graph.train_of[limits.second] % count
    between_trains = Pairs(first, second, limits.amount.clip(0).astype(np.int64))
    between_trains = concatenate_pairs([between_trains, _closure_limits(graph, most)])
    pair_number = between_trains.first * count + between_trains.second
    order = np.lexsort((between_trains.amount, pair_number))
    tightest = between_trains.take(order[run_starts(pair_number[order])])
    return tightest.take(tightest.first != tightest.second)


def is_tied_to_violation(trials: Trials) -> Mask:
    """Returns, for each train, whether violations make it late or it takes part in one.

    Moving such a train would change the baseline against which knock-on is measured.
    """
    graph = trials.plan.graph
    violations = graph.arcs.take(trials.plan.slack < 0)
    is_tied = np.zeros(len(graph.trains.names) + 1, dtype=bool)
    is_tied[trials.train[trials.behind > 0]] = True
    is_tied[graph.train_of[violations.source]] = True
    is_tied[graph.train_of[violations.target]] = True
    return is_tied


def concatenate_pairs(parts: list[Pairs]) -> Pairs:
    return Pairs(
        first=np.concatenate([part.first for part in parts]),
        second=np.concatenate([part.second for part in parts]),
        amount=np.concatenate([part.amount for part in parts]),
    )


def _constraint_limits(trials: Trials) -> list[Pairs]:
    """Returns the limits between events that keep each minimum time and each upper bound."""
    plan = trials.plan
    graph = plan.graph
    arcs = graph.arcs
    span = graph.planned_spans(np.arange(len(graph.rule)))
    # At one instant, two events would pair or be ordered by their rows, not as they were.
    # So events of different vehicles stay a tick apart.
    until_they_meet = np.where(graph.is_vehicle, span, span - 1)
    minimums = Pairs(arcs.source, arcs.target, np.minimum(plan.slack // plan.fineness, until_they_meet))
    capped = bounds(graph)
    maximums = Pairs(arcs.target[capped.arcs], arcs.source[capped.arcs], capped.longest - span[capped.arcs])
    if not trials.behind.any():
        return [minimums, maximums]
    # Violations make some events late anyway. The minimum times must hold from those late times too.
    sources = trials.events[trials.arcs.source]
    targets = trials.events[trials.arcs.target]
    return [minimums, maximums, Pairs(sources, targets, trials.slack // plan.fineness)]


def _order_limits(graph: EventGraph) -> list[Pairs]:
    """Returns the limits that keep trains in their order: on a track with no headway too, and at counted platforms."""
    gaps = [*_gaps_on_tracks(graph), *_gaps_at_platforms(graph)]
    return [gap._replace(amount=gap.amount - 1) for gap in gaps]  # they stay a tick apart


def _gaps_on_tracks(graph: EventGraph) -> list[Pairs]:
    """Returns the times between trains that follow each other on a track, at both of its ends."""
    segments = graph.network.segments
    track, _ = encode(
        list(zip(segments["from"].tolist(), segments["to"].tolist(), segments["track"].tolist()))
    )
    leaving = _gaps_to_next(graph, graph.departures, track)
    arriving = _gaps_to_next(graph, graph.arrivals, track)
    # Two trips that run at the very same times are portions of one train, and stay together.
    runs = graph.network.planned_runs()
    has_same_run = runs[graph.segment_of[leaving.first]] == runs[graph.segment_of[leaving.second]]
    coupled = leaving.take((leaving.amount == 0) & has_same_run)
    return [leaving, arriving, _reverse(coupled)]


def _gaps_at_platforms(graph: EventGraph) -> list[Pairs]:
    """Returns the times between one event and the next, at each station with a limited number of platforms."""
    stations = graph.network.stations
    with_platforms = stations["id"][stations.given("platforms")]
    if not len(with_platforms):
        return []
    events = np.flatnonzero(np.isin(graph.stations, with_platforms))
    station, _ = encode(graph.stations[events].tolist())
    gaps = _gaps_to_next(graph, events, station)
    simultaneous = gaps.take(gaps.amount == 0)  # these stay together
    return [gaps, _reverse(simultaneous)]


def _gaps_to_next(graph: EventGraph, events: Indices, group: Indices) -> Pairs:
    """Returns each event with the next of its group, and the time between them."""
    assert graph.planned is not None and graph.period
    times = graph.planned[events] % graph.period
    later, earlier, wraps = in_cyclic_order(group, times)
    return Pairs(events[earlier], events[later], times[later] - times[earlier] + wraps * graph.period)


def _reverse(pairs: Pairs) -> Pairs:
    return Pairs(pairs.second, pairs.first, pairs.amount)


def _closure_limits(graph: EventGraph, most: int) -> Pairs:
    """Returns the limits, by train, that keep trains out of closures. One that is on closed track stays as it is.

    A closure is tied to the clock, so each limit is against the last train, which never moves.
    """
    clock = len(graph.trains.names)
    limits = []
    for closure in graph.closures:
        window = closure.window
        for visit in closure.visits:
            if window and not visit.is_while_closed:
                later = (window.start - visit.leaves) % DAY
                earlier = (visit.enters - window.end) % DAY
                if visit.leaves - visit.enters + later + earlier > DAY:  # it stands at a station meanwhile
                    later = earlier = 0
            elif closure.open_tracks == 0:
                later = earlier = 0
            else:
                continue
            train = graph.trains.of_segment[visit.first]
            limits += [(train, clock, later), (clock, train, earlier)]
    pairs = Pairs(*np.array(limits, dtype=np.int64).reshape(-1, 3).T)
    return pairs.take(pairs.amount < most)


def _fleet_limits(graph: EventGraph, most: int) -> Pairs:
    """Returns the limits that keep the fleet from growing.

    Near the peak, a vehicle that ends its duty before another starts must still do so.
    """
    assert graph.planned is not None and graph.period
    times = graph.planned % graph.period
    ends = graph.arrivals[graph.onward < 0]
    starts = np.delete(graph.departures, graph.onward[graph.onward >= 0])
    if not len(ends) or not len(starts):
        nothing = np.zeros(0, dtype=np.int64)
        return Pairs(nothing, nothing, nothing)
    ends = ends[np.argsort(times[ends])]
    starts = starts[np.argsort(times[starts])]
    start_times = times[starts]
    # Each end counts twice: in the period before, and in this one.
    end_times = np.append(times[ends] - graph.period, times[ends])
    ends = np.tile(ends, 2)

    # For each start: how many duties have ended by then, and how many of those could be shifted past it.
    ended = end_times.searchsorted(start_times, "right")
    ended_long_ago = end_times.searchsorted(start_times - most, "right")
    ended_recently = ended - ended_long_ago
    in_use = start_times.searchsorted(start_times, "right") - ended  # but for a constant
    could_pass_peak = in_use + ended_recently > in_use.max()
    counts = np.where(could_pass_peak, ended_recently, 0)
    end_rows = ranges(ended_long_ago, counts)
    limited_starts = starts.repeat(counts)
    return Pairs(ends[end_rows], limited_starts, times[limited_starts] - end_times[end_rows])
