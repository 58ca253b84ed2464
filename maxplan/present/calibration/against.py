"""A prediction of punctuality beside other days' records."""

from typing import NamedTuple

from maxplan.analysis.calibration.against import ENOUGH, ComparedRow, Comparison, errors
from maxplan.analysis.delay.punctuality import Punctuality
from maxplan.errors import count_of
from maxplan.present.delay import punctuality
from maxplan.present.page import Cell, Facts, NumericCell, Page, RowFilter, Sheet, TextTable, percent
from maxplan.present.text import visible


class Tested(NamedTuple):
    result: Punctuality
    comparison: Comparison


def answer(tested: Tested) -> str:
    (result, comparison), whole = tested, tested.comparison.whole
    earlier = "" if whole.earlier is None else f" The earlier days had {percent(whole.earlier)}."
    unfair = f" This is no fair test: the file was measured from {comparison.fitted_days:,} of these days. Choose others with --from."
    return (
        f"Departures on time (at most {result.graph.text(result.threshold)} late): {percent(whole.predicted)} predicted, "
        f"{percent(whole.observed.on_time)} observed on {count_of(comparison.days, 'day')}.{earlier}{unfair * bool(comparison.fitted_days)}"
    )


def _worth(what: str, rows: list[ComparedRow]) -> str:
    count, model, earlier = errors(rows)
    if model is None:
        return f"No {what} of the network has {ENOUGH} observed departures, so there is no error by {what}."
    text = f"Over {count_of(count, what)}, the prediction is off by {100 * model:.1f} points on average"
    return (
        f"{text}."
        if earlier is None
        else f"{text}; simply repeating the earlier days is off by {100 * earlier:.1f}."
    )


def _grid(what: str, rows: list[ComparedRow], names: dict[str, str], shown: RowFilter) -> TextTable:
    def row(one: ComparedRow) -> list[Cell]:
        off = (
            None
            if one.predicted is None
            else NumericCell(f"{100 * (one.predicted - one.observed.on_time):+.1f}")
        )
        return [
            names.get(one.name, one.name),
            one.departures,
            percent(one.predicted),
            percent(one.observed.on_time),
            off,
            "" if one.earlier is None else percent(one.earlier),
        ]

    header = [what.capitalize(), "Departures", "Predicted", "Observed", "Off by", "Earlier days"]
    return shown.grid(
        f"On time by {what}, the busiest first", header, sorted(rows, key=lambda one: -one.departures), row
    )


def page(tested: Tested, shown: RowFilter) -> Page:
    (result, comparison), graph = tested, tested.result.graph
    chosen, whole = shown.events(graph), comparison.whole
    lines, stations = (
        [row for row in rows if chosen.all() or row.name in names]
        for rows, names in (
            (comparison.lines, set(graph.lines[chosen])),
            (comparison.stations, set(graph.stations[chosen])),
        )
    )
    left_out = "; ".join(f"{why}: {count:,}" for why, count in comparison.left_out.items())
    notes = [
        _worth("line", comparison.lines),
        _worth("station", comparison.stations),
        f"The mean delay is predicted as {graph.text(result.mean_delay)}, and was {graph.text(whole.observed.mean_delay)}.",
        punctuality.source_sentence(result),
        f"Left out of the records: {left_out}." * bool(left_out),
        *(f"Check: {visible(text)}" for text in comparison.doubts),
    ]
    return Page(
        answer(tested),
        [
            "\n".join(filter(None, notes)),
            _grid("line", lines, {}, shown),
            _grid("station", stations, graph.station_names, shown.brief()),
        ],
    )


def facts(tested: Tested, shown: RowFilter) -> Facts:
    (summary, json, csv), comparison = punctuality.facts(tested.result, shown), tested.comparison
    groups = {"lines": comparison.lines, "stations": comparison.stations}

    def said(row: ComparedRow) -> dict[str, object]:
        return row.observed._asdict() | {"departures": row.departures, "earlier": row.earlier}

    observed = (
        said(comparison.whole)
        | {"fitted_days": comparison.fitted_days}
        | {key: {row.name: said(row) for row in rows} for key, rows in groups.items()}
    )
    rows = [
        ("", comparison.whole),
        *((key.removesuffix("s"), row) for key, own in groups.items() for row in own),
    ]
    sheet = Sheet.of(
        ["of", "name", *said(comparison.whole)], ((key, row.name, *said(row).values()) for key, row in rows)
    )
    return Facts(
        summary,
        json
        | {"observed": observed, "errors": {key: errors(rows)._asdict() for key, rows in groups.items()}},
        csv | {"observed": sheet},
    )
