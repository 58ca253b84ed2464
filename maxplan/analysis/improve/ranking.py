"""The single changes that lower the cycle time, best first."""

import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.improve.improvement import Change, Improvement, measure_improvement
from maxplan.analysis.improve.levers import Levers
from maxplan.arrays import Indices
from maxplan.graph.build import compile_network
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.solver.arcs import Arcs
from maxplan.solver.ratio import max_ratio
from maxplan.timetable.edits import SetValues, apply_edits
from maxplan.timetable.network import Network
from maxplan.timetable.values import MINUTE

_RUN_CUT = MINUTE  # by which a run is shortened


class _SingleChange(NamedTuple):
    change: Change
    make_network: Callable[[], Network]  # is called only for the best


def rank_single_changes(graph: EventGraph, time_limit: float) -> Improvement:
    """Returns each change that lowers the cycle time alone: a train added, a transfer dropped, or a run cut."""
    deadline = time.monotonic() + time_limit
    before = critical_of(graph).ratio
    helpful = []
    is_complete = True
    for candidate, arcs in _candidates(graph):
        if time.monotonic() > deadline:
            is_complete = False
            break
        after = max_ratio(arcs, graph.hint)
        if after is None:  # no circuit is left
            helpful.append(candidate)
        elif before is not None and after < before:
            change = candidate.change._replace(cycle_time=after / graph.scale)
            helpful.append(candidate._replace(change=change))
    helpful.sort(key=_best_first)
    network = helpful[0].make_network() if helpful else graph.network
    changes = [candidate.change for candidate in helpful]
    return measure_improvement(graph, network, changes, target=None, gap=0 if is_complete else None)


def _best_first(candidate: _SingleChange) -> tuple[bool, Fraction | None]:
    """Returns a key for sorting. A change that leaves no circuit at all is the best."""
    cycle_time = candidate.change.cycle_time
    return cycle_time is not None, cycle_time


def _candidates(graph: EventGraph) -> Iterator[tuple[_SingleChange, Arcs]]:
    """Yields each single change that touches the critical circuit, with the constraints after it.

    No other change can lower the cycle time.
    """
    critical = critical_of(graph)
    # A single change acts at one event, so it cannot reach two critical components.
    if critical.ratio is None or len(critical.circuit_arcs) != 1:
        return
    circuit = np.array(critical.circuit_arcs[0])
    yield from _single_levers(Levers.for_adding(graph), circuit)
    yield from _single_levers(Levers.for_dropping(graph), circuit)
    yield from _shorter_runs(graph, circuit)


def _single_levers(levers: Levers, circuit: Indices) -> Iterator[tuple[_SingleChange, Arcs]]:
    """Yields the change of raising each lever on the circuit by 1, unless its train would find no platform."""
    owners = levers.owner[circuit]
    for lever in owners[owners >= 0].tolist():
        amounts = levers.amounts_of_one(lever)
        if len(levers.additions_at_platforms(amounts)):
            # The added train takes a platform, which changes other constraints too.
            after = compile_network(levers.network_after(amounts))
            if after.deadlock is not None or len(conflicts(after)) > len(conflicts(levers.graph)):
                continue
            arcs = after.arcs
        else:
            arcs, _ = levers.arcs_after(amounts)
        yield _SingleChange(levers.change(lever, 1), partial(_network_with_one_change, levers, lever)), arcs


def _shorter_runs(graph: EventGraph, circuit: Indices) -> Iterator[tuple[_SingleChange, Arcs]]:
    """Yields the change of cutting each run on the circuit."""
    arcs = graph.arcs
    includes_run = graph.includes_run
    for event in arcs.source[circuit[includes_run[circuit]]].tolist():
        row = int(graph.segment_of[event])
        cut = min(int(graph.shortest_runs[row]), _RUN_CUT)
        if not cut:
            continue
        change = Change.of_segment(graph, "shorten_run", row, Fraction(cut, graph.scale))
        times = arcs.time - cut * (includes_run & (arcs.source == event))
        make_network = partial(_network_with_shorter_run, graph.network, row, cut)
        yield _SingleChange(change, make_network), arcs._replace(time=times)


def _network_with_one_change(levers: Levers, lever: int) -> Network:
    return levers.network_after(levers.amounts_of_one(lever))


def _network_with_shorter_run(network: Network, row: int, cut: int) -> Network:
    run = network.shortest_runs()[row] - cut
    return apply_edits(network, [SetValues("segments", "run", run, np.array([row]))])
