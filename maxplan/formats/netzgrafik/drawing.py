"""How a Netzgrafik's trainruns lead from node to node.

A *trainrun* is a line, with both its directions. It is drawn as *sections*, each between a *port* of one node and
a port of another. Within a node, a *transition* joins two ports, so that the train goes on.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from maxplan.formats.netzgrafik.json_items import Item
from maxplan.timetable.values import MILLION

Side = Literal["source", "target"]  # an end of a section, as it was drawn


class Port(NamedTuple):
    node: str
    id: str


class Run(NamedTuple):
    """A section in one direction."""

    section: Item
    from_side: Side
    to_side: Side
    start: Port
    end: Port

    @property
    def is_as_drawn(self) -> bool:
        return self.from_side == "source"

    @property
    def departure(self) -> Item:
        return self.section.part(f"{self.from_side}Departure")

    @property
    def arrival(self) -> Item:
        return self.section.part(f"{self.to_side}Arrival")

    @property
    def arrival_back(self) -> Item:
        """The arrival of the other direction, where this one starts."""
        return self.section.part(f"{self.from_side}Arrival")


Way = list[Run]  # from one terminus to the other


class _Transition(NamedTuple):
    to: Port
    is_non_stop: bool


class Drawing:
    """The sections of all trainruns, and how they are joined."""

    def __init__(self, root: Item, nodes: dict[str, Item], trainruns: dict[str, Item]) -> None:
        self._transitions: dict[Port, _Transition] = {}
        for node_id, node in nodes.items():
            for transition in node.items("transitions", []):
                self._join(
                    *ports_joined_by(transition, node_id), transition.get("isNonStopTransit", bool, False)
                )

        # A file from another program may have no ports.
        self.has_ports = bool(self._transitions) or any(
            node.items("ports", []) or node.items("connections", []) for node in nodes.values()
        )
        self._runs = defaultdict[str, dict[Port, Run]](dict)  # by trainrun, and by the port that they leave
        for section in root.items_by_id("trainrunSections").values():
            runs = self._runs[section.follow("trainrunId", trainruns).id()]
            for run in _both_directions(section, nodes, self.has_ports):
                if runs.setdefault(run.start, run) is not run:
                    raise section.error("its port belongs to another section too")
        if not self.has_ports:
            for runs in self._runs.values():
                self._join_in_order(list(runs.values()))

    def run_count(self, trainrun: Item) -> int:
        """Returns twice the number of its sections."""
        return len(self._runs.get(trainrun.id(), ()))

    def passes_through(self, port: Port) -> bool:
        """Returns whether the train that comes in at this port goes on with no stop."""
        return self._transitions[port].is_non_stop

    def ways(self, trainrun: Item) -> Iterator[Way]:
        """Yields the trainrun's directions. First comes the one in which most sections were drawn."""
        runs = self._runs[trainrun.id()]
        ways = self._follow_all(runs)
        if trainrun.text("direction").lower() == "one_way":
            yield from _one_direction(ways, list(runs.values()))
        else:
            yield from sorted(ways, key=lambda way: -sum(run.is_as_drawn for run in way) / len(way))

    def _follow_all(self, runs: dict[Port, Run]) -> list[Way]:
        """Returns the ways that these runs make. Those from a terminus come first; the others are rings."""
        unused = dict(runs)
        ways = []
        for start in sorted(runs, key=lambda port: port in self._transitions):
            way = []
            run = unused.pop(start, None)
            while run:
                way.append(run)
                transition = self._transitions.get(run.end)
                run = unused.pop(transition.to, None) if transition else None
            if way:
                ways.append(way)
        return ways

    def _join(self, one: Port, other: Port, is_non_stop: bool) -> None:
        self._transitions[one] = _Transition(other, is_non_stop)
        self._transitions[other] = _Transition(one, is_non_stop)

    def _join_in_order(self, runs: list[Run]) -> None:
        """Joins the sections of one trainrun in their order, wherever two meet at a node."""
        loose: dict[str, Run] = {}  # by the node at which its start is not joined yet
        joins_left = len(runs) // 2 - 1  # one more would close a ring
        for run in runs:
            other = loose.pop(run.start.node, None)
            if other is None or other.section is run.section or not joins_left:
                loose[run.start.node] = run
                continue
            is_non_stop = other.arrival_back.ticks("time") == run.departure.ticks("time")
            self._join(run.start, other.start, is_non_stop)
            joins_left -= 1


def offset_between(node: Item, other: Item) -> tuple[int, int]:
    """Returns how far to the right and how far down the other node is drawn, in millionths."""
    to_right = other.number("positionX", MILLION, 0) - node.number("positionX", MILLION, 0)
    downwards = other.number("positionY", MILLION, 0) - node.number("positionY", MILLION, 0)
    return to_right, downwards


def ports_joined_by(link: Item, node: str) -> tuple[Port, Port]:
    """Returns the two ports of a node's transition or connection."""
    return Port(node, link.id("port1Id")), Port(node, link.id("port2Id"))


def _both_directions(section: Item, nodes: dict[str, Item], has_ports: bool) -> list[Run]:
    """Returns the run as drawn, and the run back. If the file has no ports, each end of the section gets one."""

    def port(side: Side) -> Port:
        node = section.follow(f"{side}NodeId", nodes).id()
        return Port(node, section.id(f"{side}PortId") if has_ports else f"{section.id()} {side}")

    source = port("source")
    target = port("target")
    return [
        Run(section, "source", "target", source, target),
        Run(section, "target", "source", target, source),
    ]


def _one_direction(ways: list[Way], runs_in_file_order: list[Run]) -> Iterator[Way]:
    """Yields the ways of a one-way trainrun. Of its two end sections, the first in the file points the way."""
    place = {run.section.id(): index for index, run in enumerate(runs_in_file_order)}

    def points_back(way: Way) -> bool:
        return not min(way[0], way[-1], key=lambda run: place[run.section.id()]).is_as_drawn

    used_sections: set[str] = set()
    for way in sorted(ways, key=points_back):
        if way[0].section.id() not in used_sections:
            used_sections.update(run.section.id() for run in way)
            yield way
