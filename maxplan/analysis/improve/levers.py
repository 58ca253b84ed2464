"""What can be changed in a network, and what each change does to its constraints and its tables.

A lever is one thing that can be changed: the trains on a segment, or a transfer. Its amount is a whole number: the
trains added, or 1 if the transfer is dropped.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.improve.improvement import Change, ChangeAction
from maxplan.analysis.improve.style import is_on_single_track, style_of
from maxplan.arrays import Counts, Indices, encode, total, weighted_sum
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import strong_components
from maxplan.timetable.edits import DropRows, SetValues, apply_edits
from maxplan.timetable.network import Network, first_given


class Demand(NamedTuple):
    """What a circuit that is too slow asks for: the amounts of its `levers` must add up to `least`."""

    levers: tuple[int, ...]
    least: int


class Levers(NamedTuple):
    """A lever for each segment; or, with `drops`, one for each transfer."""

    graph: EventGraph
    drops: bool
    owner: Indices  # by constraint: the lever that acts on it, or -1
    price: Counts  # by lever, as are the next two
    lowest: Counts  # the least amount: below 0 where trains may be taken away
    line: Indices  # trains may be moved between levers with the same number

    @classmethod
    def for_adding(cls, graph: EventGraph) -> "Levers":
        price = np.ones(len(graph.network.segments), dtype=np.int64)
        zeros = np.zeros_like(price)
        owner = style_of(graph).segment_of_constraint(graph)
        return cls(graph, drops=False, owner=owner, price=price, lowest=zeros, line=zeros)

    @classmethod
    def for_moving(cls, graph: EventGraph) -> "Levers":
        """Returns levers that add trains, and may take them from elsewhere on the line. For a counted file."""
        lowest = np.where(is_on_single_track(graph), 0, -graph.network.segments["trains"])
        return cls.for_adding(graph)._replace(lowest=lowest, line=_line_numbers(graph))

    @classmethod
    def for_dropping(cls, graph: EventGraph) -> "Levers":
        assert graph.row is not None
        is_transfer = graph.rule == Rule.TRANSFER
        passengers = graph.passengers[is_transfer]
        price = passengers // max(int(np.gcd.reduce(passengers)), 1)
        zeros = np.zeros_like(price)
        owner = np.where(is_transfer, graph.row, -1)
        return cls(graph, drops=True, owner=owner, price=price, lowest=zeros, line=zeros)

    def zero_amounts(self) -> Counts:
        return np.zeros(len(self.price), dtype=np.int64)

    def amounts_of_one(self, lever: int) -> Counts:
        """Returns the amounts in which this lever is 1, and all others are 0."""
        amounts = self.zero_amounts()
        amounts[lever] = 1
        return amounts

    def additions_at_platforms(self, amounts: Counts) -> Indices:
        """Returns the levers at which these amounts add a train at a station with a limited number of platforms."""
        if self.drops:
            return np.zeros(0, dtype=np.int64)
        segments = style_of(self.graph).segments_with_few_platforms(self.graph)
        return np.asarray(segments[amounts[segments] > 0])

    def without(self, levers: Indices) -> "Levers":
        """Returns a copy in which these levers act on nothing."""
        return self._replace(owner=np.where(np.isin(self.owner, levers), -1, self.owner))

    def arcs_after(self, amounts: Counts) -> tuple[Arcs, Indices]:
        """Returns the constraints after the change, and the number that each had before."""
        arcs = self.graph.arcs
        amount_of_arc = np.append(amounts, 0)[self.owner]  # an owner of -1 takes the appended 0
        if self.drops:
            kept = np.flatnonzero(amount_of_arc == 0)
            return arcs.take(kept), kept
        periods = weighted_sum((1, arcs.periods), (1, amount_of_arc))
        return arcs._replace(periods=periods), np.arange(len(periods))

    def demand(self, circuit: Indices, target: Fraction) -> Demand:
        """Returns what it takes to bring a slow circuit down to `target`, which is in ticks."""
        owners = self.owner[circuit]
        levers = tuple(sorted(owners[owners >= 0].tolist()))
        if self.drops:
            return Demand(levers, 1)
        arcs = self.graph.arcs
        trains_needed = math.ceil(total(arcs.time[circuit]) / target)
        return Demand(levers, trains_needed - total(arcs.periods[circuit]))

    def network_after(self, amounts: Counts) -> Network:
        network = self.graph.network
        rows = np.flatnonzero(amounts)
        if self.drops:
            return apply_edits(network, [DropRows("transfers", rows)])
        key = style_of(self.graph).train_column
        counts = first_given(network.segments[key][rows], 0) + amounts[rows]
        return apply_edits(network, [SetValues("segments", key, counts, rows)])

    def change(self, lever: int, amount: int) -> Change:
        """Returns one lever's amount as the user sees it."""
        if self.drops:
            transfers = self.graph.network.transfers
            return Change(
                action="drop_transfer",
                segment=transfers["from"][lever],
                connection=transfers["to"][lever],
                amount=Fraction(1),
                location=str(transfers.place(lever)),
                cycle_time=None,
            )
        action: ChangeAction = "add_train" if amount > 0 else "remove_train"
        return Change.of_segment(self.graph, action, lever, Fraction(abs(amount)))


def _line_numbers(graph: EventGraph) -> Indices:
    """Returns a number for each segment's line.

    Segments with no line belong together only as far as their trains run through.
    """
    vehicles = graph.arcs.take(graph.is_vehicle)
    both_ways = Arcs(
        vehicles.size,
        source=np.append(vehicles.source, vehicles.target),
        target=np.append(vehicles.target, vehicles.source),
        time=np.tile(vehicles.time, 2),
        periods=np.tile(vehicles.periods, 2),
    )
    loops = strong_components(both_ways).label[graph.departures]
    numbers, _ = encode([line or loop for line, loop in zip(graph.network.segments["line"], loops)])
    return numbers
