"""The result of `improve`."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.timetable.plan import eigen_plan
from maxplan.errors import MaxplanError
from maxplan.graph.build import compile_network
from maxplan.graph.conflicts import conflicts
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.result import Result
from maxplan.timetable.network import Network
from maxplan.timetable.timetable import Timetable

ChangeAction = Literal["add_train", "remove_train", "drop_transfer", "shorten_run", "shift"]


class Change(NamedTuple):
    action: ChangeAction
    segment: str  # for a transfer, its feeder
    connection: str | None
    amount: Fraction  # trains, transfers or time
    location: str
    cycle_time: Fraction | None  # after this change in a ranking; after all of them otherwise

    @classmethod
    def of_segment(cls, graph: EventGraph, action: ChangeAction, row: int, amount: Fraction) -> "Change":
        """Returns a change to one segment, with no cycle time yet."""
        segments = graph.network.segments
        location = str(segments.place(row))
        return cls(action, segments["id"][row], None, amount, location, None)


@dataclass(frozen=True, eq=False, repr=False)
class Improvement(Result):
    """With no target, `changes` are alternatives, best first, and the other figures are the first one's."""

    presenter: ClassVar[str] = "improve.improve"

    graph: EventGraph
    target: Fraction | None
    cycle_time_before: Fraction | None
    cycle_time: Fraction | None
    trains_added: int
    trains_moved: int
    transfers_dropped: int
    optimal: bool
    gap: float | None  # the share of the price that a better answer might still save; None if not known
    changes: list[Change]
    transfer_wait_before: Fraction | None
    transfer_wait: Fraction | None
    critical_circuits: list[Circuit]  # before
    improved: EventGraph

    @cached_property
    def timetable(self) -> Timetable:
        """The changed timetable, which the command's -o writes.

        It is retimed if its trains are in each other's way. Raises InfeasibleError if they stay so.
        """
        from maxplan.analysis.timetable.schedule import without_conflicts

        if conflicts(self.improved):
            return Timetable.of(without_conflicts(self.improved))
        return self.improved.timetable


def measure_improvement(
    graph: EventGraph, network: Network, changes: list[Change], *, target: Fraction | None, gap: float | None
) -> Improvement:
    """Returns the result of changing `graph` into `network`. `target` is in ticks.

    The changed network is built again from its tables, so that the exact solver has the last word.
    """
    improved = compile_network(network) if changes else graph
    before = critical_of(graph)
    after = critical_of(improved)
    if target is None:
        made = changes[:1]
    elif after.ratio is not None and after.ratio > target:
        raise MaxplanError("the search's answer failed the exact check")
    else:
        changes = [change._replace(cycle_time=after.cycle_time) for change in changes]
        made = changes
    trains_moved = _total_amount(made, "remove_train")
    return Improvement(
        graph=graph,
        target=None if target is None else target / graph.scale,
        cycle_time_before=before.cycle_time,
        cycle_time=after.cycle_time,
        trains_added=_total_amount(made, "add_train") - trains_moved,
        trains_moved=trains_moved,
        transfers_dropped=_total_amount(made, "drop_transfer"),
        optimal=gap == 0,
        gap=gap,
        changes=changes,
        transfer_wait_before=_transfer_wait(graph, target),
        transfer_wait=_transfer_wait(improved, target),
        critical_circuits=list(before.circuits),
        improved=improved,
    )


def _total_amount(changes: list[Change], action: ChangeAction) -> int:
    return int(sum(change.amount for change in changes if change.action == action))


def _transfer_wait(graph: EventGraph, target: Fraction | None) -> Fraction | None:
    """Returns the waiting in the eigenvector timetable at the cycle time; with no cycle time, at the target."""
    period = critical_of(graph).ratio or target
    return None if period is None else eigen_plan(graph, period).transfer_wait
