"""A simulated delay, told by train: who is late, by how much at worst, and until when."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.timetable.plan import Plan


class Cell(NamedTuple):
    """One event in one period, with its delays in the plan's steps."""

    period: int
    event: int
    structural: int  # the baseline's delay
    primary: int
    delay: int  # in all
    cause: int  # a constraint, or -1

    @property
    def knock_on(self) -> int:
        return self.delay - self.structural - self.primary

    @property
    def added(self) -> int:
        """What the injected delays add to the baseline."""
        return self.delay - self.structural


class LateTrain(NamedTuple):
    train: str
    line: str
    delay: Fraction  # its worst, beyond the baseline
    primary: bool  # it was given a delay of its own
    first: Cell
    last: Cell


class Toll(NamedTuple):
    """A train counts once, in however many periods it is late."""

    trains: list[LateTrain]  # in the order in which they become late
    trains_hit: int  # those that were given no delay of their own
    knock_on: Fraction  # the sum of their worst delays
    clears_after: Fraction  # from the first injected delay's planned time to the last late event


def toll(plan: Plan, cells: Iterable[Cell]) -> Toll:
    graph = plan.graph

    def planned(cell: Cell) -> int:
        return plan.time_of(cell.event, cell.period)

    late = sorted((cell for cell in cells if cell.added > 0), key=planned)
    by_train: dict[int, list[Cell]] = {}
    for cell in late:
        by_train.setdefault(graph.train_of.item(cell.event), []).append(cell)
    by_train.pop(-1, None)
    trains = [
        LateTrain(
            train=graph.trains.names[train],
            line=graph.lines[own[0].event],
            delay=Fraction(max(cell.added for cell in own), plan.scale),
            primary=any(cell.primary for cell in own),
            first=own[0],
            last=own[-1],
        )
        for train, own in by_train.items()
    ]
    hit = [train.delay for train in trains if not train.primary]
    start = min((planned(cell) for cell in late if cell.primary), default=0)
    end = max((planned(cell) + cell.delay for cell in late), default=start)
    return Toll(trains, len(hit), sum(hit, Fraction(0)), Fraction(end - start, plan.scale))
