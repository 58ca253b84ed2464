"""The summary of an import."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.cycle.fleet import Line
from maxplan.errors import count_of
from maxplan.importers.builder import Imported, OpenEnd
from maxplan.importers.minimums import Undercut
from maxplan.model.graph import EventGraph
from maxplan.network.names import ARRIVAL
from maxplan.present.events import EVENT_HEADER, event_cells, time_cell
from maxplan.present.page import Cell, Facts, Grid, Page, Sheet, Shown, length


class Summary(NamedTuple):
    imported: Imported
    graph: EventGraph
    lines: list[Line]
    fleet: int

    @property
    def period(self) -> Fraction:
        return Fraction(self.graph.period or 0, self.graph.scale)

    def counts(self) -> dict[str, Mapping[str, int]]:
        _, tally, kept, lowered, _ = self.imported
        return {
            "kept": kept,
            "left_out": +tally.left_out,
            "repaired": +tally.repaired,
            "lowered": Counter(undercut.kind for undercut in lowered),
        }


_TITLES = {
    "kept": "Kept",
    "left_out": "Left out",
    "repaired": "Read with a repair",
}


def _event(graph: EventGraph, end: OpenEnd) -> int:
    return graph.index[end.segment + ARRIVAL * (end.end == "arrival")]


def page(summary: Summary, shown: Shown) -> Page:
    graph, (network, _, kept, _, open_ends) = summary.graph, summary.imported
    whole, chosen = Shown(0), shown.events(graph)
    ends = (
        [end for end in open_ends if chosen[_event(graph, end)]] if shown.line or shown.station else open_ends
    )
    return Page(
        f"Imported {count_of(kept['trips'], 'train')} on {count_of(kept['lines'], 'line')}, "
        f"{'in a whole day' if graph.is_day else f'with a period of {graph.text(summary.period)}'}. "
        f"They need a fleet of {summary.fleet:,}.",
        [
            "Assumptions, which drive every result:\n"
            + "\n".join(f"- {text}" for text in network.assumptions),
            *(
                whole.grid(_TITLES[key], ["What", "Count"], list(counts.items()), list)
                for key, counts in summary.counts().items()
                if key in _TITLES
            ),
            _lowered_grid(summary, shown),
            shown.grid(
                "Fleet: the most trains in use at one time (lines that share trains add up to more than the whole)",
                ["Line", "Trains"],
                summary.lines,
                lambda line: [line.line, line.fleet],
            ),
            shown.grid(
                f"Ends left open: {len(ends):,} arrivals with no next trip, or departures with none before",
                EVENT_HEADER,
                ends,
                lambda end: event_cells(graph, _event(graph, end)),
            ),
        ],
    )


def _lowered_grid(summary: Summary, shown: Shown) -> Grid:
    graph = summary.graph
    chosen = shown.events(graph)
    found = [undercut for undercut in summary.imported.lowered if chosen[undercut.then]]
    found.sort(key=lambda undercut: (not undercut.is_own, undercut.planned - undercut.minimum))

    def row(undercut: Undercut) -> list[Cell]:
        first, then = (graph.train_names[event] for event in (undercut.first, undercut.then))
        times = (length(graph, Fraction(time, graph.scale)) for time in (undercut.minimum, undercut.planned))
        place = graph.station_of(undercut.then), time_cell(graph, undercut.then)
        return [
            undercut.kind,
            "the source's" if undercut.is_own else "assumed",
            then,
            first * (first != then),
            *place,
            *times,
        ]

    title = f"Minimum times lowered to the planned time: {len(found):,}, the source's own first"
    return shown.brief().grid(
        title, ["Kind", "Whose", "Train", "After", "Station", "Time", "Minimum", "Planned"], found, row
    )


def _lowered_sheet(summary: Summary) -> Sheet:
    graph = summary.graph
    rows = (
        (
            kind,
            *(names[event] for names in (graph.events, graph.train_names) for event in (first, then)),
            graph.stations[then],
            *(Fraction(time, graph.scale) for time in (minimum, planned)),
            "source" if is_own else "assumed",
        )
        for kind, first, then, minimum, planned, is_own in summary.imported.lowered
    )
    return Sheet.of(
        ["kind", "from", "to", "from_train", "to_train", "station", "minimum", "planned", "origin"], rows
    )


def facts(summary: Summary, shown: Shown) -> Facts:
    assumptions = summary.imported.network.assumptions
    lines = Sheet.of(["line", "fleet"], ((line.line, line.fleet) for line in summary.lines))
    ends = Sheet.of(OpenEnd._fields, summary.imported.open_ends)
    lowered = _lowered_sheet(summary)
    return Facts(
        {"period": summary.period, "unit": summary.graph.unit, "fleet": summary.fleet},
        {
            "assumptions": assumptions,
            **summary.counts(),
            "lines": lines,
            "open_ends": ends,
            "lowered_at": lowered,
        },
        {"assumption": Sheet(what=assumptions)}
        | {key: Sheet.of(["what", "count"], counts.items()) for key, counts in summary.counts().items()}
        | {"line": lines, "open_end": ends, "lowered_at": lowered},
    )
