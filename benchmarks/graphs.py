"""Seeded railway-like graphs, in whole seconds."""

from typing import NamedTuple

import numpy as np

PERIOD = 3600
EVENTS_A_STATION = 100
BUFFER = {"tight": 0, "loose": 600}


class Graph(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    time: np.ndarray
    periods: np.ndarray
    planned: np.ndarray


def railway(events: int, kind: str, seed: int) -> Graph:
    """Lines as rings of runs and stops; each event has a headway and about 1.5 transfers."""
    rng = np.random.default_rng(seed)
    lengths = []
    while (left := events - sum(lengths)) > 0:
        lengths.append(left if left <= 2000 else 2 * int(rng.integers(100, min(1000, (left - 200) // 2) + 1)))
    lines = _rings(np.array(lengths), rng)

    # Odd events are arrivals, and share a station with the departure that follows.
    station = rng.integers(0, max(events // EVENTS_A_STATION, 1), events)
    station[lines.target[1::2]] = station[1::2]
    transfers = np.repeat(np.arange(events), rng.integers(1, 3, events))
    source = np.concatenate([np.arange(events), transfers])
    time = np.concatenate([rng.integers(90, 181, events), rng.integers(120, 301, len(transfers))])

    # A link ends at the first event of the station that lies at least its time plus the buffer later.
    key = station * PERIOD + lines.planned
    order = np.argsort(key, kind="stable")
    count = np.bincount(station)
    first = (count.cumsum() - count)[station[source]]
    laps, earliest = np.divmod(lines.planned[source] + time + BUFFER[kind], PERIOD)
    place = np.searchsorted(key[order], station[source] * PERIOD + earliest) - first
    more, place = np.divmod(place, count[station[source]])
    links = (source, order[first + place], time, laps + more)
    return Graph(*(np.concatenate(pair) for pair in zip(lines, links)), lines.planned)


def ring(events: int, seed: int) -> Graph:
    return _rings(np.array([events]), np.random.default_rng(seed))


def shuffled(graph: Graph, seed: int) -> Graph:
    """The same graph with its events renumbered, and its arcs reordered, at random."""
    rng = np.random.default_rng(seed)
    name, order = rng.permutation(len(graph.planned)), rng.permutation(len(graph.source))
    planned = np.empty_like(graph.planned)
    planned[name] = graph.planned
    source, target, time, periods = (column[order] for column in graph[:4])
    return Graph(name[source], name[target], time, periods, planned)


def _rings(lengths: np.ndarray, rng: np.random.Generator) -> Graph:
    events = int(lengths.sum())
    source = np.arange(events)
    last = lengths.cumsum() - 1
    first = last + 1 - lengths
    target = source + 1
    target[last] = first
    time = np.where(source % 2 == 0, rng.integers(90, 601, events), rng.integers(30, 121, events))
    duration = np.ceil(time * (1 + np.repeat(rng.uniform(0.03, 0.12, len(lengths)), lengths))).astype(int)
    # The last stop fills the ring up to whole periods.
    duration[last] += -np.add.reduceat(duration, first) % PERIOD
    planned = (
        duration.cumsum() - duration + np.repeat(rng.integers(0, PERIOD, len(lengths)), lengths)
    ) % PERIOD
    return Graph(source, target, time, (planned + duration) // PERIOD, planned)
