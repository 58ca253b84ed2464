"""The time-distance diagram of some lines, or of a corridor."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import Normal, Stroke

from maxplan.analysis.timetable.plan import OWN_TIMES, Plan
from maxplan.arrays import Indices
from maxplan.errors import InputError
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.times import to_floats
from maxplan.present.delay.late_trains import DelayView, answer
from maxplan.present.figures.canvas import (
    RED,
    Labeller,
    add_legend,
    label,
    line_colours,
    new_figure,
    time_axis,
)
from maxplan.present.figures.station_axis import StationAxis, Subject
from maxplan.timetable.values import HOUR

_MOST_STROKES = 20_000
_MOST_STATIONS = 64  # that are named
_MOST_LETTERS, _FEW_TRAINS = 250, 4  # with longer names in all, only the first few late trains are named
_MARKS = {"^": "Waits for a feeder", "v": "Feeds a held transfer"}
_LATE: dict[str, Any] = {
    "linewidth": 2.2,
    "path_effects": [Stroke(linewidth=3.6, foreground="black"), Normal()],
}

_Point = tuple[float, float]


class _Stroke(NamedTuple):
    """One run of a segment, and the stop after it."""

    segment: int
    planned: list[_Point]
    actual: list[_Point]  # the same points, as late as they are
    late: list[_Point]  # the part of them that is worth drawing over the plan


def draw(
    plan: Plan, subject: Subject, run: DelayView | None = None, window: tuple[float, float] | None = None
) -> Figure:
    """`window` is in the network's unit, from midnight on the clock. With `run`, late trains lie over the plan."""
    graph, trains = plan.graph, _Trains(plan, subject, run)
    start, end = trains.window(window)
    strokes, axis = list(trains.strokes(start, end)), trains.axis
    late = [stroke for stroke in strokes if stroke.late]

    notes = (
        [] if plan.is_day else [f"The period is {graph.text(plan.tau)}; the times come from {plan.origin}."]
    )
    if run and graph.timed:
        notes = [answer(run)]
    notes += ["The delay does not reach these trains at these times."] if run and not late else []
    notes += [] if strokes else ["No train runs here at these times."]
    figure = new_figure(subject.title, " ".join(notes), min(3.6 + 0.19 * len(axis.stations), 14))
    axes = figure.add_subplot()
    lines = graph.network.segments["line"]
    colours = line_colours(graph, list(dict.fromkeys(lines[subject.segments])))
    thin: dict[str, Any] = {"linewidth": 0.8, "alpha": 0.6} if late else {"linewidth": 1.1}
    for chosen, key, style in ((strokes, "planned", thin), (late, "late", _LATE)):
        own = [colours[lines[stroke.segment]] for stroke in chosen]
        axes.add_collection(LineCollection([getattr(stroke, key) for stroke in chosen], colors=own, **style))
    drawn = dict.fromkeys(lines[stroke.segment] for stroke in strokes)
    legend: list[tuple[Any, str]] = [
        (Line2D([], [], color=colours[line], **thin), line if len(drawn) > 1 and line else "Planned")
        for line in drawn
    ]
    if late:
        legend.append((Line2D([], [], color=colours[lines[late[0].segment]], **_LATE), "Actual, where late"))
    legend += [*_mark_transfers(axes, plan, strokes), *_shade_single_track(axes, graph, subject, axis)]
    legend += _mark_conflicts(axes, plan, strokes, trains.conflicts)

    every = math.ceil(len(axis.stations) / _MOST_STATIONS)
    names = [label(graph.station_name(station)) for station in axis.stations[::every]]
    axes.set_yticks(axis.heights[::every], names, fontsize=8)
    axes.set_ylim(axis.heights[-1] * 1.04, -axis.heights[-1] * 0.04)
    time_axis(axes, trains.clock, start, end)
    axes.grid(color="#E6E6E6", linewidth=0.6)
    axes.set_axisbelow(True)
    add_legend(figure, legend)
    if graph.timed:
        _name_trains(axes, plan, strokes)
    return figure


def start_of(run: DelayView) -> tuple[float, float]:
    """A window in which most of a delay has been passed on, but short enough to tell trains apart."""
    trains, scale = run.result.trains, run.result.graph.scale
    times = [float(run.clock.origin + run.ticks(train.first)) for train in trains]
    passed = np.cumsum([0 if train.primary else float(train.delay) for train in trains])
    length = np.clip(
        times[int(passed.searchsorted(0.8 * passed[-1]))] - times[0] + HOUR / 4, 0.6 * HOUR, 2 * HOUR
    )
    return (times[0] - length / 10) / scale, (times[0] + length) / scale


