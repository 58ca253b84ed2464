"""From edits of single trains to what each trainrun is to become. A trainrun holds all its repeats alike."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from maxplan.errors import some_of
from maxplan.formats.back.request import BackRequest, CannotHold
from maxplan.formats.netzgrafik.reader import Direction
from maxplan.formats.netzgrafik.times import Times
from maxplan.timetable.train import Train
from maxplan.timetable.values import HOUR, say_duration


class Pattern(NamedTuple):
    """What the repeats of a train have in common."""

    stations: tuple[str, ...]
    departs: tuple[int, ...]  # after its start, by leg
    arrives: tuple[int, ...]
    stops: tuple[bool, ...]  # at each station between its ends

    def times_from(self, start: int) -> Times:
        return Times(list(self.departs), list(self.arrives)).later_by(start)


class Wish(NamedTuple):
    """What one direction of a trainrun is to become."""

    direction: Direction
    times: Times | None  # of the repeat that the file describes; None if it is cancelled
    stops: tuple[bool, ...]
    is_changed: bool


def pattern_of(train: Train) -> Pattern:
    start = train.start_ticks
    return Pattern(
        stations=tuple(call.station_id for call in train.calls),
        departs=tuple((call.departure_ticks or 0) - start for call in train.calls[:-1]),
        arrives=tuple((call.arrival_ticks or 0) - start for call in train.calls[1:]),
        stops=tuple(call.stops for call in train.calls[1:-1]),
    )


def repeat_evenly(trains: Sequence[Train], every: int, period: int) -> bool:
    """Returns whether one of these trains starts at each interval, all through the period."""
    starts = sorted(train.start_ticks % period for train in trains)
    return starts == list(range(starts[0] % every, period, every))


def refusal(line: str, reason: str, cure: str) -> CannotHold:
    return CannotHold(f"Trainrun {line}: {reason}.\n  {cure}")


def refuse_what_no_trainrun_has(train: Train) -> None:
    """Raises CannotHold for a stop of an hour, a platform or a boarding rule."""
    for number, call in enumerate(train.calls):
        where = f"{train.name} at {call.station}"
        is_first = number == 0
        is_last = number == len(train.calls) - 1
        is_open = (call.picks_up or is_last) and (call.sets_down or is_first)
        if call.platform or (call.stops and not is_open):
            raise CannotHold(f"{where}: a Netzgrafik has no platforms and no boarding rules.")
        if not is_first and not is_last and (call.departure_ticks or 0) - (call.arrival_ticks or 0) >= HOUR:
            raise CannotHold(
                f"{where}: a stop in a Netzgrafik lasts less than an hour.\n  Make two trains of it."
            )


def wishes_by_line(request: BackRequest, directions: list[Direction]) -> Iterator[list[Wish]]:
    """Yields the wishes of each trainrun in which a train has changed, with one for each of its directions."""
    edited = {edit.old.name: edit.new for edit in request.edits if edit.old}
    trains_of_line = defaultdict(list)
    for train in request.before.trains.values():
        trains_of_line[train.line].append(train)
    period = request.before.network.period or HOUR
    for line in dict.fromkeys(edit.old.line for edit in request.edits if edit.old):
        of_line = [direction for direction in directions if direction.line == line]
        repeats: list[list[Train]] = [[] for _ in of_line]
        for train in trains_of_line[line]:
            repeats[max(range(len(of_line)), key=lambda at: _likeness(train, of_line[at]))].append(train)
        yield [_wish(direction, trains, edited, period) for direction, trains in zip(of_line, repeats)]


def _likeness(train: Train, direction: Direction) -> int:
    """Returns at how many stations a train of the source fits a direction; -1 if its times do not.

    Some stations may differ, since an import can join two.
    """
    pattern = pattern_of(train)
    start = direction.times.departs[0]
    if (train.start_ticks - start) % direction.frequency.every or pattern.times_from(
        start
    ) != direction.times:
        return -1
    return sum(one == other for one, other in zip(pattern.stations, direction.stations))


def _wish(direction: Direction, old: list[Train], edited: dict[str, Train | None], period: int) -> Wish:
    old_pattern = pattern_of(old[0])
    changed = [train.name for train in old if train.name in edited]
    if not changed:
        return Wish(direction, direction.times, old_pattern.stops, is_changed=False)
    new = [kept for train in old if (kept := edited.get(train.name, train))]
    if not new:
        return Wish(direction, None, old_pattern.stops, is_changed=True)
    for train in new:
        refuse_what_no_trainrun_has(train)
        if train.line != direction.line or pattern_of(train).stations != old_pattern.stations:
            raise refusal(
                direction.line,
                f"{train.name} takes another way or line, and maxplan does not redraw a trainrun",
                "Cancel it and add a new train, or change it in the editor.",
            )
    every = direction.frequency.every
    pattern = pattern_of(new[0])
    if not repeat_evenly(new, every, period) or any(pattern_of(train) != pattern for train in new):
        raise _unlike_repeats(direction, old, changed, is_cancelled=len(new) < len(old))
    # Of the repeats, the one nearest to the old keeps the trainrun's symmetry, if any does.
    old_start = direction.times.departs[0]
    moved_by = (new[0].start_ticks - old_start + every // 2) % every - every // 2
    return Wish(direction, pattern.times_from(old_start + moved_by), pattern.stops, is_changed=True)


def _unlike_repeats(
    direction: Direction, old: list[Train], changed: list[str], *, is_cancelled: bool
) -> CannotHold:
    others = [train.name for train in old if train.name not in changed]
    reason = f"its trains run every {say_duration(direction.frequency.every)}, all alike, and "
    reason += f"{some_of(changed, 2)} would " + ("be missing" if is_cancelled else "differ")
    if not others:
        return refusal(
            direction.line, reason, "Make the same change to all of them, as by moving the whole line."
        )
    cure = "Cancel" if is_cancelled else "Move the whole line, or make the same change to"
    return refusal(direction.line, reason, f"{cure} {some_of(others, 3)} too.")
