"""Runs, stops, transfers and constraints: how long each may take, and what its slack costs."""

from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.design.builder import Laps, ProblemBuilder, Reason
from maxplan.analysis.design.families import Families
from maxplan.analysis.design.headways import is_headway_constraint
from maxplan.arrays import Indices, Mask, Ticks
from maxplan.graph.bounds import longest_times
from maxplan.graph.brief import CompiledBrief
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import PAIRED_BY_FILE, Rule
from maxplan.graph.weights import weights
from maxplan.timetable.network import MISSING, first_given
from maxplan.timetable.values import MILLION

# Of equal timetables, that one is best whose trains wait at their terminals, and else at stations.
_TIE_BREAK_WEIGHTS = {Rule.RUN: 3, Rule.DWELL: 2, Rule.TRANSFER: 1}


class Activities(NamedTuple):
    """The constraints that hold in any order of the trains. Those of plain headways and track do not."""

    arcs: Indices
    lower: Ticks  # by constraint of the graph, also of those that are not among `arcs`
    upper: Ticks  # the same; MISSING for none


def activities_of(brief: CompiledBrief, families: Families, buffer: int, step: int) -> Activities:
    """Returns the least and the most time that each activity may take in a new timetable."""
    graph = brief.graph
    minimum = graph.arcs.time
    upper = longest_times(graph)
    # A fixed time is no minimum that a buffer could add to.
    has_buffer = _is_between_trains(graph) & (upper != minimum)
    # A timed file cannot pair an event with an earlier one.
    lower = np.maximum(np.where(has_buffer, minimum + buffer, minimum), 0)
    upper = np.where(is_headway_constraint(graph), first_given(upper, families.cycle - 1), upper)

    planned = graph.planned_spans(np.arange(len(lower))) if brief.has_times else np.zeros_like(lower)
    if graph.network.is_imported:
        # Its other constraints join and divide trains, which must stay together.
        as_planned = first_given(upper, np.maximum(planned, lower))
        upper = np.where(graph.rule == Rule.CONSTRAINT, as_planned, upper)
    if graph.passages is not None:
        # Where a train passes stations, the passing times are shares of its run. So the run's length is fixed first.
        runs = np.flatnonzero(graph.rule == Rule.RUN)[graph.passages.skipping]
        longest = first_given(upper[runs], limits.MILLISECONDS)
        length = np.maximum(lower[runs], np.minimum(planned[runs], longest // step * step))
        lower[runs] = -(-length // step) * step  # rounded up
        upper[runs] = np.minimum(lower[runs], longest)
    return Activities(np.flatnonzero(PAIRED_BY_FILE.mask(graph.rule)), lower, upper)


def add_activities(
    builder: ProblemBuilder, graph: EventGraph, families: Families, activities: Activities
) -> dict[int, Laps]:
    """Adds a link for each activity. Returns the laps of those links, by constraint."""
    columns = (
        graph.arcs.source,
        graph.arcs.target,
        graph.rule,
        graph.arcs.time,
        activities.lower,
        activities.upper,
        families.cycle,
        weights(graph),
        graph.is_vehicle & ~graph.links_trains,
    )
    rows = zip(*(column[activities.arcs].tolist() for column in columns))
    laps = {}
    first_copy: dict[tuple[int, ...], int] = {}  # of identical activities, only that one is ever blamed
    for arc, row in zip(activities.arcs.tolist(), rows):
        source, target, rule, minimum, lower, upper, cycle, millionths, is_within_train = row
        first = builder.points[source]
        then = builder.points[target]
        blamed_arc = first_copy.setdefault((first.variable, then.variable, rule, lower, upper), arc)
        weight = millionths / MILLION
        laps[arc] = builder.link(
            first,
            then,
            lower,
            None if upper == MISSING else upper,
            Reason(Rule(rule), blamed_arc),
            cycle=cycle,
            weight=weight,
            along=is_within_train,
        )
        builder.least_slack += weight * (lower - minimum)
        builder.tie_break_weights[laps[arc].link] = _TIE_BREAK_WEIGHTS.get(rule, 0)
    return laps


def _is_between_trains(graph: EventGraph) -> Mask:
    """Returns, for each constraint, whether it leads from one train to another."""
    first = graph.train_of[graph.arcs.source]
    then = graph.train_of[graph.arcs.target]
    has_two_trains = (first != then) & (first >= 0) & (then >= 0)
    # These lead to another train even where that is the same one, a period later.
    is_transfer = graph.rule == Rule.TRANSFER
    is_turn = (graph.rule == Rule.TURNAROUND) & graph.links_trains
    return np.asarray(has_two_trains | is_transfer | is_turn)
