"""What can be changed in a network, and what each change does to its constraints and its file."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, encode, total, weighted_sum
from maxplan.errors import InputError
from maxplan.graph.bounds import bounds
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import strong_components
from maxplan.timetable.network import Network, first_given


class Levers(NamedTuple):
    """One whole number for each segment (trains added) or for each transfer (1 if it is dropped)."""

    graph: EventGraph
    drops: bool
    owner: Indices  # by constraint: the lever that acts on it, or -1
    price: Counts
    lowest: Counts  # below 0 where trains may be taken away
    line: Indices  # within which they may be moved

    @classmethod
    def of(cls, graph: EventGraph, by: str) -> "Levers":
        if graph.railway is None or graph.row is None:
            raise InputError("improve needs a network that was read from a file")
        if by not in ("adding", "moving", "dropping"):
            raise InputError(f"by must be adding, moving, dropping or shifting, not {by}")
        if by == "moving" and graph.timed:
            raise InputError(
                "--by moving does not apply to a timed file, where the planned times say where each train is. "
                "Use --by adding or --by dropping."
            )
        if by == "dropping":
            is_transfer = graph.rule == Rule.TRANSFER
            weight = graph.passengers[is_transfer]
            price = weight // max(int(np.gcd.reduce(weight)), 1)
            none = np.zeros_like(price)
            return cls(graph, True, np.where(is_transfer, graph.row, -1), price, none, none)
        segments = graph.network.segments
        acts, lever = (
            (graph.rule == Rule.TURNAROUND, graph.row)
            if graph.timed
            else (graph.includes_run, graph.arcs.source)
        )
        if (
            graph.timed and not graph.network.is_imported
        ):  # one more train stands there for a whole period more
            capped = bounds(graph)
            acts[capped.arcs[capped.longest < graph.planned_spans(capped.arcs) + graph.period]] = False
        price = np.ones(len(segments), dtype=np.int64)
        # Single track has room for one train, so in a counted file its segments keep their counts.
        is_fixed = np.isin(graph.departures, graph.arcs.source[graph.rule == Rule.SINGLE_TRACK]) & (
            not graph.timed
        )
        lowest = line = 0 * price
        if by == "moving":
            # Segments with no line belong together only as far as their trains run through.
            trains = graph.arcs.take(graph.is_vehicle)
            loop = strong_components(
                Arcs(trains.size, *map(np.append, trains[1:], trains.reverse()[1:]))
            ).label
            lowest, line = (
                np.where(is_fixed, 0, -segments["trains"]),
                encode([name or loop[at] for at, name in enumerate(segments["line"])])[0],
            )
        return cls(graph, False, np.where(acts, lever, -1), price, lowest, line).without(
            np.flatnonzero(is_fixed)
        )

    def nothing(self) -> Counts:
        return np.zeros(len(self.price), dtype=np.int64)

    def only(self, lever: int) -> Counts:
        amounts = self.nothing()
        amounts[lever] = 1
        return amounts

    def at_platforms(self, amounts: Counts) -> Indices:
        """The levers that these amounts pull at a station with a limited number of platforms."""
        railway = self.graph.railway
        if self.drops or railway is None or not self.graph.timed:
            return np.zeros(0, dtype=np.int64)
        return np.flatnonzero((amounts > 0) & (railway.at_station("platforms") > 0))

    def without(self, levers: Indices) -> "Levers":
        return self._replace(owner=np.where(np.isin(self.owner, levers), -1, self.owner))

    def applied(self, amounts: Counts) -> tuple[Arcs, Indices]:
        """The constraints after the change, and the number that each had before."""
        arcs, amount = self.graph.arcs, np.append(amounts, 0)[self.owner]
        if self.drops:
            kept = np.flatnonzero(amount == 0)
            return arcs.take(kept), kept
        return arcs._replace(periods=weighted_sum((1, arcs.periods), (1, amount))), np.arange(len(amount))

    def demand(self, circuit: Indices, target: Fraction) -> tuple[tuple[int, ...], int]:
        """The levers on a circuit that is too slow, and the least that they must add up to."""
        arcs, owners = self.graph.arcs, self.owner[circuit]
        need = (
            1 if self.drops else math.ceil(total(arcs.time[circuit]) / target) - total(arcs.periods[circuit])
        )
        return tuple(sorted(owners[owners >= 0].tolist())), need

    def network(self, amounts: Counts) -> Network:
        network = self.graph.network
        if self.drops:
            return network._replace(transfers=network.transfers.take(amounts == 0))
        key = "skip" if self.graph.timed else "trains"
        column = np.where(
            amounts == 0, network.segments[key], first_given(network.segments[key], 0) + amounts
        )
        return network._replace(segments=network.segments.changed({key: column}))
