"""What a verdict says nothing about, because the file does not."""

from itertools import pairwise

from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.errors import some_of
from maxplan.graph.bounds import has_bounds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import closure_name
from maxplan.graph.track.closures import doubtful_runs

_MOST_NAMES = 4


def has_headway(graph: EventGraph) -> bool:
    """Returns whether the file gives a headway anywhere."""
    network = graph.network
    tables = (network.defaults, network.segments, network.sections)
    return any(table.given("headway").any() for table in tables) or "headway" in network.constraints["kind"]


def unchecked(graph: EventGraph) -> list[str]:
    """Returns what cannot be checked in this network, as clauses for a sentence."""
    if not len(graph.network.segments):
        return []
    clauses = _undeclared_track(graph)
    if not style_settings(graph).checks_bounds_of_trains and has_bounds(graph.network):
        clauses.append("upper bounds on runs, stops and transfers need the timed style")
    if not has_headway(graph):
        clauses.append("no headway is given")
    return clauses + _uncounted_platforms(graph) + _doubts_about_closures(graph)


def _doubts_about_closures(graph: EventGraph) -> list[str]:
    clauses = []
    for closure in graph.closures:
        assert graph.railway
        name = closure_name(graph, closure.row)
        if not closure.stations:
            clauses.append(f"no train runs from end to end of the closure {name}")
        elif hops := doubtful_runs(graph.railway, closure):
            runs = some_of((" to ".join(map(graph.station_name, hop)) for hop in hops), _MOST_NAMES)
            clauses.append(f"whether trains from {runs} pass the closure {name}, which `sections` would tell")
    return clauses


def _undeclared_track(graph: EventGraph) -> list[str]:
    passages = graph.passages
    if passages is None:
        return ["no track is declared, so trains may meet or overtake between stations unnoticed"]
    if passages.covered.all():
        return []
    sections = graph.network.sections
    declared = set(map(frozenset, zip(sections["from"], sections["to"])))
    hops = {frozenset(hop): hop for way in passages.ways.values() for hop in pairwise(way)}
    names = ["–".join(map(graph.station_name, hop)) for ends, hop in hops.items() if ends not in declared]
    return [f"no track is declared on {some_of(names, _MOST_NAMES)}"]


def _uncounted_platforms(graph: EventGraph) -> list[str]:
    counted = set()
    if style_settings(graph).checks_track_by_time:
        stations = graph.network.stations
        counted = set(stations["id"][stations.given("platforms")])
    in_use = dict.fromkeys(graph.stations.tolist())
    uncounted = [station for station in in_use if station and station not in counted]
    if not uncounted:
        return []
    if not counted:
        return ["platforms are not counted"]
    return [f"platforms are not counted at {some_of(map(graph.station_name, uncounted), _MOST_NAMES)}"]
