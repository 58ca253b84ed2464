"""Runs, stops, transfers and constraints: how long each may take, and what its slack costs."""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.design.draft import Laps, ProblemBuilder, Reason
from maxplan.analysis.design.families import Families
from maxplan.arrays import Indices, Mask, Ticks
from maxplan.graph.bounds import longest_times
from maxplan.graph.brief import Brief
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.weights import weights
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import strong_components
from maxplan.timetable.network import MISSING, first_given
from maxplan.timetable.values import MILLION

# Of equal timetables, that one is best whose trains wait at their terminals, and else at stations.
_SHUNNED = {Rule.RUN: 3, Rule.DWELL: 2, Rule.TRANSFER: 1}


class Activities(NamedTuple):
    """By constraint of the graph. Those of headways and track depend on the order, and are not among `arcs`."""

    arcs: Indices
    lower: Ticks
    upper: Ticks  # MISSING for none


def is_headway(graph: EventGraph) -> Mask:
    """The constraints whose `kind` says that they keep trains apart. Waiting for a later train does not keep them."""
    found = graph.rule == Rule.CONSTRAINT
    found[found] = ["headway" in kind.lower() for kind in graph.network.constraints["kind"]]
    return np.asarray(found)


def activities_of(brief: Brief, families: Families, buffer: int, step: int) -> Activities:
    graph, arcs = brief.graph, brief.graph.arcs
    first, then = graph.train_of[arcs.source], graph.train_of[arcs.target]
    between = ((first != then) & (first >= 0) & (then >= 0)) | (graph.rule == Rule.TRANSFER)
    between |= (graph.rule == Rule.TURNAROUND) & graph.links_trains
    upper = longest_times(graph)
    # A timed file cannot pair an event with an earlier one. A fixed time is no minimum that a buffer could add to.
    lower = np.maximum(arcs.time + buffer * (between & (upper != arcs.time)), 0)
    upper = np.where(is_headway(graph), first_given(upper, families.cycle - 1), upper)
    planned = graph.planned_spans(np.arange(len(lower))) * brief.has_times
    if graph.network.is_imported:  # its other constraints join and divide trains, which must stay together
        upper = np.where(graph.rule == Rule.CONSTRAINT, first_given(upper, np.maximum(planned, lower)), upper)
    if graph.passages is not None:  # passing times are shares of the run, so its length is settled first
        runs = np.flatnonzero(graph.rule == Rule.RUN)[graph.passages.skipping]
        longest = first_given(upper, limits.MILLISECONDS)[runs]
        lower[runs] = (
            -(-np.maximum(lower[runs], np.minimum(planned[runs], longest // step * step)) // step) * step
        )
        upper[runs] = np.minimum(lower[runs], longest)
    return Activities(
        np.flatnonzero((graph.rule <= Rule.TRANSFER) | (graph.rule == Rule.CONSTRAINT)), lower, upper
    )


def add_activities(
    draft: ProblemBuilder, graph: EventGraph, families: Families, activities: Activities
) -> dict[int, Laps]:
    """Returns the laps of each."""
    arcs, laps, firsts = graph.arcs, {}, dict[tuple[int, ...], int]()
    along = graph.is_vehicle & ~graph.links_trains
    columns = (
        arcs.source,
        arcs.target,
        graph.rule,
        activities.lower,
        activities.upper,
        families.cycle,
        weights(graph),
        along,
    )
    for arc, row in zip(
        activities.arcs.tolist(), zip(*(column[activities.arcs].tolist() for column in columns))
    ):
        source, target, rule, lower, upper, cycle, weight, is_along = row
        first, then = draft.points[source], draft.points[target]
        reason = Reason(
            Rule(rule), firsts.setdefault((first.variable, then.variable, rule, lower, upper), arc)
        )
        longest = None if upper == MISSING else upper
        laps[arc] = draft.link(
            first, then, lower, longest, reason, cycle=cycle, weight=weight / MILLION, along=is_along
        )
        draft.least_slack += weight / MILLION * (lower - int(arcs.time[arc]))
        draft.shunned[laps[arc].link] = _SHUNNED.get(rule, 0)
    return laps


def plain_tracks(graph: EventGraph) -> list[list[tuple[int, int]]]:
    """For each track with a plain headway, its segments in the file's order, each with its headway or 0."""
    assert graph.row is not None
    segments, is_plain = graph.network.segments, graph.rule == Rule.HEADWAY
    headway, tracks = np.zeros(len(segments), dtype=np.int64), defaultdict(list)
    headway[graph.row[is_plain]] = graph.arcs.time[is_plain]
    for row, key in enumerate(zip(segments["from"], segments["to"], segments["track"])):
        tracks[key].append((row, int(headway[row])))
    return [own for own in tracks.values() if any(gap for _, gap in own)]


def add_headways(draft: ProblemBuilder, graph: EventGraph, families: Families, buffer: int) -> None:
    leader, period, kept = families.leader.tolist(), draft.period, _real_headway_lookup(graph)
    for track in plain_tracks(graph):
        for (one, behind), (other, ahead) in combinations(track, 2):
            reason = Reason(Rule.HEADWAY, leader[2 * one] // 2, (leader[2 * one], leader[2 * other]))
            behind, ahead = max(behind, kept(other, one)), max(ahead, kept(one, other))
            # Of two at one instant, the later row counts as the later train.
            lower, upper = ahead and ahead + buffer, period - (behind + buffer if behind else 1)
            for end in (0, 1):
                draft.link(draft.points[2 * one + end], draft.points[2 * other + end], lower, upper, reason)
    if graph.network.is_imported and (usual := graph.network.default("headway")) != MISSING:
        _close_chains(draft, graph, leader, usual + buffer)


def _real_headway_lookup(graph: EventGraph) -> Callable[[int, int], int]:
    """Returns a function of two segments: the real headway of the second, or its planned lead if that is less."""
    assert graph.planned is not None
    real = first_given(graph.network.segments["real_headway"], 0).tolist()
    times = graph.planned.tolist()
    period = graph.period or 1

    def headway(first: int, then: int) -> int:
        leads = ((times[2 * then + end] - times[2 * first + end]) % period for end in (0, 1))
        return int(min(real[then], *leads))

    return headway


def _close_chains(draft: ProblemBuilder, graph: EventGraph, leader: list[int], headway: int) -> None:
    """An import keeps a train that skips stops apart from its neighbours only. Now any two may be neighbours."""
    assert graph.planned is not None
    chains = graph.arcs.take(is_headway(graph) | (graph.rule == Rule.HEADWAY))
    pairs = set(zip(*(end[is_headway(graph)].tolist() for end in (graph.arcs.source, graph.arcs.target))))
    one_way = [first for first, then in pairs if (then, first) not in pairs]
    both_ways = Arcs(chains.size, *map(np.append, chains[1:], chains.reverse()[1:]))
    chain = strong_components(both_ways).label
    for own in np.unique(chain[one_way]).tolist():
        for one, other in combinations(np.flatnonzero(chain == own).tolist(), 2):
            apart = int(graph.planned[other] - graph.planned[one]) % draft.period
            gap = min(headway, apart, draft.period - apart)
            reason = Reason(Rule.HEADWAY, leader[one] // 2, (leader[one], leader[other]))
            draft.link(draft.points[one], draft.points[other], gap, draft.period - gap, reason)
