"""Events in a planner's words: by train, station and time."""

from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.rules import Rule


def planned_time(graph: EventGraph, event: int) -> int:
    """In ticks: as written in a file on the clock, else within the period."""
    times = graph.written_times if graph.clock.on_clock else graph.planned
    assert times is not None
    return int(times[event] % graph.period if graph.timed and not graph.clock.on_clock else times[event])


def describe_event(graph: EventGraph, event: int, time: str | None = None) -> str:
    """Such as "RB 101 leaving Birk at 08:01". Where there is no train or no time, the event's own name.

    `time` tells the repeat that is meant, if that is not the written one.
    """
    if not graph.timed or graph.train_of[event] < 0:
        return graph.events[event]
    verb, time = (
        "reaching" if graph.is_arrival(event) else "leaving",
        time or graph.clock.phrase(planned_time(graph, event)),
    )
    return f"{graph.train_names[event]} {verb} {graph.station_of(event)} at {time}"


def train_or_event_name(graph: EventGraph, event: int) -> str:
    """The name of an event's train, else its own."""
    return graph.train_names[event] or graph.events[event]


def destination(graph: EventGraph, event: int) -> str:
    """The name of the station at which an event's train ends."""
    train = graph.train_of[event]
    return graph.station_name(graph.network.segments["to"][graph.trains.segments(train)[-1]])


def section_name(graph: EventGraph, row: int) -> str:
    """Such as "Birk–Cross"."""
    return "–".join(graph.station_name(graph.network.sections[key][row]) for key in ("from", "to"))


def track_name(graph: EventGraph, arc: int) -> str:
    """The section or the station whose rules make this constraint."""
    assert graph.row is not None
    row = int(graph.row[arc])
    is_station = graph.rule[arc] == Rule.PLATFORM
    return graph.station_name(graph.network.stations["id"][row]) if is_station else section_name(graph, row)


def example_delay(graph: EventGraph) -> str:
    """Options that would delay something in this network, for a hint."""
    if not graph.timed:
        return f"--delay {graph.events[0]}:0:5"
    return f'--train "{graph.trains.names[0]}" --late 5'


@once_per_graph
def names_tell_line(graph: EventGraph) -> bool:
    """Whether every train's name has its line in it, so that a table needs no column for the line."""
    lines = graph.network.segments["line"][graph.trains.first]
    return graph.timed and all(f" {line} " in f" {name} " for line, name in zip(lines, graph.trains.names))
