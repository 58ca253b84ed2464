"""Events in a planner's words: by train, station and time. `picking` goes the other way."""

from maxplan.errors import for_user
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.rules import Rule


def planned_time(graph: EventGraph, event: int) -> int:
    """Returns an event's time in ticks: as written if the file is counted or on the clock, else within the period."""
    if graph.timed and not graph.clock.on_clock:
        assert graph.planned is not None
        return int(graph.planned[event] % graph.period)
    assert graph.written_times is not None
    return int(graph.written_times[event])


def time_since_start(graph: EventGraph, event: int) -> int:
    """Returns how many ticks after its train's first departure an event of a timed network is planned."""
    assert graph.planned is not None and graph.period
    first = graph.departures[graph.trains.first[graph.train_of[event]]]
    return int(graph.planned[event] + graph.laps[event] * graph.period - graph.planned[first])


def train_name_at(graph: EventGraph, event: int, time: int | None) -> str:
    """Returns the name of an event's train; "" for none. In a folded day, that of the repeat planned at `time`."""
    train = int(graph.train_of[event])
    if time is None or train < 0 or not graph.is_folded:
        return str(graph.train_names[event])
    return graph.repeats.name_of(train, time - time_since_start(graph, event))


def describe_event(graph: EventGraph, event: int, time: str | None = None, train: str = "") -> str:
    """Returns such as "RB 101 leaving Birk at 08:01". Where there is no train or no time, the event's own name.

    `time` and `train` tell the repeat that is meant, if that is not the written one.
    """
    if not graph.timed or graph.train_of[event] < 0:
        return graph.events[event]
    verb = "reaching" if graph.is_arrival(event) else "leaving"
    time = time or graph.clock.phrase(planned_time(graph, event))
    return f"{train or graph.train_names[event]} {verb} {graph.station_of(event)} at {time}"


def train_or_event_name(graph: EventGraph, event: int) -> str:
    """Returns the name of an event's train, else its own."""
    return graph.train_names[event] or graph.events[event]


def destination(graph: EventGraph, event: int) -> str:
    """Returns the name of the station at which an event's train ends."""
    last_segment = graph.trains.segments(graph.train_of[event])[-1]
    return graph.station_name(graph.network.segments["to"][last_segment])


def section_name(graph: EventGraph, row: int) -> str:
    """Returns such as "Birk–Cross"."""
    sections = graph.network.sections
    return f"{graph.station_name(sections['from'][row])}–{graph.station_name(sections['to'][row])}"


def closure_name(graph: EventGraph, row: int) -> str:
    """Returns the two ends of a closure, such as "Birk–Cross"."""
    closures = graph.network.closures
    return f"{graph.station_name(closures['from'][row])}–{graph.station_name(closures['to'][row])}"


def track_name(graph: EventGraph, arc: int) -> str:
    """Returns the name of the section or the station whose rules make this constraint."""
    assert graph.row is not None
    row = int(graph.row[arc])
    if graph.rule[arc] == Rule.PLATFORM:
        return graph.station_name(graph.network.stations["id"][row])
    if graph.rule[arc] == Rule.ONE_TRACK_OPEN:
        return closure_name(graph, row)
    return section_name(graph, row)


def example_delay(graph: EventGraph) -> str:
    """Returns options that would delay something in this network, for a hint."""
    if not graph.timed:
        event = graph.events[0]
        return for_user(f"--delay {event}:0:5", f"delays=[({event!r}, 0, 5)]")
    train = graph.trains.names[0]
    return for_user(f'--train "{train}" --late 5', f"train={train!r}, late=5")


@once_per_graph
def names_tell_line(graph: EventGraph) -> bool:
    """Returns whether every train's name has its line in it, so that a table needs no column for the line."""
    lines = graph.network.segments["line"][graph.trains.first]
    return graph.timed and all(f" {line} " in f" {name} " for line, name in zip(lines, graph.trains.names))
