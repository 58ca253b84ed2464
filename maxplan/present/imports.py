"""The summary of an import."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.cycle.fleet import Line
from maxplan.errors import count_of
from maxplan.importers.builder import Imported, OpenEnd
from maxplan.model.graph import EventGraph
from maxplan.network.names import ARRIVAL
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import Facts, Page, Sheet, Shown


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
        return {"kept": kept, "left_out": +tally.left_out, "repaired": +tally.repaired, "lowered": lowered}


_TITLES = {
    "kept": "Kept",
    "left_out": "Left out",
    "repaired": "Read with a repair",
    "lowered": "Minimum times lowered to the planned time",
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
            ),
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


def facts(summary: Summary, shown: Shown) -> Facts:
    assumptions = summary.imported.network.assumptions
    lines = Sheet.of(["line", "fleet"], ((line.line, line.fleet) for line in summary.lines))
    ends = Sheet.of(OpenEnd._fields, summary.imported.open_ends)
    return Facts(
        {"period": summary.period, "unit": summary.graph.unit, "fleet": summary.fleet},
        {"assumptions": assumptions, **summary.counts(), "lines": lines, "open_ends": ends},
        {"assumption": Sheet(what=assumptions)}
        | {key: Sheet.of(["what", "count"], counts.items()) for key, counts in summary.counts().items()}
        | {"line": lines, "open_end": ends},
    )
