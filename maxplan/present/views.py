"""A result in each form that Python can ask for. `Result` calls these."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from maxplan.errors import InputError, suggest
from maxplan.present import terminal
from maxplan.present.page import Page, RowFilter
from maxplan.present.tables import Facts
from maxplan.result import Result
from maxplan.timetable.frames import new_frame

if TYPE_CHECKING:
    import pandas


def page_of(result: Result, shown: RowFilter, view: object = None) -> Page:
    """Returns a result for people. A `view` is the result with options that its presenter knows."""
    page: Page = _presenter(result).page(result if view is None else view, shown)
    return page


def facts_of(result: Result, shown: RowFilter, view: object = None) -> Facts:
    """Returns a result for programs."""
    facts: Facts = _presenter(result).facts(result if view is None else view, shown)
    return facts


def _presenter(result: Result) -> ModuleType:
    return import_module(f"maxplan.present.{result.presenter}")


def as_answer(result: Result) -> str:
    return page_of(result, RowFilter()).answer


def as_text(result: Result) -> str:
    return terminal.plain_text(page_of(result, RowFilter())).rstrip("\n")


def as_html(result: Result) -> str:
    from maxplan.present import html

    return html.render(page_of(result, RowFilter()))


def as_dict(result: Result) -> dict[str, Any]:
    import json

    from maxplan.present import data

    # Through the text, so that it cannot differ from what the command prints.
    text = "".join(data.json_pieces(facts_of(result, RowFilter()), ascii_only=True))
    answer: dict[str, Any] = json.loads(text)
    return answer


def as_frame(result: Result, name: str | None) -> "pandas.DataFrame":
    tables = {table.name: table for table in facts_of(result, RowFilter(top=0)).tables}
    if not tables:
        raise InputError("this result has no table; `to_dict` gives all that it has")
    name = next(iter(tables)) if name is None else name
    if name not in tables:
        raise InputError(f"this result has no table {name}. {suggest(name, tables, 'Its tables are')}")
    return new_frame(tables[name].json_records())
