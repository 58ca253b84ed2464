"""The constraints on declared sections: single track, headways, and no overtaking."""

from collections.abc import Iterator

import numpy as np

from maxplan.arrays import Counts, Indices, Mask, Ticks, group_by, run_starts
from maxplan.errors import Problems, some_of
from maxplan.graph.rules import Part, Rule
from maxplan.graph.track.points import Runs, link
from maxplan.graph.track.routes import Passages
from maxplan.timetable.network import Network, first_given
from maxplan.timetable.values import SECOND

# Neighbours in the order imply all other pairs. So that a pile-up is listed in full, trains up to so many
# places apart are linked too, where they conflict.
_FURTHEST = 8


def clearances(network: Network) -> Ticks:
    """By section."""
    return first_given(network.sections["clearance"], network.default("clearance"), 0)


def headways(network: Network, passages: Passages) -> Ticks:
    """By passage: the longer of the section's and the train's own, else the default, else an instant."""
    own = np.maximum(
        network.segments["headway"][passages.segment], network.sections["headway"][passages.section]
    )
    return first_given(own, network.default("headway"), SECOND)


class Queue:
    """Passages in the order of their planned entries, round the period, for each of some groups."""

    def __init__(self, runs: Runs, passages: Passages, group: Indices, members: Mask) -> None:
        enters, leaves = (runs.time(passages.segment, share) for share in (passages.enters, passages.leaves))
        self.lap = -(enters // runs.period)  # brings each entry into period 0
        self.enters, self.leaves = enters + self.lap * runs.period, leaves + self.lap * runs.period
        rows = np.flatnonzero(members)
        self.order = rows[np.lexsort((self.leaves[rows], self.enters[rows], group[rows]))]
        starts = np.flatnonzero(run_starts(group[self.order]))
        sizes = np.diff(starts, append=len(rows))
        self._start, self._size = starts.repeat(sizes), sizes.repeat(sizes)

    def behind(self, places: int) -> tuple[Indices, Counts]:
        """For each passage in `order`: the one so many places behind it, and how many periods later that is."""
        wraps, at = np.divmod(np.arange(len(self.order)) - self._start + places, self._size)
        return self.order[self._start + at], wraps


def timed_parts(network: Network, runs: Runs, passages: Passages) -> Iterator[Part]:
    yield from _opposing(network, runs, passages)
    way, gap = 2 * passages.section + passages.backwards, headways(network, passages)
    for share in (passages.enters, passages.leaves):
        cause, effect = runs.cause(passages.segment, share), runs.effect(passages.segment, share)
        # A train with no event at this end hands no delay on, so those that have one form a queue of their own.
        exact = share % 1 == 0
        for members in [exact] if exact.all() else [exact, np.ones_like(exact)]:
            queue = Queue(runs, passages, way, members)
            for places in range(1, _FURTHEST + 1):
                first, (then, wraps) = queue.order, queue.behind(places)
                ends = (
                    cause.take(first).later(queue.lap[first]),
                    effect.take(then).later(queue.lap[then] + wraps),
                )
                part = link(*ends, gap[then], Rule.FOLLOWING, passages.section[first])
                wanted = (runs.slack(part) < 0) | (places == 1)
                if not wanted.any():
                    break
                yield _chosen(part, wanted & ((members is exact) | ~(exact[first] & exact[then])))


def _opposing(network: Network, runs: Runs, passages: Passages) -> Iterator[Part]:
    """Against opposing trains, a segment holds each of its sections from its departure to its arrival."""
    queue = Queue(runs, passages, passages.section, network.sections["tracks"][passages.section] == 1)
    ones, first = np.ones(len(passages.segment)), queue.order
    frees = runs.cause(passages.segment, ones).later(queue.lap).take(first)
    claims, section = runs.effect(passages.segment, 0 * ones).later(queue.lap), passages.section[first]
    for places in range(1, _FURTHEST + 1):
        then, wraps = queue.behind(places)
        part = link(
            frees, claims.take(then).later(wraps), clearances(network)[section], Rule.SINGLE_TRACK, section
        )
        wanted = (runs.slack(part) < 0) | (places == 1)
        if not wanted.any():
            break
        yield _chosen(part, wanted & (passages.backwards[first] != passages.backwards[then]))


def _chosen(part: Part, which: Mask) -> Part:
    return Part(
        part.source[which],
        part.target[which],
        part.time[which],
        part.periods[which],
        part.rule,
        part.row[which],
    )


def counted_parts(network: Network, passages: Passages) -> Iterator[Part]:
    """With no times, the order is known only for one train each way, of which one is on the single track.

    Raises InputError for any other section.
    """
    segments, sections, problems = network.segments, network.sections, Problems()
    order, bounds = group_by(passages.section, len(sections))
    for row in range(len(sections)):
        own = order[bounds[row] : bounds[row + 1]]
        both, name = passages.segment[own], f"section {sections['from'][row]}–{sections['to'][row]}"
        ids, trains = some_of(segments["id"][both]), segments["trains"][both]
        if len(own) > len(set(passages.backwards[own].tolist())):
            message = f"{name} carries {ids}, and a counted file does not say in what order they run"
            problems.add(sections.place(row), message, "Use the timed style, with departs and arrives.")
        elif len(own) == 2 and sections["tracks"][row] == 1:
            if trains.sum() != 1:
                message = f"{name} is single track, but {ids} have {trains.sum()} trains, so it is not clear which goes first"
                hint = "Choose an instant at which exactly one train is on them, or use the timed style."
                problems.add(sections.place(row), message, hint)
            time = segments["run"][both] + clearances(network)[row]
            yield Part(both, both[::-1], time, trains, Rule.SINGLE_TRACK, np.full(2, row))
    problems.raise_any()
    segment = passages.segment
    yield Part(
        segment, segment, headways(network, passages), np.ones_like(segment), Rule.FOLLOWING, passages.section
    )
