"""The summary of an import of records."""

from fractions import Fraction

from maxplan.analysis.calibration.minimums import FEWEST_OBSERVATIONS, MeasuredStep
from maxplan.errors import command, count_of
from maxplan.formats.observed.measurement import NOTICED, Measurement
from maxplan.present.imports.counts import bullets, count_table
from maxplan.present.page import NumericCell, Page, RowFilter, TextTable
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.timetable.values import say_duration


def _place(result: Measurement, step: MeasuredStep) -> str:
    start = result.graph.station_name(step.start)
    end = result.graph.station_name(step.end)
    return f"run {start} → {end}" if step.kind == "run" else f"stop at {start}, towards {end}"


def _step_table(result: Measurement, name: str, steps: list[MeasuredStep], title: str = "") -> ResultTable:
    """Returns a table with a row for each of these runs, stops and turnarounds."""
    graph = result.graph

    def time_column(key: str, heading: str) -> Column:
        def value(step: MeasuredStep) -> Fraction | None:
            ticks = getattr(step, key)
            return None if ticks is None else Fraction(ticks, graph.scale)

        def text(step: MeasuredStep) -> NumericCell | None:
            ticks = getattr(step, key)
            return None if ticks is None else NumericCell(say_duration(ticks))

        return Column(key, heading, value, text)

    columns = [
        Column("kind"),
        Column("from", value=lambda step: step.start),
        Column("to", value=lambda step: step.end),
        Column(heading="Where", text=lambda step: _place(result, step)),
        time_column("planned", "Planned"),
        time_column("usual", "Usually"),
        time_column("minimum", "Minimum"),
        Column(heading=f"Trains a {graph.period_word}", text=result.trains_at),
        Column("observations", "Observations"),
        Column("late_observations"),
    ]
    return ResultTable(name, name, steps, columns, title)


def _off_plan_tables(result: Measurement) -> list[ResultTable]:
    """Returns the steps that cannot be kept, and those with time to spare."""
    return [
        _step_table(
            result,
            "cannot_be_kept",
            result.cannot_be_kept,
            "Usually longer than planned, by the time lost in all",
        ),
        _step_table(
            result, "to_spare", result.to_spare, "Usually shorter than planned, by the time to spare in all"
        ),
    ]


def _chosen_rows(result: Measurement, table: ResultTable, shown: RowFilter) -> TextTable:
    steps = table.rows
    if shown.line or shown.station:
        segments = result.graph.network.segments.take(result.graph.segment_of[shown.events(result.graph)])
        hops = set(zip(segments["from"], segments["to"]))
        steps = [step for step in steps if (step.start, step.end) in hops]
    return table.text_table(shown.brief(), steps)


def _answer(result: Measurement) -> str:
    """Returns where most time is lost, where most is to spare, and how many runs were seen too seldom."""
    all_runs = len(result.calibration.trains)
    judged = sum(step.kind == "run" for step in result.judged)
    if result.cannot_be_kept:
        worst = result.cannot_be_kept[0]
        sentences = [
            f"The plan cannot be kept in {count_of(len(result.cannot_be_kept), 'place')}.",
            f"Most is lost on the {_place(result, worst)}: "
            f"it usually takes {say_duration(worst.usual)}, where {say_duration(worst.planned)} is planned.",
        ]
    elif judged:
        runs = "run" if judged == all_runs else "measured run"
        sentences = [f"Every {runs} and stop usually keeps to its plan, within {say_duration(NOTICED)}."]
    else:
        sentences = ["Nothing can be said of the plan."]
    if result.to_spare:
        most = result.to_spare[0]
        sentences.append(
            f"Most is to spare on the {_place(result, most)}: {say_duration(most.planned - most.usual)}."
        )
    if judged < all_runs:
        sentences.append(
            f"Not judged, with under {FEWEST_OBSERVATIONS} observations: {all_runs - judged:,} of {count_of(all_runs, 'run')} between stations."
        )
    return " ".join(sentences)


def _next_step() -> str:
    uses = command("punctuality", "punctuality")
    tests = command("punctuality --against", "punctuality_against")
    return f"{uses} now uses the measured disturbances, and {tests} tests them on other days."


def page(result: Measurement, shown: RowFilter) -> Page:
    """Returns the answer, the steps that are off their plan, and what was left out of the records."""
    calibration = result.calibration
    log = calibration.log
    notes = [
        f"{calibration.on_time:.1%} of {count_of(calibration.departures, 'departure')} were at most 3 min late.",
        *log.notes,
        *(f"Left out: {why}: {count:,}." for why, count in (+log.left_out).items()),
        *(f"Check: {doubt}" for doubt in log.doubts),
    ]
    return Page(
        _answer(result),
        [
            *(_chosen_rows(result, table, shown) for table in _off_plan_tables(result)),
            bullets(notes),
            _next_step(),
        ],
    )


def facts(result: Measurement, shown: RowFilter) -> Facts:
    """Returns every measurement, with the counts of what was kept and left out."""
    graph = result.graph
    log = result.calibration.log
    counts = {
        "kept": {"trips": len(graph.trains.names), "segments": len(graph.departures)},
        "left_out": +log.left_out,
    }
    return Facts(
        summary={
            "period": result.timetable.period,
            "unit": graph.unit,
            "on_time": result.calibration.on_time,
            "departures": result.calibration.departures,
            "overtake_after": result.timetable.defaults.get("overtake_after"),
        },
        tables=[
            _step_table(result, "measured", result.calibration.measured),
            *_off_plan_tables(result),
            *(count_table(name, counted) for name, counted in counts.items()),
        ],
        nested={**counts, "assumptions": graph.network.assumptions, "doubts": log.doubts, "lowered_at": []},
    )
