"""Which declared sections each segment runs over."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Floats, Indices, Mask, distinct, ranges, total
from maxplan.errors import error_at
from maxplan.timetable.links import Railway
from maxplan.timetable.ways import Hop, Way, WayFinder


class Passages(NamedTuple):
    """Each time that a segment runs over a section. One that skips stations has several."""

    # For each passage:
    segment: Indices
    section: Indices
    backwards: Mask  # against the section's own from and to
    enters: Floats  # the share of the segment's run that lies before the section; only 0 and 1 are exact
    leaves: Floats  # the share that is done at its other end

    ways: dict[Hop, Way]  # for each from and to of a segment: the stations that it is taken to pass
    covered: Mask  # for each segment: all of its way is declared

    @property
    def skipping(self) -> Indices:
        """The segments that pass stations with no time of their own."""
        return distinct(self.segment[(self.enters > 0) | (self.leaves < 1)])


def find_passages(railway: Railway) -> Passages:
    """Returns the passages of all segments. Raises InputError where trains stop inside a section."""
    network = railway.network
    segments = network.segments
    # Many segments have the same two ends, so the way is found once for each such hop.
    hop_of_segment, hops = railway.hops()
    quickest = np.full(len(hops), limits.MILLISECONDS)
    np.minimum.at(quickest, hop_of_segment, network.shortest_runs())
    finder = WayFinder(railway, dict(zip(hops, quickest.tolist())))
    finder.refuse_stops_inside_sections()
    ways = {hop: finder.way_of(hop) for hop in hops}

    steps_by_hop = [finder.steps_of(way) for way in ways.values()]
    step_count = np.array(list(map(len, steps_by_hop)), dtype=np.int64)
    first_step = step_count.cumsum() - step_count
    is_covered = step_count == [len(way) - 1 for way in ways.values()]

    passage_count = step_count[hop_of_segment]
    if total(passage_count) > limits.PASSAGES:
        message = f"trains pass sections over the limit of {limits.PASSAGES:,} times"
        raise error_at(network.sections.place(0), message)
    steps = list(chain.from_iterable(steps_by_hop))
    step_of_passage = ranges(first_step[hop_of_segment], passage_count)
    return Passages(
        segment=np.arange(len(segments)).repeat(passage_count),
        section=np.array([step.section for step in steps], dtype=np.int64)[step_of_passage],
        backwards=np.array([step.backwards for step in steps], dtype=bool)[step_of_passage],
        enters=np.array([step.enters for step in steps], dtype=float)[step_of_passage],
        leaves=np.array([step.leaves for step in steps], dtype=float)[step_of_passage],
        ways=ways,
        covered=is_covered[hop_of_segment],
    )
