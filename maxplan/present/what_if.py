"""An answer for a changed network, beside that for the unchanged one."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from maxplan.graph import what_if
from maxplan.graph.graph import EventGraph
from maxplan.present.page import Page
from maxplan.present.tables import Column, Facts, ResultTable

if TYPE_CHECKING:
    from maxplan.analysis.compare.effects import Effects


class Trial(NamedTuple):
    """What --set and --change try."""

    settings: Sequence[str]
    change_texts: Sequence[str]
    unchanged: EventGraph  # with changes, it is the whole day of a folded one too
    changed: EventGraph
    effects: "Effects | None"  # None with no changes

    @property
    def words(self) -> str:
        settings = [", ".join(self.settings)] if self.settings else []
        return " and ".join([*settings, *(f"'{text}'" for text in self.change_texts)])


def try_out(
    graph: EventGraph, settings: Sequence[str], change_texts: Sequence[str], notify: Callable[[str], None]
) -> Trial:
    """Returns the trial. The settings come first, so that they mean what they would without the changes."""
    changed = what_if.changed(graph, settings, notify) if settings else graph
    if not change_texts:
        return Trial(settings, change_texts, graph, changed, effects=None)
    from maxplan.analysis.compare.effects import effects

    changed = what_if.with_change_texts(changed, change_texts, notify)
    unchanged = what_if.as_whole_day(graph)
    return Trial(settings, change_texts, unchanged, changed, effects(unchanged, changed))


def opening(trial: Trial) -> str:
    return f"With {trial.words}: "


def effect_blocks(trial: Trial, *, has_new_times: bool = False) -> list[str]:
    """Returns one paragraph on what the changes do; none with no changes.

    `has_new_times` says that the page goes on to a timetable with other times, where these effects may be mended.
    """
    if trial.effects is None:
        return []
    from maxplan.present.compare.effects import sentences

    heading = ["Before the new times, the changes do this:"] if has_new_times else []
    return [" ".join([*heading, *sentences(trial.effects)])]


def page(changed: Page, unchanged: str, trial: Trial, *, has_new_times: bool = False) -> Page:
    """Returns the changed network's page, with the other's answer under its own."""
    before = f"Unchanged: {unchanged}"
    if unchanged == changed.answer:
        before = "Unchanged: the sentence above is the same. The tables below are for the changed network."
    effects = effect_blocks(trial, has_new_times=has_new_times)
    return Page(opening(trial) + changed.answer, [before, *effects, *changed.blocks])


def facts(changed: Facts, unchanged: Facts | str, trial: Trial) -> Facts:
    """Returns the changed network's facts, with the other's summary. `unchanged` is an error if it has none."""
    summary = {"error": unchanged} if isinstance(unchanged, str) else unchanged.summary
    tried: dict[str, Any] = {"set": list(trial.settings)}
    nested = {"unchanged": summary}
    tables = [_one_row("unchanged", summary)]
    if trial.effects is not None:
        from maxplan.present.compare.effects import record

        tried["changes_tried"] = list(trial.change_texts)
        nested["effects"] = record(trial.effects)
        counts = {key: value for key, value in nested["effects"].items() if not isinstance(value, list)}
        tables.append(_one_row("effects", counts))
    return Facts(changed.summary | tried, [*changed.tables, *tables], changed.nested | nested)


def _one_row(name: str, values: dict[str, Any]) -> ResultTable:
    return ResultTable(name, name, [values], [Column(key, value=itemgetter(key)) for key in values])
