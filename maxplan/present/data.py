"""Facts as JSON and CSV, whole, in pieces small enough to stream."""

import csv
import io
import json
import re
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Any

from maxplan.files.csv_rows import guard
from maxplan.present.page import Sheet
from maxplan.present.tables import Facts
from maxplan.present.text import visible

_BATCH = 10_000
_UNESCAPED_CONTROL = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def json_pieces(facts: Facts, *, ascii_only: bool) -> Iterator[str]:
    """One key a line, and one record a line within a list of them."""
    encoder = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False, default=_number)

    def encoded(value: Any) -> str:
        text = encoder.encode(value)
        if text.isascii() and "\x7f" not in text:
            return text
        return _UNESCAPED_CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", text)

    opening = "{"
    for key, value in (facts.summary | facts.json).items():
        yield f'{opening}\n  "{key}": '
        opening = ","
        if not isinstance(value, Sheet):
            yield encoded(value() if callable(value) else value)
            continue
        records, before = zip(*value.values()), "["
        between = f'}}, {{"{next(iter(value))}": '  # cannot occur within a string, whose quotes are escaped
        while batch := [dict(zip(value, record)) for record in islice(records, _BATCH)]:
            yield before + "\n    " + encoded(batch)[1:-1].replace(between, "},\n    " + between[3:])
            before = ","
        yield "[]" if before == "[" else "\n  ]"
    yield "\n}\n"


def csv_pieces(facts: Facts) -> Iterator[str]:
    """One table. Its first column says what kind of record a row is; the last row is the summary."""
    sheets = facts.csv | {"summary": Sheet({key: [value] for key, value in facts.summary.items()})}
    header = list(dict.fromkeys(key for sheet in sheets.values() for key in sheet))
    yield _lines([["record", *header]])
    for name, sheet in sheets.items():
        for start in range(0, max(map(len, sheet.values()), default=0), _BATCH):
            batch = {key: list(map(_field, column[start : start + _BATCH])) for key, column in sheet.items()}
            blank = [""] * max(map(len, batch.values()))
            yield _lines(zip([name] * len(blank), *(batch.get(key, blank) for key in header)))


def _number(value: Any) -> int | float:
    if not isinstance(value, Fraction):
        raise TypeError(f"{type(value).__name__} has no JSON form")
    return int(value) if value.denominator == 1 else float(value)


def _field(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, list):
        return _field("; ".join(value))
    if isinstance(value, bool):
        return str(value).lower()
    return _number(value) if isinstance(value, Fraction) else value


@lru_cache(_BATCH)
def _text(value: str) -> str:
    return guard(visible(value))


def _lines(rows: Any) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue()
