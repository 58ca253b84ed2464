"""Putting `every` back into a network that has it written out, wherever the copies still repeat each other.

Analyses work on the copies. Without this, mending one time would write out every row of the user's file.
A *family* is the copies of one segment; each row of `events` is a family of its own, after those.
"""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Labels, Mask, Ticks, encode, in_cyclic_order, run_starts
from maxplan.errors import InputError
from maxplan.formats.network.differences import source_rows
from maxplan.graph.retime import PAIRING_TABLES, arrivals_like, mark_long_stops
from maxplan.timetable.links import Railway, link
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, NEW_ROW, Network, Table, first_given

_COPY_NUMBER = re.compile(r"@\d+$")
# The keys in which copies that repeat each other still differ.
_OF_EACH_COPY = {
    "segments": ("id", "train", "departs", "arrives", "next", "skip"),
    "transfers": ("from", "to", "skip"),
    "constraints": ("from", "to", "skip"),
}


def with_repeats_folded(network: Network, read: Network) -> Network:
    """Returns a network that means the same, in rows as like those that were `read` as can be."""
    sources = source_rows(read.segments, network.segments)
    has_copies = read.segments.given("every").any() or (_Copies.of(sources).size > 1).any()
    is_written_out = has_copies and not network.segments.given("every").any()
    if not (is_written_out and network.allows_every):
        return network
    try:
        railway = link(network)
        repeats = _Repeats(railway, read)
        foldable = repeats.foldable_families()
        for is_folded in (foldable, np.zeros_like(foldable)):  # all that can be, or else none
            folded = repeats.fold(is_folded)
            if _mean_the_same(link(folded), railway):
                return folded
    except InputError:
        pass  # what is not sound is written as it is
    return network


class _Copies(NamedTuple):
    """The rows of a table, in groups that come from one row of the file."""

    group: Indices  # by row
    first: Indices  # by group: its first row
    size: Counts  # by group

    @classmethod
    def of(cls, sources: Indices) -> "_Copies":
        starts = run_starts(sources) | (sources == NEW_ROW)
        first = np.flatnonzero(starts)
        return cls(starts.cumsum() - 1, first, np.diff(np.append(first, len(sources))))

    @property
    def number(self) -> Counts:
        """Which of its group each row is, from 0."""
        return np.asarray(np.arange(len(self.group)) - self.first[self.group])

    def any_of_group(self, is_so: Mask) -> Mask:
        """Returns, for each row, whether it is so for any row of its group."""
        return np.asarray(np.bincount(self.group, is_so, len(self.first))[self.group] > 0)

    def varies(self, column: Array) -> Mask:
        """Returns, for each row, whether its group has several values."""
        return self.any_of_group(column != column[self.first[self.group]])


class _Links(NamedTuple):
    """The rows of a table that pairs events. Sources and targets are rows of the segments, then of the events."""

    table: Table
    read: Table  # each row as the file has it; blank for a new one
    copies: _Copies
    key: str  # of the target
    source: Indices
    target: Indices  # -1 for a train that ends
    suffix: Labels  # after the target's id
    wait: Ticks  # from the source to the target


