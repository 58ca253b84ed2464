"""The parts of a verdict that differ between a periodic timetable and a whole day."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import ClassVar

from maxplan.analysis.cycle.fleet import Line
from maxplan.analysis.delay.hotspots import Hotspots, hotspots_if_cheap
from maxplan.analysis.timetable.stability import Stability
from maxplan.errors import count_of
from maxplan.graph.styles import by_style
from maxplan.present.cycle.circuits import circuit_blocks, component_blocks, component_table, limit_sentence
from maxplan.present.page import Cell, NumericCell, RowFilter, TextTable, length, length_heading, percent
from maxplan.present.tables import Column, ResultTable

_MEASURE_HEADER = ["Measure", "Value", "Meaning"]


def verdict_writer(result: Stability) -> "VerdictWriter":
    writer_class = by_style(result.plan, counted=_PeriodWriter, timed=_PeriodWriter, day=_DayWriter)
    return writer_class(result)


def window_phrase(result: Stability) -> str:
    """Returns such as " in 07:00-09:00", to follow what was found; "" with no window."""
    if not result.window:
        return ""
    phrase = f" in {result.window}"
    if result.violations_outside:
        phrase += f"; it has {count_of(result.violations_outside, 'violation')} at other times"
    return phrase


class VerdictWriter(ABC):
    may_change_period: ClassVar[bool]
    may_reorder: ClassVar[bool]

    def __init__(self, result: Stability) -> None:
        self.result = result
        self.graph = result.graph

    @abstractmethod
    def state(self) -> str:
        """Returns the clause after "PASS:" or "FAIL:", where the minimum times and the reserve decide."""

    @abstractmethod
    def measures(self) -> TextTable: ...

    @abstractmethod
    def line_table(self) -> ResultTable: ...

    def limit_sentences(self) -> list[str]:
        """Returns what sets the cycle time."""
        return []

    def circuit_blocks(self, shown: RowFilter) -> list[str | TextTable]:
        return []

    def component_blocks(self, shown: RowFilter) -> list[str | TextTable]:
        return []

    def hotspots(self) -> Hotspots | None:
        """Returns the hotspots that the page is to show, if any."""
        return None

    def _fleet_measure(self) -> list[Cell]:
        return ["Fleet", self.result.fleet, "The most trains in use at one time."]

    def _line_table(self, title: str, text_columns: list[Column]) -> ResultTable:
        columns = [
            Column("line", "Line"),
            Column("cycle_time"),
            Column("fleet"),
            Column("utilisation", value=self._utilisation),
            *text_columns,
        ]
        return ResultTable("lines", "line", self.result.lines, columns, title)

    def _utilisation(self, line: Line) -> Fraction | None:
        return None if line.cycle_time is None else line.cycle_time / self.result.tau


class _PeriodWriter(VerdictWriter):
    """A periodic timetable is judged by its cycle time."""

    may_change_period = True
    may_reorder = True

    def state(self) -> str:
        result = self.result
        state = self._state_of_network()
        if result.failure == "violations":
            return f"the timetable has {count_of(len(result.violations), 'violation')}, though the network is {state}"
        if result.lacks_reserve and result.verdict != "unstable":
            state += f"; a reserve of {self.graph.text(result.min_reserve or 0)} is required"
        return f"the timetable is {state}"

    def _state_of_network(self) -> str:
        result = self.result
        text = self.graph.text
        opening = f"{result.verdict} at a period of {text(result.tau)}"
        if result.cycle_time is None or result.reserve is None:
            return f"{opening}, as at any other: the network has no circuit"
        if result.verdict == "critical":
            return f"{opening}: it can just be run, but a delay on the critical circuit never dies out"
        needs = f"{opening}: it needs {text(result.cycle_time)}"
        if result.verdict == "stable":
            return f"{needs}, which leaves a reserve of {text(result.reserve)}"
        return f"{needs}, which is {text(-result.reserve)} more, so delays keep growing"

    def measures(self) -> TextTable:
        result = self.result

        def time(value: Fraction | None) -> Cell:
            return None if value is None else NumericCell(self.graph.text(value))

        rows: list[list[Cell]] = [
            ["Period", time(result.tau), "The time after which the timetable repeats."],
            ["Cycle time", time(result.cycle_time), "The shortest period that keeps every constraint."],
            ["Reserve", time(result.reserve), "The period less the cycle time."],
            ["Margin", time(result.margin), "What every minimum time could grow by at once."],
            ["Utilisation", percent(result.utilisation), "The cycle time as a share of the period."],
        ]
        if len(self.graph.departures):
            rows.append(self._fleet_measure())
        return TextTable(f"Measures, with times from {result.plan.origin}", _MEASURE_HEADER, rows)

    def line_table(self) -> ResultTable:
        graph = self.graph
        columns = [
            Column(heading="Trains", text=lambda line: line.fleet),
            Column(
                heading=length_heading(graph, "Own cycle time"),
                text=lambda line: length(graph, line.cycle_time),
            ),
            Column(heading="Utilisation", text=lambda line: percent(self._utilisation(line))),
        ]
        return self._line_table("Lines, each by its own trains' loops", columns)

    def limit_sentences(self) -> list[str]:
        result = self.result
        sentences = []
        if result.critical_circuits:
            sentences.append(limit_sentence(result.critical_circuits))
        if result.lines and all(line.cycle_time is None for line in result.lines):
            sentences.append(
                "No train comes back to where it started, so the vehicles play no part in this verdict."
            )
        return sentences

    def circuit_blocks(self, shown: RowFilter) -> list[str | TextTable]:
        return circuit_blocks(self.result.critical_circuits, shown)

    def component_blocks(self, shown: RowFilter) -> list[str | TextTable]:
        return component_blocks(component_table(self.graph, self.result.components, self.result.tau), shown)


class _DayWriter(VerdictWriter):
    """A day's cycle time mostly measures the night, so its hotspots are shown instead."""

    may_change_period = False
    may_reorder = False

    def state(self) -> str:
        result = self.result
        if result.violations:
            return f"the day's timetable has {count_of(len(result.violations), 'violation')}{window_phrase(result)}"
        if result.passed:
            state = f"the day's timetable keeps every minimum time{window_phrase(result)}"
            if result.slips:
                state += f", but has {count_of(len(result.slips), 'likely slip')}, listed below"
            return state
        if result.verdict == "critical":
            return "the day's timetable has so little slack that a delay can go on from day to day"
        reserve = self.graph.text(result.reserve or 0)
        required = self.graph.text(result.min_reserve or 0)
        return f"the day leaves a reserve of {reserve} before the next, and {required} is required"

    def measures(self) -> TextTable:
        trains: list[Cell] = ["Trains", len(self.graph.trains.names), "The trips of the day."]
        return TextTable("Measures", _MEASURE_HEADER, [trains, self._fleet_measure()])

    def line_table(self) -> ResultTable:
        return self._line_table("Lines", [Column(heading="Fleet", text=lambda line: line.fleet)])

    def hotspots(self) -> Hotspots | None:
        return hotspots_if_cheap(self.graph, self.result.window)
