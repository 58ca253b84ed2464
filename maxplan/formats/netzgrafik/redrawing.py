"""Taking trainruns out of a Netzgrafik's drawing, turning them, and drawing new ones. All of it changes the JSON in place."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from maxplan.formats.netzgrafik.drawing import Drawing, Port, Run, Way, offset_between, ports_joined_by
from maxplan.formats.netzgrafik.json_items import Item

# A port's positionAlignment.
_TOP = 0
_BOTTOM = 1
_LEFT = 2
_RIGHT = 3
_OF_EACH_END = ("NodeId", "PortId", "Symmetry", "Departure", "Arrival")
_STAMPS = ("sourceDeparture", "sourceArrival", "targetDeparture", "targetArrival", "travelTime")


def erase(root: Item, trainrun: Item, ways: Iterable[Way]) -> None:
    """Removes a trainrun, with its sections, ports, transitions and connections."""
    runs = [run for way in ways for run in way]
    sections = {run.section.id() for run in runs}
    ports = {port for run in runs for port in (run.start, run.end)}
    _keep(root, "trainruns", [other for other in root.items("trainruns") if other.id() != trainrun.id()])
    _keep(
        root, "trainrunSections", [one for one in root.items("trainrunSections") if one.id() not in sections]
    )
    for key, node in root.items_by_id("nodes").items():
        _keep(node, "ports", [port for port in node.items("ports", []) if Port(key, port.id()) not in ports])
        for kind in ("transitions", "connections"):
            _keep(
                node,
                kind,
                [link for link in node.items(kind, []) if ports.isdisjoint(ports_joined_by(link, key))],
            )


def _keep(owner: Item, key: str, items: list[Item]) -> None:
    if owner.data.get(key):
        owner.data[key] = [item.data for item in items]


def make_one_way(trainrun: Item, way: Way) -> None:
    """Leaves only this direction. The editor runs a one-way trainrun as its sections are drawn."""
    trainrun.data["direction"] = "one_way"
    for run in way:
        if not run.is_as_drawn:
            _turn_round(run.section)


def _turn_round(section: Item) -> None:
    for key in _OF_EACH_END:
        _swap(section.data, f"source{key}", f"target{key}")
    if section.data.get("backwardTravelTime"):
        _swap(section.data, "travelTime", "backwardTravelTime")
    path = section.part("path", {})
    path.get("path", list, []).reverse()
    text_positions = path.get("textPositions", dict, {})
    _swap(text_positions, "0", "2")  # of the arrivals
    _swap(text_positions, "1", "3")  # of the departures


def _swap(values: dict[str, Any], one: str, other: str) -> None:
    swapped = {new: values.pop(old) for old, new in ((one, other), (other, one)) if old in values}
    values.update(swapped)


def set_stops(nodes: dict[str, Item], way: Way, stops: Sequence[bool]) -> None:
    """Sets, for each node between the ends of a way, whether its trains stop there. It holds for both directions."""
    for run, stops_there in zip(way, stops):
        for transition in nodes[run.end.node].items("transitions", []):
            is_its_own = run.end in ports_joined_by(transition, run.end.node)
            if is_its_own and transition.get("isNonStopTransit", bool, False) == stops_there:
                transition.data["isNonStopTransit"] = not stops_there


class Pen:
    """Draws new trainruns. The editor lays out their paths when it opens the file."""

    def __init__(self, root: Item, drawing: Drawing) -> None:
        self._root = root
        self._has_ports = drawing.has_ports
        nodes = root.items("nodes")
        sections = root.items("trainrunSections")
        ports = [section.data.get(f"{side}PortId") for section in sections for side in ("source", "target")]
        ports += [port.data.get("id") for node in nodes for port in node.items("ports", [])]
        transitions = [link.data.get("id") for node in nodes for link in node.items("transitions", [])]
        self._last_ids = {
            "trainrun": _highest(trainrun.id() for trainrun in root.items("trainruns")),
            "section": _highest(section.id() for section in sections),
            "port": _highest(ports),
            "transition": _highest(transitions),
        }

    def trainrun(self, name: str, category: Item, like: Item) -> Item:
        """Returns a new one-way trainrun with no sections. It runs at the hours of `like`, and as often."""
        data = like.data | {"id": self._new_id("trainrun"), "name": name, "categoryId": category.data["id"]}
        data |= {"labelIds": [], "direction": "one_way"}
        self._root.data["trainruns"].append(data)
        return Item(data, self._root.file, f"trainruns id {data['id']}")

    def way(self, trainrun: Item, nodes: list[Item], stops: Sequence[bool]) -> Way:
        """Returns new sections along these nodes, with no times yet. `stops` is for those between the ends."""
        way = [self._section(trainrun, source, target) for source, target in pairwise(nodes)]
        if not self._has_ports:
            return way
        for node, (arriving, leaving), stops_there in zip(nodes[1:], pairwise(way), stops):
            transition = {
                "id": self._new_id("transition"),
                "port1Id": arriving.section.data["targetPortId"],
                "port2Id": leaving.section.data["sourcePortId"],
                "isNonStopTransit": not stops_there,
            }
            node.data["transitions"] = [*node.get("transitions", list, []), transition]
        return way

    def _section(self, trainrun: Item, source: Item, target: Item) -> Run:
        key = self._new_id("section")
        data = {
            "id": key,
            "sourceNodeId": source.data["id"],
            "sourcePortId": self._port(source, target, key),
            "targetNodeId": target.data["id"],
            "targetPortId": self._port(target, source, key),
            **{stamp: {"time": 0, "lock": stamp == "travelTime"} for stamp in _STAMPS},
            "numberOfStops": 0,
            "trainrunId": trainrun.data["id"],
            "resourceId": 0,
            "specificTrainrunSectionFrequencyId": None,
            "warnings": [],
        }
        self._root.data["trainrunSections"].append(data)
        section = Item(data, self._root.file, f"trainrunSections id {key}")
        start = Port(source.id(), section.id("sourcePortId"))
        return Run(section, "source", "target", start, Port(target.id(), section.id("targetPortId")))

    def _port(self, node: Item, other: Item, section: int) -> int:
        """Adds a port on the side of a node that faces the other, and returns its id."""
        key = self._new_id("port")
        ports = node.get("ports", list, None)
        if self._has_ports and ports is not None:
            side = _side_facing(node, other)
            index = sum(port.data.get("positionAlignment") == side for port in node.items("ports"))
            ports.append(
                {"id": key, "trainrunSectionId": section, "positionIndex": index, "positionAlignment": side}
            )
        return key

    def _new_id(self, kind: str) -> int:
        self._last_ids[kind] += 1
        return self._last_ids[kind]


def _highest(ids: Iterable[object]) -> int:
    return max((int(str(key)) for key in ids if str(key).isdecimal()), default=0)


def _side_facing(node: Item, other: Item) -> int:
    to_right, downwards = offset_between(node, other)
    if abs(to_right) < abs(downwards):
        return _BOTTOM if downwards > 0 else _TOP
    return _RIGHT if to_right > 0 else _LEFT
