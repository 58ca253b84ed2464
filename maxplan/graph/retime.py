"""From new times for a graph's events to a network that has them, and pairs the same events."""

from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Counts, Indices, Mask, Ticks, magnitude, weighted_sum
from maxplan.errors import InfeasibleError, InputError
from maxplan.graph.build import build_graph
from maxplan.graph.constraints import Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import STOPS, Rule, RuleSet
from maxplan.solver.ratio import settle
from maxplan.timetable.edits import DEFAULTS, AddRows, Edit, SetPeriod, SetValues, apply_edits
from maxplan.timetable.links import Railway
from maxplan.timetable.network import MISSING, Network, Table, first_given
from maxplan.timetable.values import DAY


class PairingTable(NamedTuple):
    """A table whose rows pair two events, and have a `skip`."""

    name: str
    target_key: str
    rules: RuleSet  # of the constraints that its rows make


PAIRING_TABLES = (
    PairingTable("segments", "next", STOPS),
    PairingTable("transfers", "to", RuleSet(Rule.TRANSFER)),
    PairingTable("constraints", "to", RuleSet(Rule.CONSTRAINT)),
)


class NewTimes(NamedTuple):
    """A timetable for a graph, in ticks. Its times are as the file is to give them."""

    period: int
    departs: Ticks  # by segment
    arrives: Ticks  # by segment
    at: Ticks  # by row of `events`
    spans: Ticks  # by constraint: how long it takes. A stop or a transfer starts with the arrival
    targets: Indices | None = None  # by constraint: the event that it leads to, if that may be another


