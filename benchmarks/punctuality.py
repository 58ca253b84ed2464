"""The Monte Carlo against a plain Python loop over the same constraints."""

import random
import statistics
from functools import partial
from pathlib import Path

import numpy as np

import maxplan
from benchmarks.measure import row, table, timed
from maxplan.analysis.delay.propagation import Propagation
from maxplan.analysis.timetable.schedule import timetable_in_use


def plain_loop(rules: Propagation, periods: int) -> float:
    """One run; returns the mean departure delay."""
    graph, plan = rules.plan.graph, rules.plan
    order = np.argsort(rules.rank[graph.arcs.target], kind="stable")
    mean = np.where(graph.includes_run, 0.05 * graph.arcs.time / graph.scale, 0)
    columns = (graph.arcs.source, graph.arcs.target, graph.arcs.periods, plan.slack / plan.scale, mean)
    constraints, history = list(zip(*(column[order].tolist() for column in columns))), []
    for k in range(periods):
        history.append(delay := [0.0] * graph.arcs.size)
        for source, target, lag, slack, extra in constraints:
            push = (history[k - lag][source] if lag <= k else 0.0) - slack
            if extra:
                push += extra * random.expovariate(1)
            if push > delay[target]:
                delay[target] = push
    return statistics.fmean(value for delay in history[periods // 5 :] for value in delay[::2])


def run(path: Path, repeats: int) -> None:
    graph = maxplan.load(path)
    rules, samples = Propagation.of(timetable_in_use(graph)), []
    random.seed(0)
    maxplan.punctuality(graph, runs=2, periods=1)  # imports are not timed
    for seed in range(repeats):
        seconds, result = timed(partial(maxplan.punctuality, graph, seed=seed))
        length = result.warm_up + result.periods
        plain_seconds, plain_delay = timed(partial(plain_loop, rules, length))
        rate = graph.arcs.size * length * result.runs / seconds
        samples.append(
            (rate / 1e6, rate / (graph.arcs.size * length / plain_seconds), result.mean_delay, plain_delay)
        )
    table(
        "Punctuality on the Swiss network",
        "Million event-periods a second",
        "Ours / plain loop",
        "Mean delay (min)",
        "By the loop",
    )
    row(*(f"{statistics.median(column):.1f}" for column in zip(*samples)))
