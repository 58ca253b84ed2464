"""Making changes, in their order."""

from collections.abc import Callable, Sequence
from itertools import groupby

from maxplan.errors import InputError, error_at
from maxplan.timetable.change_log import ChangeLog
from maxplan.timetable.changes.cancelling import cancel
from maxplan.timetable.changes.consequences import Watch
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.finishing import finished_network
from maxplan.timetable.changes.moving import move
from maxplan.timetable.changes.new_trains import add_like, add_with_calls
from maxplan.timetable.changes.records import AddLike, Cancel, Change, Close, Move, Slow, Stop, TrainChange
from maxplan.timetable.changes.stopping import add_stop
from maxplan.timetable.closures import with_closure, with_slow_section
from maxplan.timetable.links import link
from maxplan.timetable.names import copy_name
from maxplan.timetable.network import Network
from maxplan.timetable.whole_day import whole_day

Notify = Callable[[str], None]


def apply_changes(
    network: Network, changes: Sequence[Change], notify: Notify, *, tells_losses: bool = True
) -> Network:
    """Returns the network with these changes. If it was folded from a day, it is that whole day.

    Args:
        network: A timed network. The result's `change_log` has it as it was before.
        changes: They are made in turn, so one may name a train that an earlier one adds.
        notify: Takes the notices.
        tells_losses: Whether those name the trains that lose their vehicle, and the connections that are lost.

    Raises:
        InputError: The network is not sound, or a change does not fit it.
    """
    if not changes:
        return network
    if not (network.timed and network.period):
        hint = "`maxplan schedule -o` makes a timetable from a file that has none."
        raise error_at(changes[0].where.place, "a change needs a period, departures and arrivals", hint)
    # Earlier changes are made again, so that a train that is moved and moved back is as it was.
    log = network.change_log
    if log is not None and _has_same_tables(network, log.after):
        start = log.before
        earlier: Sequence[Change] = log.changes
    else:
        start = whole_day(network)._replace(change_log=None)
        earlier = ()
    all_changes = (*earlier, *changes)
    teller = _Teller(notify, tells_losses, quiet_changes=len(earlier))
    changed = start
    for is_to_track, group in groupby(all_changes, lambda change: isinstance(change, Slow | Close)):
        if is_to_track:
            for change in group:
                assert isinstance(change, Slow | Close)
                changed = _with_track_change(changed, change)
                teller.quiet_changes -= 1
            continue
        draft = Draft(link(changed))
        for change in group:
            assert not isinstance(change, Slow | Close)
            teller.make(draft, change)
        changed = finished_network(draft)
    changed = changed._replace(is_what_if=network.is_what_if)
    return changed._replace(change_log=ChangeLog(start, all_changes, changed))


def _has_same_tables(network: Network, other: Network) -> bool:
    is_same = network.tables() == other.tables() and network.defaults is other.defaults
    return is_same and (network.period, network.name, network.notes) == (
        other.period,
        other.name,
        other.notes,
    )


class _Teller:
    """Makes changes to trains, and tells what a user may not expect of them."""

    def __init__(self, notify: Notify, tells_losses: bool, quiet_changes: int) -> None:
        self.notify = notify
        self.tells_losses = tells_losses
        self.quiet_changes = quiet_changes  # so many more were told before

    def make(self, draft: Draft, change: TrainChange) -> None:
        sentences = _repeat_sentences(draft, change)
        if isinstance(change, Cancel):
            watch = Watch(draft)
            cancel(draft, change)
            sentences += watch.lost_vehicles_and_connections() if self.tells_losses else []
            sentences += watch.lost_constraints()
        elif isinstance(change, Move):
            move(draft, change)
        elif isinstance(change, Stop):
            add_stop(draft, change)
        elif isinstance(change, AddLike):
            add_like(draft, change)
        else:
            add_with_calls(draft, change)
        if sentences and self.quiet_changes <= 0:
            self.notify(f"{change.where.place}: {' '.join(sentences)}")
        self.quiet_changes -= 1


def _repeat_sentences(draft: Draft, change: TrainChange) -> list[str]:
    """Returns a sentence if the change names the first copy of an `every`, which may be taken for all."""
    if isinstance(change, Cancel | Stop):
        name = change.train
    elif isinstance(change, Move):
        name = change.name
    else:
        return []
    second = copy_name(name, 1)
    if name not in draft.trains or second not in draft.trains:
        return []
    return [f"This changes one train of each period. The next of its repeats is called {second}."]


def _with_track_change(network: Network, change: Slow | Close) -> Network:
    try:
        if isinstance(change, Slow):
            return with_slow_section(network, change.start, change.end, by=change.by, window=change.window)
        return with_closure(network, change.start, change.end, window=change.window, tracks=change.tracks)
    except InputError as error:
        raise error_at(change.where.place, str(error)) from None
