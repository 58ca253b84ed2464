"""The maximum cycle ratio, exactly, by circuit raising.

Take the ratio of some circuit, and look for potentials that prove no circuit better. Where the search
runs into a better circuit instead, take its ratio and look again.
"""

import math
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from maxplan.arrays import (
    SAFE,
    Counts,
    Floats,
    Indices,
    Ticks,
    blocks,
    magnitude,
    totals,
    weighted_sum,
)
from maxplan.solver.arcs import Arcs, Proof
from maxplan.solver.by_period import prove_by_period
from maxplan.solver.chains import Chains, lay_out
from maxplan.solver.choice import Circuits, circuits_in
from maxplan.solver.relax import relax

_BUSY = 0.25  # while more than this share of the events still move, the answer is far off
_LEAP = Fraction(101, 100)  # then a ratio this much higher is tried
_LARGE = 10_000  # arcs, from which a group is better solved alone


class Hint(NamedTuple):
    """A timetable to start from. It changes how fast the answer comes, never the answer."""

    planned: Ticks
    period: int


class Settlement(NamedTuple):
    potential: Ticks  # the least that keep every arc, unless there are circuits
    circuits: list[Indices]  # the arcs of some circuits of positive cost, which no potentials can keep


class RatioSearch:
    """The maximum cycle ratio of some arcs, and its proof. Each is worked out once, when it is asked for."""

    def __init__(self, arcs: Arcs, hint: Hint | None = None) -> None:
        self._arcs = arcs
        self._hint = hint

    @cached_property
    def ratio(self) -> Fraction | None:
        """The ratio alone. Where no event waits for two others, it is read off the circuits with no search."""
        choice = _only_choice(self._arcs)
        if choice is None:
            return self.proof.ratio
        return _best_ratio(circuits_in(choice, self._arcs.source), self._arcs)

    @cached_property
    def proof(self) -> Proof:
        return prove_ratio(self._arcs, self._hint)


def max_ratio(arcs: Arcs, hint: Hint | None = None) -> Fraction | None:
    """Returns the largest `sum(time) / sum(periods)` over the circuits, of which none may be a deadlock."""
    return RatioSearch(arcs, hint).ratio


def prove_ratio(arcs: Arcs, hint: Hint | None = None) -> Proof:
    """Returns the maximum cycle ratio, with the potentials that prove it."""
    if not len(arcs.source):
        return Proof(None, np.zeros(arcs.size, dtype=np.int64))
    proof = prove_by_period(arcs, hint.planned, hint.period) if hint else None
    return proof or _prove_by_raising(arcs, hint)


def group_ratios(arcs: Arcs, group: Indices, hint: Hint | None = None) -> dict[int, Fraction]:
    """Returns the maximum cycle ratio of each group of events that has one. No arc may join two groups."""
    arc_group = group[arcs.source]
    is_large = np.bincount(arc_group, minlength=1) >= _LARGE
    ratios: dict[int, Fraction] = {}
    for key in np.flatnonzero(is_large).tolist():
        large, events = arcs.take(arc_group == key).drop_unused_events()
        ratio = max_ratio(large, _hint_for(events, hint))
        if ratio is not None:
            ratios[key] = ratio
    small, events = arcs.take(~is_large[arc_group]).drop_unused_events()
    if small.size:
        ratios |= _small_group_ratios(small, group[events], _hint_for(events, hint))
    return ratios


def settle(arcs: Arcs, cost: Ticks, start: Ticks) -> Settlement:
    """Returns the least potentials from `start` up that keep every arc; or else some circuits of positive cost."""
    if not len(cost):
        return Settlement(start, [])

    def slack_at_start(which: Indices) -> Floats:
        return arcs.take(which).slack(cost[which], start).astype(float)

    chains, _ = lay_out(arcs, slack_at_start)
    result = relax(chains, cost, start[chains.event_of])
    circuits = [] if result.circuits is None else result.circuits.split()
    return Settlement(chains.restore(result.potential), circuits)


def _only_choice(arcs: Arcs) -> Indices | None:
    """Returns each event's one incoming arc, or -1; None if some event has two."""
    if len(arcs.target) > arcs.size:
        return None
    choice = np.full(arcs.size, -1)
    choice[arcs.target] = np.arange(len(arcs.target))
    return choice if np.count_nonzero(choice >= 0) == len(arcs.target) else None


