"""What the analyses share: opening NETWORK, trying --set beside the unchanged network, and printing."""

import time
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from maxplan.cli import networks, options
from maxplan.cli.streams import emit_facts, print_page
from maxplan.errors import InfeasibleError, MaxplanError

if TYPE_CHECKING:
    from types import ModuleType

    from maxplan.graph.graph import EventGraph
    from maxplan.graph.window import Window
    from maxplan.present.page import Page, RowFilter


class Answer(NamedTuple):
    presenter: "ModuleType"
    result: Any
    passed: bool = True
    day: "EventGraph | None" = None  # a network whose hotspots the page leads with, if it is a day
    window: "Window | None" = None
    save: Callable[[], None] | None = None  # writes what -o asks for

    def page(self, shown: "RowFilter") -> "Page":
        if self.day and self.day.is_day:
            from maxplan.analysis.delay.hotspots import hotspots_if_cheap

            return self.presenter.page(self.result, shown, hotspots_if_cheap(self.day, self.window))  # type: ignore[no-any-return]
        return self.presenter.page(self.result, shown)  # type: ignore[no-any-return]


def analysis(
    is_gate: Callable[[dict[str, Any]], bool] = lambda _: False,
    reorder: Callable[..., Answer] | None = None,
) -> Callable[[Callable[..., Answer]], click.Command]:
    """Makes a command of a function from a graph and its options to an answer. With --reorder, `reorder` answers, from a brief."""

    def command(answer: Callable[..., Answer]) -> click.Command:
        @wraps(answer)
        def run(network: str | None, encoding: str | None, settings: tuple[str, ...], **given: Any) -> int:
            from maxplan.present.page import RowFilter

            click.get_current_context().meta["started"] = (
                time.monotonic()
            )  # a time limit includes the reading
            if network is None and is_gate(given):
                raise click.UsageError(
                    "Missing argument NETWORK: a gate does not fall back to an example.",
                    click.get_current_context(),
                )
            shown = RowFilter(given["top"], given["line"], given["station"])
            if reorder and given["reorder"]:
                brief = networks.open_brief(network, encoding, given["tau"], settings)
                return _print(reorder(brief, **given), shown, given["format"])
            graph = networks.open_graph(network, encoding)
            if settings:
                return _what_if(lambda graph: answer(graph, **given), graph, settings, shown, given["format"])
            return _print(answer(graph, **given), shown, given["format"])

        run.__click_params__ = []  # type: ignore[attr-defined]
        options.together(options.settings, options.display)(run)
        run.__click_params__ += getattr(answer, "__click_params__", [])  # type: ignore[attr-defined]
        return click.command(answer.__name__.replace("_", "-"))(options.network(run))

    return command


def _print(answer: Answer, shown: "RowFilter", form: str) -> int:
    if answer.save:
        answer.save()
    if form == "table":
        print_page(answer.page(shown))
    else:
        emit_facts(answer.presenter.facts(answer.result, shown), form, shown)
    return 0 if answer.passed else 1


def _what_if(
    answer: Callable[["EventGraph"], Answer],
    graph: "EventGraph",
    settings: tuple[str, ...],
    shown: "RowFilter",
    form: str,
) -> int:
    from maxplan.present import what_if

    changed = networks.with_settings(graph, settings)
    try:
        unchanged: Answer | str = answer(graph)
    except MaxplanError as error:
        unchanged = str(error).partition("\n")[0]
    try:
        found = answer(changed)
    except InfeasibleError as error:
        before = unchanged if isinstance(unchanged, str) else unchanged.page(shown).answer
        raise InfeasibleError(f"{what_if.opening(settings)}{error}\nUnchanged: {before}") from None
    if found.save:
        found.save()
    if form == "table":
        before = unchanged if isinstance(unchanged, str) else unchanged.page(shown).answer
        print_page(what_if.page(found.page(shown), before, settings))
    else:
        other = (
            unchanged if isinstance(unchanged, str) else unchanged.presenter.facts(unchanged.result, shown)
        )
        emit_facts(what_if.facts(found.presenter.facts(found.result, shown), other, settings), form, shown)
    return 0 if found.passed else 1
