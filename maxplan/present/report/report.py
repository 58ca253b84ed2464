"""The one-file HTML report."""

from collections.abc import Callable
from functools import partial
from importlib.resources import files
from itertools import islice

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from maxplan import __version__
from maxplan.analysis.delay.spots import worst_trains
from maxplan.analysis.timetable.plan import OWN_TIMES
from maxplan.errors import InputError, count_of
from maxplan.present.cycle.circuits import circuit_blocks
from maxplan.present.delay import assumed, hotspots, recovery, simulate
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.figures import canvas, delay, diagram, network, precedence, station_axis
from maxplan.present.figures import hotspots as hotspots_figure
from maxplan.present.figures import recovery as recovery_figure
from maxplan.present.figures.subjects import all_names, lines_by_interest
from maxplan.present.improve import cures, improve, shifting
from maxplan.present.page import LateCell, RowFilter, TextTable, capital, cell_text, in_unit
from maxplan.present.report.findings import Findings
from maxplan.present.text import visible
from maxplan.present.timetable import faults, stability

_MOST_DIAGRAMS = 4
_TIMETABLE_ROWS = 120
_DIAGRAM = (
    "In a time-distance diagram each stroke is a train: time runs to the right, and a flat part is a stop."
)
_Block = str | TextTable | Markup


class _Heading(str):
    """Of a part of a section."""


def html(findings: Findings) -> str:
    result, graph = findings.stability, findings.stability.graph
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"cell": cell_text, "visible": visible}
    environment.tests |= {
        "grid": lambda block: isinstance(block, TextTable),
        "late": lambda cell: isinstance(cell, LateCell),
        "heading": lambda block: isinstance(block, _Heading),
    }
    sections = {
        title: list(filter(_has_content, blocks)) for title, blocks in _Sections(findings).all().items()
    }
    return environment.from_string(
        files("maxplan.present.report").joinpath("report.html").read_text("utf-8")
    ).render(
        name=graph.network.name or graph.network.file,
        passed=result.passed,
        answer=answer(findings),
        lead=[findings.aside, *([] if findings.weak and result.passed else stability.advice(result))],
        measures=None if findings.weak else stability.measures(result),
        sections={title: blocks for title, blocks in sections.items() if blocks},
        assumptions=graph.network.assumptions,
        size=f"{count_of(graph.arcs.size, 'event')} and {count_of(len(graph.rule), 'constraint')}",
        version=__version__,
    )


def answer(findings: Findings) -> str:
    verdict, weak = stability.answer(findings.stability), findings.weak
    if weak is None:
        return verdict
    return f"{verdict} {hotspots.answer(weak.found, weak.cures.places[0].spot if weak.runs else None, RowFilter())}"


def _has_content(block: _Block) -> bool:
    return bool(block.rows if isinstance(block, TextTable) else block)


