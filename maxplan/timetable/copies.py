"""Writing `every` out: one row for each copy, linked to the copy of its target that follows it."""

import numpy as np

from maxplan import limits
from maxplan.arrays import Counts, Indices, Labels, Mask, Ticks, ranges, total
from maxplan.errors import error_at
from maxplan.timetable.names import ARRIVAL, References
from maxplan.timetable.network import MISSING, Network, Table, first_given


def count_copies(network: Network) -> Counts:
    """How often each segment runs in a period."""
    if not (network.timed and network.period):
        return np.ones(len(network.segments), dtype=np.int64)
    copies: Counts = np.maximum(network.period // first_given(network.segments["every"], network.period), 1)
    return copies


def write_out(
    network: Network, onward: References, ends: dict[str, tuple[References, References]], leaves_early: Mask
) -> Network:
    """The same network with no `every`. `onward` and `ends` are its resolved references."""
    copier = _Copier(network)
    segments = network.segments.take(copier.original[: copier.segments])
    goes_on = np.flatnonzero(onward.row[copier.original[: copier.segments]] >= 0)
    following, skip = np.full(len(segments), "none", dtype=object), np.zeros(len(segments), dtype=np.int64)
    rows = copier.original[goes_on]
    target = References(*(column[rows] for column in onward))
    back = leaves_early[rows]  # a slip stays with the copy that it was meant for, to be found there
    passed = np.where(back, -1, segments["skip"][goes_on])
    following[goes_on], skip[goes_on] = copier.follow(copier.arrives[goes_on], target, passed)
    skip = np.where(segments.given("skip"), skip, MISSING)
    columns = {"id": copier.ids, "departs": copier.departs, "arrives": copier.arrives}
    columns = {key: column[: copier.segments] for key, column in columns.items()}
    transfer_from, transfer_to = ends["transfers"]
    return network._replace(
        segments=segments.changed({**columns, "every": None, "next": following, "skip": skip}),
        transfers=copier.links(network.transfers, transfer_from, transfer_to, from_arrival=True),
        constraints=copier.links(network.constraints, *ends["constraints"], from_arrival=False),
    )


class _Copier:
    """Rows are those of the segments, then those of the events, which have one copy each."""

    def __init__(self, network: Network) -> None:
        self.period = network.period or 1
        self.copies = np.append(count_copies(network), np.ones(len(network.events), dtype=np.int64))
        self.first = self.copies.cumsum() - self.copies
        self.original = np.repeat(np.arange(len(self.copies)), self.copies)
        self.segments = len(self.original) - len(network.events)
        number = np.arange(len(self.original)) - self.first[self.original]
        ids = np.append(network.segments["id"], network.events["id"])[self.original]
        self.ids = np.array(
            [f"{name}@{n + 1}" if n else name for name, n in zip(ids, number.tolist())], dtype=object
        )
        departs = np.append(network.segments["departs"], network.events["at"])
        run = np.append(network.planned_runs(), np.zeros(len(network.events), dtype=np.int64))
        self.departs = departs[self.original] + number * (self.period // self.copies[self.original])
        self.arrives = self.departs + run[self.original]

    def _meant(self, found: References) -> tuple[Indices, Counts]:
        """The first copy that each reference means, and how many."""
        return self.first[found.row] + found.copy, np.where(found.copy > 0, 1, self.copies[found.row])

    def _names(self, rows: Indices, arrival: Mask) -> Labels:
        return np.where(arrival, self.ids[rows] + ARRIVAL, self.ids[rows])

    def follow(self, after: Ticks, target: References, skip: Counts) -> tuple[Labels, Counts]:
        """The copy of each target that is met from time `after`, and the whole periods that pass first."""
        first, count = self._meant(target)
        step = self.period // count
        start = np.where(target.arrival, self.arrives[first], self.departs[first])
        met, skip = -((start - after) // step), first_given(skip, 0)
        return self._names(first + (met + skip) % count, target.arrival), skip // count

    def links(self, table: Table, source: References, target: References, *, from_arrival: bool) -> Table:
        first, count = self._meant(source)
        if total(count) > limits.ROWS:
            raise error_at(table.place(0), f"with every written out, over the limit of {limits.ROWS:,} rows")
        rows, copy = np.repeat(np.arange(len(table)), count), ranges(first, count)
        arrival = source.arrival[rows]
        after = np.where(arrival | from_arrival, self.arrives[copy], self.departs[copy])
        to, skip = self.follow(after, References(*(column[rows] for column in target)), table["skip"][rows])
        return table.take(rows).changed({"from": self._names(copy, arrival), "to": to, "skip": skip})