def network_with_times(graph: EventGraph, times: NewTimes) -> Network:
    """Returns the graph's network as a timed one, with these times and the skips that they need.

    Minimum times stay as they are. A `run` or a `skip` is added only where it says something.
    """
    assert graph.railway and graph.row is not None
    targets = graph.arcs.target if times.targets is None else times.targets
    edits: list[Edit] = [
        SetPeriod(times.period),
        SetValues("segments", "departs", times.departs),
        SetValues("segments", "arrives", times.arrives),
        SetValues("segments", "trains", MISSING),
        SetValues("events", "at", times.at),
    ]
    for pairing in PAIRING_TABLES:
        arcs = np.flatnonzero(pairing.rules.mask(graph.rule))
        rows = graph.row[arcs]
        edits.append(skip_edit(graph.network, pairing.name, rows, times.spans[arcs] // times.period))
        has_new_target = targets[arcs] != graph.arcs.target[arcs]
        names = [graph.events[event] for event in targets[arcs[has_new_target]].tolist()]
        edits.append(SetValues(pairing.name, pairing.target_key, names, rows[has_new_target]))
    network = apply_edits(graph.network, edits)

    # With no `run`, the planned time is the minimum.
    has_other_run = network.shortest_runs() != graph.shortest_runs
    run_edit = SetValues("segments", "run", graph.shortest_runs[has_other_run], np.flatnonzero(has_other_run))
    network = apply_edits(network, [run_edit])

    stops = np.flatnonzero(STOPS.mask(graph.rule))
    onward = graph.railway.onward.copy()
    onward[graph.row[stops]] = graph.segment_of[targets[stops]]
    return mark_long_stops(graph.railway._replace(network=network, onward=onward))


def skip_edit(network: Network, table: str, rows: Indices, skips: Counts) -> SetValues:
    """Returns the edit that gives these rows these skips. A 0 is left out, unless the row has it already."""
    is_left_out = (skips == 0) & (network.tables()[table]["skip"][rows] != 0)
    return SetValues(table, "skip", np.where(is_left_out, MISSING, skips), rows)


def mark_long_stops(railway: Railway) -> Network:
    """Returns the network with `skip: 0` on each stop that would read as a slip without it.

    On the clock, a stop of nearly a period looks like a train that leaves before it arrives. A train that
    really does so comes with a skip of -1, which no file can give: it is left to read as a slip again.
    Of the railway, only `network` and `onward` count.
    """
    network = railway.network
    skips = network.segments["skip"]
    is_backward = skips == -1
    unmarked = apply_edits(network, [SetValues("segments", "skip", MISSING, np.flatnonzero(is_backward))])
    rows = np.flatnonzero(railway._replace(network=unmarked).leaves_early())
    return apply_edits(
        network, [SetValues("segments", "skip", np.where(is_backward[rows], MISSING, 0), rows)]
    )


def arrivals_like(segments: Table, departs: Ticks, runs: Ticks, period: int) -> Ticks:
    """Returns each segment's arrival. One that `segments` write as a time in the next period, or day, stays so."""
    lap = DAY if segments.on_clock else period
    arrives = departs + runs
    was_wrapped = segments["arrives"] < segments["departs"]
    can_wrap = (runs < lap // 2 if segments.on_clock else runs < lap) & (lap <= arrives) & (lap % period == 0)
    behind = segments["departs"] - segments["arrives"]
    is_unchanged = (departs == segments["departs"]) & (behind + runs == period)
    arrives = np.where(was_wrapped & can_wrap, arrives - lap, arrives)
    return np.where(was_wrapped & is_unchanged, segments["arrives"], arrives)


def retime_network(graph: EventGraph, times: Ticks, period: int) -> Network:
    """Returns the network with these times, by event and in ticks. The times must keep all constraints.

    Each constraint links the same two events as before. If nothing changes, the result is `graph.network` itself.
    """
    if graph.railway is None:
        raise InputError("only a network that was read from a file can be written")
    if max(magnitude(times), period) > limits.MILLISECONDS:
        raise InputError("the timetable's times are beyond what a network file may hold")
    times = times.astype(np.int64)
    if not graph.timed:
        departs, at = np.split(times, [len(graph.network.segments)])
        edits = [SetValues("segments", "departs", departs), SetValues("events", "at", at)]
        return apply_edits(graph.network, [SetPeriod(period), *edits])

    assert graph.planned is not None
    times = _forward_in_time(graph, times, period)
    if period == graph.period and np.array_equal(times, graph.planned):
        return graph.network
    new_times = _as_file_times(graph, times, period)
    network = network_with_times(graph, new_times)
    is_headway = graph.rule == Rule.HEADWAY
    if is_headway.any() and not _keeps_headways(graph, network, new_times.spans):
        return apply_edits(network, _headways_as_constraints(graph, is_headway, new_times))
    return network


def _forward_in_time(graph: EventGraph, times: Ticks, period: int) -> Ticks:
    """Returns times at which no constraint leads back in time.

    A timed file pairs an event with a later one, even where a negative minimum would allow an earlier.
    """
    arcs = graph.arcs
    if arcs.time.min() >= 0:
        return times
    costs = weighted_sum((1, np.maximum(arcs.time, 0)), (-period, arcs.periods))
    times, circuits = settle(arcs, costs, times)
    if circuits:
        step = Constraints(graph, circuits[0][arcs.time[circuits[0]] < 0])[0]
        raise InfeasibleError(
            f"{step.location}: at this period {step.target} must come before {step.source}, "
            "which a timed file cannot say. Choose a longer period."
        )
    return times


def _as_file_times(graph: EventGraph, times: Ticks, period: int) -> NewTimes:
    """Returns these times, by event, in the manner of the graph's file."""
    arcs = graph.arcs
    segments = graph.network.segments
    events = graph.network.events
    spans = weighted_sum((1, times[arcs.target] - times[arcs.source]), (period, arcs.periods))
    runs = spans[graph.rule == Rule.RUN].astype(np.int64)
    departs = times[graph.departures] % period
    at = times[len(times) - len(events) :] % period
    if period == graph.period or segments.on_clock:
        departs = _nearest_repeat(departs, segments["departs"], period)
    if period == graph.period:
        at = _nearest_repeat(at, events["at"], period)
    return NewTimes(period, departs, arrivals_like(segments, departs, runs, period), at, spans)


def _nearest_repeat(times: Ticks, old: Ticks, period: int) -> Ticks:
    """Returns each time in the period nearest to its old value. It is negative only if that was."""
    earliest = old - period // 2
    nearest: Ticks = (times - earliest) % period + earliest
    nearest[(nearest < 0) & (old >= 0)] += period
    return nearest


def _keeps_headways(graph: EventGraph, network: Network, spans: Ticks) -> bool:
    """Returns whether reading `network` gives the graph's headways again. Ties in the new times can upset that."""
    assert graph.railway
    # No reference has changed, so linking is spared. So is the check of the trains' names.
    nameless = apply_edits(network, [SetValues("segments", "train", "")])
    try:
        again = build_graph(graph.railway._replace(network=nameless))
    except InputError:
        return False
    spans_again = again.planned_spans(np.arange(len(again.rule)))
    return np.array_equal(_headway_rows(graph, spans), _headway_rows(again, spans_again))


def _headway_rows(graph: EventGraph, spans: Ticks) -> Ticks:
    """Returns the source, target and span of each headway, in the order of the targets, which all differ."""
    headways = np.flatnonzero(graph.rule == Rule.HEADWAY)
    headways = headways[graph.arcs.target[headways].argsort()]
    return np.column_stack([graph.arcs.source[headways], graph.arcs.target[headways], spans[headways]])


def _headways_as_constraints(graph: EventGraph, is_headway: Mask, times: NewTimes) -> list[Edit]:
    """Returns the edits that write each headway as a constraint, which fixes the order of its two trains."""
    network = graph.network
    names = np.array(graph.events, dtype=object)
    arcs = graph.arcs.take(is_headway)
    skips = times.spans[is_headway] // times.period
    constraints = {
        "from": names[arcs.source],
        "to": names[arcs.target],
        "time": arcs.time,
        "skip": np.where(skips == 0, MISSING, skips),
        "kind": ["headway"] * len(skips),
    }
    # Declared sections keep their own order, and so their headways.
    plain_rows = None if graph.passages is None else np.flatnonzero(~graph.passages.covered)
    return [
        SetValues(DEFAULTS, "headway", MISSING),
        SetValues("segments", "headway", MISSING, plain_rows),
        SetValues(
            "sections", "headway", first_given(network.sections["headway"], network.default("headway"))
        ),
        AddRows("constraints", constraints),
    ]
