"""Critical circuits and components, as sentences and tables."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.cycle.components import Component
from maxplan.arrays import Indices, total
from maxplan.errors import count_of, some_of
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.present.events import STEP_HEADER, step_cells
from maxplan.present.page import (
    Cell,
    RowFilter,
    TextTable,
    capital,
    in_unit,
    length,
    length_heading,
    more_left_out,
    percent,
)


def limit_sentence(circuits: list[Circuit]) -> str:
    tied = f" It is tied with {count_of(len(circuits) - 1, 'other circuit')}." if len(circuits) > 1 else ""
    return f"{capital(circuits[0].title())} sets the limit: {circuits[0].load()}.{tied}"


def circuit_blocks(circuits: list[Circuit], shown: RowFilter) -> list[str | TextTable]:
    most = len(circuits) if shown.top == 0 else 3
    blocks: list[str | TextTable] = [_circuit_grid(circuit, shown) for circuit in circuits[:most]]
    if len(circuits) > most:
        blocks.append(more_left_out(len(circuits) - most, "critical circuit"))
    return blocks


def legs_of(circuit: Circuit, *, merged: bool) -> list[Indices]:
    """A circuit's constraints one by one, or `merged`: one train's trip is then one leg."""
    graph, arcs = circuit.steps.graph, circuit.steps.arcs
    vehicle, line, rule = graph.is_vehicle[arcs], graph.lines[graph.arcs.source[arcs]], graph.rule[arcs]
    alike = np.where(vehicle[1:], vehicle[:-1] & (line[1:] == line[:-1]), rule[1:] == rule[:-1])
    alike &= (rule[1:] != Rule.TURNAROUND) & (rule[:-1] != Rule.TURNAROUND)
    return np.split(arcs, np.flatnonzero(~(alike & merged)) + 1)


def _circuit_grid(circuit: Circuit, shown: RowFilter) -> TextTable:
    graph, steps = circuit.steps.graph, len(circuit.steps)

    def row(leg: Indices) -> list[Cell]:
        time = Fraction(total(graph.arcs.time[leg]), graph.scale)
        return [
            *step_cells(graph, leg),
            length(graph, time),
            "" if graph.is_day else total(graph.arcs.periods[leg]),
        ]

    legs = legs_of(circuit, merged=shown.cut(steps) < steps)
    header = [*STEP_HEADER, *(["Minimum", "Periods"] if graph.timed else [in_unit(graph, "Time"), "Trains"])]
    return shown.grid(f"Critical circuit: {circuit.title()}, {circuit.load()}", header, legs, row)


def component_grid(
    graph: EventGraph, components: list[Component], shown: RowFilter, tau: Fraction | None = None
) -> TextTable:
    def row(part: Component) -> list[Cell]:
        load = "" if tau is None else percent(part.own_cycle_time / tau)
        name = some_of(part.lines or part.events, 4)
        return [
            name,
            len(part.events),
            part.fleet if part.lines else "",
            length(graph, part.own_cycle_time),
            length(graph, part.cycle_time),
            load,
        ]

    header = [
        "Lines",
        "Events",
        "Trains",
        length_heading(graph, "Own cycle time"),
        "With its feeders",
        "Utilisation",
    ]
    return shown.grid(
        "Components: the parts in which everything waits for everything", header, components, row
    )
