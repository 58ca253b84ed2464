"""The cheapest changes that bring the cycle time down to a target."""

import time
from fractions import Fraction

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.improve.improvement import Improvement, measure_improvement
from maxplan.analysis.improve.levers import Levers
from maxplan.analysis.improve.style import style_of
from maxplan.arrays import Counts, Indices
from maxplan.errors import InfeasibleError, InputError
from maxplan.graph.build import compile_network
from maxplan.graph.conflicts import conflicts
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph


def reach_target(levers: Levers, target: Fraction, time_limit: float) -> Improvement:
    """Returns the cheapest amounts of these levers that meet `target`, which is in ticks.

    The search knows nothing of platforms. Where its answer overfills some, it runs again without those levers.
    """
    graph = levers.graph
    if _meets(graph, target):
        return measure_improvement(graph, graph.network, [], target=target, gap=0)

    from maxplan.analysis.improve.cheapest import cheapest_changes  # it imports scipy

    deadline = time.monotonic() + time_limit
    has_all_levers = True
    while True:
        _check_reach(levers, target)
        best = cheapest_changes(levers, target, max(deadline - time.monotonic(), 0))
        if best.amounts.max() > limits.TRAINS:
            raise InputError(
                f"this target needs more than the limit of {limits.TRAINS:,} trains on a segment"
            )
        crowded = _additions_without_platform_room(levers, best.amounts, target)
        if not len(crowded):
            break
        levers = levers.without(crowded)
        has_all_levers = False
    changes = [
        levers.change(lever, int(best.amounts[lever])) for lever in np.flatnonzero(best.amounts).tolist()
    ]
    gap = best.gap if has_all_levers else None
    return measure_improvement(graph, levers.network_after(best.amounts), changes, target=target, gap=gap)


def _meets(graph: EventGraph, target: Fraction) -> bool:
    ratio = critical_of(graph).ratio
    return ratio is None or ratio <= target


def _additions_without_platform_room(levers: Levers, amounts: Counts, target: Fraction) -> Indices:
    """Returns the turnarounds at which an added train would find no free platform.

    Where the fault cannot be traced to a station, it returns all additions at stations with limited platforms.
    """
    graph = levers.graph
    additions = levers.additions_at_platforms(amounts)
    if not len(additions):
        return additions
    after = compile_network(levers.network_after(amounts))
    known = {(conflict.place, *conflict.trains) for conflict in conflicts(graph)}
    overfull = [
        conflict.place for conflict in conflicts(after) if (conflict.place, *conflict.trains) not in known
    ]
    if overfull:
        at_overfull = additions[np.isin(graph.network.segments["to"][additions], overfull)]
        return at_overfull if len(at_overfull) else additions
    if after.deadlock is None and _meets(after, target):
        return np.zeros(0, dtype=np.int64)
    return additions


def _check_reach(levers: Levers, target: Fraction) -> None:
    """Raises InfeasibleError if a circuit on which no lever acts is slower than the target."""
    graph = levers.graph
    fixed_arcs = np.flatnonzero(levers.owner < 0)
    fixed_part = EventGraph(
        graph.arcs.take(fixed_arcs),
        graph.rule[fixed_arcs],
        graph.scale,
        planned=graph.planned,
        period=graph.period,
    )
    critical = critical_of(fixed_part)
    if critical.ratio is None or critical.ratio <= target:
        return
    means = "dropping transfers" if levers.drops else "adding trains"
    missing = "transfer to drop" if levers.drops else style_of(graph).place_for_train
    circuit = Circuit.of(graph, fixed_arcs[critical.circuit_arcs[0]].tolist())
    raise InfeasibleError(
        f"A cycle time of {graph.text(target / graph.scale)} is out of reach by {means}: the best is "
        f"{graph.text(critical.ratio / graph.scale)}. There is no {missing} on {circuit.describe()}"
    )
