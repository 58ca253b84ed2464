"""The maximum cycle ratio, exactly, by circuit raising.

Take the ratio of some circuit, and look for potentials that prove no circuit better. Where the search
runs into a better circuit instead, take its ratio and look again.
"""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from maxplan.arrays import (
    SAFE,
    Array,
    Counts,
    Floats,
    Indices,
    Ticks,
    blocks,
    magnitude,
    totals,
    weighted_sum,
)
from maxplan.solver.arcs import Arcs
from maxplan.solver.by_period import prove_by_period
from maxplan.solver.chains import Chains, lay_out
from maxplan.solver.choice import Circuits, circuits_in
from maxplan.solver.relax import relax

_BUSY, _LEAP = 0.25, Fraction(101, 100)
_LARGE = 10_000  # arcs, from which a group is better solved alone


class Hint(NamedTuple):
    """A timetable to start from. It changes how fast the answer comes, never the answer."""

    planned: Ticks
    period: int


class Proof(NamedTuple):
    ratio: Fraction | None
    potential: Ticks  # keeps every arc at that ratio, in units of 1/denominator


def has_no_choice(arcs: Arcs) -> bool:
    """Whether no event waits for two others. Then the circuits can be read off, with no search."""
    if len(arcs.target) > arcs.size:
        return False
    waits = np.zeros(arcs.size, dtype=bool)
    waits[arcs.target] = True
    return bool(np.count_nonzero(waits) == len(arcs.target))


def max_ratio(arcs: Arcs, hint: Hint | None = None) -> Fraction | None:
    """The largest `sum(time) / sum(periods)` over the circuits, of which none may be a deadlock."""
    if not has_no_choice(arcs):
        return prove_ratio(arcs, hint).ratio
    choice = np.full(arcs.size, -1)
    choice[arcs.target] = np.arange(len(arcs.target))
    return _best_of(circuits_in(choice, arcs.source), arcs, None).get(0)


def prove_ratio(arcs: Arcs, hint: Hint | None = None) -> Proof:
    """The same ratio, with the potentials that prove it."""
    if not len(arcs.source):
        return Proof(None, np.zeros(arcs.size, dtype=np.int64))
    if hint and (found := prove_by_period(arcs, *hint)):
        return Proof(*found)
    chains, circuits = lay_out(arcs, partial(_looseness, arcs, hint))
    arcs, phase = chains.arcs, _phase(chains, hint)
    best = _best_of(circuits, arcs, None).get(0)
    trial, may_leap = _below_all(arcs) if best is None else best, True
    while True:
        potential, better, busy = relax(chains, arcs.cost(trial), _whole(phase, trial.numerator))
        if better is not None:
            trial = best = _best_of(better, arcs, None)[0]
            # While many events move, the answer is far off and small steps are dear: try a larger one.
            if may_leap and busy > _BUSY and best > 0:
                trial = Fraction(math.ceil(best * _LEAP))
        elif best is None or trial == best:
            return Proof(best, chains.restore(potential))
        else:
            trial, may_leap = best, False


def group_ratios(arcs: Arcs, group: Indices, hint: Hint | None = None) -> dict[int, Fraction]:
    """The same for groups of events that no arc joins. Groups with no ratio are left out."""
    owner = group[arcs.source]
    is_large = np.bincount(owner, minlength=1) >= _LARGE
    ratios: dict[int, Fraction] = {}
    for key in [*np.flatnonzero(is_large).tolist(), None]:
        part, events = arcs.take(~is_large[owner] if key is None else owner == key).compacted()
        own_hint = hint and hint._replace(planned=hint.planned[events])
        if key is None:
            ratios |= _side_by_side(part, group[events], own_hint) if part.size else {}
        elif (ratio := max_ratio(part, own_hint)) is not None:
            ratios[key] = ratio
    return ratios


def _side_by_side(arcs: Arcs, group: Indices, hint: Hint | None) -> dict[int, Fraction]:
    """Many small groups in one relaxation, each at its own ratio."""
    chains, first = lay_out(arcs, partial(_looseness, arcs, hint))
    ratios = _best_of(first, arcs, group)
    arcs, group, phase = chains.arcs, group[chains.event_of], _phase(chains, hint)
    while True:
        numerator, denominator = _spread(ratios, _below_all(arcs), group)
        cost = weighted_sum((denominator[arcs.source], arcs.time), (-numerator[arcs.source], arcs.periods))
        _, better, _ = relax(chains, cost, _whole(phase * numerator.astype(float), 1))
        if better is None:
            return ratios
        ratios |= _best_of(better, arcs, group)


def settle(arcs: Arcs, cost: Ticks, start: Ticks) -> tuple[Ticks, list[Indices]]:
    """The least potentials from `start` up that keep every arc; or else some circuits of positive cost."""
    if not len(cost):
        return start, []
    chains, _ = lay_out(arcs, lambda which: arcs.take(which).slack(cost[which], start).astype(float))
    potential, circuits, _ = relax(chains, cost, start[chains.event_of])
    return chains.restore(potential), [] if circuits is None else circuits.split()


def _looseness(arcs: Arcs, hint: Hint | None, which: Indices) -> Floats:
    """Slack in the timetable; with no timetable, the longest arc counts as the tightest."""
    _, source, target, time, periods = arcs.take(which)
    if hint is None:
        return -time.astype(float)
    span = (
        hint.planned.take(target).astype(float)
        - hint.planned.take(source)
        + periods.astype(float) * hint.period
    )
    return np.asarray(span - time.astype(float))


def _best_of(circuits: Circuits, arcs: Arcs, group: Indices | None) -> dict[int, Fraction]:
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


def _spread(ratios: dict[int, Fraction], default: Fraction, group: Indices) -> tuple[Ticks, Counts]:
    """The numerator and the denominator of each event's ratio."""
    table = np.empty((int(group.max()) + 1, 2), dtype=object)
    table[:] = default.as_integer_ratio()
    for key, ratio in ratios.items():
        table[key] = ratio.as_integer_ratio()
    if magnitude(table) < SAFE:
        table = table.astype(np.int64)
    return table[group, 0], table[group, 1]


def _below_all(arcs: Arcs) -> Fraction:
    return Fraction(min(int(arcs.time.min()), 0) * arcs.size - 1)


def _phase(chains: Chains, hint: Hint | None) -> Floats:
    """Planned times as shares of the period. Scaled to a ratio, they are where the potentials start."""
    return np.zeros(chains.arcs.size) if hint is None else hint.planned[chains.event_of] / float(hint.period)


def _whole(values: Array, factor: int) -> Ticks:
    result = np.empty(len(values), dtype=np.int64)
    for part in blocks(len(values)):
        result[part] = (values[part] * float(factor)).clip(-SAFE / 2, SAFE / 2)
    return result
