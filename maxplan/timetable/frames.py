"""The parts of a timetable as pandas tables."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from maxplan.errors import InputError, missing_extra, suggest
from maxplan.timetable.train import Train

if TYPE_CHECKING:
    import pandas

_CALL_FIELDS = ("station", "station_id", "arrives", "departs", "stops", "picks_up", "sets_down", "platform")
_TRAIN_FIELDS = ("train", "line", "source_id", "from", "to", "departs", "arrives", "calls")


def new_frame(columns: Mapping[str, Sequence[Any]]) -> "pandas.DataFrame":
    """Returns a table of these columns, with plain numbers in place of fractions."""
    if not find_spec("pandas"):
        raise missing_extra("Frames", ["pandas"], "frames")
    import pandas

    def plain(column: Sequence[Any]) -> list[Any]:
        return [float(value) if isinstance(value, Fraction) else value for value in column[:]]

    return pandas.DataFrame({key: plain(column) for key, column in columns.items()})


def frame_of(
    name: str, trains: Mapping[str, Train], records: Mapping[str, tuple[Any, Callable[[], Iterable[Any]]]]
) -> "pandas.DataFrame":
    """Returns the table with this name. `records` has, for each other table, its kind of row and its rows."""
    rows: Iterable[Sequence[Any]]
    if name == "calls":
        keys: Sequence[str] = ("train", "line", *_CALL_FIELDS)
        rows = _call_rows(trains.values())
    elif name == "trains":
        keys = _TRAIN_FIELDS
        rows = map(_train_row, trains.values())
    elif name in records:
        kind, make_rows = records[name]
        keys = kind._fields
        rows = make_rows()
    else:
        hint = suggest(name, ["calls", "trains", *records], "Its tables are")
        raise InputError(f"a timetable has no table {name}. {hint}")
    columns = list(zip(*rows)) or [()] * len(keys)
    return new_frame(dict(zip(keys, columns)))


def _call_rows(trains: Iterable[Train]) -> Iterator[tuple[Any, ...]]:
    for train in trains:
        for call in train.calls:
            yield train.name, train.line, *(getattr(call, field) for field in _CALL_FIELDS)


def _train_row(train: Train) -> tuple[Any, ...]:
    first = train.calls[0]
    last = train.calls[-1]
    return (
        train.name,
        train.line,
        train.source_id,
        first.station,
        last.station,
        first.departs,
        last.arrives,
        len(train.calls),
    )
