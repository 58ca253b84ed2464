"""How far one train may be shifted against another, with every minimum time, pairing and order kept."""

import numpy as np

from maxplan.analysis.delay.trials import Trials
from maxplan.arrays import Indices, Mask, encode, in_cyclic_order, ranges, run_starts
from maxplan.graph.bounds import bounds
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.tension import Pairs


def leeway(trials: Trials, most: int) -> Pairs:
    """For two trains, how many ticks the first may close up on the second, where that is below `most`.

    All events on no train count as one more train, the last.
    """
    graph, plan = trials.plan.graph, trials.plan
    arcs, span = graph.arcs, graph.planned_spans(np.arange(len(graph.rule)))
    # At one instant, two events would pair or be ordered by their rows, not as they were.
    slack = np.minimum(plan.slack // plan.fineness, span - (graph.rule > Rule.TURNAROUND))
    parts = [Pairs(arcs.source, arcs.target, slack), *_orders(graph), _fleet(graph, most)]
    capped = bounds(graph)
    parts.append(
        Pairs(arcs.target[capped.arcs], arcs.source[capped.arcs], capped.longest - span[capped.arcs])
    )
    if trials.behind.any():
        events, layered = trials.events, trials.arcs
        parts.append(Pairs(events[layered.source], events[layered.target], trials.slack // plan.fineness))
    every = Pairs(*map(np.concatenate, zip(*parts)))
    every, count = every.take(every.amount < most), len(graph.trains.names) + 1
    first, second = (graph.train_of[events] % count for events in every[:2])
    key = first * count + second
    order = np.lexsort((every.amount, key))
    tightest = Pairs(first, second, every.amount.clip(0).astype(np.int64)).take(order[run_starts(key[order])])
    return tightest.take(tightest.first != tightest.second)


def held_up(trials: Trials) -> Mask:
    """The trains that violations make late, or that take part in one. Moving them would change the baseline."""
    graph, broken = trials.plan.graph, trials.plan.graph.arcs.take(trials.plan.slack < 0)
    held = np.zeros(len(graph.trains.names) + 1, dtype=bool)
    held[trials.train[trials.behind > 0]] = held[graph.train_of[broken.source]] = held[
        graph.train_of[broken.target]
    ] = True
    return held


def _in_order(graph: EventGraph, events: Indices, group: Indices) -> Pairs:
    """Each event with the next of its group, and the time between them."""
    assert graph.planned is not None and graph.period
    times = graph.planned[events] % graph.period
    later, earlier, wraps = in_cyclic_order(group, times)
    return Pairs(events[earlier], events[later], times[later] - times[earlier] + wraps * graph.period)


def _orders(graph: EventGraph) -> list[Pairs]:
    """Trains keep their order on a track with no headway too, and at counted platforms."""
    segments, stations = graph.network.segments, graph.network.stations
    track, _ = encode(list(zip(*(segments[key].tolist() for key in ("from", "to", "track")))))
    queues = [_in_order(graph, events, track) for events in (graph.departures, graph.arrivals)]
    # Two trips that run at the very same times are portions of one train, and stay together.
    leaving, runs = queues[0], graph.network.planned_runs()
    coupled = leaving.take(
        (leaving.amount == 0)
        & (runs[graph.segment_of[leaving.first]] == runs[graph.segment_of[leaving.second]])
    )
    queues.append(Pairs(coupled.second, coupled.first, coupled.amount))
    if len(counted := stations["id"][stations.given("platforms")]):
        events = np.flatnonzero(np.isin(graph.stations, counted))
        queues.append(_in_order(graph, events, encode(graph.stations[events].tolist())[0]))
        instant = queues[-1].take(queues[-1].amount == 0)
        queues.append(Pairs(instant.second, instant.first, instant.amount))
    return [queue._replace(amount=queue.amount - 1) for queue in queues]


def _fleet(graph: EventGraph, most: int) -> Pairs:
    """Near the peak, a vehicle that is put away before another sets out still is."""
    assert graph.planned is not None and graph.period
    period, times = graph.period, graph.planned % graph.period
    ends = graph.arrivals[graph.onward < 0]
    starts = np.delete(graph.departures, graph.onward[graph.onward >= 0])
    ends, starts = ends[np.argsort(times[ends])], starts[np.argsort(times[starts])]
    if not len(ends) or not len(starts):
        return Pairs(ends[:0], ends[:0], ends[:0])
    ends, put_away = np.tile(ends, 2), np.append(times[ends] - period, times[ends])
    low, high = (put_away.searchsorted(times[starts] - back, "right") for back in (most, 0))
    in_use = times[starts].searchsorted(times[starts], "right") - high
    recent = np.where(in_use + high - low > in_use.max(), high - low, 0)
    rows, then = ranges(low, recent), starts.repeat(recent)
    return Pairs(ends[rows], then, times[then] - put_away[rows])
