"""The model: recurrences as the paper writes them, and the first-order matrix."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.cycle.powers import Star
from maxplan.arrays import Floats, Indices, group_by
from maxplan.errors import count_of
from maxplan.graph.constraints import Constraints
from maxplan.graph.first_order import FirstOrder
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times
from maxplan.present.page import Cell, Facts, NumericCell, Page, RowFilter, Sheet, TextTable
from maxplan.present.records import constraint_sheet, event_sheet
from maxplan.present.text import visible
from maxplan.timetable.values import show

_WIDEST_MATRIX = 12  # states


class Model(NamedTuple):
    graph: EventGraph
    first_order: FirstOrder | None
    star: Star | None = None


def page(model: Model, shown: RowFilter) -> Page:
    graph, system, star = model
    answer = (
        f"The network has {count_of(graph.arcs.size, 'event')} and {count_of(len(graph.rule), 'constraint')}"
    )
    if star:
        answer = (
            f"A* does not exist, because the cycle time {show(star.less)} is above 0. This is the star of A with that taken off every entry."
            if star.less
            else "This is the Kleene star, A* = E ⊕ A ⊕ A² ⊕ …"
        )
        return Page(
            answer,
            [
                _matrix(
                    "The heaviest path from each column to each row; ε means none",
                    star.states,
                    star.matrix,
                    shown,
                )
            ],
        )
    if system:
        size = len(system.states)
        return Page(
            f"{answer}; its first-order matrix is {size} x {size}.",
            [_matrix("A, in x(k+1) = A ⊗ x(k); ε means no constraint", system.states, system.matrix, shown)],
        )
    events = np.flatnonzero(shown.events(graph))
    more = len(events) - len(first := events[: shown.cut(len(events))])
    return Page(
        f"{answer}. x(k) is an event's time {'on day' if graph.is_day else 'in period'} k, in {graph.unit}.",
        [
            "\n".join(_recurrences(graph, first)),
            f"{more:,} more left out; --top 0 shows all." if more else "",
        ],
    )


def _recurrences(graph: EventGraph, events: Indices) -> list[str]:
    arcs = graph.arcs
    order, bounds = group_by(arcs.target, arcs.size)
    has_run = graph.includes_run & (not graph.timed and not graph.network.is_matrix)
    runs = graph.shortest_runs

    def variable(event: int, lag: int) -> str:
        name = visible(graph.events[event])
        return f"{name if name[:1] == 'x' and name[1:].isdigit() else 'x_' + name}(k{f'{1 - lag:+}' if lag != 1 else ''})"

    def term(arc: int) -> str:
        run = int(runs[graph.segment_of[arcs.source[arc]]]) if has_run[arc] else 0
        parts = [Fraction(part, graph.scale) for part in (run, int(arcs.time[arc]) - run) if part]
        added = "".join(f" {'+' if part > 0 else '-'} {show(abs(part))}" for part in parts)
        return variable(arcs.source[arc], int(arcs.periods[arc])) + added

    terms = (
        sorted(order[bounds[event] : bounds[event + 1]], key=lambda arc: arcs.source[arc]) for event in events
    )
    return [
        f"{variable(event, 0)} = max{{{', '.join(map(term, into)) or 'ε'}}}"
        for event, into in zip(events, terms)
    ]


def _matrix(title: str, states: list[str], matrix: Floats, shown: RowFilter) -> TextTable:
    if len(states) <= _WIDEST_MATRIX:
        rows: list[list[Cell]] = [
            [state, *(NumericCell("ε") if entry == -np.inf else entry for entry in row)]
            for state, row in zip(states, matrix.tolist())
        ]
        return TextTable(title, ["", *states], rows)

    def row(at: int) -> list[Cell]:
        entries = (f"{states[j]}: {show(matrix[at, j])}" for j in np.flatnonzero(matrix[at] > -np.inf))
        return [states[at], ", ".join(entries)]

    return shown.grid(title, ["Row", "Entries other than ε, by column"], range(len(states)), row)


def facts(model: Model, shown: RowFilter) -> Facts:
    graph, system, star = model
    planned = (
        [None] * graph.arcs.size
        if graph.planned is None
        else Times(graph, graph.planned, graph.scale).floats()
    )
    events = event_sheet(graph, "id", planned=planned)
    constraints = constraint_sheet(Constraints(graph, np.arange(len(graph.rule))), located=False)
    found = Facts(
        {"unit": graph.unit, "period": graph.period and Fraction(graph.period, graph.scale)},
        {"events": events, "constraints": constraints, "first_order": None},
        {"event": events, "constraint": constraints},
    )
    if system:
        matrix, states = system.matrix, np.array(system.states, dtype=object)
        found.json["first_order"] = {
            "states": system.states,
            "matrix": np.where(matrix > -np.inf, matrix, np.array(None)).tolist(),
        }
        row, column = np.nonzero(matrix > -np.inf)
        found.csv["state"] = Sheet(id=system.states)
        found.csv["matrix_entry"] = Sheet(
            {
                "from": states[column].tolist(),
                "to": states[row].tolist(),
                "time": matrix[row, column].tolist(),
            }
        )
    if star:
        entries = np.where(star.matrix > -np.inf, star.matrix, np.array(None)).tolist()
        found.json["star"] = {"states": star.states, "matrix": entries, "less": star.less}
        paths = (
            (source, target, time)
            for target, row in zip(star.states, entries)
            for source, time in zip(star.states, row)
        )
        found.csv["star_entry"] = Sheet.of(
            ["from", "to", "time"], (path for path in paths if path[2] is not None)
        )
    return found
