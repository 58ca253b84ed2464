"""Making changes, in their order."""

from collections.abc import Callable, Sequence
from itertools import groupby

from maxplan.errors import InputError, error_at, for_user
from maxplan.timetable.change_log import ChangeLog
from maxplan.timetable.changes.cancelling import cancel
from maxplan.timetable.changes.consequences import Watch
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.finishing import finished_network
from maxplan.timetable.changes.moving import move
from maxplan.timetable.changes.new_trains import add_like, add_with_calls, too_quick_sentences
from maxplan.timetable.changes.records import AddLike, Cancel, Change, Close, Move, Slow, Stop, TrainChange
from maxplan.timetable.changes.stopping import add_stop
from maxplan.timetable.closures import with_closure, with_slow_section
from maxplan.timetable.links import Railway, link
from maxplan.timetable.names import copy_name
from maxplan.timetable.network import Network
from maxplan.timetable.whole_day import whole_day

Notify = Callable[[str], None]


def apply_changes(network: Network, changes: Sequence[Change], notify: Notify) -> Network:
    """Returns the network with these changes. If it was folded from a day, it is that whole day.

    Args:
        network: A timed network. The result's `change_log` has it as it was before.
        changes: They are made in turn, so one may name a train that an earlier one adds.
        notify: Takes the notices, such as of a train that is left with no vehicle.

    Raises:
        InputError: The network is not sound, or a change does not fit it.
    """
    if not changes:
        return network
    if not (network.timed and network.period):
        hint = "`maxplan schedule -o` makes a timetable from a file that has none."
        raise error_at(changes[0].where.place, "a change needs a period, departures and arrivals", hint)
    # Earlier changes are made again, so that a train that is moved and moved back is as it was.
    log = current_log(network)
    start = log.before if log else whole_day(network)._replace(change_log=None)
    all_changes = (*(log.changes if log else ()), *changes)

    def tell(change: Change, sentences: list[str]) -> None:
        if sentences and any(change is new for new in changes):
            notify(f"{change.where.place}: {' '.join(sentences)}")

    linked = None if isinstance(all_changes[0], Slow | Close) else link(start)
    changed = start
    for _, group in groupby(all_changes, lambda change: isinstance(change, Slow | Close)):
        changed = _with_group(changed, list(group), tell, linked if changed is start else None)
    changed = network.with_tables(changed.tables())._replace(
        period=changed.period, defaults=changed.defaults, notes=changed.notes, origin=changed.origin
    )
    return changed._replace(
        change_log=ChangeLog(start, all_changes, changed._replace(change_log=None), linked)
    )


def current_log(network: Network) -> ChangeLog[Network] | None:
    """Returns the log of the changes that made a network; None if there are none, or it was edited since."""
    log = network.change_log
    if log is None or network.tables() != log.after.tables():
        return None
    is_same = network.defaults is log.after.defaults and network.period == log.after.period
    return log if is_same and network.notes == log.after.notes else None


def _with_group(
    network: Network, changes: list[Change], tell: Callable[[Change, list[str]], None], linked: Railway | None
) -> Network:
    """Returns the network with changes that are all to the track, or all to trains. Those share one draft.

    `linked` is the network's railway, if that is at hand.
    """
    draft = None
    for change in changes:
        if isinstance(change, Slow | Close):
            network = _with_track_change(network, change)
        else:
            draft = draft or Draft(linked or link(network))
            tell(change, _change_train(draft, change))
    return finished_network(draft) if draft else network


def _change_train(draft: Draft, change: TrainChange) -> list[str]:
    """Makes a change, and returns what a user may not expect of it."""
    sentences = _repeat_sentences(draft, change)
    if isinstance(change, Cancel):
        watch = Watch(draft)
        cancel(draft, change)
        # The command line tells these together with all other effects.
        if losses := for_user("", " ".join(watch.lost_vehicles_and_connections())):
            sentences.append(losses)
        sentences += watch.lost_constraints()
    elif isinstance(change, Move):
        move(draft, change)
    elif isinstance(change, Stop):
        add_stop(draft, change)
    elif isinstance(change, AddLike):
        add_like(draft, change)
    else:
        add_with_calls(draft, change)
        sentences += too_quick_sentences(draft, change.name)
    return sentences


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
