"""`maxplan.plot`: from a timetable to one of the figures. matplotlib is loaded only when one is drawn."""

import os
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from maxplan.analysis.cycle.critical import critical_circuits
from maxplan.analysis.delay.hotspots import hotspots
from maxplan.analysis.delay.recovery import recovery
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.schedule import timetable_in_use
from maxplan.errors import InputError, missing_extra, option, suggest
from maxplan.files.atomic import write_files
from maxplan.formats.source import input_files
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.picking import line_called, stations_called
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.figures.dot import dot
from maxplan.present.figures.scenario import GivenDelay, Length, Scenario, simulate
from maxplan.present.figures.subjects import all_names, lines_by_interest
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import clock_span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from maxplan.present.figures.station_axis import Subject

Kind: TypeAlias = Literal["timetable", "network", "delay", "recovery", "hotspots", "graph"]

_DELAY_OPTIONS = ("delays", "late", "train", "at", "time", "max_wait")
_OPTIONS_OF_KIND: dict[Kind, tuple[str, ...]] = {
    "timetable": (*_DELAY_OPTIONS, "tau", "line", "from_", "to", "window"),
    "network": (),
    "delay": (*_DELAY_OPTIONS, "tau", "periods", "by"),
    "recovery": ("tau", "window"),
    "hotspots": ("tau", "window", "late", "at"),
    "graph": (),
}
_PICTURE_ENDINGS = ("svg", "png", "pdf")
_DOT_ENDINGS = ("dot", "gv")


class _View(NamedTuple):
    """What a figure is to show, beside its delays."""

    tau: Length | None
    window: str | None
    line: Sequence[str]
    from_: str | None
    to: str | None
    by: str | None


def plot(
    timetable: Timetable | EventGraph,
    kind: Kind = "timetable",
    path: str | os.PathLike[str] | None = None,
    *,
    tau: Length | None = None,
    window: str | None = None,
    line: str | Sequence[str] = (),
    from_: str | None = None,
    to: str | None = None,
    late: Length | None = None,
    train: str | None = None,
    at: str | None = None,
    time: str | None = None,
    delays: Sequence[GivenDelay] = (),
    max_wait: Length | None = None,
    periods: int | None = None,
    by: str | None = None,
    notify: Callable[[str], None] | None = None,
) -> "Figure | None":
    """Returns one of the figures of `maxplan plot`, as a matplotlib Figure. It needs the extra `plot`.

    Args:
        timetable: A timetable or a graph.
        kind: "timetable" (the time-distance diagram), "hotspots", "network", "delay", "recovery" or "graph".
        path: Also writes it to this .svg, .png or .pdf file. For "graph", .dot gives Graphviz text, and no Figure.
        tau: The period. By default the timetable's own, else its cycle time.
        window: The times to show, as "07:00-09:00".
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
        InputError: An option is wrong, or the extra is not installed.
    """
    if kind not in _OPTIONS_OF_KIND:
        raise InputError(
            f"there is no figure {kind}. {suggest(str(kind), _OPTIONS_OF_KIND, 'The figures are')}"
        )
    if by not in (None, "train", "line", "station"):
        raise InputError(f"{option('by')} must be train, line or station")
    notify = notify or warnings.warn
    graph = as_graph(timetable)
    view = _View(tau, window, [line] if isinstance(line, str) else line, from_, to, by)
    scenario = Scenario(delays, late, train, at, time, max_wait, periods)
    for name, value in (view._asdict() | scenario._asdict()).items():
        if value and name not in _OPTIONS_OF_KIND[kind]:
            flag = "--delay" if name == "delays" else None
            notify(f"{option(name, flag=flag)} plays no part in a {kind} figure.")
    if path is not None and ending_of(path, kind) in _DOT_ENDINGS:
        write_files({Path(path): dot(graph, critical_circuits(graph)).encode()}, input_files(graph.network))
        return None
    need_drawing_extra()
    return _render(_drawing(kind, graph, view, scenario), graph, path, notify)


