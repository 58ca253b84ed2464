"""How the powers of A behave, for a graph whose constraints all span one period: `x(k+1) = A ⊗ x(k)`."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import Critical, critical_of
from maxplan.arrays import Floats, magnitude
from maxplan.graph import maxplus
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times
from maxplan.solver.components import inner_arcs
from maxplan.solver.paths import shortest_paths

_EXACT_IN_FLOAT = 2**53


class Powers(NamedTuple):
    cyclicity: int
    transient: int | None  # the least k from which `A^(k + cyclicity) = λ·cyclicity + A^k`
    why_no_transient: str
    eigenvectors: list[Times]  # one for each critical component


class _Transient(NamedTuple):
    steps: int | None
    why_none: str = ""


def powers_of(graph: EventGraph) -> Powers | None:
    """Returns how the powers repeat. None where there is no circuit, or the graph is no such matrix."""
    critical = critical_of(graph)
    if critical.ratio is None or graph.arcs.size > limits.DENSE_STATES or (graph.arcs.periods != 1).any():
        return None
    scale = critical.ratio.denominator * graph.scale
    basis = []
    for start in critical.circuit_starts:
        times, known = critical.eigenvector_from(np.array([start]))
        basis.append(Times(graph, times, scale, known))
    cyclicity = _cyclicity(critical)
    transient = _transient(critical, critical.ratio, cyclicity)
    return Powers(cyclicity, transient.steps, transient.why_none, basis)


def _cyclicity(critical: Critical) -> int:
    """Returns the least common multiple, over the critical components, of the divisor of their circuits' lengths."""
    starts = critical.circuit_starts
    tight = critical.arcs.take(critical.slack == 0)
    tight = tight.take(inner_arcs(tight).arcs)
    depth = shortest_paths(tight, np.ones_like(tight.time), starts).distance
    component = shortest_paths(tight, np.zeros_like(tight.time), starts, np.arange(len(starts))).distance
    # The lengths of a component's circuits have the same divisor as the steps that its arcs skip.
    skipped = depth[tight.source] + 1 - depth[tight.target]
    divisors = np.zeros(len(starts), dtype=np.int64)
    np.gcd.at(divisors, component[tight.source], skipped)
    return math.lcm(*divisors.tolist())


def _transient(critical: Critical, ratio: Fraction, cyclicity: int) -> _Transient:
    arcs = critical.arcs
    if _has_faster_component(critical):
        return _Transient(
            None,
            "a part of the matrix has a smaller cycle time of its own, so the powers never repeat as a whole",
        )
    cost = arcs.cost(ratio)
    cost = cost // (int(np.gcd.reduce(cost)) or 1)
    largest_entry = magnitude(cost) * (2 * limits.TRANSIENT + cyclicity)
    if arcs.size > limits.TRANSIENT_STATES or largest_entry >= _EXACT_IN_FLOAT:
        return _Transient(
            None, f"it is sought for up to {limits.TRANSIENT_STATES} rows, and entries of moderate size"
        )
    matrix = maxplus.empty(arcs.size)
    np.maximum.at(matrix, (arcs.target, arcs.source), cost.astype(float))
    return _first_power_that_repeats(matrix, cyclicity)


def _has_faster_component(critical: Critical) -> bool:
    """Returns whether some component has circuits, but no critical one."""
    arcs = critical.arcs
    label = critical.components.label
    is_inner = label[arcs.source] == label[arcs.target]
    with_circuits = set(label[arcs.source[is_inner]].tolist())
    return bool(with_circuits - set(label[critical.circuit_starts].tolist()))


def _first_power_that_repeats(matrix: Floats, cyclicity: int) -> _Transient:
    """Returns the least k with `A^(k + cyclicity) = A^k`, for a matrix whose λ is 0.

    Once the equation holds, it holds for all later powers. So k is found by doubling, and then by halving.
    """
    one_cycle = maxplus.power(matrix, cyclicity)

    def repeats(power: Floats) -> bool:
        return np.array_equal(maxplus.multiply(power, one_cycle), power)

    power = maxplus.identity(len(matrix))
    if repeats(power):
        return _Transient(0)
    squares = [matrix]  # A, A², A⁴, …
    while not repeats(squares[-1]):
        if 2 ** (len(squares) - 1) >= limits.TRANSIENT:
            return _Transient(None, f"it is above the limit of {limits.TRANSIENT:,}")
        squares.append(maxplus.multiply(squares[-1], squares[-1]))
    exponent = 0  # of `power`, which never repeats
    for doubling in reversed(range(len(squares) - 1)):
        higher = maxplus.multiply(power, squares[doubling])
        if not repeats(higher):
            power = higher
            exponent += 2**doubling
    return _Transient(exponent + 1)
