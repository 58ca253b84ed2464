"""From the rows of `changes`, the text of --change and a method's arguments, to records."""

import re
from collections.abc import Iterable
from collections.abc import Mapping as AnyMapping
from typing import Any

from maxplan.errors import FileLine, InputError, Problems, error_at, option, suggest
from maxplan.files import yaml_nodes
from maxplan.files.decoding import tidy_name
from maxplan.files.yaml_nodes import Mapping, Node, Sequence
from maxplan.timetable import cells, values
from maxplan.timetable.adding import call_as_dictionary
from maxplan.timetable.changes import keys
from maxplan.timetable.changes.records import (
    AddLike,
    AddWithCalls,
    Cancel,
    Change,
    Close,
    Move,
    Slow,
    Stop,
    Where,
)
from maxplan.timetable.from_python import text_of
from maxplan.timetable.schema import Fields
from maxplan.timetable.train import Call

_EXAMPLE = "{move: RB 101, by: +2}"
_TWO_PART_TIME = re.compile(r"([+-]?)\s*(\d{1,6}):(\d{1,2})(\.\d*)?")
_CALL_FORMS = "Write each as [station, arrives, departs], with ~ for a time that it lacks."
# What the methods call the keys that they do not call by their own names.
_PARAMETERS = {
    **dict.fromkeys(("cancel", "move", "stop"), "train"),
    **dict.fromkeys(keys.STATION_PAIRS, "start, end"),
    "add": "name",
    "from": "from_",
}


def read_changes(node: Node, file: str, *, line: int = 0, unit: str = "min") -> list[Change]:
    """Returns the changes of a file. Raises InputError with the mistake of each wrong row.

    Args:
        node: The value of its key `changes`.
        file: Its name, for errors.
        line: The line of that key.
        unit: That of bare numbers.
    """
    if node in cells.NOTHING:
        return []
    if not isinstance(node, Sequence):
        raise error_at(FileLine(file, line), "changes must be a list", f"Write each row as - {_EXAMPLE}")
    changes = []
    mistakes = []
    for item, item_line in zip(node, node.lines):
        key_lines = item.lines if isinstance(item, Mapping) else None
        where = Where(FileLine(file, item_line), _with_plain_keys(key_lines or {}))
        try:
            changes.append(_change_of_row(item, where, unit))
        except InputError as error:
            mistakes.append(str(error))
    if mistakes:
        raise InputError("\n".join(mistakes))
    return changes


def read_change_text(text: str, unit: str) -> Change:
    """Returns the change of one --change: a row, which needs no braces."""
    place = FileLine(f"{option('change')} '{text}'")
    problems = Problems()
    try:
        node = yaml_nodes.parse(text if text.lstrip().startswith("{") else f"{{{text}}}", "", problems)
        problems.raise_any()
    except InputError:
        hint = "Write one row with each key once, as in 'move: RB 101, by: +2'. Put \" \" around a name with , : [ ] { } #."
        raise error_at(place, "this cannot be read", hint) from None
    return _change_of_row(node, Where(place), unit)


def change_of_values(row: AnyMapping[str, Any], unit: str) -> Change:
    """Returns the change that a method asks for. `row` has the keys of a file's row, the action first."""
    where = Where(FileLine(f"Timetable.{next(iter(row))}"), parameters=_PARAMETERS)
    texts: dict[str, Any] = {}
    for key, value in row.items():
        if key in keys.STATION_PAIRS:
            texts[key] = [text_of(station) for station in value]
        elif key == keys.CALLS:
            texts[key] = _given_calls(value, where)
        elif key == "window" and isinstance(value, tuple | list):
            texts[key] = "-".join(_end_of_window(end, unit) for end in value)
        else:
            texts[key] = text_of(value)
    return _change_of_row(texts, where, unit)


def _given_calls(calls: Any, where: Where) -> list[dict[str, str]]:
    """Returns a program's calls, each as a file would write it."""
    if isinstance(calls, str) or not isinstance(calls, Iterable):
        raise where.error(keys.CALLS, "this must be a list")
    rows = []
    for call in calls:
        given = call_as_dictionary(call, f"{where.place}: calls")
        if not isinstance(call, Call) and not (given.get("picks_up", True) and given.get("sets_down", True)):
            raise where.error(keys.CALLS, "a change takes no picks_up or sets_down", "`add_train` does.")
        rows.append({key: text_of(given.get(key)) for key in keys.CALL})
    return rows


def _end_of_window(time: Any, unit: str) -> str:
    """Returns a time as text. A number gets its unit, since a bare one in a window's text is an hour."""
    text = text_of(time)
    return text if isinstance(time, str) or ":" in text or text.endswith("s") else text + unit


def _with_plain_keys(row: AnyMapping[str, Any]) -> dict[str, Any]:
    return {key.strip().lower(): value for key, value in row.items()}


def _change_of_row(node: Any, where: Where, unit: str) -> Change:
    """Returns the record of one row. Raises InputError on its first mistake."""
    if not isinstance(node, dict) or not node:
        raise error_at(where.place, f"a change needs keys with values, as in {_EXAMPLE}")
    given = _with_plain_keys(node)
    if len(given) < len(node):
        raise error_at(where.place, "a key is given twice")
    action = _action_of(given, where)
    row = _Row(given, keys.CHANGES[action], where, unit)
    if action == "cancel":
        return Cancel(where, row.text("cancel"), row.text("from"), row.text("to"))
    if action == "move":
        return Move(where, row.text("move"), row.duration("by"), row.window())
    if action == "stop":
        return Stop(where, row.text("stop"), row.text("at"), row.duration("dwell"))
    if action == "add":
        return _addition(row)
    start, end = row.station_pair(action)
    if action == "slow":
        return Slow(where, start, end, row.duration("by"), row.window())
    tracks = row.number("tracks") if row.text("tracks") else 0
    if tracks > 1:
        raise where.error("tracks", "give 1 if one of two tracks stays open, else leave it out")
    return Close(where, start, end, row.window(), tracks)


