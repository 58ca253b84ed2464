"""What records say of a plan: where it cannot be kept, and where time is to spare."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.calibration.calibrate import Calibrated
from maxplan.analysis.calibration.minimums import FEW, Measured
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.present.page import Cell, Facts, NumericCell, Page, RowFilter, Sheet, TextTable
from maxplan.present.text import visible
from maxplan.timetable.values import MINUTE, say_duration

_NOTICED = MINUTE // 2


class Summary(NamedTuple):
    calibrated: Calibrated
    graph: EventGraph

    def trains(self, one: Measured) -> int:
        return self.calibrated.trains.get((one.start, one.end), 0)

    def ranked(self, sign: int) -> list[Measured]:
        """The runs and stops that usually take longer than planned, or shorter; by what that adds up to.

        A plan in whole minutes gives a stop's time to the run beside it, so the two must be off together too.
        """
        seen = [one for one in self.calibrated.measured if one.observations >= FEW and self.trains(one)]
        together = Counter[tuple[str, str]]()
        for one in seen:
            together[one.start, one.end] += sign * (one.usual - one.planned)
        # A stop with no planned length is meant to be short, not to take no time.
        seen = [one for one in seen if one.planned or one.usual > MINUTE]
        found = [
            one
            for one in seen
            if min(sign * (one.usual - one.planned), together[one.start, one.end]) >= _NOTICED
        ]
        return sorted(
            found,
            key=lambda one: (
                -min(sign * (one.usual - one.planned), together[one.start, one.end]) * one.observations
            ),
        )

    def place(self, one: Measured) -> str:
        start, end = map(self.graph.station_name, (one.start, one.end))
        return f"run {start} → {end}" if one.kind == "run" else f"stop at {start}, towards {end}"


def _grid(summary: Summary, title: str, found: list[Measured], shown: RowFilter) -> TextTable:
    graph = summary.graph
    if shown.line or shown.station:
        rows = graph.segment_of[shown.events(graph)]
        hops = set(zip(graph.network.segments["from"][rows], graph.network.segments["to"][rows]))
        found = [one for one in found if (one.start, one.end) in hops]

    def row(one: Measured) -> list[Cell]:
        times = (
            None if time is None else NumericCell(say_duration(time))
            for time in (one.planned, one.usual, one.minimum)
        )
        return [summary.place(one), *times, summary.trains(one), one.observations]

    return shown.brief().grid(
        title,
        ["Where", "Planned", "Usually", "Minimum", f"Trains a {graph.period_word}", "Observations"],
        found,
        row,
    )


def page(summary: Summary, shown: RowFilter) -> Page:
    calibrated, tight, spare = summary.calibrated, summary.ranked(1), summary.ranked(-1)
    tally = calibrated.imported.tally
    judged = sum(
        one.kind == "run" and one.observations >= FEW and summary.trains(one) > 0
        for one in calibrated.measured
    )
    answer = (
        "Every run and stop usually keeps to its plan, within 30 s."
        if judged
        else "Nothing can be said of the plan."
    )
    if tight:
        worst = tight[0]
        answer = (
            f"The plan cannot be kept in {count_of(len(tight), 'place')}. Most is lost on the {summary.place(worst)}: "
            f"it usually takes {say_duration(worst.usual)}, where {say_duration(worst.planned)} is planned."
        )
    if spare:
        answer += f" Most is to spare on the {summary.place(spare[0])}: {say_duration(spare[0].planned - spare[0].usual)}."
    if thin := len(calibrated.trains) - judged:
        answer = answer.replace("Every run", "Every measured run")
        answer += f" Not judged, with under {FEW} observations: {thin:,} of {count_of(len(calibrated.trains), 'run')} between stations."
    notes = [
        f"{calibrated.on_time:.1%} of {count_of(calibrated.departures, 'departure')} were at most 3 min late.",
        *tally.notes,
        *(f"Left out: {why}: {count:,}." for why, count in (+tally.left_out).items()),
        *(f"Check: {text}" for text in tally.doubts),
    ]
    return Page(
        answer,
        [
            _grid(summary, "Usually longer than planned, by the time lost in all", tight, shown),
            _grid(summary, "Usually shorter than planned, by the time to spare in all", spare, shown),
            "\n".join(f"- {visible(text)}" for text in notes),
            "`maxplan punctuality` now uses the measured disturbances, and its --against tests them on other days.",
        ],
    )


def facts(summary: Summary, shown: RowFilter) -> Facts:
    calibrated, graph = summary
    tally, keys = calibrated.imported.tally, ["kind", "from", "to", *Measured._fields[3:]]

    def sheet(found: list[Measured]) -> Sheet:
        return Sheet.of(
            keys,
            (
                (
                    *one[:3],
                    *(None if time is None else Fraction(time, graph.scale) for time in one[3:6]),
                    *one[6:],
                )
                for one in found
            ),
        )

    patience = graph.network.default("overtake_after")
    sheets = {
        "measured": sheet(calibrated.measured),
        "cannot_be_kept": sheet(summary.ranked(1)),
        "to_spare": sheet(summary.ranked(-1)),
    }
    counts = {
        "kept": {"trips": len(graph.trains.names), "segments": len(graph.departures)},
        "left_out": +tally.left_out,
    }
    return Facts(
        {
            "period": Fraction(graph.period or 0, graph.scale),
            "unit": graph.unit,
            "on_time": calibrated.on_time,
            "departures": calibrated.departures,
        }
        | {"overtake_after": None if patience < 0 else Fraction(patience, graph.scale)},
        {
            **counts,
            "assumptions": graph.network.assumptions,
            "doubts": tally.doubts,
            "lowered_at": [],
            **sheets,
        },
        sheets | {key: Sheet.of(["what", "count"], own.items()) for key, own in counts.items()},
    )