def _prove_by_raising(arcs: Arcs, hint: Hint | None) -> Proof:
    """Returns the ratio and its potentials, by the method at the top of this file."""
    chains, first_circuits = lay_out(arcs, partial(_looseness, arcs, hint))
    arcs = chains.arcs
    phase = _phase(chains, hint)
    best = _best_ratio(first_circuits, arcs)
    trial = _ratio_below_all(arcs) if best is None else best
    may_leap = True
    while True:
        result = relax(chains, arcs.cost(trial), _start_potential(phase, trial.numerator))
        if result.circuits is not None:
            best = _best_ratio(result.circuits, arcs)
            assert best is not None  # a circuit of positive cost that spans no period is a deadlock
            # While many events move, the answer is far off and small steps are dear: try a larger one.
            should_leap = may_leap and result.moving_share > _BUSY and best > 0
            trial = Fraction(math.ceil(best * _LEAP)) if should_leap else best
        elif best is None or trial == best:
            return Proof(best, chains.restore(result.potential))
        else:  # the leap went too far
            trial = best
            may_leap = False


def _small_group_ratios(arcs: Arcs, group: Indices, hint: Hint | None) -> dict[int, Fraction]:
    """Returns the ratios of many small groups. They share each relaxation, each at its own ratio."""
    chains, first_circuits = lay_out(arcs, partial(_looseness, arcs, hint))
    ratios = _best_ratio_by_group(first_circuits, arcs, group)
    arcs = chains.arcs
    group = group[chains.event_of]
    phase = _phase(chains, hint)
    while True:
        numerator, denominator = _ratio_by_event(ratios, _ratio_below_all(arcs), group)
        cost = weighted_sum((denominator[arcs.source], arcs.time), (-numerator[arcs.source], arcs.periods))
        better = relax(chains, cost, _start_potential(phase * numerator.astype(float), 1)).circuits
        if better is None:
            return ratios
        ratios |= _best_ratio_by_group(better, arcs, group)


def _hint_for(events: Indices, hint: Hint | None) -> Hint | None:
    return None if hint is None else Hint(hint.planned[events], hint.period)


def _looseness(arcs: Arcs, hint: Hint | None, which: Indices) -> Floats:
    """Returns these arcs' slack in the timetable. With no timetable, the longest arc counts as the tightest."""
    if hint is None:
        return -arcs.time.take(which).astype(float)
    looseness = np.empty(len(which))
    for part in blocks(len(which)):
        some = arcs.take(which[part])
        span = hint.planned.take(some.target).astype(float) - hint.planned.take(some.source)
        span += some.periods.astype(float) * hint.period
        looseness[part] = span - some.time.astype(float)
    return looseness


def _best_ratio(circuits: Circuits, arcs: Arcs) -> Fraction | None:
    """Returns the ratio of the best of these circuits; None if none spans a period."""
    return _best_ratio_by_group(circuits, arcs, None).get(0)


def _best_ratio_by_group(circuits: Circuits, arcs: Arcs, group: Indices | None) -> dict[int, Fraction]:
    """Returns the exact ratio of each group's best circuit. With no groups, all are in group 0.

    Floats only rank the circuits: any one is a valid step.
    """
    time = totals(arcs.time[circuits.arcs], circuits.label, circuits.number)
    periods = totals(arcs.periods[circuits.arcs], circuits.label, circuits.number)
    circuit_group = np.zeros(circuits.number, dtype=np.int64)
    if group is not None:
        circuit_group[circuits.label] = group[arcs.source[circuits.arcs]]
    spanning = np.flatnonzero(periods > 0)
    rising = spanning[np.argsort(time[spanning].astype(float) / periods[spanning].astype(float))]
    best = dict(zip(circuit_group[rising].tolist(), rising.tolist()))  # each group's last one stays
    return {key: Fraction(int(time[circuit]), int(periods[circuit])) for key, circuit in best.items()}


def _ratio_by_event(ratios: dict[int, Fraction], default: Fraction, group: Indices) -> tuple[Ticks, Counts]:
    """Returns the numerator and the denominator of the ratio of each event's group."""
    table = np.empty((int(group.max()) + 1, 2), dtype=object)
    table[:] = default.as_integer_ratio()
    for key, ratio in ratios.items():
        table[key] = ratio.as_integer_ratio()
    if magnitude(table) < SAFE:
        table = table.astype(np.int64)
    return table[group, 0], table[group, 1]


def _ratio_below_all(arcs: Arcs) -> Fraction:
    """Returns a ratio that is lower than that of any circuit."""
    return Fraction(min(int(arcs.time.min()), 0) * arcs.size - 1)


def _phase(chains: Chains, hint: Hint | None) -> Floats:
    """Returns the planned times as shares of the period. Scaled to a ratio, they are where the potentials start."""
    if hint is None:
        return np.zeros(chains.arcs.size)
    return hint.planned[chains.event_of] / float(hint.period)


def _start_potential(phase: Floats, factor: int) -> Ticks:
    """Returns `phase * factor` as whole numbers, cut to a size that int64 can work with."""
    potential = np.empty(len(phase), dtype=np.int64)
    for part in blocks(len(phase)):
        potential[part] = (phase[part] * float(factor)).clip(-SAFE / 2, SAFE / 2)
    return potential
