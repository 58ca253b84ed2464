"""The cycle time and its critical circuits."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.cycle.eigen import Eigen
from maxplan.analysis.cycle.powers import Powers
from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.present.cycle.circuits import circuit_blocks, component_grid, limit_sentence
from maxplan.present.delay import day
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import (
    Cell,
    Facts,
    NumericCell,
    Page,
    RowFilter,
    Sheet,
    exact_text,
    in_unit,
    length,
    length_heading,
)
from maxplan.present.records import circuit_facts, component_facts, event_sheet
from maxplan.timetable.values import DAY, show


def page(result: Eigen, shown: RowFilter, found: Hotspots | None = None) -> Page:
    graph, events = result.graph, np.flatnonzero(shown.events(result.graph))
    if graph.is_day and (result.cycle_time or 0) * graph.scale < DAY:
        value = (
            "no circuit closes"
            if result.cycle_time is None
            else f"it is {graph.text(result.cycle_time)} of the 24 h, since trains have the night and every long gap to catch up in"
        )
        return day.with_day_summary(
            Page(f"The cycle time says little about a day: {value}.", []), found, graph, shown
        )
    if result.cycle_time is None:
        why = "No train comes back and no chain of waiting closes, so there is no cycle time."
        return Page("Nothing limits how often trains can run: the network has no circuit.", [why])
    if graph.network.is_matrix and result.powers:
        return _matrix_page(result, result.powers, shown)
    subject = "The timetable can repeat" if graph.timed else "Trains can run"
    uniform = result.eigenvector.known.all()

    def row(event: int) -> list[Cell]:
        return [
            *event_cells(graph, event),
            length(graph, result.eigenvector.at(event)),
            "" if uniform else length(graph, result.cycle_times.at(event)),
        ]

    header = [
        *EVENT_HEADER,
        "From the start" if graph.timed else in_unit(graph, "Time"),
        length_heading(graph, "Cycle time"),
    ]
    return Page(
        f"{subject} every {exact_text(graph, result.cycle_time)} at best. {limit_sentence(result.critical_circuits)}",
        [
            *circuit_blocks(result.critical_circuits, shown),
            component_grid(graph, result.components, shown) if len(result.components) > 1 else "",
            shown.grid("Eigenvector: the times in one period that achieve this", header, events, row),
            "Where a train's times step back, they are those of its earlier repeat." if graph.timed else "",
            ""
            if uniform
            else "An event that no critical circuit reaches has no time here (-); `maxplan schedule` gives it one.",
        ],
    )


def _matrix_page(result: Eigen, powers: Powers, shown: RowFilter) -> Page:
    graph, value, cyclicity = result.graph, result.cycle_time or Fraction(0), powers.cyclicity
    exact = show(value) if 1000 % value.denominator == 0 else f"{value} ({show(value)})"
    repeat = f"There is no transient to give: {powers.no_transient}."
    if powers.transient is not None:
        repeat = f"The transient is {powers.transient}: from that k on, A^(k+{cyclicity}) = {show(cyclicity * value)} ⊗ A^k."
    vectors = (
        [result.eigenvector]
        if len(powers.eigenvectors) == 1
        else powers.eigenvectors[: shown.brief().cut(len(powers.eigenvectors))]
    )

    def row(event: int) -> list[Cell]:
        entries = (NumericCell("ε") if (entry := vector.at(event)) is None else entry for vector in vectors)
        return [
            graph.events[event],
            *entries,
            "" if result.eigenvector.known.all() else result.cycle_times.at(event),
        ]

    title = (
        "Eigenvector"
        if len(powers.eigenvectors) == 1
        else f"A basis of {len(powers.eigenvectors)} eigenvectors, one for each critical component"
    )
    circuits = [
        f"Critical circuit: {circuit.route()}, of weight {show(circuit.time)}."
        for circuit in result.critical_circuits[: len(vectors)]
    ]
    return Page(
        f"The eigenvalue is {exact}, and the cyclicity is {cyclicity}.",
        [
            repeat,
            "\n".join(circuits),
            shown.grid(
                title,
                ["Row", *(f"v{at + 1}" for at in range(len(vectors))), "Cycle time"],
                range(graph.arcs.size),
                row,
            ),
        ],
    )


def facts(result: Eigen, shown: RowFilter) -> Facts:
    graph, value = result.graph, result.cycle_time
    circuits, circuit_sheets = circuit_facts(result.critical_circuits)
    components, component_sheet, component_of = component_facts(graph, result.components)
    basis = [one.floats() for one in result.eigenvectors or ()]
    vector, cycle_times = result.eigenvector.floats(), result.cycle_times.floats()
    return Facts(
        {
            "cycle_time": value,
            "cycle_time_exact": None if value is None else str(value),
            "unit": graph.unit,
            "cyclicity": result.cyclicity,
            "transient": result.transient,
        },
        {
            "critical_circuits": circuits,
            "components": components,
            "eigenvector": dict(zip(graph.events, vector)),
            "cycle_times": dict(zip(graph.events, cycle_times)),
            "eigenvectors": None
            if result.eigenvectors is None
            else [dict(zip(graph.events, one)) for one in basis],
        },
        {
            "event": event_sheet(graph, eigenvector=vector, cycle_time=cycle_times, component=component_of),
            **circuit_sheets,
            "basis": Sheet.of(
                ["vector", "event", "eigenvector"],
                ((at, *entry) for at, one in enumerate(basis, 1) for entry in zip(graph.events, one)),
            ),
            "component": component_sheet,
        },
    )
