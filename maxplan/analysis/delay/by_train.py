"""A simulated delay, told by train: who is late, by how much at worst, and until when."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.timetable.plan import Plan

NO_CAUSE = -1


class Cell(NamedTuple):
    """One event in one period, with its delays in the plan's steps. By default it runs to plan."""

    period: int
    event: int
    structural: int = 0  # the baseline's delay
    primary: int = 0
    delay: int = 0  # in all
    cause: int = NO_CAUSE  # a constraint

    @property
    def knock_on(self) -> int:
        return self.delay - self.structural - self.primary

    @property
    def added(self) -> int:
        """What the injected delays add to the baseline."""
        return self.delay - self.structural

    def planned_steps(self, plan: Plan) -> int:
        """Returns its planned time, in the plan's steps."""
        return plan.time_of(self.event, self.period)


class LateTrain(NamedTuple):
    train: str
    line: str
    delay: Fraction  # its worst, beyond the baseline
    primary: bool  # it was given a delay of its own
    first: Cell  # the first and last late event of the repeat that is worst hit
    last: Cell
    repeats: list[Fraction]  # the worst delay of each repeat that is late

    def __repr__(self) -> str:
        # The cells are left out, since their steps mean nothing to a user.
        return (
            f"LateTrain(train={self.train!r}, line={self.line!r}, delay={self.delay!r}, "
            f"primary={self.primary})"
        )


class DelaySummary(NamedTuple):
    """What a delay does to the trains. A train counts once, in however many periods it is late."""

    trains: list[LateTrain]  # in the order in which they become late
    trains_hit: int  # those that were given no delay of their own
    knock_on: Fraction  # the sum of their worst delays
    clears_after: Fraction  # from the first injected delay's planned time to the last late event


def summarise_by_train(plan: Plan, cells: Iterable[Cell]) -> DelaySummary:
    """Returns the trains that these cells make later than the baseline, and their sums."""
    late_cells = [cell for cell in cells if cell.added > 0]
    late_cells.sort(key=lambda cell: cell.planned_steps(plan))
    by_train: defaultdict[int, list[Cell]] = defaultdict(list)
    for cell in late_cells:
        by_train[plan.graph.train_of.item(cell.event)].append(cell)
    trains = [_late_train(plan, train, its_cells) for train, its_cells in by_train.items() if train >= 0]

    knock_ons = [train.delay for train in trains if not train.primary]
    start = min((cell.planned_steps(plan) for cell in late_cells if cell.primary), default=0)
    end = max((cell.planned_steps(plan) + cell.delay for cell in late_cells), default=start)
    return DelaySummary(
        trains=trains,
        trains_hit=len(knock_ons),
        knock_on=sum(knock_ons, Fraction(0)),
        clears_after=Fraction(end - start, plan.scale),
    )


def _late_train(plan: Plan, train: int, cells: list[Cell]) -> LateTrain:
    """Returns the record of one train, from its late cells in order of time."""
    graph = plan.graph
    by_starting_period: defaultdict[int, list[Cell]] = defaultdict(list)
    for cell in cells:
        by_starting_period[cell.period - graph.laps.item(cell.event)].append(cell)
    repeats = list(by_starting_period.values())
    delays = [Fraction(max(cell.added for cell in repeat), plan.scale) for repeat in repeats]
    worst_repeat = repeats[delays.index(max(delays))]
    return LateTrain(
        train=graph.trains.names[train],
        line=graph.lines[worst_repeat[0].event],
        delay=max(delays),
        primary=any(cell.primary for cell in cells),
        first=worst_repeat[0],
        last=worst_repeat[-1],
        repeats=delays,
    )
