"""The cycle time and its critical circuits."""

import numpy as np

from maxplan.analysis.cycle.eigen import Eigen
from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.network.values import DAY
from maxplan.present import day
from maxplan.present.circuits import circuit_blocks, component_grid, limit_sentence
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import Cell, Facts, Page, Shown, exact_text, in_unit, length, length_heading
from maxplan.present.records import circuit_facts, component_facts, event_sheet


def page(result: Eigen, shown: Shown, found: Hotspots | None = None) -> Page:
    graph, events = result.graph, np.flatnonzero(shown.events(result.graph))
    if graph.is_day and (result.cycle_time or 0) * graph.scale < DAY:
        value = (
            "no circuit closes"
            if result.cycle_time is None
            else f"it is {graph.text(result.cycle_time)} of the 24 h, since trains have the night and every long gap to catch up in"
        )
        return day.led(Page(f"The cycle time says little about a day: {value}.", []), found, graph, shown)
    if result.cycle_time is None:
        why = "No train comes back and no chain of waiting closes, so there is no cycle time."
        return Page("Nothing limits how often trains can run: the network has no circuit.", [why])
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


def facts(result: Eigen, shown: Shown) -> Facts:
    graph, value = result.graph, result.cycle_time
    circuits, circuit_sheets = circuit_facts(result.critical_circuits)
    components, component_sheet, component_of = component_facts(graph, result.components)
    vector, cycle_times = result.eigenvector.floats(), result.cycle_times.floats()
    return Facts(
        {"cycle_time": value, "cycle_time_exact": None if value is None else str(value), "unit": graph.unit},
        {
            "critical_circuits": circuits,
            "components": components,
            "eigenvector": dict(zip(graph.events, vector)),
            "cycle_times": dict(zip(graph.events, cycle_times)),
        },
        {
            "event": event_sheet(graph, eigenvector=vector, cycle_time=cycle_times, component=component_of),
            **circuit_sheets,
            "component": component_sheet,
        },
    )
