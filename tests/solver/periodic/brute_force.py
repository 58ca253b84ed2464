"""Small seeded problems, and their answers by trying every timetable. No method of `Problem` is used for that."""

import time
from itertools import product

import numpy as np

from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.problem import Limits, Links, Problem


def random_problem(seed, *, size=5, period=6, bounded=0.4, limits=2):
    """Returns a train through all events, with further links and limits. Each has a reason of its own.

    `bounded` is the chance that a link's span rules out some slack.
    """
    rng = np.random.default_rng(seed)
    ends = [(event, event + 1) for event in range(size - 1)]
    ends += [rng.choice(size, 2, replace=False) for _ in range(2)]
    cycle = rng.choice([period, period, period // 2], len(ends)).tolist()

    # A limit is on three links a → b → c and a → c, so that the times cancel in `laps(ab) + laps(bc) - laps(ac)`.
    first_in_limit = len(ends)
    for _ in range(limits):
        a, b, c = rng.choice(size, 3, replace=False)
        ends += [(a, b), (b, c), (a, c)]
        cycle += [period] * 3

    count = len(ends)
    cycle = np.array(cycle)
    source, target = np.array(ends).T
    links = Links(
        source=source,
        target=target,
        lower=rng.integers(0, period, count),
        span=np.where(rng.random(count) < bounded, rng.integers(0, cycle), cycle - 1),
        cycle=cycle,
        weight=rng.integers(1, 10, count).astype(float),
        along=np.arange(count) < size - 1,
        reason=np.arange(count),
    )
    sign = rng.choice([1, -1], limits)
    rules = Limits(
        limit=np.arange(limits).repeat(3),
        link=np.arange(first_in_limit, count),
        factor=np.outer(sign, [1, 1, -1]).ravel(),
        bound=-sign,
        reason=count + np.arange(limits),
    )
    return Problem(size, period, links, rules)


def solvable_problems(count, **options):
    """Yields so many problems that have a solution: each with all its solutions, and random numbers of its own."""
    seed = 0
    while count:
        problem = random_problem(seed, **options)
        solutions = all_solutions(problem)
        if len(solutions):
            yield problem, solutions, np.random.default_rng(seed)
            count -= 1
        seed += 1


def all_rows(choices, length):
    """Returns every row of this length that can be made of the choices."""
    return np.array(list(product(choices, repeat=length)))


def laps_and_slack(problem, times):
    """Returns both by link, for one timetable or for a table with one in each row."""
    links = problem.links
    return np.divmod(times[..., links.target] - times[..., links.source] - links.lower, links.cycle)


def cost(problem, times):
    _, slack = laps_and_slack(problem, times)
    return slack @ problem.links.weight


def holds(problem, times, reasons=None):
    """Returns whether the times keep all requirements, or those with these reasons."""
    links = problem.links
    limits = problem.limits
    laps, slack = laps_and_slack(problem, times)
    factors = np.zeros((len(links.source), len(limits.bound)), dtype=int)
    factors[limits.link, limits.limit] = limits.factor
    is_broken = np.concatenate([slack > links.span, laps @ factors > limits.bound], axis=-1)
    if reasons is not None:
        is_broken &= np.isin(np.append(links.reason, limits.reason), reasons)
    return ~is_broken.any(axis=-1)


def all_solutions(problem, reasons=None):
    table = all_rows(range(problem.period), problem.size)
    return table[holds(problem, table, reasons)]


def least_cost(problem, table):
    """Returns the least cost of the rows that hold."""
    return cost(problem, table[holds(problem, table)]).min()


def effort_of(sweeps):
    """Returns an effort that the clock does not end."""
    return Effort(time.time() + 3600, sweeps)