def figure_of(
    module: str,
    result: Any,
    graph: EventGraph,
    path: str | os.PathLike[str] | None,
    notify: Callable[[str], None] | None,
) -> "Figure":
    """Returns the figure of a result, which the `draw` of this module of `figures` makes. A path gets it too."""
    if path is not None:
        ending_of(path)
    need_drawing_extra()
    draw = partial(import_module(f"maxplan.present.figures.{module}").draw, result)
    return _render(draw, graph, path, notify or warnings.warn)


def ending_of(path: str | os.PathLike[str], kind: Kind | None = None) -> str:
    """Returns the ending of a figure's file. Raises InputError if no such file can be written."""
    endings = _PICTURE_ENDINGS + _DOT_ENDINGS if kind == "graph" else _PICTURE_ENDINGS
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in endings:
        raise InputError(f"{path}: the name must end in .{', .'.join(endings)}")
    return ending


def need_drawing_extra() -> None:
    if missing := [name for name in ("matplotlib", "networkx", "jinja2") if not find_spec(name)]:
        raise missing_extra("Figures and reports", missing, "plot")


def _render(
    draw: Callable[[], "Figure"],
    graph: EventGraph,
    path: str | os.PathLike[str] | None,
    notify: Callable[[str], None],
) -> "Figure":
    from maxplan.present.figures.canvas import render

    ending = None if path is None else ending_of(path)
    picture = render(draw, ending, all_names(graph))
    if picture.missing and ending != "svg":
        notify(
            f"No installed font has the letters {picture.missing[:8]}, so they show as boxes. "
            "Install one, such as Noto Sans CJK, or write an SVG."
        )
    if path is not None:
        write_files({Path(path): picture.content}, input_files(graph.network))
    return picture.figure


def _drawing(kind: Kind, graph: EventGraph, view: _View, scenario: Scenario) -> Callable[[], "Figure"]:
    """Runs the analyses that a figure needs, and returns the call that draws it."""
    from maxplan.present.figures import delay, diagram, network, precedence
    from maxplan.present.figures import hotspots as hotspots_figure
    from maxplan.present.figures import recovery as recovery_figure

    if kind == "network":
        return partial(network.draw, graph, critical_circuits(graph))
    if kind == "graph":
        return partial(precedence.draw, graph, critical_circuits(graph))
    plan = plan_at(graph, view.tau)
    if kind == "recovery":
        return partial(recovery_figure.draw, recovery(graph, tau=plan.tau, window=view.window))
    if kind == "hotspots":
        late = None if scenario.late is None else graph.in_unit(scenario.late, "late")
        return partial(
            hotspots_figure.draw, hotspots(graph, tau=plan.tau, window=view.window, at=scenario.at, late=late)
        )
    if kind == "delay":
        return partial(delay.draw, simulate(plan, scenario), view.by)
    run = simulate(plan, scenario) if scenario.has_delay else None
    span = None
    if view.window is not None:
        start, end = clock_span(view.window, graph.unit)
        span = (start / graph.scale, end / graph.scale)
    return partial(diagram.draw, plan, _subject(graph, view, run), run, span)


def plan_at(graph: EventGraph, tau: Length | None) -> Plan:
    """Returns the times that are drawn: at this period, else at the timetable's own, else at its cycle time."""
    return timetable_in_use(graph, tau=None if tau is None else graph.in_unit(tau, "tau"))


def _subject(graph: EventGraph, view: _View, run: DelayView | None) -> "Subject":
    """Returns the lines or the corridor that a diagram shows."""
    from maxplan.present.figures import station_axis

    lines = [line_called(graph, line) for line in view.line]
    if view.from_ is None and view.to is None:
        return station_axis.of_lines(
            graph, lines or lines_by_interest(graph, run.result if run else None)[:1]
        )
    if view.from_ is None or view.to is None:
        raise InputError(f"a corridor needs both {option('from_')} and {option('to')}")
    start = stations_called(graph, view.from_).tolist()
    end = stations_called(graph, view.to).tolist()
    return station_axis.of_corridor(graph, start, end, lines)