class _Sections:
    def __init__(self, findings: Findings) -> None:
        self.findings, self.result, self.graph = findings, findings.stability, findings.stability.graph
        self.shown, self.figures = RowFilter(), 0

    def svg(self, draw: Callable[[], Figure]) -> _Block:
        """matplotlib escapes the text within its SVG."""
        self.figures += 1
        try:
            text = canvas.render(draw, "svg", all_names(self.graph), str(self.figures)).content.decode()
        except InputError as error:
            return f"A figure is left out: {error}"
        return Markup(text[text.index("<svg") :])

    def all(self) -> dict[str, list[_Block]]:
        result, shown = self.result, self.shown
        return {
            "Conflicts": [faults.conflict_lines(result, shown)],
            **self.weak_places(),
            "Pictures": self.pictures(),
            "Critical circuit": self.circuit(),
            "Violations": [
                "A violation is a run, stop, transfer or headway that is planned shorter than its minimum time."
                + ("" if result.violations else " This timetable has none."),
                faults.constraint_grid("Worst first", faults.other_violations(result), shown, short=True),
                *faults.doubts(result, shown),
            ],
            "Track": [faults.occupancy_grid(result, shown.brief())],
            "Tightest constraints": [
                "Slack is the planned time less the minimum. A delay passes through a constraint less its slack.",
                faults.constraint_grid("Least slack first", result.tightest, shown.brief()),
            ]
            if self.findings.weak is None
            else [],
            "Lines": [
                "A line's own cycle time is the shortest period that its trains could keep with nothing to wait for."
                if result.lines and not result.is_day
                else "",
                stability.line_grid(result, shown),
            ],
            "Recovery": self.recovery(),
            "Delay": self.delay(),
            "What would help": self.advice(),
            "Timetable": [] if self.findings.weak else self.timetable(),
        }

    def weak_places(self) -> dict[str, list[_Block]]:
        if self.findings.weak is None:
            return {}
        (found, remedy, runs), brief, result = self.findings.weak, self.shown.brief(), self.result
        worst: list[_Block] = [
            cures.overview(found, remedy),
            cures.whole_day(found, remedy),
            assumed.caveats(found),
        ]
        for number, (cure, run) in enumerate(zip(remedy.places, runs), 1):
            subject = station_axis.of_train(self.graph, self.graph.train_of[found.starts[cure.spot.worst]])
            worst += [
                _Heading(f"{number}. {capital(hotspots.title(found, cure.spot))}"),
                f"{hotspots.harm_sentence(found, cure.spot)} {hotspots.cause_sentence(found, cure.spot)}",
                cures.cure_sentence(found, cure),
                shifting.shift_grid(
                    self.graph, cure.shifts, self.shown, "The cure, the most useful shift first"
                ),
                _DIAGRAM * (number == 1),
                self.svg(partial(diagram.draw, found.plan, subject, run, diagram.start_of(run))),
            ]
        return {
            "The worst places, and what to try": worst if runs else [],
            "Hotspots": [
                hotspots.method_sentence(found),
                self.svg(partial(hotspots_figure.draw, found)),
                hotspots.spot_grid(found, list(islice(worst_trains(found), brief.top))),
                hotspots.place_grid(found, brief),
            ],
            "The check": ["\n".join(stability.advice(result)) * result.passed, stability.measures(result)],
        }

    def pictures(self) -> list[_Block]:
        graph, findings = self.graph, self.findings
        if not len(graph.departures):
            return []
        lines = lines_by_interest(graph, findings.delay and findings.delay.result)
        drawn: list[str] = []
        # The worst places have their diagrams already.
        most = (
            _MOST_DIAGRAMS
            if not (findings.weak and findings.weak.runs) or self.result.conflicts
            else int(bool(findings.delay))
        )
        if not most:
            return []
        while lines and len(drawn) < most:
            drawn.append(lines[0])
            both_ways = [lines[0], *station_axis.opposite(graph, lines[0])]
            lines = [line for line in lines if line not in both_ways]
        left_out = f"{count_of(len(lines), 'more line')} left out; `maxplan plot timetable --line` draws any."
        return [
            self.svg(partial(network.draw, graph, self.result.critical_circuits)),
            _DIAGRAM,
            *(
                self.svg(
                    partial(diagram.draw, findings.plan, station_axis.of_lines(graph, [line]), findings.delay)
                )
                for line in drawn
            ),
            left_out if lines else "",
        ]

    def circuit(self) -> list[_Block]:
        if self.result.is_day or self.result.deadlock:
            return []
        if not (circuits := self.result.critical_circuits):
            return ["No chain of waiting closes, so nothing limits the period."]
        return [
            "This closed chain of runs, stops and waits needs the most time for each period that it spans. It sets the cycle time.",
            self.svg(partial(precedence.draw, self.graph, circuits)),
            *circuit_blocks(circuits, self.shown),
        ]

    def recovery(self) -> list[_Block]:
        if self.findings.weak:
            return []
        if (result := self.findings.recovery) is None:
            return ["Recovery times need a timetable with no violation."]
        return [
            "The recovery time from one event to another is the largest delay at the first that never reaches the second.",
            self.svg(partial(recovery_figure.draw, result)),
            recovery.ranking_grid(recovery.Asked(result), self.shown.brief()),
        ]

    def delay(self) -> list[_Block]:
        if (run := self.findings.delay) is None:
            return []
        return [
            simulate.answer(run),
            "Primary delay is what was given; knock-on delay is what it causes; structural delay comes from violations.",
            self.svg(partial(delay.draw, run)),
            simulate.late_grid(run, self.shown),
        ]

    def advice(self) -> list[_Block]:
        if (advice := self.findings.advice) is None:
            return []
        return [
            improve.answer(advice),
            improve.notes(advice),
            improve.change_grid(advice, self.shown.brief()),
        ]

    def timetable(self) -> list[_Block]:
        plan, graph = self.findings.plan, self.graph
        is_own, times = graph.timed and plan.origin == OWN_TIMES, plan.first_times
        grid = RowFilter(_TIMETABLE_ROWS).grid(
            "The first trains of the file"
            if plan.is_day
            else f"The first period; each later one is {graph.text(plan.tau)} on",
            [*EVENT_HEADER, in_unit(graph, "Time")],
            range(graph.arcs.size),
            lambda event: [*event_cells(graph, event), "" if is_own else times.at(event)],
        )
        return [
            f"The times come from {plan.origin}. `maxplan schedule --format csv` gives a whole timetable.",
            grid,
        ]
