"""The maximum cycle ratio, exactly, by circuit raising.

Take the ratio of some circuit, and look for potentials that prove no circuit better. Where the search
runs into a better circuit instead, take its ratio and look again.
"""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from maxplan.arrays import SAFE, Array, magnitude, totals, weighted_sum
from maxplan.solver.arcs import Arcs
from maxplan.solver.chains import lay_out
from maxplan.solver.choice import Circuits
from maxplan.solver.relax import relax


class Hint(NamedTuple):
    """A timetable to start from. It changes how fast the answer comes, never the answer."""

    planned: Array
    period: int


class Solution(NamedTuple):
    """Each group's largest ratio, and potentials that keep every arc at it, in units of 1/denominator."""

    ratios: dict[int, Fraction]  # without the groups that have no circuit spanning a period
    potential: Array


def max_ratio(arcs: Arcs, hint: Hint | None = None) -> tuple[Fraction | None, Array]:
    """The largest `sum(time) / sum(periods)` over circuits, and potentials that prove it."""
    solution = max_ratios(arcs, None, hint)
    return solution.ratios.get(0), solution.potential


def max_ratios(arcs: Arcs, group: Array | None, hint: Hint | None = None) -> Solution:
    """Solve groups of events side by side. No arc may join two groups, and there may be no deadlock."""
    if not len(arcs.source):
        return Solution({}, np.zeros(arcs.size, dtype=np.int64))
    chains, first = lay_out(arcs, partial(_looseness, arcs, hint))
    ratios = _best_of(first, arcs, group)
    arcs = chains.arcs
    group = None if group is None else group[chains.event_of]
    phase = np.zeros(arcs.size) if hint is None else hint.planned[chains.event_of].astype(float) / hint.period
    below_all = Fraction(min(int(arcs.time.min()), 0) * arcs.size - 1)

    while True:
        if group is None:
            ratio = ratios.get(0, below_all)
            cost, start = arcs.cost(ratio), _whole(phase * ratio.numerator)
        else:
            numerator, denominator = _spread(ratios, below_all, group)
            cost = weighted_sum(
                (denominator[arcs.source], arcs.time), (-numerator[arcs.source], arcs.periods)
            )
            start = _whole(phase * numerator.astype(float))
        potential, better = relax(chains, cost, start)
        if better is None:
            return Solution(ratios, chains.restore(potential))
        ratios |= _best_of(better, arcs, group)


def settle(arcs: Arcs, cost: Array, start: Array) -> tuple[Array, list[Array]]:
    """The least potentials from `start` up that keep every arc; or else some circuits of positive cost."""
    if not len(cost):
        return start, []
    chains, _ = lay_out(arcs, lambda which: arcs.take(which).slack(cost[which], start).astype(float))
    potential, circuits = relax(chains, cost, start[chains.event_of])
    return chains.restore(potential), [] if circuits is None else circuits.split()


def _looseness(arcs: Arcs, hint: Hint | None, which: Array) -> Array:
    """Slack in the timetable; with no timetable, the longest arc counts as the tightest."""
    _, source, target, time, periods = arcs.take(which)
    if hint is None:
        return -time.astype(float)
    span = hint.planned.take(target).astype(float) - hint.planned.take(source) + periods.astype(float) * hint.period
    return np.asarray(span - time.astype(float))


def _best_of(circuits: Circuits, arcs: Arcs, group: Array | None) -> dict[int, Fraction]:
    """The exact ratio of each group's best circuit. Floats only rank them: any one is a valid step."""
    time = totals(arcs.time[circuits.arcs], circuits.label, circuits.number)
    periods = totals(arcs.periods[circuits.arcs], circuits.label, circuits.number)
    owner = np.zeros(circuits.number, dtype=np.int64)
    if group is not None:
        owner[circuits.label] = group[arcs.source[circuits.arcs]]
    spanning = np.flatnonzero(periods > 0)
    rising = spanning[np.argsort(time[spanning].astype(float) / periods[spanning].astype(float))]
    best = dict(zip(owner[rising].tolist(), rising.tolist()))
    return {key: Fraction(int(time[circuit]), int(periods[circuit])) for key, circuit in best.items()}


def _spread(ratios: dict[int, Fraction], default: Fraction, group: Array) -> tuple[Array, Array]:
    """The numerator and the denominator of each event's ratio."""
    table = np.empty((int(group.max()) + 1, 2), dtype=object)
    table[:] = default.as_integer_ratio()
    for key, ratio in ratios.items():
        table[key] = ratio.as_integer_ratio()
    if magnitude(table) < SAFE:
        table = table.astype(np.int64)
    return table[group, 0], table[group, 1]


def _whole(values: Array) -> Array:
    return np.clip(values, -SAFE / 2, SAFE / 2).astype(np.int64)
