"""The time-distance diagram of one line."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from maxplan.analysis.delay.simulate import Simulation
from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Floats
from maxplan.errors import InputError
from maxplan.model.graph import Rule
from maxplan.model.times import to_floats
from maxplan.network.network import Table
from maxplan.network.values import HOUR
from maxplan.present.figures.canvas import BLUE, GREY, RED, add_legend, label, new_figure, time_axis

_MOST_STROKES = 20_000
_MOST_NAMES = 60
_MARKS = {"^": "Waits for a feeder", "v": "Feeds a held transfer"}


def draw(
    plan: Plan, line: str, run: Simulation | None = None, window: tuple[float, float] | None = None
) -> Figure:
    """`window` is in the network's unit. With `run`, the late trains are drawn over the plan."""
    graph = plan.graph
    shape = _Line(plan, line)
    late = (
        {(cell.period, cell.event): cell.delay / run.plan.scale for cell in run.cells if cell.delay}
        if run
        else {}
    )
    start, end = window or shape.window(late)
    planned, actual, marks = shape.strokes(start, end, late)

    note = f"The period is {graph.text(plan.tau)}; the times come from {plan.origin}."
    note += " The delay does not reach this line at these times." if run and not actual else ""
    figure = new_figure(shape.title, note, min(3.4 + 0.19 * len(shape.names), 12))
    axes = figure.add_subplot()
    styles: list[tuple[list[Any], str, dict[str, Any]]] = [
        (planned, "Planned", {"color": GREY if actual else BLUE, "linewidth": 0.8 if actual else 1.1}),
        (actual, "Actual, where late", {"color": RED, "linewidth": 2.4}),
    ]
    legend = []
    for strokes, name, style in styles:
        axes.add_collection(LineCollection(strokes, **style))
        legend += [(Line2D([], [], **style), name)] if strokes else []
    for marker, points in marks.items():
        face = "black" if marker == "^" else "white"
        (handle,) = axes.plot(
            *np.array(points).T,
            marker,
            markersize=5,
            color="black",
            markerfacecolor=face,
            markeredgewidth=0.7,
        )
        legend.append((handle, _MARKS[marker]))

    every = math.ceil(len(shape.names) / _MOST_NAMES)
    axes.set_yticks(
        shape.heights[::every], [label(graph.station_name(name)) for name in shape.names[::every]], fontsize=8
    )
    axes.set_ylim(shape.heights[-1] * 1.04, -shape.heights[-1] * 0.04)
    axes.set_ylabel("Station")
    time_axis(axes, graph, start, end)
    axes.grid(color="#E6E6E6", linewidth=0.6)
    axes.set_axisbelow(True)
    add_legend(figure, legend)
    return figure


def opposite(segments: Table, line: str) -> list[str]:
    """Where a line runs one way only, as in many feeds, the line that best runs it backwards."""
    ways = defaultdict(set)
    for name, start, end in zip(segments["line"], segments["from"], segments["to"]):
        ways[name].add((start, end))
    back = {(end, start) for start, end in ways[line]}
    likeness = {name: len(back & own) / len(back | own) for name, own in ways.items()}
    best = max(likeness, key=likeness.__getitem__)
    return [best] if likeness[line] < 0.5 <= likeness[best] else []


