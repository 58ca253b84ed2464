"""A timetable with a few values changed, as if its file had been edited."""

import warnings
from collections.abc import Callable, Iterable
from typing import overload

from maxplan.errors import InputError, option
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.timetable.settings import apply_settings
from maxplan.timetable.timetable import Timetable

_Notify = Callable[[str], None]


@overload
def changed(graph: Timetable, settings: str | Iterable[str], notify: _Notify | None = ...) -> Timetable: ...
@overload
def changed(graph: EventGraph, settings: str | Iterable[str], notify: _Notify | None = ...) -> EventGraph: ...
def changed(
    graph: Timetable | EventGraph, settings: str | Iterable[str], notify: _Notify | None = None
) -> Timetable | EventGraph:
    """Returns a timetable, or a graph, with each `ID.KEY=VALUE` applied. The one that is given stays as it is.

    Args:
        graph: A timetable from `read`, or a graph from `load`. The result is of the same kind.
        settings: ID is a segment, a station, a train (for all its segments) or `defaults`. A VALUE that starts with
            + or - is relative to the one that applied so far: `"E1.run=+3"`, `"defaults.headway=2"`. One text
            will do for a list of one. In an import, a new default reaches all that was assumed.
        notify: Takes the notices, such as of rows that a new default does not reach. By default they are
            warnings for a timetable, and are dropped for a graph.

    Raises:
        InputError: The ID or the KEY is unknown, the VALUE does not fit, or the changed network is not sound.
    """
    if isinstance(settings, str):
        settings = [settings]
    if isinstance(graph, Timetable):
        return _changed_timetable(graph, settings, notify or warnings.warn)
    if not as_graph(graph).has_network:
        raise InputError("only a network that was read from a file can be changed")
    return as_graph(_changed_timetable(graph.timetable, settings, notify or _ignore))


def with_change_texts(graph: EventGraph, texts: Iterable[str], notify: _Notify) -> EventGraph:
    """Returns the graph with these rows of `changes`, each written as for --change."""
    from maxplan.timetable.changes import apply_changes, read_change_text

    if not graph.has_network:
        raise InputError("only a network that was read from a file can be changed")
    changes = [read_change_text(text, graph.unit) for text in texts]
    network = apply_changes(graph.timetable.network, changes, notify)._replace(is_what_if=True)
    try:
        return as_graph(Timetable.of(network))
    except InputError as error:
        raise InputError(
            f"With {option('changes', flag='--change')}, the network is not sound:\n{error}"
        ) from None


def as_whole_day(graph: EventGraph) -> EventGraph:
    """Returns the graph that changes start from: the whole day, if this one was folded from a day."""
    from maxplan.timetable.whole_day import whole_day

    if not graph.has_network:
        return graph
    network = graph.timetable.network
    day = whole_day(network)
    return graph if day is network else as_graph(Timetable.of(day))


def _ignore(notice: str) -> None:
    """Drops a notice."""


def _changed_timetable(timetable: Timetable, settings: Iterable[str], notify: _Notify) -> Timetable:
    """Returns the timetable with these settings. Raises InputError if it is then not sound."""
    result = Timetable.of(apply_settings(timetable.network, settings, notify))
    if result.network.is_brief:  # it has no times to compile
        return result
    try:
        as_graph(result)
    except InputError as error:
        raise InputError(
            f"With {option('settings', flag='--set')}, the network is not sound:\n{error}"
        ) from None
    return result
