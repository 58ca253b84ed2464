"""Settings such as `E1.run=+3`, which change a network as if its file had been edited."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, Indices, Ticks
from maxplan.errors import InputError, count_of, option, suggest
from maxplan.files.decoding import folded_name, tidy_name
from maxplan.timetable import cells, schema
from maxplan.timetable.copies import count_copies
from maxplan.timetable.defaults import (
    unreached_sentences,
    with_defaults,
    with_fewer_lowered,
    with_station_times,
)
from maxplan.timetable.edits import DEFAULTS, AddRows, SetClock, SetValues, apply_edits, table_named
from maxplan.timetable.links import link
from maxplan.timetable.network import MISSING, Network, first_given
from maxplan.timetable.row_minimums import MinimumFinder
from maxplan.timetable.schema import Kind
from maxplan.timetable.stand_ins import with_stand_in_times
from maxplan.timetable.trains import TrainIndex, with_unique_names

_MAY_BE_NEGATIVE = (Kind.OFFSET, Kind.MOMENT, Kind.COORDINATE)
_ABOVE_ZERO = (Kind.PLACES, Kind.INTERVAL)
# What `stated` and `measured` call the minimum time under each key of a segment.
_WORD_OF_KEY = {"run": "run", "dwell": "stop", "turnaround": "stop", "headway": "headway"}
_SIGNS = {"+": 1, "-": -1}


class _Rows(NamedTuple):
    """What an ID stands for."""

    table: str
    rows: Indices
    repeat_of: str = ""  # the train of the period, if the ID names one of its repeats


def apply_settings(
    network: Network, settings: Iterable[str], notify: Callable[[str], None] = lambda _: None
) -> Network:
    """Returns the network with each `ID.KEY=VALUE` applied. Whether it is still sound is for `link` to say.

    `network` is as it is written, with its `every`; it may be a brief with no times. Each ID means what it
    does there, whatever the settings before it rename.

    Raises:
        InputError: The ID or the KEY is unknown, or the VALUE does not fit.
    """
    finder = _RowFinder(network)
    for setting in settings:
        lowered_before = network.origin.lowered
        label = f"{option('settings', flag='--set')} {setting}"
        try:
            name, key, text = _split(setting, network)
            target = finder.find(name, key)
            if target.table == "stations" and not len(network.stations):
                network = apply_edits(network, [AddRows("stations", {"id": finder.stations})])
            sentences = _relative_dwell_sentences(network, target, key, text)
            network = _with_value(network, target, key, text)
        except ValueError as error:
            raise InputError(f"{label}: {error}") from None
        if target.repeat_of:
            sentences.append(
                f"changes {target.repeat_of} and all its repeats, since the day is folded into a period. "
                f"For {name} alone, read the source with {option('period', '24h')}."
            )
        if target.table == DEFAULTS:
            sentences += unreached_sentences(network, key)
        elif target.table == "stations":
            sentences += unreached_sentences(network, key, target.rows)
        if no_longer_lowered := lowered_before - network.origin.lowered:
            sentences.append(
                f"also holds in the {count_of(no_longer_lowered, 'place')} where the import had lowered "
                "its own time to fit the plan. The plan may fail there."
            )
        for sentence in sentences:
            notify(f"{label} {sentence}")
    return network._replace(is_what_if=True)


def _split(setting: str, network: Network) -> tuple[str, str, str]:
    """Returns the ID, the KEY and the VALUE."""
    left, _, text = setting.rpartition("=")
    name, _, key = left.strip().rpartition(".")
    if not name or not text.strip():
        example = np.append(network.segments["id"], network.events["id"])[0]
        raise ValueError(f"write ID.KEY=VALUE, as in {example}.run=+2 or defaults.headway=2")
    return tidy_name(name), key.lower(), text.strip()


def _relative_dwell_sentences(network: Network, target: _Rows, key: str, text: str) -> list[str]:
    """Returns a warning if a dwell is to be added to the planned stops of an import, which no one value can do."""
    stops_as_planned = network.is_imported and network.default("dwell") == MISSING
    if not stops_as_planned or key != "dwell" or text[0] not in _SIGNS or target.table == "segments":
        return []
    if table_named(network, target.table).given(key)[target.rows].all():
        return []
    return ["adds to 0, and takes the place of the stops that the import took as planned."]


def _with_value(network: Network, target: _Rows, key: str, text: str) -> Network:
    """Returns the network in which these rows have the VALUE."""
    field = table_named(network, target.table).fields[key]
    if field.is_text:
        return apply_edits(network, [SetValues(target.table, key, tidy_name(text), target.rows)])
    values = _new_numbers(network, target, key, text)
    least = 1 if field.kind in _ABOVE_ZERO else 0
    if field.kind not in _MAY_BE_NEGATIVE and values.min() < least:
        shown = 1 if field.kind is Kind.PLACES else 0
        raise ValueError(f"that leaves {key} too small: it cannot be below {shown}")
    if target.table == DEFAULTS:
        return with_defaults(network, {key: int(values[0])})
    if target.table == "stations":
        return with_station_times(network, key, values, target.rows)
    network = apply_edits(network, [SetValues(target.table, key, values, target.rows)])
    if field.kind is Kind.MOMENT and ":" in text and text[0] not in _SIGNS:
        return apply_edits(network, [SetClock(target.table, on_clock=True)])
    if key in _WORD_OF_KEY and (network.is_imported or network.segments.given("measured").any()):
        return with_stated_marks(network, _WORD_OF_KEY[key], _rows_that_use(network, key, target.rows))
    return network


def _rows_that_use(network: Network, key: str, rows: Indices) -> Indices:
    """Returns those of the segments on which their own value for this key has an effect."""
    if key not in ("dwell", "turnaround"):
        return rows
    has_turnaround = MinimumFinder(network).turns & network.segments.given("turnaround")
    return rows.compress(has_turnaround[rows] == (key == "turnaround"))


def with_stated_marks(network: Network, word: str, rows: Indices) -> Network:
    """Returns the network in which this minimum time of these segments is stated: not measured, and not lowered."""
    segments = network.segments
    was_lowered = segments.given(f"real_{word}") & ~MinimumFinder(network).is_fixed(word)
    measured = [" ".join(sorted(set(text.split()) - {word})) for text in segments["measured"][rows]]
    edits = [
        SetValues("segments", "measured", measured, rows),
        SetValues("segments", f"real_{word}", MISSING, rows),
    ]
    if network.is_imported:  # in any other file, all that is written is stated
        stated = [" ".join(dict.fromkeys([*text.split(), word])) for text in segments["stated"][rows]]
        edits.append(SetValues("segments", "stated", stated, rows))
    return with_fewer_lowered(apply_edits(network, edits), int(was_lowered[rows].sum()))


def _new_numbers(network: Network, target: _Rows, key: str, text: str) -> Array:
    """Returns the value for each row. A text with a sign is relative to what applied so far."""
    kind = table_named(network, target.table).fields[key].kind
    sign = _SIGNS.get(text[0])
    if sign and kind in schema.TIMES:
        kind = Kind.DURATION
    elif sign and kind is Kind.PLACES:
        kind = Kind.COUNT
    try:
        number = cells.parse(text[1:].strip() if sign else text, kind, network.unit)
    except ValueError as error:
        raise ValueError(f"'{text}' {error}") from None
    if sign:
        return _effective_values(network, target, key) + sign * number
    return np.full(len(target.rows), number)


def _effective_values(network: Network, target: _Rows, key: str) -> Ticks:
    """Returns what applies to these rows now: their own value, else their station's, else the default."""
    if key == "run":
        return np.asarray(network.shortest_runs()[target.rows])
    table = table_named(network, target.table).take(target.rows)
    levels = [table]
    if target.table == "segments" and key in ("dwell", "turnaround") and len(network.stations):
        row_of = {station: row for row, station in enumerate(network.stations["id"])}
        levels.append(network.stations.take(np.array([row_of.get(station, 0) for station in table["to"]])))
    keys = [key, "dwell"] if key == "turnaround" else [key]
    choices: list[Ticks | int] = [level[name] for level in levels for name in keys]
    choices += [network.default(name) for name in keys if name in schema.DEFAULTS]
    if table.fields[key].kind in (Kind.DURATION, Kind.COUNT, Kind.SKIP):
        choices.append(0)
    values = first_given(*choices)
    if (values == MISSING).any():
        raise ValueError(f"it has no {key} yet to add to. Give the value itself, with no sign.")
    return values


