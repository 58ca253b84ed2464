"""An answer for a changed network, beside that for the unchanged one."""

from collections.abc import Sequence
from operator import itemgetter

from maxplan.present.page import Page
from maxplan.present.tables import Column, Facts, ResultTable


def opening(settings: Sequence[str]) -> str:
    return f"With {', '.join(settings)}: "


def page(changed: Page, unchanged: str, settings: Sequence[str]) -> Page:
    """Returns the changed network's page, with the other's answer under its own."""
    before = f"Unchanged: {unchanged}"
    if unchanged == changed.answer:
        before = "Unchanged: the sentence above is the same. The tables below are for the changed network."
    return Page(opening(settings) + changed.answer, [before, *changed.blocks])


def facts(changed: Facts, unchanged: Facts | str, settings: Sequence[str]) -> Facts:
    """Returns the changed network's facts, with the other's summary. `unchanged` is an error if it has none."""
    summary = {"error": unchanged} if isinstance(unchanged, str) else unchanged.summary
    columns = [Column(key, value=itemgetter(key)) for key in summary]
    return Facts(
        changed.summary | {"set": list(settings)},
        [*changed.tables, ResultTable("unchanged", "unchanged", [summary], columns)],
        changed.nested | {"unchanged": summary},
    )
