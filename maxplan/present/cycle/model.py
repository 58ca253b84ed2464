"""The model: recurrences as the paper writes them, and the first-order matrix."""

from fractions import Fraction
from typing import Any

import numpy as np

from maxplan.analysis.cycle.model import Model, Star
from maxplan.arrays import Floats, Indices, group_by
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.maxplus import EPSILON
from maxplan.present.page import Cell, NumericCell, Page, RowFilter, TextTable
from maxplan.present.records import constraint_columns, event_columns
from maxplan.present.style import cycle_words
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.present.text import visible
from maxplan.timetable.values import show

_WIDEST_MATRIX = 12  # states; a larger one is listed row by row


def page(result: Model, shown: RowFilter) -> Page:
    if result.star:
        return _star_page(result.star, shown)
    graph = result.graph
    size = (
        f"The network has {count_of(graph.arcs.size, 'event')} and {count_of(len(graph.rule), 'constraint')}"
    )
    if result.first_order:
        states = result.first_order.states
        title = "A, in x(k+1) = A ⊗ x(k); ε means no constraint"
        return Page(
            f"{size}; its first-order matrix is {len(states)} x {len(states)}.",
            [_matrix_grid(title, states, result.first_order.matrix, shown)],
        )
    events = np.flatnonzero(shown.events(graph))
    count = shown.cut(len(events))
    blocks = ["\n".join(_recurrences(graph, events[:count]))]
    if count < len(events):
        blocks.append(f"{len(events) - count:,} more left out; --top 0 shows all.")
    return Page(f"{size}. x(k) is an event's time {cycle_words(graph).in_period} k, in {graph.unit}.", blocks)


def _star_page(star: Star, shown: RowFilter) -> Page:
    answer = "This is the Kleene star, A* = E ⊕ A ⊕ A² ⊕ …"
    if star.less:
        answer = (
            f"A* does not exist, because the cycle time {show(star.less)} is above 0. "
            "This is the star of A with that taken off every entry."
        )
    title = "The heaviest path from each column to each row; ε means none"
    return Page(answer, [_matrix_grid(title, star.states, star.matrix, shown)])


def _recurrences(graph: EventGraph, events: Indices) -> list[str]:
    """Returns a line such as "x2(k+1) = max{x4(k) + 8 + 0.5}" for each of the events."""
    arcs = graph.arcs
    order, bounds = group_by(arcs.target, arcs.size)
    tells_run_apart = cycle_words(graph).tells_run_apart and not graph.network.is_matrix
    has_run = graph.includes_run & tells_run_apart

    def term(arc: int) -> str:
        source = arcs.source[arc]
        run = int(graph.shortest_runs[graph.segment_of[source]]) if has_run[arc] else 0
        text = _variable(graph.events[source], 1 - int(arcs.periods[arc]))
        for ticks in (run, int(arcs.time[arc]) - run):
            if ticks:
                text += f" {'+' if ticks > 0 else '-'} {show(Fraction(abs(ticks), graph.scale))}"
        return text

    lines = []
    for event in events:
        incoming = sorted(order[bounds[event] : bounds[event + 1]], key=lambda arc: arcs.source[arc])
        terms = ", ".join(map(term, incoming)) or "ε"
        lines.append(f"{_variable(graph.events[event], 1)} = max{{{terms}}}")
    return lines


def _variable(event: str, offset: int) -> str:
    """Returns an event's time in period k + `offset`: "x_AB(k-1)", or for the paper's own names "x4(k)"."""
    name = visible(event)
    if not (name.startswith("x") and name[1:].isdigit()):
        name = f"x_{name}"
    return f"{name}(k{offset:+})" if offset else f"{name}(k)"


def _matrix_grid(title: str, states: list[str], matrix: Floats, shown: RowFilter) -> TextTable:
    if len(states) <= _WIDEST_MATRIX:
        rows: list[list[Cell]] = [
            [state, *(NumericCell("ε") if entry == EPSILON else entry for entry in entries)]
            for state, entries in zip(states, matrix.tolist())
        ]
        return TextTable(title, ["", *states], rows)

    def cells(row: int) -> list[Cell]:
        columns = np.flatnonzero(matrix[row] > EPSILON)
        return [
            states[row],
            ", ".join(f"{states[column]}: {show(matrix[row, column])}" for column in columns),
        ]

    return shown.grid(title, ["Row", "Entries other than ε, by column"], range(len(states)), cells)


def facts(result: Model, shown: RowFilter) -> Facts:
    graph = result.graph
    times = result.planned
    planned = Column("planned", values=lambda: [None] * graph.arcs.size if times is None else times.floats())
    constraints = result.constraints
    tables = [
        ResultTable("events", "event", graph.events, event_columns(graph, planned, key="id")),
        ResultTable("constraints", "constraint", constraints, constraint_columns(constraints, located=False)),
    ]
    nested: dict[str, Any] = {"first_order": None}
    if result.first_order:
        states = result.first_order.states
        matrix = result.first_order.matrix
        nested["first_order"] = lambda: _matrix_record(states, matrix)
        tables.append(ResultTable("states", "state", states, [Column("id", value=str)], in_json=False))
        tables.append(_entry_table("first_order", "matrix_entry", states, matrix))
    if star := result.star:
        nested["star"] = lambda: _matrix_record(star.states, star.matrix) | {"less": star.less}
        tables.append(_entry_table("star", "star_entry", star.states, star.matrix))
    return Facts({"unit": graph.unit, "period": result.period}, tables, nested)


def _matrix_record(states: list[str], matrix: Floats) -> dict[str, Any]:
    """Returns a matrix as JSON has it, with null for ε."""
    return {"states": states, "matrix": np.where(matrix > EPSILON, matrix, np.array(None)).tolist()}


def _entry_table(name: str, record: str, states: list[str], matrix: Floats) -> ResultTable:
    """Returns a table of the entries of a matrix that are not ε."""
    names = np.array(states, dtype=object)
    rows, columns = np.nonzero(matrix > EPSILON)
    table_columns = [
        Column("from", values=lambda: names[columns].tolist()),
        Column("to", values=lambda: names[rows].tolist()),
        Column("time", values=lambda: matrix[rows, columns].tolist()),
    ]
    return ResultTable(name, record, rows, table_columns)
