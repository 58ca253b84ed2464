"""The precedence graph, as in figures 2 and 3 of Park (2009). Of a large one, only a critical circuit is drawn."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from maxplan.arrays import Floats, Indices, total
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.present.cycle.circuits import legs_of, limit_sentence
from maxplan.present.events import own_id, time_cell
from maxplan.present.figures.arrows import FEW_BOXES, Arrow, draw_boxes_and_arrows
from maxplan.present.figures.canvas import new_figure
from maxplan.present.figures.labels import short_name
from maxplan.present.figures.layout import lay_out
from maxplan.present.figures.subjects import arcs_on
from maxplan.present.style import cycle_words, figure_style, page_style
from maxplan.timetable.values import show

_MOST_EVENTS = 30
_MOST_IMPORTED_EVENTS = 14  # they are named by their trains, which takes more room than an id
_MOST_ARCS = 60
_FEWEST_LEGS = 6  # of a long circuit
_MOST_LEGS = 14


class _Excerpt(NamedTuple):
    """The part of the graph that is drawn."""

    position: dict[int, Floats]  # by event
    arrows: list[Arrow]
    note: str  # what is left out; empty if it is the whole graph


def draw(graph: EventGraph, circuits: list[Circuit]) -> Figure:
    """Returns a box for each event and an arrow for each constraint, with those of `circuits` in bold."""
    excerpt = _excerpt(graph, circuits)
    title = f"Precedence graph: each arrow has its time in {graph.unit}, and its {cycle_words(graph).periods_noun} in brackets"
    note = limit_sentence(circuits) if circuits else "There is no circuit."
    figure = new_figure(title, f"{note} {excerpt.note}".rstrip(), _height_for(excerpt))
    names = {event: _box_text(graph, event) for event in excerpt.position}
    draw_boxes_and_arrows(figure, excerpt.position, names, excerpt.arrows)
    return figure


def _height_for(excerpt: _Excerpt) -> float:
    if len(excerpt.position) <= FEW_BOXES:
        return 5
    return 7 if excerpt.note else 8.5


def _excerpt(graph: EventGraph, circuits: list[Circuit]) -> _Excerpt:
    """Returns the whole graph if it is small; else its first critical circuit; else its first events."""
    most_events = _MOST_IMPORTED_EVENTS if graph.network.is_imported else _MOST_EVENTS
    is_small = graph.arcs.size <= most_events and len(graph.rule) <= _MOST_ARCS
    if circuits and not is_small:
        return _circuit_excerpt(graph, circuits[0])
    events = range(min(graph.arcs.size, most_events))
    arcs = np.flatnonzero(np.maximum(graph.arcs.source, graph.arcs.target) < len(events))[:_MOST_ARCS]
    critical_arcs = arcs_on(circuits)
    arrows = [_arrow(graph, np.array([arc]), is_critical=arc in critical_arcs) for arc in arcs]
    position = lay_out(events, [(arrow.source, arrow.target) for arrow in arrows])
    note = "" if is_small else f"Only the first {len(events)} of {graph.arcs.size:,} events are drawn."
    return _Excerpt(position, arrows, note)


def _circuit_excerpt(graph: EventGraph, circuit: Circuit) -> _Excerpt:
    """Returns one circuit, down the right side and up the left, which leaves wide names their room."""
    arrows = [_arrow(graph, leg, is_critical=True) for leg in _legs_to_draw(circuit)]
    rows = math.ceil(len(arrows) / 2)
    right = max(rows - 1, 1.5) * 0.6
    going_down = [(right, -row) for row in range(rows)]
    going_up = [(0, -row) for row in reversed(range(rows))]
    position = {
        arrow.source: np.array(point, dtype=float) for arrow, point in zip(arrows, going_down + going_up)
    }
    note = f"Of {graph.arcs.size:,} events only this circuit is drawn"
    if len(arrows) < len(circuit.events):
        note += f", its {len(circuit.events):,} steps joined into {len(arrows)}"
    return _Excerpt(position, arrows, note + ".")


def _legs_to_draw(circuit: Circuit) -> list[Indices]:
    """Returns the circuit's constraints in runs, each of which becomes one arrow: not too few, and not too many."""
    is_long = len(circuit.events) > _MOST_LEGS
    legs = legs_of(circuit, merged=is_long)
    if is_long and len(legs) < _FEWEST_LEGS:
        parts_of_each = 2 * _FEWEST_LEGS // len(legs)
        return [part for leg in legs for part in np.array_split(leg, min(len(leg), parts_of_each))]
    if len(legs) > _MOST_LEGS:
        groups = np.array_split(range(len(legs)), _MOST_LEGS)
        return [np.concatenate([legs[at] for at in group]) for group in groups]
    return legs


def _arrow(graph: EventGraph, leg: Indices, *, is_critical: bool) -> Arrow:
    """Returns the arrow for a chain of constraints, with their total time and periods."""
    arcs = graph.arcs.take(leg)
    decimals = figure_style(graph).arrow_decimals
    time = round(Fraction(total(arcs.time), graph.scale), decimals)
    return Arrow(
        int(arcs.source[0]), int(arcs.target[-1]), f"{show(time)} ({total(arcs.periods)})", is_critical
    )


def _box_text(graph: EventGraph, event: int) -> str:
    """Returns an event's name; in a large or an imported network, with its station and time below."""
    text = short_name(own_id(graph, event) or train_or_event_name(graph, event), 30)
    name_says_little = graph.arcs.size > _MOST_EVENTS or graph.network.is_imported
    if name_says_little and graph.stations[event]:
        text += "\n" + short_name(graph.station_of(event), 24)
        if page_style(graph).tells_events_by_time:
            text += f", {time_cell(graph, event)}"
    return text
