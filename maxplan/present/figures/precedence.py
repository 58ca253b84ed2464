"""The precedence graph, as in figures 2 and 3 of Park (2009)."""

from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from maxplan.arrays import Array, Floats, Indices, total
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.present.cycle.circuits import legs_of, limit_sentence
from maxplan.present.events import own_id, time_cell
from maxplan.present.figures.canvas import GREY, RED, Labeller, add_legend, label, new_figure
from maxplan.present.figures.layout import lay_out
from maxplan.timetable.values import show

_MOST_EVENTS, _MOST_ARCS, _MOST_LEGS = 30, 60, 14
_STYLES: dict[bool, dict[str, Any]] = {
    True: {"color": RED, "linewidth": 2.6},
    False: {"color": GREY, "linewidth": 0.9},
}


class _Arrow(NamedTuple):
    source: int
    target: int
    text: str
    critical: bool


def draw(graph: EventGraph, circuits: list[Circuit]) -> Figure:
    critical = {arc for circuit in circuits for arc in circuit.steps.arcs.tolist()}

    def arrow(leg: Indices) -> _Arrow:
        arcs = graph.arcs.take(leg)
        text = f"{show(round(Fraction(total(arcs.time), graph.scale), 1 if graph.timed else 3))} ({total(arcs.periods)})"
        return _Arrow(int(arcs.source[0]), int(arcs.target[-1]), text, leg[0] in critical)

    most = _MOST_LEGS if graph.network.is_imported else _MOST_EVENTS  # trains' names are longer than ids
    whole = graph.arcs.size <= most and len(graph.rule) <= _MOST_ARCS
    note = limit_sentence(circuits) if circuits else "There is no circuit."
    if whole or not circuits:
        events = list(range(min(graph.arcs.size, most)))
        inside = np.flatnonzero(np.maximum(graph.arcs.source, graph.arcs.target) < len(events))[:_MOST_ARCS]
        arrows = [arrow(leg) for leg in inside[:, None]]
        position = lay_out(events, (item[:2] for item in arrows))
        note += "" if whole else f" Only the first {len(events)} of {graph.arcs.size:,} events are drawn."
    else:
        legs = legs_of(circuits[0], merged=len(circuits[0].events) > _MOST_LEGS)
        if len(legs) < 6 and len(circuits[0].events) > _MOST_LEGS:
            legs = [part for leg in legs for part in np.array_split(leg, min(len(leg), 12 // len(legs)))]
        if len(legs) > _MOST_LEGS:
            legs = [
                np.concatenate([legs[at] for at in part])
                for part in np.array_split(range(len(legs)), _MOST_LEGS)
            ]
        arrows = [arrow(leg) for leg in legs]
        # Down the right side and up the left, which leaves wide names their room.
        rows = -(-len(arrows) // 2)
        places = [(max(rows - 1, 1.5) * 0.6, -row) for row in range(rows)] + [
            (0, 1 + row - rows) for row in range(rows)
        ]
        position = {item.source: np.array(place, dtype=float) for item, place in zip(arrows, places)}
        note += f" Of {graph.arcs.size:,} events only this circuit is drawn"
        note += (
            f", its {len(circuits[0].events):,} steps joined into {len(legs)}."
            if len(legs) < len(circuits[0].events)
            else "."
        )

    counted = f"{graph.period_word}s" if graph.timed else "trains"
    title = f"Precedence graph: each arrow has its time in {graph.unit}, and its {counted} in brackets"
    figure = new_figure(title, note, 5 if len(position) <= 4 else 8.5 if whole else 7)
    axes = figure.add_subplot()
    axes.set_axis_off()
    points = np.array(list(position.values()))
    span = np.ptp(points, axis=0).max() or 1
    room = span * (0.3 if len(position) <= 4 else 0.09)
    axes.update_datalim([points.min(axis=0) - room, points.max(axis=0) + room])
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    kinds = {True: "Critical circuit", False: "Other constraints"}
    add_legend(
        figure,
        [
            (Line2D([], [], **_STYLES[key]), kinds[key])
            for key in kinds
            if any(a.critical == key for a in arrows)
        ],
    )
    _draw_graph(axes, graph, position, arrows, room * 0.45)
    return figure


def _draw_graph(
    axes: Axes, graph: EventGraph, position: dict[int, Array], arrows: list[_Arrow], loop: float
) -> None:
    labeller, boxes, seen = Labeller(axes), {}, Counter[tuple[int, int]]()
    for event, point in position.items():
        name = label(own_id(graph, event) or train_or_event_name(graph, event), 30)
        if (graph.arcs.size > _MOST_EVENTS or graph.network.is_imported) and graph.stations[event]:
            name += (
                "\n"
                + label(graph.station_of(event), 24)
                + (f", {time_cell(graph, event)}" if graph.timed else "")
            )
        box = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": "black"}
        text = axes.text(
            point[0],
            point[1],
            name,
            ha="center",
            va="center",
            bbox=box,
            fontsize=8.5,
            zorder=8,
        )
        labeller.taken.append(text.get_window_extent().padded(5))
        boxes[event] = text.get_bbox_patch()
        text.update_bbox_position_size(axes.figure.canvas.get_renderer())  # type: ignore[attr-defined]
    centre, pairs = np.mean(list(position.values()), axis=0), {item[:2] for item in arrows}
    for source, target, text_, critical in sorted(arrows, key=lambda item: not item.critical):
        start, end, again = position[source], position[target], seen[source, target]
        seen[source, target] += 1
        style = {"arrowstyle": "-|>", "mutation_scale": 13, "zorder": 3 + critical, **_STYLES[critical]}
        if source == target:
            outward = np.arctan2(*(start - centre)[::-1])
            angle, radius = outward + np.pi + np.linspace(0, 2 * np.pi, 41), loop * (1 + 0.35 * again)
            curve = start + radius * (
                np.column_stack([np.cos(angle), np.sin(angle)]) + (np.cos(outward), np.sin(outward))
            )
            axes.plot(*curve.T, **_STYLES[critical])
            axes.add_patch(FancyArrowPatch(tuple(curve[28]), tuple(curve[31]), shrinkA=0, shrinkB=0, **style))
            spots = curve[[20, 16, 24, 12]]
        else:
            others = np.array([point for event, point in position.items() if event not in (source, target)])
            bend = _bend(start, end, 0.2 * (again + ((target, source) in pairs)), others, loop * 0.9)
            style |= {"patchA": boxes[source], "patchB": boxes[target], "connectionstyle": f"arc3,rad={bend}"}
            axes.add_patch(FancyArrowPatch(tuple(start), tuple(end), **style))
            spots = _curve(start, end, bend, np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78]))
        offsets = [(0, 0), (0, 5), (0, -5), (5, 0), (-5, 0), (0, 12), (0, -12)]
        upright = source != target and start[0] == end[0]  # such an arrow is short, and a label would hide it
        places = [(spot, offset) for offset in offsets[3 * upright :] for spot in spots]
        labeller.put(text_, places, fontsize=8, fontweight="bold" if critical else "normal")


def _curve(start: Floats, end: Floats, bend: float, along: Floats) -> Floats:
    """Points on the curve that matplotlib calls arc3."""
    pull, t = (start + end) / 2 + bend * np.array([end[1] - start[1], start[0] - end[0]]), along[:, None]
    return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * pull + t**2 * end)


def _bend(start: Floats, end: Floats, least: float, others: Floats, room: float) -> float:
    """The slightest bend that keeps an arrow clear of the other events."""

    def clearance(bend: float) -> float:
        apart = _curve(start, end, bend, np.linspace(0, 1, 40))[:, None] - others.reshape(-1, 2)
        return float(np.linalg.norm(apart, axis=2).min(initial=room))

    more = (0, 0.1, 0.2, 0.3) if least else (0, 0.12, -0.12, 0.24, -0.24, 0.36, -0.36)
    return max((least + extra for extra in more), key=clearance)
