"""From a time for each event to a timed network, with every pairing written down."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.activities import Activities
from maxplan.analysis.design.draft import ProblemBuilder
from maxplan.analysis.design.families import Families, pairing_tables
from maxplan.arrays import Indices, Mask, Ticks, first_of_each
from maxplan.graph.brief import Brief
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.periodic.polish import polished
from maxplan.solver.periodic.problem import Problem
from maxplan.timetable.copies import count_copies
from maxplan.timetable.network import MISSING, Network, Table, first_given

_TIDYING = 2  # seconds


class _Pairing(NamedTuple):
    """By constraint."""

    span: Ticks
    target: Indices


def given_steps(brief: Brief, families: Families, draft: ProblemBuilder) -> Ticks | None:
    """The file's own times, for the solver."""
    graph = brief.graph
    if not brief.has_times or graph.planned is None:
        return None
    steps = np.zeros(draft.size, dtype=np.int64)
    steps[families.variable] = (graph.planned[families.leader] + draft.step // 2) // draft.step
    for (start, end), (extra, _) in draft.extras.items():
        steps[extra] = steps[end.variable] + end.offset // draft.step
        steps[extra] += (steps[extra] - steps[start.variable]) * draft.step % draft.period == start.offset
    return steps % (draft.period // draft.step)


def tidied(problem: Problem, draft: ProblemBuilder, steps: Ticks) -> Ticks:
    """An equally good timetable, whose slack lies where it is least in the way."""
    weight, shunned = problem.links.weight, np.zeros(len(problem.links.weight))
    shunned[list(draft.shunned)] = list(draft.shunned.values())
    if not shunned.any():
        return steps
    nudged = problem.links._replace(weight=weight + shunned * weight[weight > 0].min(initial=1) / 1000)
    other = polished(problem._replace(links=nudged), steps, _TIDYING)
    return other if problem.cost(other) <= problem.cost(steps) else steps


def settled(
    problem: Problem, steps: Ticks, given: Ticks | None, graph: EventGraph, families: Families, step: int
) -> Ticks:
    """The same timetable, turned round the period so that most times stay; with none given, so that it starts at 0."""
    part, period = problem.parts(problem.is_binding | (problem.links.weight > 0)), problem.period
    steps = steps.copy()
    moved = (steps - (0 if given is None else given)) % period
    for own in np.split(np.argsort(part, kind="stable"), np.bincount(part).cumsum()[:-1]):
        moves, counts = np.unique(moved[own[:1] if given is None else own], return_counts=True)
        steps[own] = (steps[own] - moves[counts.argmax()]) % period
    # Which of a family is called its first is open too, unless a constraint names one.
    for train in np.unique(graph.train_of[families.leader[graph.departures[graph.trains.first]]]).tolist():
        events = np.flatnonzero(graph.train_of == train)
        first, own = graph.departures[graph.trains.first[train]], families.variable[events]
        every, variable = int(families.every[first]) // step, families.variable[first]
        near = 0 if given is None else given[variable] - every // 2
        other = steps.copy()
        other[own] = (steps[own] - (steps[variable] - near) % period // every * every) % period
        if every < period and problem.holds(other) and problem.cost(other) <= problem.cost(steps):
            steps = other
    return steps


def timed_network(brief: Brief, families: Families, activities: Activities, times: Ticks) -> Network:
    """`times` are by event. `every` is kept, unless the copies of some row need different skips."""
    graph = brief.graph
    assert graph.railway and graph.railway.written and graph.period
    period, written, arcs = graph.period, graph.railway.written, graph.arcs
    times = times % period
    span = activities.lower + (times[arcs.target] - times[arcs.source] - activities.lower) % families.cycle
    member = dict(zip(zip(families.variable.tolist(), times.tolist()), range(arcs.size)))
    target = arcs.target.copy()
    for arc in np.flatnonzero(families.cycle < period).tolist():
        target[arc] = member[families.variable[target[arc]], (times[arcs.source[arc]] + span[arc]) % period]
    if not graph.timed:  # events alone are a counted network, whose skip counts the turns of the period
        skip = (span - times[target] + times[arcs.source]) // period
        constraints = written.constraints.changed({"skip": np.where(skip == 0, MISSING, skip)})
        return written._replace(constraints=constraints, events=written.events.changed({"at": times}))

    whole = _written_out(brief, _Pairing(span, target), times)
    return (
        whole
        if not written.segments.given("every").any()
        else _compact(graph, families, span, whole) or whole
    )


def _skips(graph: EventGraph, which: Mask, span: Ticks, repeat: Ticks | int, table: Table) -> Ticks:
    assert graph.row is not None
    skip, column = span[which] // repeat, np.full(len(table), MISSING)
    # On the clock, a stop of nearly a period would read as a slip, unless it has its `skip: 0`.
    is_long = table.on_clock & (2 * span[which] > repeat) & (graph.rule[which] <= Rule.TURNAROUND)
    column[graph.row[which]] = np.where((skip > 0) | is_long, skip, MISSING)
    return column


def _written_out(brief: Brief, pairing: _Pairing, times: Ticks) -> Network:
    graph, network, (span, target) = brief.graph, brief.graph.network, pairing
    assert graph.row is not None and graph.period
    period, names, tables = graph.period, np.array(graph.events, dtype=object), {}
    for name, key, which in pairing_tables(graph):
        table: Table = getattr(network, name)
        column, other = table[key].copy(), which & (target != graph.arcs.target)
        column[graph.row[other]] = names[target[other]]
        tables[name] = table.changed({key: column, "skip": _skips(graph, which, span, period, table)})

    segments, run, departs = tables["segments"], span[graph.rule == Rule.RUN], times[graph.departures]
    if segments.on_clock:  # each train starts near where it did, and its times run on from there
        stop, trains = np.zeros(len(run), dtype=np.int64), graph.trains
        stops = graph.is_vehicle & (graph.rule != Rule.RUN)
        stop[graph.row[stops]] = span[stops]
        near = (segments["departs"][trains.first] - period // 2).clip(min=0)
        since = (run + stop)[trains.order].cumsum() - (run + stop)[trains.order]
        start = (departs[trains.first] - near) % period + near - since[trains.bounds[:-1]]
        departs[trains.order] = start.repeat(np.diff(trains.bounds)) + since
    arrives = np.where(segments.on_clock | (run >= period), departs + run, (departs + run) % period)
    shortest = np.where(segments.given("run") | (run != graph.shortest_runs), graph.shortest_runs, MISSING)
    tables["segments"] = segments.changed({"departs": departs, "arrives": arrives, "run": shortest})
    old, new = brief.source.events["at"], times[2 * len(run) :]
    stays = (old != MISSING) & (old % period == new)
    tables["events"] = replace(
        network.events.changed({"at": np.where(stays, old, new)}), on_clock=brief.source.events.on_clock
    )
    return network._replace(**tables)  # type: ignore[arg-type]


def _compact(graph: EventGraph, families: Families, span: Ticks, whole: Network) -> Network | None:
    """With each written row's first copy standing for all. There, `skip` counts the copies of the target."""
    assert graph.railway and graph.railway.written and graph.period
    written, tables = graph.railway.written, {}
    for name, _, which in pairing_tables(graph):
        table, rows = getattr(written, name), getattr(families.rows, name).lines
        repeat = np.where(families.is_bare[which], families.every[graph.arcs.target[which]], graph.period)
        skip, first = (
            _skips(graph, which, span, repeat, getattr(whole, name)),
            first_of_each(rows, len(table)),
        )
        if (first_given(skip, 0) != first_given(skip, 0)[first][rows]).any():
            return None
        tables[name] = table.changed({"skip": skip[first]})
    first = count_copies(written).cumsum() - count_copies(written)
    times = {key: whole.segments[key][first] for key in ("departs", "arrives", "run")}
    tables |= {"segments": tables["segments"].changed(times), "events": whole.events}
    return written._replace(**tables)
