"""Times that stand in for those which a brief lacks, so that it can be linked and compiled. They mean nothing."""

from dataclasses import replace

import numpy as np

from maxplan.timetable.copies import count_copies
from maxplan.timetable.network import Network, Table


def with_stand_in_times(network: Network) -> Network:
    """Returns the network with each event at time 0, a period after the one that it waits for.

    So copy k of a train goes on as copy k.
    """

    def with_all(table: Table, key: str, value: int) -> Table:
        return replace(table.with_columns({key: np.full(len(table), value)}), on_clock=False)

    segments = with_all(with_all(network.segments, "departs", 0), "arrives", 0)
    segments = segments.with_columns({"run": network.shortest_runs().clip(min=0), "trains": None})
    copies = count_copies(network._replace(segments=segments))
    return network._replace(
        segments=segments.with_columns({"skip": copies}),
        transfers=with_all(network.transfers, "skip", 1),
        constraints=with_all(network.constraints, "skip", 1),
        events=with_all(network.events, "at", 0),
    )
