"""What should change to lower the cycle time?"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import Critical, critical_of
from maxplan.analysis.improve.changes import Levers
from maxplan.analysis.timetable.plan import eigen_plan, period_of
from maxplan.arrays import Counts, Indices
from maxplan.errors import InfeasibleError, InputError, MaxplanError
from maxplan.graph.build import build_graph
from maxplan.graph.conflicts import conflicts
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Span, window_of
from maxplan.solver.arcs import Arcs
from maxplan.solver.ratio import max_ratio
from maxplan.timetable.links import link
from maxplan.timetable.network import Network
from maxplan.timetable.values import MINUTE

TIME_LIMIT = 30.0  # seconds


class Change(NamedTuple):
    action: str  # add_train, remove_train, drop_transfer or shorten_run
    segment: str  # for a transfer, its feeder
    connection: str | None
    amount: Fraction  # trains, transfers or time
    location: str
    cycle_time: Fraction | None  # after this change in a ranking; after all of them otherwise


@dataclass(frozen=True, eq=False)
class Improvement:
    """With no target, `changes` are alternatives, best first, and the other figures are the first one's."""

    graph: EventGraph
    target: Fraction | None
    cycle_time_before: Fraction | None
    cycle_time: Fraction | None
    trains_added: int
    trains_moved: int
    transfers_dropped: int
    optimal: bool
    gap: float | None  # the share of the price that a better answer might still save; None if not known
    changes: list[Change]
    transfer_wait_before: Fraction | None
    transfer_wait: Fraction | None
    critical_circuits: list[Circuit]  # before
    improved: EventGraph