def _mark_transfers(axes: Axes, plan: Plan, strokes: list[_Stroke]) -> Iterator[tuple[Any, str]]:
    graph = plan.graph
    held = graph.arcs.take(graph.rule == Rule.TRANSFER)
    for marker, events, at in (("^", held.target, 0), ("v", held.source, 1)):
        marked = set(graph.segment_of[events].tolist())
        if points := [stroke.actual[at] for stroke in strokes if stroke.segment in marked]:
            style: dict[str, Any] = {"color": "black", "markerfacecolor": "white" if at else "black"}
            (handle,) = axes.plot(*np.array(points).T, marker, markersize=5, markeredgewidth=0.7, **style)
            yield handle, _MARKS[marker]


def _shade_single_track(
    axes: Axes, graph: EventGraph, subject: Subject, axis: StationAxis
) -> Iterator[tuple[Any, str]]:
    """Where a section's ends are not on the axis, the whole run over it is shaded."""
    if (passages := graph.passages) is None:
        return
    sections, segments, spans = graph.network.sections, graph.network.segments, set()
    chosen = (sections["tracks"][passages.section] == 1) & np.isin(passages.segment, subject.segments)
    for section, row in zip(passages.section[chosen].tolist(), passages.segment[chosen].tolist()):
        ends = sections["from"][section], sections["to"][section]
        spans.add(ends if set(ends) <= set(axis.stations) else (segments["from"][row], segments["to"][row]))
    heights = sorted({tuple(sorted(axis.ends(*ends))) for ends in spans})
    shades = [axes.axhspan(top, bottom, color="#F6EBCB", linewidth=0, zorder=0) for top, bottom in heights]
    yield from ((shade, "Single track") for shade in shades[:1])


def _mark_conflicts(
    axes: Axes, plan: Plan, strokes: list[_Stroke], arcs: Indices
) -> Iterator[tuple[Any, str]]:
    """Where the second train comes too soon."""
    graph, events = plan.graph, set(plan.graph.arcs.target[arcs].tolist())
    points = [
        point
        for stroke in strokes
        for event, point in zip(
            (graph.departures[stroke.segment], graph.arrivals[stroke.segment]), stroke.planned
        )
        if event in events
    ]
    if points:
        style: dict[str, Any] = {
            "markerfacecolor": RED,
            "markeredgecolor": "black",
            "markersize": 10,
            "zorder": 6,
        }
        yield axes.plot(*np.array(points).T, "X", **style)[0], "Conflict: this train comes too soon"


