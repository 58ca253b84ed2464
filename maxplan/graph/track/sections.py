"""The constraints on declared sections: single track, headways, and no overtaking."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Floats, Indices, Mask, Ticks, group_by, run_starts
from maxplan.errors import Problems, some_of
from maxplan.graph.rules import Part, Rule
from maxplan.graph.track.points import PlannedRuns, Points, keep_apart
from maxplan.graph.track.routes import Passages
from maxplan.timetable.network import Network, first_given
from maxplan.timetable.values import SECOND

# Constraints between neighbours in a queue imply those between all other pairs. So that a pile-up is listed
# in full, trains up to so many places apart are linked too, where they conflict.
_MOST_PLACES_APART = 8


def clearances(network: Network) -> Ticks:
    """Returns each section's clearance: its own, else the default, else 0."""
    return first_given(network.sections["clearance"], network.default("clearance"), 0)


def headways(network: Network, passages: Passages) -> Ticks:
    """Returns each passage's headway: the longer of its train's and its section's, else the default, else 1 s."""
    of_train = network.segments["headway"][passages.segment]
    of_section = network.sections["headway"][passages.section]
    longer = np.maximum(of_train, of_section)  # MISSING is below every time
    return first_given(longer, network.default("headway"), SECOND)


class Queue:
    """Passages in the order of their planned entries. The `members` of each `group` form a ring of their own."""

    def __init__(self, runs: PlannedRuns, passages: Passages, group: Indices, members: Mask) -> None:
        enters = runs.time(passages.segment, passages.enters)
        leaves = runs.time(passages.segment, passages.leaves)
        # For each passage:
        self.lap = -(enters // runs.period)  # the periods that bring its entry into period 0
        self.enters = enters + self.lap * runs.period
        self.leaves = leaves + self.lap * runs.period

        rows = np.flatnonzero(members)
        self.order = rows[np.lexsort((self.leaves[rows], self.enters[rows], group[rows]))]
        starts = np.flatnonzero(run_starts(group[self.order]))
        sizes = np.diff(starts, append=len(rows))
        # For each place in `order`:
        self._group_start = starts.repeat(sizes)
        self._group_size = sizes.repeat(sizes)

    def behind(self, places: int) -> tuple[Indices, Counts]:
        """Returns, for each passage in `order`, the one so many places behind it; and how many periods later."""
        place_in_group = np.arange(len(self.order)) - self._group_start
        wraps, place_behind = np.divmod(place_in_group + places, self._group_size)
        return self.order[self._group_start + place_behind], wraps


class _Spacing(NamedTuple):
    """How one passage keeps behind another. The arrays are by passage."""

    cause: Points  # the moment that the one behind it waits for
    effect: Points  # the moment at which it waits for the one ahead
    gap: Ticks  # how long it waits after that one
    rule: Rule
    section: Indices


class _Pairs(NamedTuple):
    """Pairs of passages that are equally many places apart in a queue, with a constraint for each."""

    first: Indices
    second: Indices
    part: Part
    is_needed: Mask  # they are neighbours, or they conflict

    def part_where(self, applies: Mask | bool) -> Part:
        """Returns the needed constraints of the pairs that the rule applies to."""
        part = self.part
        keep = self.is_needed & applies
        return Part(
            part.source[keep],
            part.target[keep],
            part.time[keep],
            part.periods[keep],
            part.rule,
            part.row[keep],
        )


def timed_parts(network: Network, runs: PlannedRuns, passages: Passages) -> Iterator[Part]:
    """Yields the constraints of a timed network. They keep the planned order of entry on each section."""
    yield from _against_opposing_trains(network, runs, passages)
    # One order at both ends of a section means that no train overtakes on it.
    yield from _behind_train_ahead(network, runs, passages, passages.enters)
    yield from _behind_train_ahead(network, runs, passages, passages.leaves)


def _against_opposing_trains(network: Network, runs: PlannedRuns, passages: Passages) -> Iterator[Part]:
    """Yields the constraints of single track. A segment holds each of its sections for its whole run."""
    is_single = network.sections["tracks"][passages.section] == 1
    queue = Queue(runs, passages, passages.section, is_single)
    frees = runs.cause(passages.segment, np.ones(len(passages.segment)))
    claims = runs.effect(passages.segment, np.zeros(len(passages.segment)))
    spacing = _Spacing(
        frees, claims, clearances(network)[passages.section], Rule.SINGLE_TRACK, passages.section
    )
    for pairs in _pairs_in_queue(runs, queue, spacing):
        yield pairs.part_where(passages.backwards[pairs.first] != passages.backwards[pairs.second])


def _behind_train_ahead(
    network: Network, runs: PlannedRuns, passages: Passages, share: Floats
) -> Iterator[Part]:
    """Yields the headways at one end of the sections, which each passage reaches at this share of its run."""
    direction = 2 * passages.section + passages.backwards  # a number for each direction of each section
    spacing = _Spacing(
        cause=runs.cause(passages.segment, share),
        effect=runs.effect(passages.segment, share),
        gap=headways(network, passages),
        rule=Rule.FOLLOWING,
        section=passages.section,
    )
    # A train with no event at this end hands no delay on, so those that have one form a queue of their own.
    has_event = share % 1 == 0
    for pairs in _pairs_in_queue(runs, Queue(runs, passages, direction, has_event), spacing):
        yield pairs.part_where(True)
    if not has_event.all():
        of_all = Queue(runs, passages, direction, np.ones_like(has_event))
        for pairs in _pairs_in_queue(runs, of_all, spacing):
            yield pairs.part_where(~(has_event[pairs.first] & has_event[pairs.second]))


def _pairs_in_queue(runs: PlannedRuns, queue: Queue, spacing: _Spacing) -> Iterator[_Pairs]:
    """Yields the neighbours in a queue, then those two places apart and so on, as long as any of them conflict."""
    first = queue.order
    cause = spacing.cause.take(first).later(queue.lap[first])
    for places in range(1, _MOST_PLACES_APART + 1):
        second, wraps = queue.behind(places)
        effect = spacing.effect.take(second).later(queue.lap[second] + wraps)
        part = keep_apart(cause, effect, spacing.gap[second], spacing.rule, spacing.section[first])
        is_needed = (runs.slack(part) < 0) | (places == 1)
        if not is_needed.any():
            return
        yield _Pairs(first, second, part, is_needed)


def counted_parts(network: Network, passages: Passages) -> list[Part]:
    """Returns the constraints of a counted network. Raises InputError for a section whose order is not known.

    With no times, it is known only for one segment each way, with one train on the two of a single track.
    """
    sections = network.sections
    problems = Problems()
    parts = []
    order, bounds = group_by(passages.section, len(sections))
    for row in range(len(sections)):
        on_section = order[bounds[row] : bounds[row + 1]]
        segments = passages.segment[on_section]
        directions = set(passages.backwards[on_section].tolist())
        if len(segments) > len(directions):
            ids = some_of(network.segments["id"][segments])
            message = (
                f"{_name(network, row)} carries {ids}, and a counted file does not say in what order they run"
            )
            problems.add(sections.place(row), message, "Use the timed style, with departs and arrives.")
        elif len(segments) == 2 and sections["tracks"][row] == 1:
            parts.append(_taking_turns(network, row, segments, problems))
    problems.raise_any()

    segment = passages.segment  # each follows itself, a period later
    headway = headways(network, passages)
    return [*parts, Part(segment, segment, headway, np.ones_like(segment), Rule.FOLLOWING, passages.section)]


def _taking_turns(network: Network, section: int, both: Indices, problems: Problems) -> Part:
    """Returns the constraints by which each of two opposing segments waits until the other has arrived."""
    segments = network.segments
    trains = segments["trains"][both]
    if trains.sum() != 1:
        problems.add(
            network.sections.place(section),
            f"{_name(network, section)} is single track, but {some_of(segments['id'][both])} have {trains.sum()} trains, so it is not clear which goes first",
            "Choose an instant at which exactly one train is on them, or use the timed style.",
        )
    time = segments["run"][both] + clearances(network)[section]
    return Part(both, both[::-1], time, periods=trains, rule=Rule.SINGLE_TRACK, row=np.full(2, section))


def _name(network: Network, section: int) -> str:
    return f"section {network.sections['from'][section]}–{network.sections['to'][section]}"