def improve(
    graph: EventGraph,
    *,
    target: Fraction | float | None = None,
    by: str = "adding",
    time_limit: float = TIME_LIMIT,
    late: Fraction | float | None = None,
    max_shift: Fraction | float | None = None,
    step: Fraction | float | None = None,
    changes: int | None = None,
    window: Span | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Improvement:
    """The cheapest way to λ <= `target`; with no target, the single changes that lower λ.

    By "shifting" it moves whole trains so that the knock-on of `hotspots` falls. That is the one for a day.

    Args:
        graph: A network from `load`.
        target: The cycle time to reach, in the network's unit.
        by: "adding" trains, "moving" them along their line first, "dropping" transfers, or "shifting" trains.
        time_limit: The seconds after which the best answer so far is returned.
        late: For shifting, like all that follow: the delay that is tried. By default 5 minutes.
        max_shift: How far a train may move either way. By default 2 minutes.
        step: Shifts are multiples of this. By default the resolution of the network's times.
        changes: The most trains that may move.
        window: On a day, only the trains that start then move: "07:00-09:00", or two times in the unit.
        progress: Is called with the steps done and their total.

    Returns:
        The `changes` and the `improved` graph; `cycle_time_before` and `cycle_time`; `trains_added`,
        `trains_moved` and `transfers_dropped`; and whether the answer is `optimal`, or else its `gap`. Shifting
        adds the `shifts`, and `knock_on`, `mean_wait` and `fleet`, each also with `_before`.

    Raises:
        InfeasibleError: No changes of that kind reach the target.
        InputError: That kind of change does not apply to this network.
    """
    if not 0 <= time_limit < float("inf"):
        raise InputError("the time limit must be 0 or more seconds")
    if by == "shifting":
        from maxplan.analysis.improve.shifting import shift_trains

        if target is not None:
            raise InputError(
                "shifting cuts knock-on delay and leaves the cycle time alone, so it takes no --target"
            )
        return shift_trains(
            graph, late, max_shift, step, changes, window_of(graph, window), time_limit, progress
        )
    if any(value is not None for value in (late, max_shift, step, changes, window)):
        raise InputError("--late, --max-shift, --step, --changes and --window go with --by shifting")
    levers, critical = Levers.of(graph, by), critical_of(graph)
    if target is None:
        return _ranking(critical, levers.graph.network, time.monotonic() + time_limit)
    ticks = period_of(graph, target)
    if critical.ratio is None or critical.ratio <= ticks:
        return _result(critical, ticks, levers.graph.network, [], 0)

    from maxplan.analysis.improve.cheapest import cheapest

    deadline, is_whole = time.monotonic() + time_limit, True
    while True:
        _check_reach(levers, ticks)
        amounts, price, bound = cheapest(levers, ticks, max(deadline - time.monotonic(), 0))
        if amounts.max() > limits.TRAINS:
            raise InputError(
                f"this target needs more than the limit of {limits.TRAINS:,} trains on a segment"
            )
        if not len(crowded := _crowded(levers, amounts, ticks)):
            break
        levers, is_whole = levers.without(crowded), False
    gap = 1 - bound / price if price > bound else 0
    made = [_change(levers, lever, int(amounts[lever])) for lever in np.flatnonzero(amounts).tolist()]
    return _result(critical, ticks, levers.network(amounts), made, gap if is_whole else None)


def _crowded(levers: Levers, amounts: Counts, target: Fraction) -> Indices:
    """An added train waits at its turnaround, and takes a platform there. These levers have no room for that."""
    graph, pulled = levers.graph, levers.at_platforms(amounts)
    if not len(pulled):
        return pulled
    after = build_graph(link(levers.network(amounts)))
    known = {(conflict.place, *conflict.trains) for conflict in conflicts(graph)}
    if full := [
        conflict.place for conflict in conflicts(after) if (conflict.place, *conflict.trains) not in known
    ]:
        there = pulled[np.isin(graph.network.segments["to"][pulled], full)]
        return there if len(there) else pulled
    is_met = after.deadlock is None and (critical_of(after).ratio or 0) <= target
    return pulled[:0] if is_met else pulled


def _check_reach(levers: Levers, target: Fraction) -> None:
    graph, fixed = levers.graph, np.flatnonzero(levers.owner < 0)
    rest = critical_of(
        EventGraph(graph.arcs.take(fixed), graph.rule[fixed], graph.scale, "", graph.planned, graph.period)
    )
    if rest.ratio is not None and rest.ratio > target:
        means, lacks = (
            "adding trains",
            "turnaround with room to add one" if graph.timed else "run to add one to",
        )
        means, lacks = ("dropping transfers", "transfer to drop") if levers.drops else (means, lacks)
        raise InfeasibleError(
            f"A cycle time of {graph.text(target / graph.scale)} is out of reach by {means}: the best is "
            f"{graph.text(rest.ratio / graph.scale)}. There is no {lacks} on "
            f"{Circuit.of(graph, fixed[rest.circuit_arcs[0]].tolist()).describe()}"
        )


def _change(levers: Levers, lever: int, amount: int) -> Change:
    network = levers.graph.network
    if levers.drops:
        table = network.transfers
        return Change(
            "drop_transfer",
            table["from"][lever],
            table["to"][lever],
            Fraction(1),
            str(table.place(lever)),
            None,
        )
    action, table = "add_train" if amount > 0 else "remove_train", network.segments
    return Change(action, table["id"][lever], None, Fraction(abs(amount)), str(table.place(lever)), None)


class _Option(NamedTuple):
    change: Change
    arcs: Arcs
    network: Callable[[], Network]  # made only for the best


def _options(graph: EventGraph, circuit: Indices) -> Iterator[_Option]:
    """Every single change that touches this circuit. No other can lower λ."""
    for levers in (Levers.of(graph, "adding"), Levers.of(graph, "dropping")):
        for lever in (owner for owner in levers.owner[circuit].tolist() if owner >= 0):
            arcs, _ = levers.applied(levers.only(lever))
            if len(levers.at_platforms(levers.only(lever))):
                after = build_graph(link(_pulled(levers, lever)))
                if after.deadlock is not None or len(conflicts(after)) > len(conflicts(graph)):
                    continue
                arcs = after.arcs
            yield _Option(_change(levers, lever, 1), arcs, partial(_pulled, levers, lever))
    network, arcs = levers.graph.network, graph.arcs
    cuts = np.minimum(graph.shortest_runs, MINUTE)
    for event in arcs.source[circuit[graph.includes_run[circuit]]].tolist():
        if cut := int(cuts[row := int(graph.segment_of[event])]):
            segment, place = network.segments["id"][row], str(network.segments.place(row))
            change = Change("shorten_run", segment, None, Fraction(cut, graph.scale), place, None)
            shorter = arcs.time - cut * (graph.includes_run & (arcs.source == event))
            yield _Option(change, arcs._replace(time=shorter), partial(_shortened, network, row, cut))


def _pulled(levers: Levers, lever: int) -> Network:
    return levers.network(levers.only(lever))


def _shortened(network: Network, row: int, cut: int) -> Network:
    run = network.shortest_runs().copy()
    run[row] -= cut
    return network._replace(segments=network.segments.changed({"run": run}))


def _ranking(critical: Critical, unchanged: Network, deadline: float) -> Improvement:
    graph, helpful, complete = critical.graph, [], True
    # A single change acts at one event, so it cannot reach two critical components.
    if critical.ratio is not None and len(critical.circuit_arcs) == 1:
        for change, arcs, network in _options(graph, np.array(critical.circuit_arcs[0])):
            if not (complete := time.monotonic() <= deadline):
                break
            after = max_ratio(arcs, graph.hint)
            if after is None or after < critical.ratio:
                helpful.append((change._replace(cycle_time=after and after / graph.scale), network))
    helpful.sort(key=lambda item: (item[0].cycle_time is not None, item[0].cycle_time))
    best = helpful[0][1]() if helpful else unchanged
    return _result(critical, None, best, [change for change, _ in helpful], 0 if complete else None)


def _result(
    before: Critical, target: Fraction | None, network: Network, changes: list[Change], gap: float | None
) -> Improvement:
    """Rebuilds the changed network from its tables, so that the exact solver has the last word."""
    graph = before.graph
    after = critical_of(build_graph(link(network))) if changes else before
    if target is not None:
        if after.ratio is not None and after.ratio > target:
            raise MaxplanError("the search's answer failed the exact check")
        changes = [change._replace(cycle_time=after.cycle_time) for change in changes]
    made = changes[:1] if target is None else changes

    def amount(action: str) -> int:
        return int(sum(change.amount for change in made if change.action == action))

    def waiting(critical: Critical) -> Fraction | None:
        period = critical.ratio or target
        return None if period is None else eigen_plan(critical.graph, period).transfer_wait

    return Improvement(
        graph=graph,
        target=None if target is None else target / graph.scale,
        cycle_time_before=before.cycle_time,
        cycle_time=after.cycle_time,
        trains_added=amount("add_train") - amount("remove_train"),
        trains_moved=amount("remove_train"),
        transfers_dropped=amount("drop_transfer"),
        optimal=gap == 0,
        gap=gap,
        changes=changes,
        transfer_wait_before=waiting(before),
        transfer_wait=waiting(after),
        critical_circuits=list(before.circuits),
        improved=after.graph,
    )
