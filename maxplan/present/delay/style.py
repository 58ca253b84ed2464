"""What the pages on delay do differently for a counted network, a timed one and a whole day.

A counted network is told as in the paper: by event and period. A timed one is told by train, and a day also by hour.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import groupby

import numpy as np

from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.unchecked import has_headway
from maxplan.arrays import Indices, first_of_each
from maxplan.errors import count_of
from maxplan.graph.clock import Clock
from maxplan.graph.rules import Rule
from maxplan.graph.styles import by_style
from maxplan.present.events import event_word
from maxplan.present.page import Cell, NumericCell, RowFilter
from maxplan.timetable.values import show

_LONGEST_PATH = 5  # events, that a table shows whole
_HELD_BY = {"headway": "headway behind", "transfer": "transfer from", "dwell": "its vehicle, from"}


def style_of(plan: Plan) -> "CountedStyle":
    style_class = by_style(plan, counted=CountedStyle, timed=TimedStyle, day=DayStyle)
    return style_class(plan)


class CountedStyle:
    """The base, which the other styles change."""

    sums_up_by_train = False  # the answer to a simulated delay, in place of sums over events
    leads_with_hotspots = False

    reached_noun = "event"
    tied_noun = "other event"
    ranking_note = ""
    path_from_heading = "Path"
    path_to_heading = "Path"
    when_heading = "Period"
    at_weak_place = "There"
    cure_hint = ""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.graph = plan.graph

    def one_period(self) -> str:
        return f"a period of {self.graph.text(self.plan.tau)}"

    def some_periods(self, count: int) -> str:
        return f"{count_of(count, 'period')} at {self.graph.text(self.plan.tau)}"

    def time_cell(self, clock: Clock, ticks: Fraction) -> NumericCell:
        return NumericCell(clock.cell(ticks) if clock.on_clock else show(ticks / self.graph.scale))

    def planned_cell(self, event: int, time: str) -> NumericCell:
        return NumericCell(time)

    def period_cell(self, period: int) -> Cell:
        return period

    def when_cell(self, period: int, time: NumericCell) -> Cell:
        """Returns the one of the two that stands under `when_heading`."""
        return period

    def held_by(self, kind: str, source: int, event: int, train: str) -> str:
        """Returns why an event is late, given the kind, the source and its train of the constraint that holds it."""
        return f"{kind} from {self.graph.events[source]}"

    def path_cell(self, events: list[int], train_of: Callable[[int], str], *, from_source: bool) -> str:
        """Returns a delay's path for a row. That is the row of its last event if `from_source`, else of its first.

        `train_of` takes a place in `events`, and returns the name of that event's train.
        """
        names = [self.graph.events[event] for event in events]
        if len(names) > _LONGEST_PATH:
            names = [*names[:2], f"({len(names) - 4} more)", *names[-2:]]
        return " → ".join(names)

    def listed_events(self, ranked: Indices) -> Indices:
        """Returns those of the ranked events that get a row."""
        return ranked

    def other_events(self, events: Indices, asked_about: int) -> Indices:
        """Returns those of the events that an answer about one event counts."""
        return events

    def shows_matrix(self, shown: RowFilter) -> bool:
        return True

    def matrix_cell(self, time: Fraction | None) -> Cell:
        return time

    def runs_without_minimum(self) -> int:
        """Returns how many segments take their planned run as the minimum."""
        return 0

    def missing_links(self) -> list[str]:
        """Returns a sentence for each usual way of passing delay on that the network lacks."""
        return []


class TimedStyle(CountedStyle):
    sums_up_by_train = True

    reached_noun = "other train"
    tied_noun = "other train"
    ranking_note = "; one row a train"
    path_from_heading = "Held by"
    path_to_heading = "Passes to"
    when_heading = "Planned"
    cure_hint = "`maxplan improve --by shifting` finds the small shifts that cut it most."

    def time_cell(self, clock: Clock, ticks: Fraction) -> NumericCell:
        return NumericCell(clock.cell(ticks))

    def planned_cell(self, event: int, time: str) -> NumericCell:
        return NumericCell(f"{event_word(self.graph, event)} {time}")

    def period_cell(self, period: int) -> Cell:
        return ""

    def when_cell(self, period: int, time: NumericCell) -> Cell:
        return time

    def held_by(self, kind: str, source: int, event: int, train: str) -> str:
        if kind in ("run", "dwell") and self.graph.train_of[source] == self.graph.train_of[event]:
            return "its own delay"
        words = _HELD_BY.get(kind, f"{kind} after")
        return f"{words} {train or self.graph.events[source]}"

    def path_cell(self, events: list[int], train_of: Callable[[int], str], *, from_source: bool) -> str:
        # Trains' names are long, and the one next to this row's tells most.
        names = (train_of(place) or self.graph.events[event] for place, event in enumerate(events))
        trains = [name for name, _ in groupby(names)]
        if len(trains) < 2:
            return ""
        return trains[-2] if from_source else trains[1]

    def listed_events(self, ranked: Indices) -> Indices:
        """Returns each train's event that ranks first. An event on no train stands for itself."""
        train = self.graph.train_of[ranked]
        trains = len(self.graph.trains.names)
        owner = np.where(train >= 0, train, trains + ranked)
        first = first_of_each(owner, trains + self.graph.arcs.size)
        return ranked.take(np.sort(first[first >= 0]))

    def other_events(self, events: Indices, asked_about: int) -> Indices:
        train = self.graph.train_of[asked_about]
        return events if train < 0 else np.asarray(events[self.graph.train_of[events] != train])

    def shows_matrix(self, shown: RowFilter) -> bool:
        return shown.top == 0

    def matrix_cell(self, time: Fraction | None) -> Cell:
        # Words would make the matrix too wide.
        return round(time, 1) if time and time >= 1 else time

    def runs_without_minimum(self) -> int:
        return int((~self.graph.network.segments.given("run")).sum())

    def missing_links(self) -> list[str]:
        sentences = []
        if not has_headway(self.graph):
            sentences.append("No headway is given, so a late train never holds up the one behind.")
        if not (self.graph.rule == Rule.TURNAROUND).any():
            sentences.append("No train turns round, so no delay passes to a vehicle's next trip.")
        return sentences


class DayStyle(TimedStyle):
    leads_with_hotspots = True

    at_weak_place = "In those hours"
    cure_hint = "`maxplan improve` finds the small shifts that cut it most."

    def one_period(self) -> str:
        return "a day"

    def some_periods(self, count: int) -> str:
        return count_of(count, "day")
