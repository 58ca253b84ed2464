"""What a verdict says nothing about, because the file does not."""

from itertools import pairwise

from maxplan.errors import some_of
from maxplan.graph.bounds import has_bounds
from maxplan.graph.graph import EventGraph


def has_headway(graph: EventGraph) -> bool:
    network = graph.network
    tables = (network.defaults, network.segments, network.sections)
    return any(table.given("headway").any() for table in tables) or "headway" in network.constraints["kind"]


def unchecked(graph: EventGraph) -> list[str]:
    """Each is a clause for a sentence."""
    network, segments, passages = graph.network, graph.network.segments, graph.passages
    if not len(segments):
        return []
    found = []
    if passages is None:
        found.append("no track is declared, so trains may meet or overtake between stations unnoticed")
    elif not passages.covered.all():
        sections = network.sections
        declared = set(map(frozenset, zip(sections["from"], sections["to"])))
        hops = {frozenset(hop): hop for way in passages.ways.values() for hop in pairwise(way)}
        names = ["–".join(map(graph.station_name, hop)) for key, hop in hops.items() if key not in declared]
        found.append(f"no track is declared on {some_of(names, 4)}")
    if not graph.timed and has_bounds(network):
        found.append("upper bounds on runs, stops and transfers need the timed style")
    if not has_headway(graph):
        found.append("no headway is given")
    limited = set(network.stations["id"][network.stations.given("platforms")]) if graph.timed else set()
    stations = [key for key in dict.fromkeys(graph.stations.tolist()) if key and key not in limited]
    if stations:
        where = f" at {some_of(map(graph.station_name, stations), 4)}" if limited else ""
        found.append(f"platforms are not counted{where}")
    return found
