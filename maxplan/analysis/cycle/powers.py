"""How the powers of a matrix behave: for a graph whose constraints all span one period, `x(k+1) = A ⊗ x(k)`."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import critical_of
from maxplan.arrays import Floats, magnitude
from maxplan.graph import maxplus
from maxplan.graph.first_order import first_order
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times
from maxplan.solver.components import inner_arcs
from maxplan.solver.paths import shortest_paths


class Powers(NamedTuple):
    cyclicity: int
    transient: int | None  # the least k from which `A^(k + cyclicity) = λ·cyclicity + A^k`
    no_transient: str  # why there is none
    eigenvectors: list[Times]  # one for each critical component


class Star(NamedTuple):
    states: list[str]
    matrix: Floats
    less: Fraction  # what was taken off every entry first: λ, where that is above 0


def powers(graph: EventGraph) -> Powers | None:
    """None where there is no circuit, or the graph is no such matrix."""
    critical, arcs = critical_of(graph), graph.arcs
    if critical.ratio is None or arcs.size > limits.DENSE_STATES or (arcs.periods != 1).any():
        return None
    starts = arcs.source[[circuit[0] for circuit in critical.circuit_arcs]]
    # The lengths of a component's circuits have the same divisor as the steps that its arcs skip.
    tight = arcs.take(critical.slack == 0)
    tight = tight.take(inner_arcs(tight).arcs)
    paths = shortest_paths(tight, np.ones_like(tight.time), starts)
    owner = shortest_paths(tight, np.zeros_like(tight.time), starts, np.arange(len(starts))).distance
    divisors = np.zeros(len(starts), dtype=np.int64)
    np.gcd.at(divisors, owner[tight.source], paths.distance[tight.source] + 1 - paths.distance[tight.target])
    cyclicity = math.lcm(*divisors.tolist())
    scale = critical.ratio.denominator * graph.scale
    vectors = [
        Times(graph, times, scale, known) for times, known in map(critical.eigenvector_from, starts[:, None])
    ]
    return Powers(cyclicity, *_transient(graph, critical.ratio, cyclicity), vectors)


def _transient(graph: EventGraph, ratio: Fraction, cyclicity: int) -> tuple[int | None, str]:
    """Once the equation holds, it holds for all later powers. So it is found by halving."""
    arcs, critical = graph.arcs, critical_of(graph)
    label = critical.components.label
    circling = set(label[arcs.source[label[arcs.source] == label[arcs.target]]].tolist())
    if circling - {label[arcs.source[circuit[0]]] for circuit in critical.circuit_arcs}:
        return (
            None,
            "a part of the matrix has a smaller cycle time of its own, so the powers never repeat as a whole",
        )
    cost = arcs.cost(ratio)
    cost = cost // (int(np.gcd.reduce(cost)) or 1)
    if arcs.size > limits.TRANSIENT_STATES or magnitude(cost) * (2 * limits.TRANSIENT + cyclicity) >= 2**53:
        return None, f"it is sought for up to {limits.TRANSIENT_STATES} rows, and entries of moderate size"
    squares = [maxplus.empty(arcs.size)]
    np.maximum.at(squares[0], (arcs.target, arcs.source), cost.astype(float))
    power, steps, lap = maxplus.identity(arcs.size), 0, maxplus.power(squares[0], cyclicity)

    def repeats(matrix: Floats) -> bool:
        return np.array_equal(maxplus.multiply(matrix, lap), matrix)

    if repeats(power):
        return 0, ""
    while not repeats(squares[-1]):
        if 2 ** (len(squares) - 1) >= limits.TRANSIENT:
            return None, f"it is above the limit of {limits.TRANSIENT:,}"
        squares.append(maxplus.multiply(squares[-1], squares[-1]))
    for doubling in reversed(range(len(squares) - 1)):
        if not repeats(further := maxplus.multiply(power, squares[doubling])):
            power, steps = further, steps + 2**doubling
    return steps + 1, ""


def star(graph: EventGraph) -> Star:
    """The Kleene star of the first-order matrix. With λ above 0 it has no limit, and that of `A − λ` is given."""
    system, less = first_order(graph), max(critical_of(graph).ratio or Fraction(0), Fraction(0))
    closure = maxplus.star(system.ticks * less.denominator - less.numerator)
    return Star(system.states, closure / (less.denominator * graph.scale), less / graph.scale)