class _RowFinder:
    """Finds the rows that an ID stands for."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def find(self, name: str, key: str) -> _Rows:
        """Returns the table that an ID is in, and its rows there. Where it names several things, the key decides."""
        known_keys: list[str] = []
        for meaning in self._meanings(name):
            if not len(meaning.rows):
                continue
            keys = [other for other in table_named(self._network, meaning.table).fields if other != "id"]
            if key in keys:
                return meaning
            known_keys = known_keys or keys
        if known_keys:
            raise ValueError(f"{name} has no key {key}. {suggest(key, known_keys, 'Its keys are')}")
        raise ValueError(self._why_unknown(name))

    @cached_property
    def stations(self) -> list[str]:
        """The ids of the stations, whether the network lists them or not."""
        segments = self._network.segments
        listed: list[str] = self._network.stations["id"].tolist()
        return listed or list(dict.fromkeys([*segments["from"], *segments["to"]]))

    @cached_property
    def _station_names(self) -> list[str]:
        names = self._network.stations["name"].tolist() or self.stations
        return [name or station for name, station in zip(names, self.stations)]

    @cached_property
    def _linkable(self) -> Network:
        """The network itself; or for a brief, one with times that mean nothing, so that its trains can be found."""
        return with_stand_in_times(self._network) if self._network.is_brief else self._network

    @cached_property
    def _trains(self) -> TrainIndex:
        railway = link(self._linkable)
        return with_unique_names(railway.trains(), railway.network.segments)

    def _meanings(self, name: str) -> Iterator[_Rows]:
        """Yields all that a name may mean, the likeliest first. Trains are last, and costly to find."""
        if name.lower() == DEFAULTS:
            yield _Rows(DEFAULTS, np.arange(1))
        yield _Rows("segments", np.flatnonzero(self._network.segments["id"] == name))
        yield _Rows("stations", np.flatnonzero([station == name for station in self.stations]))
        folded = folded_name(name)
        yield _Rows("stations", np.flatnonzero([folded_name(text) == folded for text in self._station_names]))
        yield _Rows("segments", self._segments_of_train(name))
        for train in self._network.repeats["of"][self._network.repeats["train"] == name]:
            yield _Rows("segments", self._segments_of_train(train), repeat_of=train)

    def _segments_of_train(self, name: str) -> Indices:
        """Returns the written rows of a train. A train that is only a copy, made by `every`, has none."""
        trains = self._trains
        copies = count_copies(self._linkable)
        written_row = np.arange(len(copies)).repeat(copies)
        starts_as_written = np.isin(trains.first, copies.cumsum() - copies)
        meant = np.flatnonzero((trains.names == name) & starts_as_written)
        return np.unique(written_row[np.isin(trains.of_segment, meant)])

    def _why_unknown(self, name: str) -> str:
        ids = self._network.segments["id"]
        stem = name.partition("@")[0]
        if stem != name and (stem in ids or stem in self._trains.names):
            return f"{name} is a copy, made by every. Name {stem}, which changes them all."
        known = dict.fromkeys(
            [*ids, *self._station_names, *self._trains.names, *self._network.repeats["train"], DEFAULTS]
        )
        return f"there is no segment, station or train {name}. {suggest(name, known, 'There are')}"
