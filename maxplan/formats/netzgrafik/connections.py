"""Where passengers can change trains in a Netzgrafik, and which of those changes it plans."""

from collections import defaultdict
from collections.abc import Iterator

from maxplan.derive.trips import ImportLog, Interchange, Leg, Trip
from maxplan.formats.netzgrafik.drawing import Port, Way, ports_joined_by
from maxplan.formats.netzgrafik.json_items import Item


class Stops:
    """The legs that start and that end with a stop, by their ports."""

    def __init__(self) -> None:
        self._departures = defaultdict[Port, list[Leg]](list)
        self._arrivals = defaultdict[Port, list[Leg]](list)

    def add(self, trip: Trip, way: Way) -> None:
        for index, run in enumerate(way):
            if not trip.passes[index]:
                self._departures[run.start].append((trip, index))
            if not trip.passes[index + 1]:
                self._arrivals[run.end].append((trip, index))

    def interchanges(self, nodes: dict[str, Item], log: ImportLog) -> Iterator[Interchange]:
        """Yields the changes that the file plans as connections, and the others that a passenger may want."""
        planned = self._planned_changes(nodes, log)
        leaving = defaultdict[str, list[Port]](list)  # by node
        for port in self._departures:
            leaving[port.node].append(port)
        for arrival, feeders in self._arrivals.items():
            minimum = nodes[arrival.node].minimum_time("connectionTime")
            for departure in leaving[arrival.node]:
                connections = self._departures[departure]
                is_planned = (arrival, departure) in planned
                if is_planned or _is_useful(feeders[0], connections[0]):
                    yield Interchange(feeders, connections, minimum, is_planned)

    def _planned_changes(self, nodes: dict[str, Item], log: ImportLog) -> set[tuple[Port, Port]]:
        """Returns the port of arrival and the port of departure of each. A connection holds both ways."""
        planned = set()
        for node_id, node in nodes.items():
            for connection in node.items("connections", []):
                one, other = ports_joined_by(connection, node_id)
                possible = {
                    (arrival, departure)
                    for arrival, departure in ((one, other), (other, one))
                    if arrival in self._arrivals and departure in self._departures
                }
                if not possible:
                    log.left_out["connections between trains that do not both stop there"] += 1
                planned |= possible
        return planned


def _is_useful(feeder: Leg, connection: Leg) -> bool:
    """Returns whether the change is to another line, and does not lead straight back."""
    before, arriving_leg = feeder
    after, departing_leg = connection
    return before.line != after.line and before.stations[arriving_leg] != after.stations[departing_leg + 1]
