"""The time-distance diagram of some lines, or of a corridor."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Floats
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.track.closures import Closure
from maxplan.present.delay.late_trains import DelayView, answer
from maxplan.present.delay.style import style_of
from maxplan.present.figures.canvas import LegendEntry, add_legend, new_figure
from maxplan.present.figures.colours import GRID_GREY, RED, line_colours
from maxplan.present.figures.diagram_strokes import Point, RouteTimes, Stroke, TimeSpan
from maxplan.present.figures.labels import Labeller, LabelPlace, short_name
from maxplan.present.figures.routes import Route
from maxplan.present.figures.station_axis import StationAxis
from maxplan.present.figures.time_axis import set_time_axis
from maxplan.present.style import figure_style, page_style

_MOST_STATION_NAMES = 64
_MOST_LETTERS = 250  # in all trains' names; with more, only a few late trains are named
_FEW_TRAINS = 4
_MOST_RUNS_TRIED = 8  # for the place of one train's name
_MOST_STROKES_AVOIDED = 500  # by names; with more, they avoid only the late ones

_PLANNED: dict[str, Any] = {"linewidth": 1.1}
_PLANNED_BEHIND_LATE: dict[str, Any] = {"linewidth": 0.8, "alpha": 0.6}
_BLACK_OUTLINE = [patheffects.Stroke(linewidth=3.6, foreground="black"), patheffects.Normal()]
_LATE: dict[str, Any] = {"linewidth": 2.2, "path_effects": _BLACK_OUTLINE}
_TRANSFER: dict[str, Any] = {"color": "black", "markersize": 5, "markeredgewidth": 0.7}
_WAITS = _TRANSFER | {"marker": "^", "markerfacecolor": "black"}
_FEEDS = _TRANSFER | {"marker": "v", "markerfacecolor": "white"}
_CONFLICT = {"marker": "X", "markerfacecolor": RED, "markeredgecolor": "black", "markersize": 10, "zorder": 6}
_SINGLE_TRACK_COLOUR = "#F6EBCB"
# By the number of tracks that stay open. The hatching tells them apart in black and white.
_CLOSURE_NAMES = ("Closed", "One track closed")
_CLOSURE_STYLES: tuple[dict[str, Any], ...] = (
    {"facecolor": "#F7DAD7", "edgecolor": "#DDA09A", "hatch": "xx"},
    {"facecolor": "#FBE3C4", "edgecolor": "#E0B47C", "hatch": "//"},
)


def draw(plan: Plan, route: Route, run: DelayView | None = None, window: TimeSpan | None = None) -> Figure:
    """Returns the diagram of the trains on a route. With a `run`, the late trains lie over the plan."""
    graph = plan.graph
    times = RouteTimes(plan, route, run)
    span = times.span_to_show(window)
    strokes = list(times.strokes(span))

    height = min(3.6 + 0.19 * len(times.axis.stations), 14)
    figure = new_figure(route.title, _note(plan, run, strokes), height)
    axes = figure.add_subplot()
    legend = _draw_trains(axes, graph, route, strokes)
    legend += _mark_transfers(axes, graph, strokes)
    legend += _shade_single_track(axes, graph, route, times.axis)
    legend += _shade_closures(axes, graph, route, times, span)
    legend += _mark_conflicts(axes, graph, strokes, set(times.conflict_events))
    _name_stations(axes, graph, times.axis)
    set_time_axis(axes, times.clock, span.start, span.end)
    axes.grid(color=GRID_GREY, linewidth=0.6)
    axes.set_axisbelow(True)
    add_legend(figure, legend)
    if figure_style(graph).names_trains:
        _name_trains(axes, graph, strokes)
    return figure


def _note(plan: Plan, run: DelayView | None, strokes: list[Stroke]) -> str:
    """Returns the sentences below the title."""
    sentences = []
    if run and style_of(plan).sums_up_by_train:
        sentences.append(answer(run))
    elif page_style(plan).shows_repeating:
        sentences.append(f"The period is {plan.graph.text(plan.tau)}; the times come from {plan.origin}.")
    if run and not any(stroke.late for stroke in strokes):
        sentences.append("The delay does not reach these trains at these times.")
    if not strokes:
        sentences.append("No train runs here at these times.")
    return " ".join(sentences)


def _draw_trains(axes: Axes, graph: EventGraph, route: Route, strokes: list[Stroke]) -> list[LegendEntry]:
    """Draws the planned strokes and the late ones, in their lines' colours. Returns the legend's entries."""
    line_of = graph.network.segments["line"]
    colours = line_colours(graph, list(dict.fromkeys(line_of[route.segments])))
    late = [stroke for stroke in strokes if stroke.late]
    planned_style = _PLANNED_BEHIND_LATE if late else _PLANNED
    planned_colours = [colours[line_of[stroke.segment]] for stroke in strokes]
    late_colours = [colours[line_of[stroke.segment]] for stroke in late]
    planned_paths = [stroke.planned for stroke in strokes]
    axes.add_collection(LineCollection(planned_paths, colors=planned_colours, **planned_style))
    axes.add_collection(LineCollection([stroke.late for stroke in late], colors=late_colours, **_LATE))

    lines = dict.fromkeys(line_of[stroke.segment] for stroke in strokes)
    legend = []
    for line in lines:
        name = line if line and len(lines) > 1 else "Planned"
        legend.append(LegendEntry(Line2D([], [], color=colours[line], **planned_style), name))
    if late:
        legend.append(LegendEntry(Line2D([], [], color=late_colours[0], **_LATE), "Actual, where late"))
    return legend


def _mark_points(axes: Axes, points: Sequence[Point], style: dict[str, Any], name: str) -> list[LegendEntry]:
    """Draws a marker at each point. Returns the legend's entry, unless there are no points."""
    if not points:
        return []
    (markers,) = axes.plot(*np.array(points).T, linestyle="none", **style)
    return [LegendEntry(markers, name)]


