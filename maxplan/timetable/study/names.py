"""Finding the stations and lines that a study names in its source."""

from collections import defaultdict
from collections.abc import Mapping

from maxplan.errors import Problems, some_of, suggest
from maxplan.files.decoding import folded_name
from maxplan.timetable.network import Network, Table


class SourceNames:
    """The stations, or the lines, of a source: by id, or by name whatever its case and accents."""

    def __init__(self, noun: str, names: Mapping[str, str]) -> None:
        self._noun = noun
        self.names = names  # by id
        self._ids_by_name: defaultdict[str, list[str]] = defaultdict(list)
        for key, name in names.items():
            self._ids_by_name[folded_name(name)].append(key)

    @classmethod
    def of_stations(cls, network: Network) -> "SourceNames":
        stations = network.stations
        if len(stations):
            return cls("station", {key: name or key for key, name in zip(stations["id"], stations["name"])})
        ends = [table[key] for table in (network.segments, network.sections) for key in ("from", "to")]
        return cls("station", {key: key for column in ends for key in column.tolist()})

    @classmethod
    def of_lines(cls, network: Network) -> "SourceNames":
        return cls("line", {line: line for line in dict.fromkeys(network.segments["line"].tolist()) if line})

    def ids_called(self, name: str) -> list[str]:
        return [name] if name in self.names else self._ids_by_name.get(folded_name(name), [])

    def plainest_name(self, key: str) -> str:
        """Returns the name of this id; or the id, if the name would not lead back to it."""
        return self.names[key] if self.ids_called(self.names[key]) == [key] else key

    def find(self, table: Table, row: int, key: str, problems: Problems) -> str:
        """Returns the id that a cell names. If there is not exactly one, it reports that and returns ""."""
        name = table[key][row]
        ids = self.ids_called(name)
        if len(ids) == 1:
            return ids[0]
        place = table.place(row, key)
        if ids:
            message = f"the source has {len(ids)} {self._noun}s called {name}"
            problems.add(place, message, f"Name one by its id: {some_of(ids)}")
        else:
            hint = suggest(name, dict.fromkeys(self.names.values()), f"Its {self._noun}s are")
            problems.add(place, f"the source has no {self._noun} {name}", hint)
        return ""
