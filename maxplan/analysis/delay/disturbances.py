"""A file's own disturbances: what each event takes on top of the delay that its constraints pass on.

The extra times lie in pools, one for each place and each class of how late the train is already.
"""

from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Floats, Indices, Ticks, encode
from maxplan.errors import error_at
from maxplan.graph.graph import EventGraph
from maxplan.timetable.network import first_given
from maxplan.timetable.tallies import read_tally

START = "start"
RUN = "run"
STOP = "stop"
KINDS = (START, RUN, STOP)

_MOST_CLASSES = 10
_MOST_EXTRAS = 8 * limits.RECORDS
_HAIR = 10  # ticks; a class starts so far below its bound, since delays add up in floating point


class Place(NamedTuple):
    """Where a disturbance arises. An empty name stands for any."""

    kind: str
    line: str = ""
    source: str = ""  # the two stations of the segment
    target: str = ""


def places_of(graph: EventGraph) -> tuple[Indices, list[Place]]:
    """Returns the number of the place of each train's event, and the place of each number.

    An arrival ends a run, and a departure is a start or ends a stop.
    """
    segments = graph.network.segments
    departure_kinds = np.full(len(graph.departures), STOP, dtype=object)
    departure_kinds[graph.trains.first] = START
    ways = zip(segments["line"].tolist(), segments["from"].tolist(), segments["to"].tolist())
    by_event = []
    for kind, way in zip(departure_kinds.tolist(), ways):
        by_event += [(kind, *way), (RUN, *way)]
    numbers, places = encode(by_event)
    return numbers, list(map(Place._make, places))


def wider(place: Place) -> list[Place]:
    """Returns the places whose pools this one draws on: itself, its segment, its line, and anywhere."""
    return [
        place,
        Place(place.kind, "", place.source, place.target),
        Place(place.kind, place.line),
        Place(place.kind),
    ]


class Disturbances(NamedTuple):
    """The pools, ready to draw from. Times are in the network's unit."""

    class_bounds: Floats  # the least delay of each class but the first
    pool_start: Indices  # by event and class: where its pool starts among the extras
    pool_size: Indices
    extras: Floats

    def with_extras(self, events: Indices, delay: Floats, rng: np.random.Generator) -> Floats:
        """Returns the events' delays, one column a run, each with an extra from its pool. Nothing runs early."""
        classes = len(self.class_bounds) + 1
        pool = events[:, None] * classes + self.class_bounds.searchsorted(delay, "right")
        within_pool = (rng.random(delay.shape) * self.pool_size.take(pool)).astype(np.int64)
        return np.asarray(np.maximum(delay + self.extras.take(self.pool_start.take(pool) + within_pool), 0))


class _Pool(NamedTuple):
    start: int
    size: int


_NO_EXTRA = _Pool(0, 1)  # the first of all extras is 0


def disturbances_of(graph: EventGraph) -> Disturbances:
    """Returns the network's disturbances, with a pool for each event and class."""
    table = graph.network.disturbances
    graph.need_timed(f"{table.place(0)}: disturbances need")
    class_of_row = first_given(table["late"], 0)
    classes = np.unique(np.append(class_of_row, 0))
    if len(classes) > _MOST_CLASSES:
        raise error_at(table.place(0, "kind"), f"late may have up to {_MOST_CLASSES} values")
    pools, extras = _read_pools(graph, class_of_row)

    place_numbers, places = places_of(graph)
    by_place = [_pools_by_class(pools, place, classes.tolist()) for place in places]
    by_place.append([_NO_EXTRA] * len(classes))  # for the events on no train
    on_no_train = np.full(graph.arcs.size - len(place_numbers), len(places))
    by_event = np.array(by_place)[np.append(place_numbers, on_no_train)]
    pool_start, pool_size = by_event.reshape(-1, 2).T.copy()
    class_bounds = (classes[1:] - _HAIR) / graph.scale
    return Disturbances(class_bounds.astype(np.float32), pool_start, pool_size, extras.astype(np.float32))


def _read_pools(graph: EventGraph, class_of_row: Ticks) -> tuple[dict[tuple[Place, int], _Pool], Floats]:
    """Returns the file's pools by place and class, and the extras of all of them, one pool after another."""
    table = graph.network.disturbances
    places = map(Place, *(table[key].tolist() for key in ("kind", "line", "from", "to")))
    pools = {}
    extras = [np.zeros(1)]
    size = 1
    for row, place in enumerate(places):
        if place.kind not in KINDS:
            raise error_at(table.place(row, "kind"), f"the kind must be {', '.join(KINDS)}")
        times, counts = read_tally(table, row, "extra", graph.unit)
        pools[place, int(class_of_row[row])] = _Pool(size, sum(counts))
        size += sum(counts)
        if size > _MOST_EXTRAS:
            raise error_at(table.place(row), f"the counts add up to over the limit of {_MOST_EXTRAS:,}")
        extras.append(np.repeat(times, counts) / graph.scale)
    return pools, np.concatenate(extras)


def _pools_by_class(pools: dict[tuple[Place, int], _Pool], place: Place, classes: list[int]) -> list[_Pool]:
    """Returns the nearest pool of a place for each class. With none for trains so late, that for trains less late."""
    places = wider(place)
    chosen = []
    pool = _NO_EXTRA
    for least_delay in classes:
        pool = next((pools[near, least_delay] for near in places if (near, least_delay) in pools), pool)
        chosen.append(pool)
    return chosen