def _action_of(row: AnyMapping[str, Any], where: Where) -> str:
    """Returns the one key of a row that says what it does."""
    actions = [key for key in row if key in keys.CHANGES]
    if len(actions) > 1:
        raise error_at(where.place, f"one row has both {actions[0]} and {actions[1]}", "Give each its own.")
    if not actions:
        first_key = next(iter(row))
        hint = _hint_for_key(first_key, list(keys.CHANGES), "The changes are")
        raise error_at(where.place, f"unknown change {first_key}", hint)
    return actions[0]


def _hint_for_key(key: str, known: list[str], heading: str) -> str:
    for meant in known:
        if key.startswith((f"{meant}:", f"{meant} ", f"{meant}=")):
            return f"Write a colon and a space after {meant}."
    return suggest(key, known, heading)


class _Row:
    """The values of one row, whose keys are checked."""

    def __init__(self, given: dict[str, Any], fields: Fields, where: Where, unit: str) -> None:
        self.given = given
        self.fields = fields
        self.where = where
        self.unit = unit
        for key, value in given.items():
            if key not in fields:
                hint = _hint_for_key(key, list(fields), "The keys here are")
                if value == "" and not hint.startswith("Write"):
                    hint += '\n  A comma ends a value: put " " around a name or a number that has one.'
                raise error_at(where.place_of(key), f"unknown key {key}", hint)
        for key, field in fields.items():
            if field.required and given.get(key, "") == "":
                raise where.error(key, "this is missing", field.about)

    def text(self, key: str) -> str:
        """Returns a key's value; "" if it has none."""
        value = self.given.get(key, "")
        if not isinstance(value, str):
            raise self.where.error(key, "this must be one value", "Quote a name with [ ] or { }.")
        return tidy_name(value)

    def number(self, key: str) -> int:
        text = self.text(key)
        try:
            return cells.parse(text, self.fields[key].kind, self.unit)
        except ValueError as error:
            raise self.where.error(key, f"{text[:60]} {error}") from None

    def duration(self, key: str) -> int:
        """Returns a length of time. 0:05 is refused: beside a time of day, it looks like hours and minutes."""
        text = self.text(key)
        if parts := _TWO_PART_TIME.fullmatch(text.replace("−", "-")):
            amount = f"{parts[1]}{60 * int(parts[2]) + int(parts[3])}{parts[4] or ''}"
            minutes = amount if self.unit == "min" else f"{amount}min"
            hint = f"Write {minutes} for minutes, or {amount}s for seconds."
            raise self.where.error(key, f"{text} is ambiguous: it may be h:mm or m:ss", hint)
        return self.number(key)

    def window(self) -> tuple[int, int] | None:
        """Returns the start and the end of the row's window, if it has one."""
        text = self.text("window")
        if text in cells.NOTHING:
            return None
        try:
            start, end = values.clock_span(text, "h")
        except InputError as error:
            _, _, reason = str(error).partition(": ")
            raise self.where.error("window", reason) from None
        if end - start > values.DAY:
            raise self.where.error("window", "it must be at most 24 h long")
        return start, end

    def station_pair(self, key: str) -> tuple[str, str]:
        pair = self.given[key]
        if (
            not isinstance(pair, list)
            or len(pair) != 2
            or not all(isinstance(end, str) and end for end in pair)
        ):
            raise self.where.error(key, "give two stations, as in [Aach, Birk]")
        return tidy_name(pair[0]), tidy_name(pair[1])


def _addition(row: _Row) -> AddLike | AddWithCalls:
    """Returns the record of an `add`, in whichever of its two forms the row has."""
    where = row.where
    has_model = bool(row.text("like") or row.text("departs"))
    if has_model == (keys.CALLS in row.given):
        raise where.error("add", "give either like and departs, or calls")
    if not has_model:
        calls = row.given[keys.CALLS]
        if not isinstance(calls, list):
            raise where.error(keys.CALLS, "this must be a list", _CALL_FORMS)
        return AddWithCalls(where, row.text("add"), [_call(row, call) for call in calls], row.text("line"))
    for key in ("like", "departs"):
        if not row.text(key):
            raise where.error(key, "this is missing", row.fields[key].about)
    values.refuse_dotted_time(row.text("departs"), f"{where.place_of('departs')}: departs")
    # A program may well count in minutes. In a text, 950 is more likely meant as 9:50.
    is_bare = row.text("departs").isdecimal() and not where.parameters
    return AddLike(where, row.text("add"), row.text("like"), row.number("departs"), row.text("line"), is_bare)


def _call(train: _Row, node: Node | dict[str, str]) -> dict[str, Any]:
    """Returns one of a new train's calls."""
    if isinstance(node, Sequence) and len(node) == 3:
        given = dict(zip(keys.CALL, node))
    elif isinstance(node, dict):
        given = _with_plain_keys(node)
    else:
        raise train.where.error(keys.CALLS, "one of them cannot be read", _CALL_FORMS)
    place = train.where.place
    if place.line and isinstance(node, Sequence | Mapping):
        place = place._replace(line=node.line)
    row = _Row(given, keys.CALL, Where(place), train.unit)
    call: dict[str, Any] = {key: row.text(key) for key in ("station", "platform")}
    for key in ("arrives", "departs"):
        call[key] = None if row.text(key) in cells.NOTHING else row.text(key)
    call["stops"] = not row.text("stops") or bool(row.number("stops"))
    return call
