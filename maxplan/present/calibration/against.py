"""A prediction of punctuality beside other days' records."""

from typing import Any, Literal

from maxplan.analysis.calibration.against import ENOUGH, ComparedRow, MeanErrors, RecordComparison
from maxplan.arrays import Labels
from maxplan.errors import count_of, option
from maxplan.present.delay import punctuality
from maxplan.present.page import Cell, NumericCell, Page, RowFilter, TextTable, percent
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.present.text import visible


def answer(comparison: RecordComparison) -> str:
    """Returns the predicted and the observed share on time, and says so if the test is not fair."""
    whole = comparison.whole
    threshold = comparison.prediction.graph.text(comparison.prediction.threshold)
    text = (
        f"Departures on time (at most {threshold} late): {percent(whole.predicted)} predicted, "
        f"{percent(whole.observed.on_time)} observed on {count_of(comparison.days, 'day')}."
    )
    if whole.earlier is not None:
        text += f" The earlier days had {percent(whole.earlier)}."
    if comparison.fitted_days:
        text += (
            f" This is no fair test: the file was measured from {comparison.fitted_days:,} of these days. "
            f"Choose others with {option('from_')}."
        )
    return text


def page(result: RecordComparison, shown: RowFilter) -> Page:
    """Returns the answer, the mean errors, and the shares on time by line and by station."""
    graph = result.prediction.graph
    is_chosen = shown.events(graph)

    def busiest_first(table: ResultTable, labels: Labels, how_many: RowFilter) -> TextTable:
        rows = table.rows
        if not is_chosen.all():  # else the lines that only the records have stay too
            wanted = set(labels[is_chosen])
            rows = [row for row in rows if row.name in wanted]
        return table.text_table(how_many, sorted(rows, key=lambda row: -row.departures))

    return Page(
        answer(result),
        [
            "\n".join(_notes(result)),
            busiest_first(_line_table(result), graph.lines, shown),
            busiest_first(_station_table(result), graph.stations, shown.brief()),
        ],
    )


def facts(result: RecordComparison, shown: RowFilter) -> Facts:
    """Returns the prediction's facts, with what was observed and the errors."""
    predicted = punctuality.facts(result.prediction, shown)
    observed = _observed_record(result.whole) | {
        "fitted_days": result.fitted_days,
        "lines": {row.name: _observed_record(row) for row in result.lines},
        "stations": {row.name: _observed_record(row) for row in result.stations},
    }
    errors = {"lines": result.line_errors._asdict(), "stations": result.station_errors._asdict()}
    return Facts(
        predicted.summary,
        [_line_table(result), _station_table(result), *predicted.tables, _observed_table(result)],
        predicted.nested | {"observed": observed, "errors": errors},
    )


def _notes(result: RecordComparison) -> list[str]:
    """Returns the mean errors, the mean delay, and what was left out of the records."""
    graph = result.prediction.graph
    notes = [
        _error_sentence("line", result.line_errors),
        _error_sentence("station", result.station_errors),
        f"The mean delay is predicted as {graph.text(result.prediction.mean_delay)}, "
        f"and was {graph.text(result.whole.observed.mean_delay)}.",
        punctuality.source_sentence(result.prediction),
    ]
    if result.left_out:
        reasons = "; ".join(f"{why}: {count:,}" for why, count in result.left_out.items())
        notes.append(f"Left out of the records: {reasons}.")
    return notes + [f"Check: {visible(doubt)}" for doubt in result.doubts]


def _error_sentence(by: Literal["line", "station"], errors: MeanErrors) -> str:
    if errors.model is None:
        return f"No {by} of the network has {ENOUGH} observed departures, so there is no error by {by}."
    text = f"Over {count_of(errors.over, by)}, the prediction is off by {100 * errors.model:.1f} points on average"
    if errors.earlier is not None:
        text += f"; simply repeating the earlier days is off by {100 * errors.earlier:.1f}"
    return f"{text}."


def _line_table(result: RecordComparison) -> ResultTable:
    return _compared_table("line", result.lines, {})


def _station_table(result: RecordComparison) -> ResultTable:
    return _compared_table("station", result.stations, result.prediction.graph.station_names)


def _compared_table(
    by: Literal["line", "station"], rows: list[ComparedRow], names: dict[str, str]
) -> ResultTable:
    """Returns the shares on time side by side, for the page and for frames. JSON and CSV keep them apart."""

    def off_by(row: ComparedRow) -> Cell:
        if row.predicted is None:
            return None
        return NumericCell(f"{100 * (row.predicted - row.observed.on_time):+.1f}")

    columns = [
        Column(by, by.capitalize(), lambda row: row.name, lambda row: names.get(row.name, row.name)),
        Column("departures", "Departures"),
        Column("predicted", "Predicted", text=lambda row: percent(row.predicted)),
        Column(
            "observed",
            "Observed",
            lambda row: row.observed.on_time,
            lambda row: percent(row.observed.on_time),
        ),
        Column(heading="Off by", text=off_by),
        Column(
            "earlier", "Earlier days", text=lambda row: "" if row.earlier is None else percent(row.earlier)
        ),
    ]
    title = f"On time by {by}, the busiest first"
    return ResultTable(f"compared_{by}s", "", rows, columns, title, in_json=False)


def _observed_record(row: ComparedRow) -> dict[str, Any]:
    return row.observed._asdict() | {"departures": row.departures, "earlier": row.earlier}


def _observed_table(result: RecordComparison) -> ResultTable:
    """Returns the whole network, the lines and the stations in one list. The column `of` tells them apart."""
    kinds = [""] + ["line"] * len(result.lines) + ["station"] * len(result.stations)
    columns = [
        Column("of", values=lambda: kinds),
        Column("name"),
        Column("mean_delay", value=lambda row: row.observed.mean_delay),
        Column("on_time", value=lambda row: row.observed.on_time),
        Column("departures"),
        Column("earlier"),
    ]
    return ResultTable("observed", "observed", [result.whole, *result.lines, *result.stations], columns)