def _name_trains(axes: Axes, plan: Plan, strokes: list[_Stroke]) -> None:
    """Each train once, beside one of its runs. Late trains get the free places first."""
    trains, by_train = plan.graph.trains, defaultdict(list)
    for stroke in sorted(strokes, key=lambda stroke: (not stroke.late, stroke.planned[0][0])):
        by_train[trains.of_segment[stroke.segment]].append(stroke)
    named = list(by_train.items())
    if sum(len(trains.names[train]) for train in by_train) > _MOST_LETTERS:
        named = [(train, own) for train, own in named if own[0].late][:_FEW_TRAINS]
    labeller, leader = Labeller(axes), {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
    lines = [
        np.linspace(stroke.actual[0], stroke.actual[1], 12)
        for stroke in strokes
        if stroke.late or len(strokes) < 500
    ]
    busy = np.concatenate(lines) if lines else None
    for train, own in named:
        # Not at the middle of a run, where trains in a symmetric timetable cross.
        middles = [np.average(stroke.actual[:2], 0, (7, 3)) for stroke in own[:: -(-len(own) // 8)]]
        places = [(middle, offset) for middle in middles for offset in ((9, 0), (-9, 0))]
        labeller.put(
            label(trains.names[train]),
            places,
            busy,
            fontsize=7,
            arrowprops=leader,
            fontweight="bold" if own[0].late else "normal",
        )


class _Trains:
    """The times of a subject's trains, in the network's unit, on the axis of the figure."""

    def __init__(self, plan: Plan, subject: Subject, run: DelayView | None) -> None:
        self.graph = graph = plan.graph
        self.rows, self.axis, self.tau = subject.segments, StationAxis(graph, subject), float(plan.tau)
        self.clock = run.clock if run else plan.clock_through(graph.departures[self.rows[0]])
        self.zero = float(self.clock.origin / graph.scale)
        times = to_floats(plan.times, plan.scale) + self.zero
        self.departs, runs = times[graph.departures], graph.rule == Rule.RUN
        span = times[graph.arcs.target] - times[graph.arcs.source] + graph.arcs.periods * self.tau
        self.run = span[runs] if graph.timed else graph.shortest_runs / graph.scale
        self.laps = graph.arcs.periods[runs] if graph.timed else np.zeros_like(graph.departures)
        self.stop = np.full(len(self.departs), -1)
        self.stop[graph.segment_of[graph.arcs.source[graph.is_vehicle & ~runs]]] = np.flatnonzero(
            graph.is_vehicle & ~runs
        )
        cells = run.result.all_cells if run else []
        self.late = {cell[:2]: cell.delay / run.result.plan.scale for cell in cells if run and cell.delay}
        self.conflicts = conflicts(graph).arcs if plan.origin == OWN_TIMES else np.zeros(0, dtype=np.int64)
        self.hit = [cell[:2] for cell in cells if cell.added] or list(self.late)
        if not self.hit and self.tau > 4 * HOUR / graph.scale:  # too long to show whole
            self.hit = [(0, event) for event in graph.arcs.target[self.conflicts].tolist()]

    def window(self, asked: tuple[float, float] | None) -> tuple[float, float]:
        """About two periods, or two hours of a whole day; from just before the first late train."""
        graph, own, tau = self.graph, set(self.rows.tolist()), self.tau
        hit = [
            self.departs[row] + k * tau for k, event in self.hit if (row := graph.segment_of[event]) in own
        ]
        if asked:
            # A delay that crosses midnight lies on the evening's day, or the morning's.
            days = round((min(hit) - asked[0]) / tau) if hit and graph.is_day else 0
            return asked[0] + days * tau, asked[1] + days * tau
        hour, departs = HOUR / graph.scale, self.departs[self.rows]
        longest = self.axis.heights[-1] if len(self.rows) > 1 else self.run[self.rows[0]]
        if tau > 4 * hour:
            length, start = 2 * hour, hour * int(np.bincount((departs % tau // hour).astype(int)).argmax())
        else:
            length, start = min(max(2 * tau, 1.2 * longest), 24 * tau), self.zero
        if hit:
            length = min(max(length, 1.3 * (max(hit) - min(hit)) + longest / 2), 2.5 * length)
            start = min(hit) - length / 10
        return start, start + length

    def strokes(self, start: float, end: float) -> Iterator[_Stroke]:
        graph, tau, segments = self.graph, self.tau, self.graph.network.segments
        if len(self.rows) * (end - start) / tau > _MOST_STROKES:
            raise InputError(f"this would draw over {_MOST_STROKES:,} runs. Choose a shorter --window.")
        for row in self.rows.tolist():
            departs, run, stop = self.departs[row], self.run[row], self.stop[row]
            first = math.floor((start - departs - min(run, 20 * (end - start))) / tau) - 1
            for k in range(first, math.floor((end - departs) / tau) + 1):
                times = [departs + k * tau, departs + k * tau + run]
                cells = [(k, graph.departures[row]), (k + self.laps[row], graph.arrivals[row])]
                if stop >= 0:
                    cells.append((cells[1][0] + graph.arcs.periods[stop], graph.arcs.target[stop]))
                    times.append(self.departs[graph.onward[row]] + cells[2][0] * tau)
                if len(times) > 2 and (times[2] - times[1]) * graph.scale > HOUR:  # it is put away meanwhile
                    del times[2], cells[2]
                delays = [self.late.get(cell, 0) for cell in cells]
                if times[-1] + delays[-1] >= start:
                    top, bottom = self.axis.ends(segments["from"][row], segments["to"][row])
                    actual = list(zip(np.add(times, delays).tolist(), (top, bottom, bottom)))
                    # A stop counts as late where the train leaves it late, but not a wait at its terminus.
                    is_held = any(delays[2:]) and graph.rule[stop] == Rule.DWELL
                    late = actual[not any(delays[:2]) : 2 + is_held] if any(delays[:2]) or is_held else []
                    yield _Stroke(row, list(zip(times, (top, bottom, bottom))), actual, late)
