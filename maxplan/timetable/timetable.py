"""The public timetable."""

from functools import cached_property
from typing import Any

from maxplan.timetable.links import Railway, link
from maxplan.timetable.network import Network


class Timetable:
    """Stations, track, minimum times, transfers, and trains with their calls. It never changes."""

    network: Network
    compiled: Any = None

    @classmethod
    def of(cls, network: Network) -> "Timetable":
        """Returns the timetable of these tables."""
        timetable = cls.__new__(cls)
        timetable.network = network
        return timetable

    @cached_property
    def railway(self) -> Railway:
        return link(self.network)

    def keep_compiled(self, graph: Any) -> None:
        self.compiled = graph
