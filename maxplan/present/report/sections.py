"""The sections of a report, each a list of sentences, tables and figures."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import TypeAlias

from markupsafe import Markup
from matplotlib.figure import Figure

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.recovery import Recovery
from maxplan.analysis.delay.spots import worst_trains
from maxplan.analysis.improve.improve import Improvement
from maxplan.analysis.timetable.plan import OWN_TIMES, Plan
from maxplan.analysis.timetable.stability import Stability
from maxplan.errors import InputError, count_of
from maxplan.graph.graph import EventGraph
from maxplan.present.cycle.circuits import circuit_blocks
from maxplan.present.delay import assumed, hotspot_sentences, hotspot_tables, recovery, simulate
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.figures import canvas, diagram, network, precedence
from maxplan.present.figures import delay as delay_figure
from maxplan.present.figures import hotspots as hotspots_figure
from maxplan.present.figures import recovery as recovery_figure
from maxplan.present.figures.diagram_strokes import span_of_knock_on
from maxplan.present.figures.routes import line_with_opposite, route_of_lines, route_of_train
from maxplan.present.figures.subjects import all_names, lines_by_interest
from maxplan.present.improve import cures, improve, shifting
from maxplan.present.page import RowFilter, TextTable, capital, in_unit
from maxplan.present.report.findings import DayFindings, Findings
from maxplan.present.style import page_style
from maxplan.present.timetable import faults, stability

Block: TypeAlias = str | TextTable | Markup  # sentences, a table, or a figure as SVG

_MOST_DIAGRAMS = 4
_TIMETABLE_ROWS = 120
_USUAL_ROWS = RowFilter()
_FIRST_ROWS = RowFilter().brief()
_DIAGRAM_EXPLAINED = (
    "In a time-distance diagram each stroke is a train: time runs to the right, and a flat part is a stop."
)


class Subheading(str):
    """The title of a part of a section."""


class _Figures:
    """Turns figures into SVG. It numbers them, so that their ids differ within the page."""

    def __init__(self, graph: EventGraph) -> None:
        self._graph = graph
        self._count = 0

    def svg(self, draw: Callable[[], Figure]) -> Block:
        """Returns the figure, or a sentence that says why it cannot be drawn."""
        self._count += 1
        try:
            picture = canvas.render(draw, "svg", all_names(self._graph), salt=str(self._count))
        except InputError as error:
            return f"A figure is left out: {error}"
        text = picture.content.decode()
        return Markup(text[text.index("<svg") :])  # safe, as matplotlib escapes the text within its SVG


def sections_of(findings: Findings) -> dict[str, list[Block]]:
    """Returns the blocks of each section by its title, in order. Empty blocks and sections are left out."""
    verdict = findings.stability
    day = findings.day
    figures = _Figures(verdict.graph)
    sections: dict[str, list[Block]] = {"Conflicts": [faults.conflict_lines(verdict, _USUAL_ROWS)]}
    if day:
        sections["The worst places, and what to try"] = _worst_places(day, figures)
        sections["Hotspots"] = _hotspots(day.hotspots, figures)
        sections["The check"] = _check_of_day(verdict)
    sections["Pictures"] = _pictures(findings, figures)
    sections["Critical circuit"] = _critical_circuit(verdict, figures)
    sections["Violations"] = _violations(verdict)
    sections["Track"] = [faults.occupancy_grid(verdict, _FIRST_ROWS)]
    if not day:
        sections["Tightest constraints"] = _tightest_constraints(verdict)
    sections["Lines"] = _lines(verdict)
    if not day:
        sections["Recovery"] = _recovery(findings.recovery, figures)
    if findings.delay is not None:
        sections["Delay"] = _delay(findings.delay, figures)
    if findings.advice is not None:
        sections["What would help"] = _advice(findings.advice)
    if not day:
        sections["Timetable"] = _timetable(findings.plan)
    sections = {title: list(filter(_has_content, blocks)) for title, blocks in sections.items()}
    return {title: blocks for title, blocks in sections.items() if blocks}


def _has_content(block: Block) -> bool:
    return bool(block.rows if isinstance(block, TextTable) else block)


def _worst_places(day: DayFindings, figures: _Figures) -> list[Block]:
    """Returns an overview, and for each place its harm, its cure and a diagram of its worst train's delay."""
    if not day.cures.places:
        return []
    hotspots = day.hotspots
    graph = hotspots.graph
    blocks: list[Block] = [
        cures.overview(hotspots, day.cures),
        cures.whole_day(hotspots, day.cures),
        assumed.caveats(hotspots),
    ]
    for number, (cure, run) in enumerate(zip(day.cures.places, day.runs), 1):
        harm = hotspot_sentences.harm_sentence(hotspots, cure.spot)
        cause = hotspot_sentences.cause_sentence(hotspots, cure.spot)
        blocks += [
            Subheading(f"{number}. {capital(hotspot_sentences.title(hotspots, cure.spot))}"),
            f"{harm} {cause}",
            cures.cure_sentence(hotspots, cure),
            shifting.shift_grid(graph, cure.shifts, _USUAL_ROWS, "The cure, the most useful shift first"),
        ]
        if number == 1:
            blocks.append(_DIAGRAM_EXPLAINED)
        route = route_of_train(graph, graph.train_of[hotspots.starts[cure.spot.worst]])
        blocks.append(figures.svg(partial(diagram.draw, hotspots.plan, route, run, span_of_knock_on(run))))
    return blocks


