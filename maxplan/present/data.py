"""Facts as JSON and CSV. They are never cut short, so they come in pieces small enough to stream."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any

from maxplan.files.csv_rows import guard
from maxplan.present.page import RecordColumns
from maxplan.present.tables import Facts
from maxplan.present.text import visible

_BATCH = 10_000  # records in one piece
# The control characters that Python's JSON encoder leaves as they are.
_UNESCAPED_CONTROL = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def json_pieces(facts: Facts, *, ascii_only: bool) -> Iterator[str]:
    """Yields one JSON object, with one key a line, and one record a line within a list of them."""
    encoder = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False, default=_plain_number)
    before_key = "{"
    for key, value in (facts.summary | facts.json).items():
        yield f'{before_key}\n  "{key}": '
        before_key = ","
        if isinstance(value, RecordColumns):
            yield from _json_records(value, encoder)
        else:
            yield _json_text(value() if callable(value) else value, encoder)
    yield "\n}\n"


def _json_records(records: RecordColumns, encoder: json.JSONEncoder) -> Iterator[str]:
    """Yields a JSON list with one record a line.

    A whole batch is encoded at once, which is much faster than one record at a time. It is then broken
    into lines where a record starts. That text cannot occur within a string, whose quotes are escaped.
    """
    record_start = f'{{"{next(iter(records))}": '
    rows = zip(*records.values())
    is_first = True
    while batch := [dict(zip(records, row)) for row in islice(rows, _BATCH)]:
        without_brackets = _json_text(batch, encoder)[1:-1]
        lines = without_brackets.replace("}, " + record_start, "},\n    " + record_start)
        yield ("[" if is_first else ",") + "\n    " + lines
        is_first = False
    yield "[]" if is_first else "\n  ]"


def _json_text(value: Any, encoder: json.JSONEncoder) -> str:
    """Returns a value as JSON, with every control character escaped."""
    text = encoder.encode(value)
    if text.isascii() and "\x7f" not in text:  # quicker than the search
        return text
    return _UNESCAPED_CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def csv_pieces(facts: Facts) -> Iterator[str]:
    """Yields one CSV table. Its first column says what kind of record a row is; the last row is the summary."""
    summary = RecordColumns({key: [value] for key, value in facts.summary.items()})
    records_by_kind = facts.csv | {"summary": summary}
    header = list(dict.fromkeys(key for records in records_by_kind.values() for key in records))
    yield _csv_lines([["record", *header]])
    for kind, records in records_by_kind.items():
        length = max(map(len, records.values()), default=0)
        for start in range(0, length, _BATCH):
            batch = {
                key: list(map(_csv_field, column[start : start + _BATCH])) for key, column in records.items()
            }
            size = min(_BATCH, length - start)
            blanks = [""] * size
            columns = [batch.get(key, blanks) for key in header]
            yield _csv_lines(zip([kind] * size, *columns))


def _plain_number(value: Any) -> int | float:
    """Returns a fraction as an int if it is whole, and else as a float."""
    if not isinstance(value, Fraction):
        raise TypeError(f"{type(value).__name__} has no JSON form")
    return int(value) if value.denominator == 1 else float(value)


def _csv_field(value: Any) -> Any:
    """Returns a value as the CSV writer is to get it. A list of names becomes one text."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, str):
        return _safe_text(value)
    if isinstance(value, list):
        return _safe_text("; ".join(value))
    if isinstance(value, bool):
        return str(value).lower()
    return _plain_number(value) if isinstance(value, Fraction) else value


@lru_cache(_BATCH)
def _safe_text(text: str) -> str:
    """Returns text that a spreadsheet will not run as a formula, with no control characters."""
    return guard(visible(text))


def _csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
