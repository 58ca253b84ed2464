"""What the pages about the cycle time say differently of a counted file, a timed file and a whole day."""

from typing import NamedTuple

from maxplan.graph.graph import EventGraph
from maxplan.present.page import in_unit
from maxplan.timetable.values import DAY


class CycleWords(NamedTuple):
    can_repeat: str  # before "every 7.5 min at best"
    eigenvector_heading: str
    eigenvector_note: str
    minimum_heading: str  # of a step of a circuit
    periods_heading: str  # "" to leave that column out
    in_period: str  # before "k"
    tells_run_apart: bool  # a term of a recurrence has the run and what follows it as two numbers
    says_little_below: int | None  # in ticks; a shorter cycle time mostly measures the night


_TIMED = CycleWords(
    can_repeat="The timetable can repeat",
    eigenvector_heading="From the start",
    eigenvector_note="Where a train's times step back, they are those of its earlier repeat.",
    minimum_heading="Minimum",
    periods_heading="Periods",
    in_period="in period",
    tells_run_apart=False,
    says_little_below=None,
)
_DAY = _TIMED._replace(periods_heading="", in_period="on day", says_little_below=DAY)


def cycle_words(graph: EventGraph) -> CycleWords:
    if graph.is_day:
        return _DAY
    if graph.timed:
        return _TIMED
    return CycleWords(
        can_repeat="Trains can run",
        eigenvector_heading=in_unit(graph, "Time"),
        eigenvector_note="",
        minimum_heading=in_unit(graph, "Time"),
        periods_heading="Trains",
        in_period="in period",
        tells_run_apart=not graph.network.is_matrix,
        says_little_below=None,
    )