def _mark_transfers(axes: Axes, graph: EventGraph, strokes: list[Stroke]) -> list[LegendEntry]:
    """Marks both ends of each held transfer, and returns the legend's entries."""
    transfers = graph.arcs.take(graph.rule == Rule.TRANSFER)
    waiting = set(graph.segment_of[transfers.target].tolist())
    feeding = set(graph.segment_of[transfers.source].tolist())
    departures = [stroke.actual[0] for stroke in strokes if stroke.segment in waiting]
    arrivals = [stroke.actual[1] for stroke in strokes if stroke.segment in feeding]
    return [
        *_mark_points(axes, departures, _WAITS, "Waits for a feeder"),
        *_mark_points(axes, arrivals, _FEEDS, "Feeds a held transfer"),
    ]


def _mark_conflicts(
    axes: Axes, graph: EventGraph, strokes: list[Stroke], events: set[int]
) -> list[LegendEntry]:
    """Marks the events at which the second train of a conflict comes too soon. Returns the legend's entries."""
    points = []
    for stroke in strokes:
        if graph.departures[stroke.segment] in events:
            points.append(stroke.planned[0])
        if graph.arrivals[stroke.segment] in events:
            points.append(stroke.planned[1])
    name = "Conflict: this train comes too soon"
    if conflicts(graph).in_closures():
        name = "Conflict: the track is not free"
    return _mark_points(axes, points, _CONFLICT, name)


def _shade_single_track(axes: Axes, graph: EventGraph, route: Route, axis: StationAxis) -> list[LegendEntry]:
    """Shades the sections with one track, and returns the legend's entries."""
    passages = graph.passages
    if passages is None:
        return []
    sections = graph.network.sections
    segments = graph.network.segments
    is_shaded = (sections["tracks"][passages.section] == 1) & np.isin(passages.segment, route.segments)
    stations_on_axis = set(axis.stations)
    station_pairs = set()
    for section, segment in zip(passages.section[is_shaded].tolist(), passages.segment[is_shaded].tolist()):
        ends = (sections["from"][section], sections["to"][section])
        if not stations_on_axis.issuperset(ends):  # then the whole run over the section is shaded
            ends = (segments["from"][segment], segments["to"][segment])
        station_pairs.add(ends)
    strips = {tuple(sorted(axis.heights_of_run(start, end))) for start, end in station_pairs}
    shades = [
        axes.axhspan(top, bottom, color=_SINGLE_TRACK_COLOUR, linewidth=0, zorder=0)
        for top, bottom in sorted(strips)
    ]
    return [LegendEntry(shades[0], "Single track")] if shades else []


