"""The report as HTML: its opening and its sections, filled into the template."""

from importlib.resources import files

import jinja2

from maxplan import __version__
from maxplan.errors import count_of
from maxplan.present.delay import hotspot_sentences
from maxplan.present.page import LateCell, RowFilter, TextTable, cell_text
from maxplan.present.report.findings import Findings
from maxplan.present.report.sections import Subheading, sections_of
from maxplan.present.text import visible
from maxplan.present.timetable import stability


def html_of(findings: Findings, settings_note: str) -> str:
    """Returns the whole report. `settings_note` follows the verdict, unless it is empty."""
    verdict = findings.stability
    graph = verdict.graph
    lead = [settings_note]
    # A day that passes leads with its hotspots, and has the advice of the check in a later section.
    if not (findings.day and verdict.passed):
        lead += stability.advice(verdict)
    return _template().render(
        name=graph.network.name or graph.network.file,
        passed=verdict.passed,
        answer=answer_of(findings),
        lead=lead,
        measures=None if findings.day else stability.measures(verdict),
        sections=sections_of(findings),
        assumptions=graph.network.assumptions,
        size=f"{count_of(graph.arcs.size, 'event')} and {count_of(len(graph.rule), 'constraint')}",
        version=__version__,
    )


def answer_of(findings: Findings) -> str:
    """Returns the opening sentences: the verdict and, for a day, its weakest place."""
    verdict = stability.answer(findings.stability)
    day = findings.day
    if day is None:
        return verdict
    weakest = day.cures.places[0].spot if day.cures.places else None
    return f"{verdict} {hotspot_sentences.answer(day.hotspots, weakest, RowFilter())}"


def _template() -> jinja2.Template:
    """Returns report.html, with the filters and tests that it uses."""
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {"cell_text": cell_text, "visible": visible}
    environment.tests |= {
        "table": lambda block: isinstance(block, TextTable),
        "late": lambda cell: isinstance(cell, LateCell),
        "subheading": lambda block: isinstance(block, Subheading),
    }
    return environment.from_string(files("maxplan.present.report").joinpath("report.html").read_text("utf-8"))
