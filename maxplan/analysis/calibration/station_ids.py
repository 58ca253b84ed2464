"""Which station of a network each station of the records is."""

from maxplan.files.decoding import letters_and_digits
from maxplan.graph.graph import EventGraph


def station_ids(graph: EventGraph, recorded: list[str]) -> dict[str, str]:
    """Returns the network's id for each recorded station. It is found by id or by name, however that is spelt.

    A station that the network lacks keeps its name, and so does "", which stands for no station.
    """
    ids = dict.fromkeys(graph.stations.tolist())
    by_spelling = {}
    for station in ids:
        by_spelling[letters_and_digits(graph.station_name(station))] = station
        by_spelling[letters_and_digits(station)] = station

    def id_of(name: str) -> str:
        return name if name in ids else by_spelling.get(letters_and_digits(name), name)

    return {name: id_of(name) for name in recorded} | {"": ""}
