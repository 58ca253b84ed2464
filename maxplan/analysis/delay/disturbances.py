"""A file's own disturbances: what each event takes on top of the delay that its constraints pass on."""

from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Floats, Indices, encode
from maxplan.errors import error_at
from maxplan.graph.graph import EventGraph
from maxplan.timetable.network import first_given
from maxplan.timetable.tallies import read_tally

KINDS = START, RUN, STOP = "start", "run", "stop"
Place = tuple[str, str, str, str]  # kind, line, from, to; "" for any


def places_of(graph: EventGraph) -> tuple[Indices, list[Place]]:
    """Each train's event by its place: an arrival ends a run, and a departure is a start or ends a stop."""
    segments, kinds = graph.network.segments, np.full(len(graph.departures), STOP, dtype=object)
    kinds[graph.trains.first] = START
    ends = [segments[key].tolist() for key in ("line", "from", "to")]
    return encode([(own, *way) for kind, *way in zip(kinds.tolist(), *ends) for own in (kind, RUN)])


def wider(place: Place) -> list[Place]:
    """The pools that a place draws on, the nearest first."""
    kind, line, start, end = place
    return [place, (kind, "", start, end), (kind, line, "", ""), (kind, "", "", "")]


class Disturbances(NamedTuple):
    """In the network's unit."""

    late: Floats  # the least delay of each class but the first
    first: Indices  # by event and class: where its pool starts among the values
    size: Indices
    values: Floats

    def added(self, events: Indices, delay: Floats, rng: np.random.Generator) -> Floats:
        """The events' delays, one column a run, each with an extra drawn from its pool. Nothing runs early."""
        pool = (events[:, None] * (len(self.late) + 1)) + self.late.searchsorted(delay, "right")
        drawn = self.first.take(pool) + (rng.random(delay.shape) * self.size.take(pool)).astype(np.int64)
        return np.asarray(np.maximum(delay + self.values.take(drawn), 0))


def disturbances_of(graph: EventGraph) -> Disturbances:
    table, unit = graph.network.disturbances, graph.unit
    if not graph.timed:
        raise error_at(table.place(0), "disturbances need a timed network")
    late = first_given(table["late"], 0)
    classes = np.unique(np.append(late, 0))
    values, pools, size = [np.zeros(1)], dict[Place, dict[int, tuple[int, int]]](), 1
    for row, (kind, line, start, end) in enumerate(
        zip(*(table[key].tolist() for key in ("kind", "line", "from", "to")))
    ):
        if kind not in KINDS or len(classes) > 10:
            raise error_at(
                table.place(row, "kind"),
                f"the kind must be {', '.join(KINDS)}; and late may have up to 10 values",
            )
        times, counts = read_tally(table, row, "extra", unit)
        pools.setdefault((kind, line, start, end), {})[int(late[row])] = size, sum(counts)
        if (size := size + sum(counts)) > 8 * limits.RECORDS:
            raise error_at(table.place(row), f"the counts add up to over the limit of {8 * limits.RECORDS:,}")
        values.append(np.repeat(times, counts) / graph.scale)

    def pool(place: Place, at: int) -> tuple[int, int]:
        """With none for trains so late, that for trains less late."""
        found = (pools.get(key, {}).get(own) for own in classes[at::-1].tolist() for key in wider(place))
        return next(filter(None, found), (0, 1))

    number, places = places_of(graph)
    by_place = np.array(
        [[pool(place, at) for at in range(len(classes))] for place in places] + [[(0, 1)] * len(classes)]
    )
    by_event = by_place[np.append(number, np.full(graph.arcs.size - len(number), -1))]
    # A hair below each bound, since delays add up in floating point.
    bounds = (classes[1:] - 10) / graph.scale
    return Disturbances(
        bounds.astype(np.float32),
        by_event[..., 0].ravel(),
        by_event[..., 1].ravel(),
        np.concatenate(values).astype(np.float32),
    )