def _hotspots(hotspots: Hotspots, figures: _Figures) -> list[Block]:
    return [
        hotspot_sentences.method_sentence(hotspots),
        figures.svg(partial(hotspots_figure.draw, hotspots)),
        hotspot_tables.spot_grid(hotspots, list(islice(worst_trains(hotspots), _FIRST_ROWS.top))),
        hotspot_tables.place_grid(hotspots, _FIRST_ROWS),
    ]


def _check_of_day(verdict: Stability) -> list[Block]:
    """Returns the measures of stability. The advice is here only on a pass; else it opens the report."""
    advice = "\n".join(stability.advice(verdict)) if verdict.passed else ""
    return [advice, stability.measures(verdict)]


def _pictures(findings: Findings, figures: _Figures) -> list[Block]:
    """Returns the map, and diagrams of the lines of most interest."""
    graph = findings.stability.graph
    most_diagrams = _most_diagrams(findings)
    if not len(graph.departures) or not most_diagrams:
        return []
    blocks = [
        figures.svg(partial(network.draw, graph, findings.stability.critical_circuits)),
        _DIAGRAM_EXPLAINED,
    ]
    lines_left = lines_by_interest(graph, findings.delay.result if findings.delay else None)
    for _ in range(most_diagrams):
        if not lines_left:
            break
        route = route_of_lines(graph, lines_left[:1])
        blocks.append(figures.svg(partial(diagram.draw, findings.plan, route, findings.delay)))
        lines_drawn = line_with_opposite(graph, lines_left[0])
        lines_left = [line for line in lines_left if line not in lines_drawn]
    if lines_left:
        blocks.append(
            f"{count_of(len(lines_left), 'more line')} left out; `maxplan plot timetable --line` draws any."
        )
    return blocks


def _most_diagrams(findings: Findings) -> int:
    """Returns how many lines get a diagram. A day's worst places have theirs already, so it needs few more."""
    has_worst_places = findings.day is not None and bool(findings.day.cures.places)
    if findings.stability.conflicts or not has_worst_places:
        return _MOST_DIAGRAMS
    return 1 if findings.delay else 0


def _critical_circuit(verdict: Stability, figures: _Figures) -> list[Block]:
    """Returns what sets the cycle time. That says little of a day, and a deadlock has none."""
    if not page_style(verdict.plan).shows_cycle_time or verdict.deadlock:
        return []
    circuits = verdict.critical_circuits
    if not circuits:
        return ["No chain of waiting closes, so nothing limits the period."]
    return [
        "This closed chain of runs, stops and waits needs the most time for each period that it spans. It sets the cycle time.",
        figures.svg(partial(precedence.draw, verdict.graph, circuits)),
        *circuit_blocks(circuits, _USUAL_ROWS),
    ]


def _violations(verdict: Stability) -> list[Block]:
    """Returns the violations other than conflicts, which have their own section, and then the doubts."""
    explanation = (
        "A violation is a run, stop, transfer or headway that is planned shorter than its minimum time."
    )
    if not verdict.violations:
        explanation += " This timetable has none."
    return [
        explanation,
        faults.constraint_grid("Worst first", faults.other_violations(verdict), _USUAL_ROWS, short=True),
        *faults.doubts(verdict, _USUAL_ROWS),
    ]


def _tightest_constraints(verdict: Stability) -> list[Block]:
    return [
        "Slack is the planned time less the minimum. A delay passes through a constraint less its slack.",
        faults.constraint_grid("Least slack first", verdict.tightest, _FIRST_ROWS),
    ]


def _lines(verdict: Stability) -> list[Block]:
    table = stability.line_grid(verdict, _USUAL_ROWS)
    if not page_style(verdict.plan).shows_cycle_time or not verdict.lines:
        return [table]
    return [
        "A line's own cycle time is the shortest period that its trains could keep with nothing to wait for.",
        table,
    ]


def _recovery(result: Recovery | None, figures: _Figures) -> list[Block]:
    if result is None:
        return ["Recovery times need a timetable with no violation."]
    return [
        "The recovery time from one event to another is the largest delay at the first that never reaches the second.",
        figures.svg(partial(recovery_figure.draw, result)),
        recovery.ranking_grid(recovery.Asked(result), _FIRST_ROWS),
    ]


def _delay(run: DelayView, figures: _Figures) -> list[Block]:
    return [
        simulate.answer(run),
        "Primary delay is what was given; knock-on delay is what it causes; structural delay comes from violations.",
        figures.svg(partial(delay_figure.draw, run)),
        simulate.late_grid(run, _USUAL_ROWS),
    ]


def _advice(advice: Improvement) -> list[Block]:
    return [improve.answer(advice), improve.notes(advice), improve.change_grid(advice, _FIRST_ROWS)]


def _timetable(plan: Plan) -> list[Block]:
    """Returns the first events of the timetable, with their times."""
    graph = plan.graph
    title = "The first trains of the file"
    if page_style(plan).shows_repeating:
        title = f"The first period; each later one is {graph.text(plan.tau)} on"
    # An event's own cells show its time in the file, so only other times need a column.
    has_file_times = page_style(graph).tells_events_by_time and plan.origin == OWN_TIMES
    times = plan.first_times
    table = RowFilter(top=_TIMETABLE_ROWS).grid(
        title,
        [*EVENT_HEADER, in_unit(graph, "Time")],
        range(graph.arcs.size),
        lambda event: [*event_cells(graph, event), "" if has_file_times else times.at(event)],
    )
    return [
        f"The times come from {plan.origin}. `maxplan schedule --format csv` gives a whole timetable.",
        table,
    ]