def _shade_closures(
    axes: Axes, graph: EventGraph, route: Route, times: RouteTimes, span: TimeSpan
) -> list[LegendEntry]:
    """Shades each closure between its stations and its times, and returns the legend's entries."""
    legend = {}
    for closure in sorted(graph.closures, key=lambda closure: -closure.open_tracks):  # the closed on top
        style = _CLOSURE_STYLES[closure.open_tracks]
        for top, bottom in _strips_of_closure(graph, closure, route, times.axis):
            for closed in times.closed_spans(closure, span):
                corner = (closed.start, top)
                shade = Rectangle(
                    corner, closed.end - closed.start, bottom - top, linewidth=0, zorder=0.1, **style
                )
                legend[_CLOSURE_NAMES[closure.open_tracks]] = axes.add_patch(shade)
    return [LegendEntry(shade, name) for name, shade in legend.items()]


def _strips_of_closure(
    graph: EventGraph, closure: Closure, route: Route, axis: StationAxis
) -> list[tuple[float, ...]]:
    """Returns the top and the bottom of each part of a closure that the route runs over."""
    rows = np.intersect1d(closure.segments, route.segments)
    if closure.visits and not len(rows):
        return []
    stations = closure.stations or closure.ends  # all of its trains may be cancelled
    station_pairs = set(pairwise(station for station in stations if station in axis.stations))
    if not station_pairs:  # these trains pass its stations, so their whole runs over it are shaded
        segments = graph.network.segments
        station_pairs = set(zip(segments["from"][rows], segments["to"][rows]))
    return sorted({tuple(sorted(axis.heights_of_run(start, end))) for start, end in station_pairs})


def _name_stations(axes: Axes, graph: EventGraph, axis: StationAxis) -> None:
    step = math.ceil(len(axis.stations) / _MOST_STATION_NAMES)
    names = [short_name(graph.station_name(station)) for station in axis.stations[::step]]
    axes.set_yticks(axis.heights[::step], names, fontsize=8)
    axes.set_ylim(axis.heights[-1] * 1.04, -axis.heights[-1] * 0.04)


def _name_trains(axes: Axes, graph: EventGraph, strokes: list[Stroke]) -> None:
    """Names each train once, beside one of its runs. Late trains get the free places first."""
    names = graph.trains.names
    strokes_by_train = defaultdict(list)
    for stroke in sorted(strokes, key=lambda stroke: (not stroke.late, stroke.planned[0].time)):
        strokes_by_train[graph.trains.of_segment[stroke.segment]].append(stroke)
    trains = list(strokes_by_train)
    late_trains = [train for train in trains if strokes_by_train[train][0].late]
    if sum(len(names[train]) for train in trains) > _MOST_LETTERS:
        trains = late_trains[:_FEW_TRAINS]
    labeller = Labeller(axes)
    avoid = _points_to_keep_clear(strokes)
    for train in trains:
        places = _places_beside(strokes_by_train[train])
        labeller.put(
            short_name(names[train]), places, size=7, bold=train in late_trains, leader=True, avoid=avoid
        )


def _points_to_keep_clear(strokes: list[Stroke]) -> Floats | None:
    """Returns points along the runs that a name had better not hide."""
    if len(strokes) >= _MOST_STROKES_AVOIDED:
        strokes = [stroke for stroke in strokes if stroke.late]
    if not strokes:
        return None
    return np.concatenate([np.linspace(stroke.actual[0], stroke.actual[1], 12) for stroke in strokes])


def _places_beside(strokes: list[Stroke]) -> list[LabelPlace]:
    """Returns places for a train's name, to the right and the left of some of its runs."""
    places = []
    for stroke in strokes[:: math.ceil(len(strokes) / _MOST_RUNS_TRIED)]:
        # Not at the middle of a run, where trains in a symmetric timetable cross.
        point = np.average(stroke.actual[:2], axis=0, weights=(7, 3))
        places += [LabelPlace(point, (9, 0)), LabelPlace(point, (-9, 0))]
    return places
