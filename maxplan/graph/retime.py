"""A graph's network with another timetable in it."""

import numpy as np

from maxplan import limits
from maxplan.arrays import Counts, Indices, Mask, Ticks, magnitude, weighted_sum
from maxplan.errors import InfeasibleError, InputError
from maxplan.graph.build import build_graph
from maxplan.graph.constraints import Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.ratio import settle
from maxplan.timetable import schema
from maxplan.timetable.links import link
from maxplan.timetable.network import MISSING, Network, Table, first_given, unless_zero


def retimed(graph: EventGraph, times: Ticks, period: int) -> Network:
    """The network with these times, in ticks, and the same constraints. The times must keep them all."""
    if graph.railway is None:
        raise InputError("only a network that was read from a file can be written")
    if max(magnitude(times), period) > limits.MILLISECONDS:
        raise InputError("the timetable's times are beyond what a network file may hold")
    network, times = graph.network._replace(period=period), times.astype(np.int64)
    if graph.timed:
        return _timed(graph, network, _forward_in_time(graph, times, period), period)
    count = len(network.segments)
    return network._replace(
        segments=network.segments.changed({"departs": times[:count]}),
        events=network.events.changed({"at": times[count:]}),
    )


def _forward_in_time(graph: EventGraph, times: Ticks, period: int) -> Ticks:
    """A timed file pairs an event with a later one, even where a negative minimum would allow an earlier."""
    arcs = graph.arcs
    if arcs.time.min() >= 0:
        return times
    times, circuits = settle(
        arcs, weighted_sum((1, np.maximum(arcs.time, 0)), (-period, arcs.periods)), times
    )
    if circuits:
        step = Constraints(graph, circuits[0][arcs.time[circuits[0]] < 0])[0]
        raise InfeasibleError(
            f"{step.location}: at this period {step.target} must come before {step.source}, "
            "which a timed file cannot say. Choose a longer period."
        )
    return times


def _timed(graph: EventGraph, network: Network, times: Ticks, period: int) -> Network:
    assert graph.row is not None and graph.planned is not None
    if np.array_equal(times, graph.planned) and period == graph.period:
        return network
    arcs, row, end = graph.arcs, graph.row, 2 * len(network.segments)
    span = weighted_sum((1, times[arcs.target] - times[arcs.source]), (period, arcs.periods))
    skip = (span // period).astype(np.int64)

    def with_skips(table: Table, which: Mask) -> Table:
        column = np.full(len(table), MISSING)
        # On the clock, a stop of nearly a period would read as a slip, unless it has its `skip: 0`.
        is_long = (graph.rule == Rule.DWELL) & (2 * span > period) & table.on_clock
        column[row[which]] = np.where(is_long, skip, unless_zero(skip))[which]
        return table.changed({"skip": column})

    departs, run = times[:end:2], span[graph.rule == Rule.RUN].astype(np.int64)
    # On the clock, each departure stays in the period nearest to where it was written.
    near = network.segments["departs"] - period // 2 if network.segments.on_clock else 0
    departs = (departs - near) % period + near
    departs = np.where(departs < 0, departs + period, departs)
    planned = {"departs": departs, "arrives": departs + run, "run": network.shortest_runs()}
    network = network._replace(
        segments=with_skips(network.segments, graph.is_vehicle & (graph.rule != Rule.RUN)).changed(planned),
        transfers=with_skips(network.transfers, graph.rule == Rule.TRANSFER),
        constraints=with_skips(network.constraints, graph.rule == Rule.CONSTRAINT),
        events=network.events.changed({"at": times[end:] % period}),
    )
    headways = np.flatnonzero(graph.rule == Rule.HEADWAY)
    if len(headways) and not _same_order(graph, network, span[headways]):
        return _spell_out_headways(graph, network, headways, skip[headways])
    return network


def _same_order(graph: EventGraph, network: Network, span: Ticks) -> bool:
    """Whether reading `network` gives the graph's headways again. Ties in the new times can upset that."""

    def pairs(of: EventGraph, spans: Ticks) -> set[tuple[int, int, int]]:
        arcs = of.arcs.take(of.rule == Rule.HEADWAY)
        return set(zip(arcs.source.tolist(), arcs.target.tolist(), spans.tolist()))

    try:
        again = build_graph(link(network))
    except InputError:
        return False
    assert again.planned is not None and again.period
    arcs = again.arcs.take(again.rule == Rule.HEADWAY)
    spans = again.planned[arcs.target] - again.planned[arcs.source] + arcs.periods * again.period
    return pairs(graph, span) == pairs(again, spans)


def _spell_out_headways(graph: EventGraph, network: Network, headways: Indices, skip: Counts) -> Network:
    names, arcs = np.array(graph.events, dtype=object), graph.arcs.take(headways)
    added = {"from": names[arcs.source], "to": names[arcs.target], "time": arcs.time, "skip": skip}
    added["kind"] = np.full(len(skip), "headway", dtype=object)
    columns = {key: np.append(network.constraints[key], column) for key, column in added.items()}
    covered = False if graph.passages is None else graph.passages.covered  # sections keep their own order
    return network._replace(
        defaults=network.defaults.changed({"headway": None}),
        segments=network.segments.changed(
            {"headway": np.where(covered, network.segments["headway"], MISSING)}
        ),
        sections=network.sections.changed(
            {"headway": first_given(network.sections["headway"], network.default("headway"))}
        ),
        constraints=Table.of(schema.TABLES["constraints"], columns),
    )
