"""Shifting against a plain linear program, on every public feed; and what `punctuality` says of the cure."""

from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import maxplan
from benchmarks.measure import DATA, row, table
from maxplan.graph.build import build_graph
from maxplan.graph.retime import retimed
from maxplan.timetable.links import link

LATE, MOST, PIECES = 300, 120, 5  # seconds, seconds, and the straight pieces of the price


def plain_lp(graph: maxplan.EventGraph) -> maxplan.EventGraph:
    """One variable a train. Each linked pair pays the square of what its least slack lacks of the delay."""
    count = len(graph.trains.names)
    slack = (graph.planned_spans(np.arange(len(graph.rule))) - graph.arcs.time) // 1000
    first, second = graph.train_of[graph.arcs.source], graph.train_of[graph.arcs.target]
    near = (first != second) & (slack < LATE + 2 * MOST)
    pairs, pair = np.unique(first[near] * count + second[near], return_inverse=True)
    least, rows = np.full(len(pairs), slack.max()), np.arange(len(pairs))
    np.minimum.at(least, pair, slack[near])
    closer = sparse.csr_matrix(
        (np.repeat([1.0, -1.0], len(rows)), (np.tile(rows, 2), np.append(pairs // count, pairs % count))),
        (len(rows), count),
    )
    # The pieces hold LATE in all, so no slack falls below 0.
    result = linprog(
        np.append(np.zeros(count), np.repeat(2 * np.arange(PIECES) + 1, len(rows))),
        A_ub=sparse.hstack([closer, *[-sparse.identity(len(rows))] * PIECES]),
        b_ub=least - LATE,
        bounds=[(-MOST, MOST)] * count + [(0, LATE // PIECES)] * (PIECES * len(rows)),
        method="highs-ds",
    )
    moves = np.rint(result.x[:count]).astype(np.int64) * 1000
    return build_graph(link(retimed(graph, graph.planned + moves[graph.train_of], graph.period)))


def run() -> None:
    table(
        "The cure",
        "Day",
        "Trains",
        "Knock-on (min)",
        "Plain LP",
        "`improve`",
        "Trains moved",
        "Mean wait",
        "Fleet",
    )
    pairs = {}
    for path in sorted(DATA.glob("gtfs/*/*.zip")):
        graph = maxplan.load(path, notify=lambda _: None)
        cure = maxplan.improve(graph, by="shifting", step=Fraction(1, 60), time_limit=120)
        before = cure.knock_on_before
        cuts = (
            f"{float(after / before - 1):.1%}"
            for after in (maxplan.hotspots(plain_lp(graph)).knock_on, cure.knock_on)
        )
        wait, fleet = 60 * (cure.mean_wait - cure.mean_wait_before), cure.fleet - cure.fleet_before
        row(
            path.parent.name,
            f"{len(graph.trains.names):,}",
            f"{round(before):,}",
            *cuts,
            f"{len(cure.shifts):,}",
            f"{wait:+.1f} s",
            f"{fleet:+}",
        )
        pairs[path.parent.name] = graph, cure.improved

    table(
        "The cure, by `punctuality`", "Day", "Mean delay before (s)", "After (s)", "On time before", "After"
    )
    for name, graphs in pairs.items():
        results = [maxplan.punctuality(graph, runs=40, periods=4, threshold=1) for graph in graphs]
        row(
            name,
            *(f"{60 * one.mean_delay:.2f}" for one in results),
            *(f"{one.on_time:.2%}" for one in results),
        )
