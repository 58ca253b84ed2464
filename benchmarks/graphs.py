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

    @property
    def constraints(self) -> tuple[np.ndarray, ...]:
        """The four columns that `from_arrays` takes."""
        return self.source, self.target, self.time, self.periods


def railway(events: int, kind: str, seed: int) -> Graph:
    """Returns lines as rings of runs and stops; each event has a headway and about 1.5 transfers."""
    rng = np.random.default_rng(seed)
    lines = _rings(_line_lengths(events, rng), rng)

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
    more_laps, place = np.divmod(place, count[station[source]])
    return Graph(
        source=np.append(lines.source, source),
        target=np.append(lines.target, order[first + place]),
        time=np.append(lines.time, time),
        periods=np.append(lines.periods, laps + more_laps),
        planned=lines.planned,
    )


def ring(events: int, seed: int) -> Graph:
    """Returns one line, with no headway or transfer."""
    return _rings(np.array([events]), np.random.default_rng(seed))


def shuffle(graph: Graph, seed: int) -> Graph:
    """Returns the same graph with its events renumbered, and its arcs reordered, at random."""
    rng = np.random.default_rng(seed)
    name = rng.permutation(len(graph.planned))
    order = rng.permutation(len(graph.source))
    planned = np.empty_like(graph.planned)
    planned[name] = graph.planned
    return Graph(
        name[graph.source[order]], name[graph.target[order]], graph.time[order], graph.periods[order], planned
    )


def _line_lengths(events: int, rng: np.random.Generator) -> np.ndarray:
    """Returns even numbers from 200 to 2,000, and a last one that makes them add up to `events`."""
    lengths = []
    left = events
    while left > 2000:
        most_runs = min(1000, (left - 200) // 2)
        lengths.append(2 * int(rng.integers(100, most_runs + 1)))
        left -= lengths[-1]
    return np.array([*lengths, left])


def _rings(lengths: np.ndarray, rng: np.random.Generator) -> Graph:
    """Returns a ring for each length, in which runs and stops take turns."""
    events = int(lengths.sum())
    source = np.arange(events)
    last = lengths.cumsum() - 1
    first = last + 1 - lengths
    target = source + 1
    target[last] = first
    time = np.where(source % 2 == 0, rng.integers(90, 601, events), rng.integers(30, 121, events))
    supplement = np.repeat(rng.uniform(0.03, 0.12, len(lengths)), lengths)
    duration = np.ceil(time * (1 + supplement)).astype(int)
    # The last stop fills the ring up to whole periods.
    duration[last] += -np.add.reduceat(duration, first) % PERIOD
    offset = np.repeat(rng.integers(0, PERIOD, len(lengths)), lengths)
    planned = (duration.cumsum() - duration + offset) % PERIOD
    return Graph(source, target, time, (planned + duration) // PERIOD, planned)