class _Line:
    def __init__(self, plan: Plan, line: str) -> None:
        self.graph = graph = plan.graph
        if not len(graph.departures):
            raise InputError("this network has no lines to draw. Try `maxplan plot graph`.")
        self.tau = float(plan.tau)
        segments = graph.network.segments
        self.origin, self.destination = segments["from"], segments["to"]
        lines = [line, *opposite(segments, line)]
        self.rows = np.flatnonzero(np.isin(segments["line"], lines))
        self.title = "Line " + " and, running the other way, line ".join(lines) if all(lines) else "Timetable"
        times = to_floats(plan.times, plan.scale)
        self.departs = times[graph.departures]
        span = times[graph.arcs.target] - times[graph.arcs.source] + graph.arcs.periods * self.tau
        runs = graph.rule == Rule.RUN
        self.run = span[runs] if graph.timed else graph.shortest_runs / graph.scale
        self.laps = graph.arcs.periods[runs]
        stops = np.flatnonzero(graph.is_vehicle & ~runs)
        self.stop = dict(zip(graph.segment_of[graph.arcs.source[stops]].tolist(), stops.tolist()))
        self.names, self.ring = self._stations()
        self.heights = self._heights()

    def _trips(self) -> list[list[int]]:
        """The line's segments in running order, cut where a train turns or meets a station again."""
        left, trips = dict.fromkeys(self.rows.tolist()), []
        through = {
            row: int(self.graph.onward[row])
            for row in left
            if row in self.stop and self.graph.rule[self.stop[row]] == Rule.DWELL
        }
        reached = set(through.values())
        for row in sorted(left, key=reached.__contains__):
            trip, seen = [], set()
            while row in left and self.origin[row] not in seen:
                del left[row]
                trip.append(row)
                seen.add(self.origin[row])
                row = through.get(row, -1)
            trips += [trip] if trip else []
        return trips

    def _stations(self) -> tuple[list[str], bool]:
        """The longest trip's stations, with those of the others fitted in; and whether they close a ring."""
        trips = self._trips()
        self.longest = max(self.run[trip].sum() for trip in trips)
        paths = dict.fromkeys((self.origin[trip[0]], *self.destination[trip]) for trip in trips)
        main, *others = sorted(paths, key=len, reverse=True)
        names = list(dict.fromkeys(main))
        for path in others:
            shared = [names.index(name) for name in path if name in names]
            path = path[::-1] if shared[:1] > shared[-1:] else path
            at = min(shared, default=len(names))
            for name in path:
                if name not in names:
                    names.insert(at, name)
                at = names.index(name) + 1
        ring = main[0] == main[-1] == names[0]
        return names + names[:1] * ring, ring

    def _heights(self) -> Floats:
        runs = {
            frozenset((self.origin[row], self.destination[row])): self.run[row] for row in self.rows.tolist()
        }
        usual = float(np.median(list(runs.values()))) or 1
        gaps = np.array([runs.get(frozenset(pair), usual) for pair in pairwise(self.names)] or [usual])
        heights = np.append(0, np.maximum(gaps, (gaps.mean() or 1) * 0.75).cumsum())  # room for each name
        self.names += self.names[: len(heights) - len(self.names)]
        return heights

    def _ends(self, row: int) -> tuple[float, float]:
        first, last = self.names.index(self.origin[row]), self.names.index(self.destination[row])
        closing = len(self.names) - 1
        if self.ring and last == 0 and (first == closing - 1 or 2 * first > closing):
            last = closing
        elif self.ring and first == 0 and 2 * last > closing:
            first = closing
        return self.heights[first], self.heights[last]

    def window(self, late: dict[tuple[int, int], float]) -> tuple[float, float]:
        """About two periods, or two hours of a whole day; from just before the first late train."""
        hour, departs = HOUR / self.graph.scale, self.departs[self.rows]
        segment = self.graph.segment_of
        own = set(self.rows.tolist())
        hit = [self.departs[segment[e]] + k * self.tau for k, e in late if segment[e] in own]
        if self.tau > 4 * hour:
            length, start = (
                2 * hour,
                hour * int(np.bincount((departs % self.tau // hour).astype(int)).argmax()),
            )
        else:
            length, start = min(max(2 * self.tau, 1.2 * self.longest), 24 * self.tau), 0
        if hit:
            length = min(max(length, 1.3 * (max(hit) - min(hit)) + self.longest / 2), 2.5 * length)
            start = min(hit) - length / 10
        return start, start + length

    def strokes(
        self, start: float, end: float, late: dict[tuple[int, int], float]
    ) -> tuple[list[Any], list[Any], dict[str, list[tuple[float, float]]]]:
        """The planned runs and stops in the window, the late ones, and the marks of held transfers."""
        graph, tau = self.graph, self.tau
        if len(self.rows) * (end - start) / tau > _MOST_STROKES:
            raise InputError(f"this would draw over {_MOST_STROKES:,} runs. Choose a shorter --window.")
        held = graph.arcs.take(graph.rule == Rule.TRANSFER)
        waits, feeds = (set(graph.segment_of[end].tolist()) for end in (held.target, held.source))
        planned, actual, marks = [], [], defaultdict(list)
        for row in self.rows.tolist():
            (top, bottom), event, stop = self._ends(row), int(graph.departures[row]), self.stop.get(row)
            first = math.floor((start - self.departs[row] - min(self.run[row], 20 * (end - start))) / tau) - 1
            for k in range(first, math.floor((end - self.departs[row]) / tau) + 1):
                times = [self.departs[row] + k * tau, self.departs[row] + k * tau + self.run[row]]
                cells = [(k, event), (k + self.laps[row], event + 1) if graph.timed else (k, event)]
                if stop is not None:
                    cells.append((cells[1][0] + graph.arcs.periods[stop], graph.arcs.target[stop]))
                    times.append(self.departs[self.graph.onward[row]] + cells[2][0] * tau)
                delays = [late.get(cell, 0) for cell in cells]
                if times[-1] + delays[-1] >= start:
                    planned.append(list(zip(times, (top, bottom, bottom))))
                    moved = list(zip(np.add(times, delays), (top, bottom, bottom)))
                    actual += [moved[not any(delays[:2]) :]] if any(delays) else []
                    for marker, marked, point in (("^", waits, moved[0]), ("v", feeds, moved[1])):
                        if row in marked:
                            marks[marker].append(point)
        return planned, actual, marks
