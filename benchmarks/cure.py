"""Shifting against a plain linear program, on every public feed; and what `punctuality` says of the cure."""

from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import maxplan
from benchmarks.measure import DATA, row, table
from maxplan.analysis.improve.shifting import Shifting
from maxplan.graph.build import build_graph
from maxplan.graph.retime import retime_network
from maxplan.solver.tension import Pairs
from maxplan.timetable.links import link
from maxplan.timetable.values import SECOND

LATE = 300  # seconds
MAX_SHIFT = 120  # seconds
PIECES = 5  # the straight pieces that stand for a square


def least_slacks(graph: maxplan.EventGraph) -> Pairs:
    """Returns the least slack in seconds between each two trains, where a delay could pass after shifts."""
    count = len(graph.trains.names)
    slack = (graph.planned_spans(np.arange(len(graph.rule))) - graph.arcs.time) // SECOND
    first = graph.train_of[graph.arcs.source]
    second = graph.train_of[graph.arcs.target]
    is_near = (first != second) & (slack < LATE + 2 * MAX_SHIFT)
    pair_numbers, pair_of_arc = np.unique(first[is_near] * count + second[is_near], return_inverse=True)
    least = np.full(len(pair_numbers), slack.max())
    np.minimum.at(least, pair_of_arc, slack[is_near])
    return Pairs(pair_numbers // count, pair_numbers % count, least)


def shift_by_plain_lp(graph: maxplan.EventGraph) -> maxplan.EventGraph:
    """Returns the graph with the shifts that a linear program finds.

    Each train has one variable. Each pair of trains pays the square of the delay that its slack cannot absorb.
    """
    trains = len(graph.trains.names)
    slacks = least_slacks(graph)
    pairs = len(slacks.amount)
    # A row for each pair: how much closer the shifts bring its two trains.
    signs = np.repeat([1.0, -1.0], pairs)
    rows = np.tile(np.arange(pairs), 2)
    columns = np.append(slacks.first, slacks.second)
    closer = sparse.csr_matrix((signs, (rows, columns)), (pairs, trains))
    # The pieces hold LATE in all, so no slack falls below 0.
    solution = linprog(
        np.append(np.zeros(trains), np.repeat(2 * np.arange(PIECES) + 1, pairs)),
        A_ub=sparse.hstack([closer, *[-sparse.identity(pairs)] * PIECES]),
        b_ub=slacks.amount - LATE,
        bounds=[(-MAX_SHIFT, MAX_SHIFT)] * trains + [(0, LATE // PIECES)] * (PIECES * pairs),
        method="highs-ds",
    )
    moves = np.rint(solution.x[:trains]).astype(np.int64) * SECOND
    return build_graph(link(retime_network(graph, graph.planned + moves[graph.train_of], graph.period)))


def print_knock_on(day: str, cure: Shifting) -> None:
    before = cure.knock_on_before
    after_lp = maxplan.hotspots(shift_by_plain_lp(cure.graph)).knock_on
    row(
        day,
        f"{len(cure.graph.trains.names):,}",
        f"{round(before):,}",
        f"{float(after_lp / before - 1):.1%}",
        f"{float(cure.knock_on / before - 1):.1%}",
        f"{len(cure.shifts):,}",
        f"{60 * (cure.mean_wait - cure.mean_wait_before):+.1f} s",
        f"{cure.fleet - cure.fleet_before:+}",
    )


def print_punctuality(day: str, graphs: list[maxplan.EventGraph]) -> None:
    results = [maxplan.punctuality(graph, runs=40, periods=4, threshold=1) for graph in graphs]
    mean_delays = [f"{60 * result.mean_delay:.2f}" for result in results]
    shares_on_time = [f"{result.on_time:.2%}" for result in results]
    row(day, *mean_delays, *shares_on_time)


def run() -> None:
    """Prints both tables, with a row for each feed."""
    header = [
        "Day",
        "Trains",
        "Knock-on (min)",
        "Plain LP",
        "`improve`",
        "Trains moved",
        "Mean wait",
        "Fleet",
    ]
    table("The cure", *header)
    before_and_after = {}
    for path in sorted(DATA.glob("gtfs/*/*.zip")):
        graph = maxplan.load(path, notify=lambda _: None)
        cure = maxplan.improve(graph, by="shifting", step=Fraction(1, 60), time_limit=120)
        print_knock_on(path.parent.name, cure)
        before_and_after[path.parent.name] = [graph, cure.improved]

    header = ["Day", "Mean delay before (s)", "After (s)", "On time before", "After"]
    table("The cure, by `punctuality`", *header)
    for day, graphs in before_and_after.items():
        print_punctuality(day, graphs)
