"""From the solver's times to a timed network, with every pairing written down."""

import numpy as np

from maxplan.analysis.design.activities import Activities
from maxplan.analysis.design.families import Families
from maxplan.arrays import Indices, Ticks, first_of_each
from maxplan.graph.brief import CompiledBrief
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import PAIRING_TABLES, NewTimes, mark_long_stops, network_with_times, skip_edit
from maxplan.graph.rules import STOPS, Rule
from maxplan.timetable.copies import count_copies
from maxplan.timetable.edits import Edit, SetClock, SetValues, apply_edits
from maxplan.timetable.network import MISSING, Network, unless_zero


def timed_network(brief: CompiledBrief, families: Families, activities: Activities, times: Ticks) -> Network:
    """Returns the brief's network with these times, which are by event.

    `every` is kept, unless the copies of some row need different skips.
    """
    graph = brief.graph
    assert graph.period
    written = graph.written_network
    arcs = graph.arcs
    times = times % graph.period
    spans = activities.lower + (times[arcs.target] - times[arcs.source] - activities.lower) % families.cycle
    targets = _targets(graph, families, times, spans)
    if not len(written.segments):
        # Events alone are a counted network, whose skip counts the turns of the period.
        skips = (spans - times[targets] + times[arcs.source]) // graph.period
        edits = [SetValues("constraints", "skip", unless_zero(skips)), SetValues("events", "at", times)]
        return apply_edits(written, edits)

    spans = spans.clip(min=0)  # a timed file cannot pair an event with an earlier one
    departs, arrives = _segment_times(graph, times, spans)
    new_times = NewTimes(graph.period, departs, arrives, _event_times(brief, times), spans, targets)
    whole = network_with_times(graph, new_times)
    whole = apply_edits(whole, [SetClock("events", brief.source.events.on_clock)])
    if not written.segments.given("every").any():
        return whole
    return _with_every_kept(graph, families, spans, whole) or whole


def _targets(graph: EventGraph, families: Families, times: Ticks, spans: Ticks) -> Indices:
    """Returns the event that each constraint leads to: where any of a family will do, the one that it meets."""
    assert graph.period
    arcs = graph.arcs
    event_at = dict(zip(zip(families.variable.tolist(), times.tolist()), range(arcs.size)))
    targets = arcs.target.copy()
    for arc in np.flatnonzero(families.cycle < graph.period).tolist():
        time = (times[arcs.source[arc]] + spans[arc]) % graph.period
        targets[arc] = event_at[families.variable[targets[arc]], time]
    return targets


def _segment_times(graph: EventGraph, times: Ticks, spans: Ticks) -> tuple[Ticks, Ticks]:
    """Returns each segment's departure and arrival, as the file is to give them."""
    assert graph.railway and graph.period and graph.row is not None
    period = graph.period
    segments = graph.network.segments
    runs = spans[graph.rule == Rule.RUN]
    departs = times[graph.departures]
    if not segments.on_clock:
        return departs, np.where(runs >= period, departs + runs, (departs + runs) % period)

    # On the clock, each train starts near where it did, and its times run on from there.
    trains = graph.trains
    is_stop = STOPS.mask(graph.rule)
    to_next_departure = runs.copy()
    to_next_departure[graph.row[is_stop]] += spans[is_stop]
    in_order = to_next_departure[trains.order]
    elapsed = in_order.cumsum() - in_order
    earliest = (segments["departs"][trains.first] - period // 2).clip(min=0)
    starts = (departs[trains.first] - earliest) % period + earliest
    departs[trains.order] = (starts - elapsed[trains.bounds[:-1]]).repeat(np.diff(trains.bounds)) + elapsed
    return departs, departs + runs


def _event_times(brief: CompiledBrief, times: Ticks) -> Ticks:
    """Returns the time of each row of `events`. One that has not moved stays as it was written."""
    assert brief.graph.period
    old = brief.source.events["at"]
    new = times[len(times) - len(old) :]
    return np.where((old != MISSING) & (old % brief.graph.period == new), old, new)


def _with_every_kept(graph: EventGraph, families: Families, spans: Ticks, whole: Network) -> Network | None:
    """Returns the network with each row's first copy standing for all; None if the copies need different skips.

    In such a network, `skip` counts the copies of the target.
    """
    assert graph.railway and graph.period and graph.row is not None
    written = graph.written_network
    copies = count_copies(written)
    first_copy = copies.cumsum() - copies
    edits: list[Edit] = [
        SetValues("segments", key, whole.segments[key][first_copy]) for key in ("departs", "arrives", "run")
    ]
    for pairing in PAIRING_TABLES:
        arcs = np.flatnonzero(pairing.rules.mask(graph.rule))
        rows = families.rows.tables()[pairing.name].lines[graph.row[arcs]]
        repeat = np.where(families.is_bare[arcs], families.every[graph.arcs.target[arcs]], graph.period)
        skips = spans[arcs] // repeat
        if (skips != skips[first_of_each(rows, len(written.tables()[pairing.name]))[rows]]).any():
            return None
        edits.append(skip_edit(written, pairing.name, rows, skips))

    # A long stop of any copy needs its mark on the row that stands for it.
    written_row = families.rows.segments.lines
    network = apply_edits(written, edits)._replace(events=whole.events)
    is_unmarked = (whole.segments["skip"] == 0) & ~network.segments.given("skip")[written_row]
    network = apply_edits(network, [SetValues("segments", "skip", 0, written_row[is_unmarked])])
    onward = graph.onward[first_copy]
    onward = np.where(onward >= 0, written_row[onward], -1)
    return mark_long_stops(graph.railway._replace(network=network, onward=onward))
