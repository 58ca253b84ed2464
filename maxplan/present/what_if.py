"""An answer for a changed network, beside that for the unchanged one."""

from collections.abc import Sequence

from maxplan.present.page import Facts, Page, Sheet


def opening(settings: Sequence[str]) -> str:
    return f"With {', '.join(settings)}: "


def page(changed: Page, unchanged: str, settings: Sequence[str]) -> Page:
    before = "the same, though the details below may differ." if unchanged == changed.answer else unchanged
    return Page(opening(settings) + changed.answer, [f"Unchanged: {before}", *changed.blocks])


def facts(changed: Facts, unchanged: Facts | str, settings: Sequence[str]) -> Facts:
    """`unchanged` is the error, where that network has no answer."""
    summary = {"error": unchanged} if isinstance(unchanged, str) else unchanged.summary
    sheet = Sheet({key: [value] for key, value in summary.items()})
    return Facts(
        changed.summary | {"set": list(settings)},
        changed.json | {"unchanged": summary},
        changed.csv | {"unchanged": sheet},
    )
