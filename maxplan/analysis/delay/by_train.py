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
    first: Cell  # the first and last late event of the repeat that is worst hit
    last: Cell
    repeats: list[Fraction]  # the worst delay of each repeat that is late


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
    trains = [_late_train(plan, train, own) for train, own in by_train.items() if train >= 0]
    hit = [train.delay for train in trains if not train.primary]
    start = min((planned(cell) for cell in late if cell.primary), default=0)
    end = max((planned(cell) + cell.delay for cell in late), default=start)
    return Toll(trains, len(hit), sum(hit, Fraction(0)), Fraction(end - start, plan.scale))


def _late_train(plan: Plan, train: int, cells: list[Cell]) -> LateTrain:
    graph, repeats = plan.graph, dict[int, list[Cell]]()
    for cell in cells:
        repeats.setdefault(cell.period - graph.laps.item(cell.event), []).append(cell)
    delays = [Fraction(max(cell.added for cell in own), plan.scale) for own in repeats.values()]
    worst = list(repeats.values())[delays.index(max(delays))]
    primary = any(cell.primary for cell in cells)
    return LateTrain(
        graph.trains.names[train],
        graph.lines[worst[0].event],
        max(delays),
        primary,
        worst[0],
        worst[-1],
        delays,
    )