class _Repeats:
    """Finds the families whose copies repeat each other, and makes one row of each."""

    def __init__(self, railway: Railway, read: Network) -> None:
        self.railway = railway
        network = railway.network
        self.network = network
        self.period = network.period or 1
        sources = source_rows(read.segments, network.segments)
        self.families = _Copies.of(np.append(sources, np.full(len(network.events), NEW_ROW)))
        self.ids = np.append(network.segments["id"], network.events["id"])
        self.departs = np.append(network.segments["departs"], network.events["at"])
        self.arrives = self.departs + np.append(network.planned_runs(), np.zeros_like(network.events["at"]))
        self.links = {
            pairing.name: self._links(pairing.name, pairing.target_key, read) for pairing in PAIRING_TABLES
        }

    def _links(self, name: str, key: str, read: Network) -> _Links:
        """Returns the links of the table `name`, whose column `key` names their targets."""
        railway = self.railway
        table = self.network.tables()[name]
        if name == "constraints":
            source = railway.before.row
            target = railway.after.row
            from_arrival = railway.before.arrival
            to_arrival = railway.after.arrival
        else:
            source = np.arange(len(table)) if name == "segments" else railway.feeder
            target = railway.onward if name == "segments" else railway.connection
            from_arrival = np.ones(len(table), dtype=bool)
            to_arrival = ~from_arrival
        start = np.where(from_arrival, self.arrives[source], self.departs[source])
        end = np.where(to_arrival, self.arrives[target], self.departs[target])
        wait = (end - start) % self.period + first_given(table["skip"], 0) * self.period
        old = read.tables()[name]
        sources = source_rows(old, table)
        with_blank_row = old.with_rows_of(Table.of(old.fields, {"from": [""]}))  # NEW_ROW takes the last
        suffix = np.where(to_arrival, ARRIVAL, "").astype(object)
        as_read = with_blank_row.take(sources)
        return _Links(table, as_read, _Copies.of(sources), key, source, target, suffix, wait)

    def foldable_families(self) -> Mask:
        """Returns, for each family, whether one row can stand for it and for the links that leave it."""
        family = self.families.group
        is_foldable = np.ones(len(self.families.first), dtype=bool)
        is_foldable[family[self._is_uneven()]] = False
        with_even_targets = is_foldable.copy()
        dependents = defaultdict(list)  # by family: those that must be written out if it is
        for name, links in self.links.items():
            is_foldable[family[links.source[self._differ(name, with_even_targets)]]] = False
            needs_target = links.copies.varies(links.target)
            for source, target in zip(family[links.source[needs_target]], family[links.target[needs_target]]):
                dependents[target].append(source)
        # The copies of a train are named after its first segment's, so a named train is written out whole.
        names = self.network.segments["train"]
        onward = self.railway.onward
        for row in np.flatnonzero((onward >= 0) & (names != "") & (names == names[onward])):
            dependents[family[row]].append(family[onward[row]])

        waiting = np.flatnonzero(~is_foldable).tolist()
        while waiting:
            for other in dependents.pop(waiting.pop(), ()):
                is_foldable[other] = False
                waiting.append(other)
        return is_foldable

    def _is_uneven(self) -> Mask:
        """Returns, for each segment and event, whether its family's ids or times are not those that `every` gives."""
        families = self.families
        count = families.size[families.group]
        stems = self.ids[families.first[families.group]]
        ids = [
            f"{stem}@{number + 1}" if number else stem
            for stem, number in zip(stems, families.number.tolist())
        ]
        return np.asarray(
            (self.ids != np.array(ids, dtype=object))
            | (self.period % count != 0)
            | families.varies((self.departs - families.number * (self.period // count)) % self.period)
            | families.varies(self.arrives - self.departs)
        )

    def _differ(self, name: str, is_folded: Mask) -> Mask:
        """Returns, for each link, whether one row cannot say the same for all copies of its source."""
        links = self.links[name]
        copies = links.copies
        family = self.families.group[links.source]
        count = copies.size[copies.group]
        number = self.families.number[links.source]
        is_for_all = (count == self.families.size[family]) & (number == copies.number)
        names_one_copy = (count == 1) & (number > 0)
        others = [column for key, column in links.table.columns.items() if key not in _OF_EACH_COPY[name]]
        differ = copies.any_of_group(~is_for_all & ~names_one_copy)
        for column in (family, *self._references(links, is_folded), *others):
            differ |= copies.varies(column)
        return differ

    def _references(self, links: _Links, is_folded: Mask) -> tuple[Labels, Counts]:
        """Returns each link's target and skip. The bare id of a folded family means any copy, and its skip counts copies."""
        family = self.families.group[links.target]
        first = self.families.first[family]
        of_copy = self.ids[links.target] + links.suffix
        is_bare = is_folded[family] & ((links.target == first) | (links.read[links.key] != of_copy))
        names = np.where(is_bare, self.ids[first] + links.suffix, of_copy)
        skips = links.wait // np.where(is_bare, self.period // self.families.size[family], self.period)
        ends = links.target < 0
        has_word_for_end = np.isin(links.read[links.key], ("none", "None", "NONE"))
        names[ends] = np.where(has_word_for_end, links.read[links.key], "none")[ends]
        return names, np.where(ends, first_given(links.read["skip"], 0), skips)

    def fold(self, is_folded: Mask) -> Network:
        """Returns the network with one row for each of these families, and for the links that leave them."""
        tables = {}
        stays = {}
        for name, links in self.links.items():
            names, skips = self._references(links, is_folded)
            keeps_zero = links.read["skip"] == 0
            if name == "segments":  # there, a 0 says that a long stop is meant
                keeps_zero |= links.copies.any_of_group(links.table["skip"] == 0)
            skips = np.where((skips == 0) & ~keeps_zero, MISSING, skips)
            table = links.table.with_columns({links.key: names, "skip": skips})
            if name == "segments":
                table = self._with_every(table, is_folded[links.copies.group])
            stays[name] = (links.copies.number == 0) | ~is_folded[self.families.group[links.source]]
            tables[name] = table.take(np.flatnonzero(stays[name]))

        rows = np.flatnonzero(stays["segments"])
        onward = self.railway.onward[rows]
        onward = np.where(onward >= 0, (stays["segments"].cumsum() - 1)[onward], -1)
        tables["segments"] = self._with_implied_next(tables["segments"], rows, is_folded)
        return mark_long_stops(self.railway._replace(network=self.network.with_tables(tables), onward=onward))

    def _with_every(self, segments: Table, is_folded: Mask) -> Table:
        """Returns the segments with `every` where they are folded, and with trains and arrivals as the file has them."""
        links = self.links["segments"]
        read = links.read
        count = links.copies.size[links.copies.group]
        every = self.period // count
        has_every = is_folded & ((count > 1) | (read["every"] == every))
        known = set(read["train"].tolist())
        names = []
        for name, old, is_one_for_all in zip(segments["train"], read["train"], is_folded):
            stem = name if name in known else _COPY_NUMBER.sub("", name)
            if not old and stem in known:  # it has its name from another segment of its train
                names.append("")
            else:
                names.append(stem if is_one_for_all else name)
        arrives = arrivals_like(read, segments["departs"], self.network.planned_runs(), self.period)
        every = np.where(has_every, every, MISSING)
        return segments.with_columns(
            {"every": every, "train": np.array(names, dtype=object), "arrives": arrives}
        )

    def _with_implied_next(self, segments: Table, rows: Indices, is_folded: Mask) -> Table:
        """Returns the segments without each `next` that the file left out, if it is still the line's next row."""
        links = self.links["segments"]
        family = links.copies.group[rows]
        line, _ = encode(segments["line"].tolist())
        later, earlier, _ = in_cyclic_order(line, rows)
        is_implied = np.zeros(len(rows), dtype=bool)
        is_implied[earlier] = segments["next"][earlier] == segments["id"][later]
        is_one_row = is_folded[family] | (links.copies.size[family] == 1)
        is_implied &= is_one_row & ~links.read.given("next")[rows]
        return segments.with_columns({"next": np.where(is_implied, "", segments["next"])})


def _mean_the_same(one: Railway, other: Railway) -> bool:
    """Returns whether two railways have the same trains, times, links and values."""
    return all(np.array_equal(a, b) for a, b in zip(_meaning(one), _meaning(other), strict=True))


def _meaning(railway: Railway) -> list[Array]:
    """Returns the columns that two railways share if they mean the same, however each is written."""
    network = railway.network
    trains = railway.trains()
    stop_skips = np.where(railway.leaves_early(), -1, first_given(network.segments["skip"], 0))
    columns = [
        network.segments["id"],
        network.segments["departs"] % (network.period or 1),
        network.planned_runs(),
        trains.names[trains.of_segment],
        railway.onward,
        stop_skips[railway.onward >= 0],
    ]
    for name, keys in _OF_EACH_COPY.items():
        table = network.tables()[name]
        columns += [table[key] for key in table.fields if key not in keys]
    for table in (network.transfers, network.constraints):
        columns += [table["from"], table["to"], first_given(table["skip"], 0)]
    return columns
