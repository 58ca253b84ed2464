"""`maxplan.plot`: from a timetable to one of the figures. matplotlib is loaded only when one is drawn."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from maxplan.analysis.cycle.critical import critical_circuits
from maxplan.analysis.delay.hotspots import hotspots
from maxplan.analysis.delay.recovery import recovery
from maxplan.analysis.delay.simulate import Delay
from maxplan.errors import InputError, option, suggest
from maxplan.files.atomic import check_target, write_files
from maxplan.formats.source import input_files
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.picking import line_called, stations_called
from maxplan.graph.what_if import changed
from maxplan.graph.window import Span
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.figures.dot import dot_text
from maxplan.present.figures.options import (
    DelayRows,
    Length,
    Scenario,
    plan_to_draw,
    positive_length,
    simulate_scenario,
    text_list,
)
from maxplan.present.figures.saving import (
    PICTURE_ENDINGS,
    FilePath,
    draw_and_save,
    file_ending,
    require_plot_extra,
)
from maxplan.present.figures.subjects import lines_by_interest
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import DAY, clock_span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from maxplan.analysis.calibration.against import RecordComparison
    from maxplan.present.figures.diagram_strokes import TimeSpan
    from maxplan.present.figures.routes import Route

FigureKind: TypeAlias = Literal["timetable", "network", "delay", "recovery", "hotspots", "graph"]

_DELAY_OPTIONS = ("delays", "late", "train", "at", "time", "max_wait")
_OPTIONS_OF_KIND: dict[FigureKind, tuple[str, ...]] = {
    "timetable": (*_DELAY_OPTIONS, "tau", "line", "from_", "to", "window"),
    "network": (),
    "delay": (*_DELAY_OPTIONS, "tau", "periods", "by"),
    "recovery": ("tau", "window"),
    "hotspots": ("tau", "window", "late", "at"),
    "graph": (),
}
_DOT_ENDINGS = ("dot", "gv")


@dataclass(frozen=True, kw_only=True)
class _ViewOptions:
    """The options of `plot` that say what to show, beside the delays."""

    tau: Length | None
    window: Span | None
    line: Sequence[str]
    from_: str | None
    to: str | None
    by: DelayRows | None


def plot(
    timetable: Timetable | EventGraph,
    kind: FigureKind = "timetable",
    path: FilePath | None = None,
    *,
    tau: Length | None = None,
    window: Span | None = None,
    settings: str | Sequence[str] = (),
    line: str | Sequence[str] = (),
    from_: str | None = None,
    to: str | None = None,
    late: Length | None = None,
    train: str | None = None,
    at: str | None = None,
    time: str | None = None,
    delays: Sequence[Delay] = (),
    max_wait: Length | None = None,
    periods: int | None = None,
    by: DelayRows | None = None,
    notify: Callable[[str], None] | None = None,
) -> "Figure | None":
    """Returns one of the figures of `maxplan plot`, as a matplotlib Figure. It needs the extra `plot`.

    A time is a number in the network's unit, or text such as "90s".

    Args:
        timetable: A timetable or a graph.
        kind: "timetable" (the time-distance diagram), "hotspots", "network", "delay", "recovery" or "graph".
        path: Also writes it to this .svg, .png or .pdf file. For "graph", .dot gives Graphviz text, and no Figure.
        tau: The period. By default the timetable's own, else its cycle time.
        window: The times to show: "07:00-09:00", or two times in the unit.
        settings: As in `changed`, for this figure only.
        line: The lines of a diagram. By default a delayed or a critical one.
        from_: With `to`, a diagram of all trains between two stations.
        to: The other end of that corridor.
        late: Delays the departure that `train`, `at` and `time` pick. For "hotspots", each train's delay.
        train: As in `departure`.
        at: As in `departure`. For "hotspots", where trains are delayed.
        time: As in `departure`.
        delays: More delays, as in `simulate_delay`.
        max_wait: As in `simulate_delay`.
        periods: How many periods "delay" shows.
        by: The rows of "delay": "train", "line" or "station".
        notify: Takes the notices. By default they are warnings.

    Raises:
        InputError: An option is wrong, the file cannot be written, or the extra is not installed.
    """
    notify = notify or warnings.warn
    view = _ViewOptions(tau=tau, window=window, line=text_list(line, "line"), from_=from_, to=to, by=by)
    scenario = Scenario(
        delays=delays, late=late, train=train, at=at, time=time, max_wait=max_wait, periods=periods
    )
    _check_choices(kind, by)
    graph = as_graph(timetable)
    inputs = input_files(graph.network)
    if settings:
        graph = changed(graph, text_list(settings, "settings"), notify)
    for name in _unused_options(kind, view, scenario):
        notify(f"{name} plays no part in a {kind} figure.")
    if path is not None:
        ending = ending_of(path, kind)
        check_target(Path(path), inputs)
        if ending in _DOT_ENDINGS:
            write_files({Path(path): dot_text(graph, critical_circuits(graph)).encode()}, inputs)
            return None
    require_plot_extra()
    return draw_and_save(_prepare_drawing(kind, graph, view, scenario), graph, path, notify)


def plot_comparison(
    comparison: "RecordComparison", path: FilePath | None, notify: Callable[[str], None] | None
) -> "Figure":
    """Returns the figure of predicted against observed punctuality. With a `path`, also writes it."""
    require_plot_extra()
    from maxplan.present.figures import against

    graph = comparison.prediction.graph
    return draw_and_save(partial(against.draw, comparison), graph, path, notify or warnings.warn)


def ending_of(path: FilePath, kind: FigureKind) -> str:
    """Returns the ending of a figure's file. Raises InputError if this kind cannot be written as such a file."""
    return file_ending(path, PICTURE_ENDINGS + _DOT_ENDINGS if kind == "graph" else PICTURE_ENDINGS)


