"""The third move: from two solutions, the best one that takes each event's time from either. It is a minimum cut."""

import numpy as np

from maxplan.arrays import Mask, Ticks
from maxplan.solver.cut import ENDLESS, source_side
from maxplan.solver.periodic.problem import Problem

# Which ends of a link take the other time. These are the rows of the tables in `_events_to_switch`.
_NEITHER, _TARGET, _SOURCE, _BOTH = range(4)


def fuse(problem: Problem, base: Ticks, other: Ticks) -> Ticks:
    """Returns times that take each event from `base` or from `other`, and are no worse than `base`.

    Both must hold, and so does the result.
    """
    no_links = np.zeros(len(problem.links.source), dtype=bool)
    in_limit = no_links.copy()
    in_limit[problem.limits.link] = True
    # A cut cannot tell whether a limit holds. If one does not, no limit's laps may change.
    for keeps_laps in (no_links, in_limit):
        times = np.where(_events_to_switch(problem, base, other, keeps_laps), other, base) % problem.period
        if problem.holds(times):
            return times if problem.cost(times) < problem.cost(base) else base
    return base


def align_and_fuse(problem: Problem, first: Ticks, second: Ticks) -> Ticks:
    """Returns the better of two solutions, with what is better in the other.

    The worse one is first turned round the period, so that most of the weight lies where it does in the better.
    """
    links = problem.links
    better, worse = sorted((first, second), key=problem.cost)
    turn_by_link = (better - worse)[links.source] % problem.period
    weight = np.where(links.is_bounded, 0, links.weight) + 1e-9
    votes = np.bincount(turn_by_link, weight, problem.period)
    # A turn also gets a part of the votes for those up to two steps from it.
    smooth_votes = sum(np.roll(votes, steps) * (3 - abs(steps)) for steps in range(-2, 3))
    return fuse(problem, better, worse + np.argmax(smooth_votes))


def _events_to_switch(problem: Problem, base: Ticks, other: Ticks, keeps_laps: Mask) -> Mask:
    """Returns the events that take the other time. The links in `keeps_laps` keep their laps."""
    links = problem.links
    gaps = [
        target_times[links.target] - source_times[links.source] - links.lower
        for source_times in (base, other)
        for target_times in (base, other)
    ]
    laps, slack = np.divmod(gaps, links.cycle)
    is_barred = (slack > links.span) | (keeps_laps & (laps != laps[_NEITHER]))
    cost = links.weight * slack

    # Events that cannot part count as one node, which is much quicker.
    node = problem.parts(is_barred[_TARGET] & is_barred[_SOURCE])
    count = int(node.max()) + 1
    source = node[links.source]
    target = node[links.target]
    alone = np.bincount(target, cost[_BOTH] - cost[_SOURCE], count)
    alone = alone + np.bincount(source, cost[_SOURCE] - cost[_NEITHER], count)
    # Where parting would gain more than a cut can tell, it is priced higher than it is.
    parting = (cost[_TARGET] + cost[_SOURCE] - cost[_NEITHER] - cost[_BOTH]).clip(min=0)

    scale = ENDLESS / 4 / (np.abs(alone).sum() or 1)
    only_target = np.where(is_barred[_TARGET], ENDLESS, parting * scale)
    only_source = np.where(is_barred[_SOURCE], ENDLESS, 0)
    capacity = np.append(only_target, only_source)
    tails = np.append(target, source)
    heads = np.append(source, target)
    used = (tails != heads) & (capacity > 0)
    chosen = source_side(np.rint(alone * scale), tails[used], heads[used], np.rint(capacity[used]))
    return np.asarray(chosen[node])
