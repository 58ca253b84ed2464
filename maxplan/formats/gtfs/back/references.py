"""The rows of other tables that name a changed trip: transfers, attributions, translations and an operator's own."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product

from maxplan.errors import InputError
from maxplan.formats.gtfs.back.tables import FeedTables, Row, TableText
from maxplan.formats.gtfs.back.times import Span, TimeCells
from maxplan.formats.gtfs.back.versions import Version, Versions
from maxplan.formats.gtfs.rules import SAME_VEHICLE
from maxplan.formats.gtfs.stops import Stops

_OWN_TABLES = ("trips", "stop_times", "frequencies")
_TRIP_KEYS = ("trip_id", "from_trip_id", "to_trip_id")
_HEAD_BYTES = 4096

_Choice = dict[str, Version]  # one version for each column of a row that names a changed trip


class References:
    """Gives each version of a trip the rows that named it, and takes out those that are no longer true."""

    def __init__(
        self,
        tables: FeedTables,
        versions: Versions,
        stops: Stops,
        old_span: Callable[[str], Span],
        times: TimeCells,
    ) -> None:
        self._tables = tables
        self._versions = versions
        self._stops = stops
        self._old_span = old_span
        self._times = times
        self.lost = Counter[str]()  # by file: the rows that no longer hold on the days like the analysed one

    def update(self) -> None:
        for name in self._tables.names():
            if name == "translations":
                self._update_translations()
            elif name not in _OWN_TABLES and (table := self._table_with_trips(name)):
                self._update_table(name, table)

    def _table_with_trips(self, name: str) -> TableText | None:
        """Returns the table if it has a column of trips. The file may also be a licence or some other text."""
        head = self._tables.feed.bundle.head(self._tables.member_of(name), _HEAD_BYTES)
        if not re.search(rb"trip_id", head.replace(b"\0", b""), re.I):
            return None
        try:
            return self._tables.open(name, " ".join(_TRIP_KEYS))
        except InputError:
            return None

    def _update_table(self, name: str, table: TableText) -> None:
        rows = {row.number: row for key in _TRIP_KEYS for row in self._rows_naming(table, key)}
        for row in rows.values():
            keys = [key for key in _TRIP_KEYS if row[key] in self._versions]
            all_versions = product(*(self._versions[row[key]] for key in keys))
            choices = [dict(zip(keys, versions)) for versions in all_versions]
            # Two trips that share no day need no row.
            choices = [choice for choice in choices if len(_days_of(choice)) == 1]
            if name == "transfers":
                choices = [choice for choice in choices if self._transfer_holds(row, choice)]
            if not any("like" in _days_of(choice) for choice in choices):
                self.lost[f"{name}.txt"] += 1
            _replace(row, list(filter(None, (_row_for(row, choice) for choice in choices))))

    def _rows_naming(self, table: TableText, key: str) -> Iterator[Row]:
        for rows in table.rows_by(key, self._versions).values():
            yield from rows

    def _transfer_holds(self, row: Row, choice: _Choice) -> bool:
        """Returns whether both trips still come to the place of a transfer; and if in one vehicle, in time."""
        is_one_vehicle = row["transfer_type"] in map(str, SAME_VEHICLE)
        for key, version in choice.items():
            if version.calls is None:
                continue
            side = key.removesuffix("_trip_id")
            stop = row[f"{side}_stop_id"]
            stops = {call["stop_id"] for call in version.calls.rows}
            if stop and stop not in stops and stop not in map(self._stops.parent_of.get, stops):
                return False
            keeps_its_end = version.calls.keeps_end if side == "from" else version.calls.keeps_start
            if is_one_vehicle and not stop and not keeps_its_end:
                return False
        return not is_one_vehicle or self._is_in_time(row, choice) or not self._is_in_time(row, {})

    def _is_in_time(self, row: Row, choice: _Choice) -> bool:
        """Returns whether the first of two linked trips ends before the second starts."""

        def span(key: str) -> Span:
            calls = choice[key].calls if key in choice else None
            return self._times.span(calls.rows) if calls else self._old_span(row[key])

        try:
            return span("from_trip_id").end <= span("to_trip_id").start
        except InputError:
            return False

    def _update_translations(self) -> None:
        try:
            table = self._tables.open("translations", "table_name field_name record_id")
        except InputError:  # an older kind of translations.txt, which names no trip
            return
        for row in self._rows_naming(table, "record_id"):
            if row["table_name"] in _OWN_TABLES:
                copies = (_translation_for(row, version) for version in self._versions[row["record_id"]])
                _replace(row, list(filter(None, copies)))


def _days_of(choice: _Choice) -> set[str]:
    return {version.days for version in choice.values()}


def _replace(row: Row, rows: list[Row]) -> None:
    if [new.cells for new in rows] != [row.cells]:
        row.table.put(row, rows)


def _row_for(row: Row, choice: _Choice) -> Row | None:
    """Returns a row for these versions of its trips; None if it is about a call that is gone."""
    new_ids = {key: version.trip_id for key, version in choice.items() if version.trip_id != row[key]}
    copy = row.copy(**new_ids)
    if new_ids and row["attribution_id"]:
        copy["attribution_id"] = "_".join([row["attribution_id"], *new_ids.values()])
    if "trip_id" in choice and row["stop_sequence"]:
        return _at_same_call(copy, "stop_sequence", choice["trip_id"])
    return copy


def _translation_for(row: Row, version: Version) -> Row | None:
    """Returns a translation for this version of its trip; None if its text or its call is gone."""
    if version.calls and not version.calls.keeps_end and row["field_name"].endswith("_headsign"):
        return None
    copy = row.copy(record_id=version.trip_id)
    return _at_same_call(copy, "record_sub_id", version) if row["table_name"] == "stop_times" else copy


def _at_same_call(row: Row, key: str, version: Version) -> Row | None:
    """Returns the row with the stop_sequence that its call has now; None if that call is gone."""
    if version.calls is None:
        return row
    for new, old in zip(version.calls.rows, version.calls.origins):
        if old and old["stop_sequence"] == row[key]:
            return row.copy(**{key: new["stop_sequence"]})
    return None