def _check_choices(kind: FigureKind, by: DelayRows | None) -> None:
    if kind not in _OPTIONS_OF_KIND:
        hint = suggest(str(kind), _OPTIONS_OF_KIND, "The figures are")
        raise InputError(f"{option('kind')}: there is no figure {kind}. {hint}")
    if by is not None and by not in get_args(DelayRows):
        raise InputError(f"{option('by')} must be train, line or station")


def _unused_options(kind: FigureKind, view: _ViewOptions, scenario: Scenario) -> list[str]:
    """Returns the options that are given but mean nothing to this kind of figure, as the user types them."""
    return [
        option(name, flag="--delay" if name == "delays" else None)
        for name, value in (vars(view) | vars(scenario)).items()
        if value and name not in _OPTIONS_OF_KIND[kind]
    ]


def _prepare_drawing(
    kind: FigureKind, graph: EventGraph, view: _ViewOptions, scenario: Scenario
) -> Callable[[], "Figure"]:
    """Runs the analyses that a figure needs, and returns the call that draws it."""
    from maxplan.present.figures import delay, diagram, network, precedence
    from maxplan.present.figures import hotspots as hotspots_figure
    from maxplan.present.figures import recovery as recovery_figure

    if kind == "network":
        return partial(network.draw, graph, critical_circuits(graph))
    if kind == "graph":
        return partial(precedence.draw, graph, critical_circuits(graph))
    plan = plan_to_draw(graph, view.tau)
    if kind == "recovery":
        return partial(recovery_figure.draw, recovery(graph, tau=plan.tau, window=view.window))
    if kind == "hotspots":
        late = None if scenario.late is None else positive_length(graph, scenario.late, "late")
        result = hotspots(graph, tau=plan.tau, window=view.window, at=scenario.at, late=late)
        return partial(hotspots_figure.draw, result)
    if kind == "delay":
        return partial(delay.draw, simulate_scenario(plan, scenario), view.by)
    run = simulate_scenario(plan, scenario) if scenario.has_delay else None
    span = None if view.window is None else _diagram_span(graph, view.window)
    return partial(diagram.draw, plan, _diagram_route(graph, view, run), run, span)


def _diagram_span(graph: EventGraph, window: Span) -> "TimeSpan":
    """Returns the times that a diagram is asked to show. An end before the start lies in the next day."""
    from maxplan.present.figures.diagram_strokes import TimeSpan

    if isinstance(window, str):
        start, end = clock_span(window, graph.unit)
    elif len(window) == 2:
        start, end = (round(graph.moment(time, option("window"))) for time in window)
        if end <= start - DAY:
            raise InputError(f"{option('window')} ends before it starts")
        if end <= start:
            end += DAY
    else:
        raise InputError(f"{option('window')} must be text such as '07:00-09:00', or two times")
    return TimeSpan(start / graph.scale, end / graph.scale)


def _diagram_route(graph: EventGraph, view: _ViewOptions, run: DelayView | None) -> "Route":
    """Returns the lines or the corridor that a diagram shows."""
    from maxplan.present.figures.routes import route_of_corridor, route_of_lines

    lines = [line_called(graph, line) for line in view.line]
    if view.from_ is None and view.to is None:
        return route_of_lines(graph, lines or lines_by_interest(graph, run.result if run else None)[:1])
    if view.from_ is None or view.to is None:
        raise InputError(f"a corridor needs both {option('from_')} and {option('to')}")
    starts = stations_called(graph, view.from_).tolist()
    ends = stations_called(graph, view.to).tolist()
    return route_of_corridor(graph, starts, ends, lines)
