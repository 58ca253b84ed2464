"""The third move: from two solutions, the best one that takes each event's time from either. It is a minimum cut."""

import numpy as np

from maxplan.arrays import Mask, Ticks
from maxplan.solver.cut import ENDLESS, source_side
from maxplan.solver.periodic.problem import Problem


def fused(problem: Problem, own: Ticks, other: Ticks) -> Ticks:
    """Both must hold. So does the result, and it is no worse than `own`."""
    in_limit = np.zeros(len(problem.links.source), dtype=bool)
    in_limit[problem.limits.link] = True
    # A cut cannot tell whether a limit holds. If one does not, no limit's laps may change.
    for held in (in_limit & False, in_limit):
        times = np.where(_taken(problem, own, other, held), other, own) % problem.period
        if problem.holds(times):
            return times if problem.cost(times) < problem.cost(own) else own
    return own


def _taken(problem: Problem, own: Ticks, other: Ticks, held: Mask) -> Mask:
    """The events that take the other time."""
    links, both = problem.links, (own, other)
    # By link: with neither end taken, only the target, only the source, and both.
    gaps = [then[links.target] - first[links.source] - links.lower for first in both for then in both]
    laps, slack = np.divmod(gaps, links.cycle)
    barred = (slack > links.span) | (held & (laps != laps[0]))
    part = problem.parts(barred[1] & barred[2])  # events that cannot part count as one, which is much quicker
    size, source, target, cost = (
        int(part.max()) + 1,
        part[links.source],
        part[links.target],
        links.weight * slack,
    )
    alone = np.bincount(target, cost[3] - cost[2], size) + np.bincount(source, cost[2] - cost[0], size)
    # Where parting would gain more than a cut can tell, it is priced higher than it is.
    parting = (cost[1] + cost[2] - cost[0] - cost[3]).clip(min=0)
    scale = ENDLESS / 4 / (np.abs(alone).sum() or 1)
    capacity = np.append(np.where(barred[1], ENDLESS, parting * scale), barred[2] * ENDLESS)
    tails, heads = np.append(target, source), np.append(source, target)
    used = (tails != heads) & (capacity > 0)
    chosen = source_side(np.rint(alone * scale), tails[used], heads[used], np.rint(capacity[used]))
    return np.asarray(chosen[part])
