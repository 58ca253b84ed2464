"""What `reorder` returns."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, Literal

from maxplan.analysis.design.measures import ConnectionTimes, JourneyTimes, Measures
from maxplan.analysis.design.orders import OrderChange
from maxplan.analysis.design.requirements import Requirement
from maxplan.graph.brief import CompiledBrief
from maxplan.graph.graph import EventGraph
from maxplan.result import Result
from maxplan.solver.periodic.search import SearchEnd
from maxplan.timetable.timetable import Timetable

DesignStatus = Literal["found", "impossible", "undecided"]


@dataclass(frozen=True, eq=False, repr=False)
class Design(Result):
    """A timetable that was made afresh; or why there is none. Times are in the network's unit."""

    presenter: ClassVar[str] = "design.design"

    status: DesignStatus
    ended: SearchEnd  # why the search ended
    step: Fraction  # the times are multiples of this
    buffer: Fraction
    brief: CompiledBrief  # what it was made from
    before: Measures | None  # of the given timetable, if there is one
    held_before: bool  # the given timetable has no violation
    pinned: list[int]  # the events whose times were fixed
    can_prove: bool  # the SAT solver is installed
    given_as_timetable: bool  # and not in a compiled form

    # If one was found:
    graph: EventGraph | None = None  # of the new timetable
    after: Measures | None = None
    is_unchanged: bool = False  # it is the given one
    journeys: list[JourneyTimes] = field(default_factory=list)
    connections: list[ConnectionTimes] = field(default_factory=list)
    order_changes: list[OrderChange] = field(default_factory=list)
    reordered: list[str] = field(default_factory=list)  # the trains in those changes
    doubts: list[str] = field(default_factory=list)

    # If none was:
    conflict: list[Requirement] = field(default_factory=list)  # these cannot hold together
    reason: str | None = None  # the arithmetic of the conflict, if that is simple
    is_coarse: bool = False  # a finer step might allow what this one does not
    fullest: list[str] = field(default_factory=list)  # the places with the least room

    @property
    def timetable(self) -> Timetable | EventGraph | None:
        """The new timetable, if one was found. It is a graph only if `reorder` was given what `load` or `load_brief` returns."""
        if self.graph and self.given_as_timetable:
            return self.graph.timetable
        return self.graph

    @property
    def weighted_slack(self) -> Fraction | None:
        return self.after.weighted_slack if self.after else None

    @property
    def weighted_slack_before(self) -> Fraction | None:
        return self.before.weighted_slack if self.before else None

    @property
    def given_fleet(self) -> int | None:
        """The fleet of the given timetable; with none, the sum of a counted file's `trains`."""
        if self.before:
            return self.before.fleet
        segments = self.brief.source.segments
        return int(segments["trains"].sum()) if len(segments) and segments.given("trains").all() else None
