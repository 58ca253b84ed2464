"""What the commands of all analyses share: opening NETWORK, trying --set and --change beside the unchanged network, and printing."""

import time
from collections.abc import Callable
from functools import partial, wraps
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from maxplan.cli import networks, options
from maxplan.cli.streams import notice, print_facts, print_page
from maxplan.errors import InfeasibleError, MaxplanError

if TYPE_CHECKING:
    from maxplan.graph.graph import EventGraph
    from maxplan.present.page import Page, RowFilter
    from maxplan.present.tables import Facts
    from maxplan.present.what_if import Trial
    from maxplan.result import Result

_STARTED = "started"  # a key of click's context


class Answer(NamedTuple):
    """What a command's function returns."""

    result: "Result"
    passed: bool = True  # False gives exit status 1
    view: object = None  # the result with options that choose how it is shown, if the command has any
    save: Callable[[], None] | None = None  # writes what -o asks for
    has_new_times: bool = False  # the result is a timetable that may have other times than the network

    def page(self, shown: "RowFilter") -> "Page":
        from maxplan.present.views import page_of

        return page_of(self.result, shown, self.view)

    def facts(self, shown: "RowFilter") -> "Facts":
        from maxplan.present.views import facts_of

        return facts_of(self.result, shown, self.view)


class _WhatIf(NamedTuple):
    """An answer with --set or --change, and that without."""

    changed: Answer
    unchanged: Answer | str  # the error, where that network has no answer
    trial: "Trial"

    def page(self, shown: "RowFilter") -> "Page":
        from maxplan.present import what_if

        return what_if.page(
            self.changed.page(shown),
            _first_words(self.unchanged, shown),
            self.trial,
            has_new_times=self.changed.has_new_times,
        )

    def facts(self, shown: "RowFilter") -> "Facts":
        from maxplan.present import what_if

        unchanged = self.unchanged if isinstance(self.unchanged, str) else self.unchanged.facts(shown)
        return what_if.facts(self.changed.facts(shown), unchanged, self.trial)


def analysis(
    is_gate: Callable[[dict[str, Any]], bool] = lambda _: False,
    reorder: Callable[..., Answer] | None = None,
) -> Callable[[Callable[..., Answer]], click.Command]:
    """Returns a decorator that makes a command of a function from a graph and options to an `Answer`.

    The command gets NETWORK, --encoding, --set, --change and the options of display, besides the function's own.

    Args:
        is_gate: Tells from the options whether a script may rely on the exit status. Then NETWORK is a must.
        reorder: Answers in the function's place with --reorder. It takes a network that may have no times.
    """

    def make_command(answer_of: Callable[..., Answer]) -> click.Command:
        # click passes the options by name, and they differ from command to command.
        @wraps(answer_of)
        def run(
            network: str | None,
            encoding: str | None,
            settings: tuple[str, ...],
            change_texts: tuple[str, ...],
            **given: Any,
        ) -> int:
            from maxplan.present.page import RowFilter

            context = click.get_current_context()
            context.meta[_STARTED] = time.monotonic()
            if network is None and is_gate(given):
                raise click.UsageError(
                    "Missing argument NETWORK: a gate does not fall back to an example.", context
                )
            shown = RowFilter(given["top"], given["line"], given["station"])
            if reorder and given["reorder"]:
                brief = networks.open_brief(network, encoding, given["tau"], settings, change_texts)
                return _finish(reorder(brief, **given), shown, given["format"])
            graph = networks.open_graph(network, encoding)
            if settings or change_texts:
                what_if = _what_if(partial(answer_of, **given), graph, settings, change_texts, shown)
                return _finish(what_if, shown, given["format"])
            return _finish(answer_of(graph, **given), shown, given["format"])

        # In the help, the function's own options stand between NETWORK and the shared ones.
        run.__click_params__ = []  # type: ignore[attr-defined]
        options.together(options.settings, options.display)(run)
        run.__click_params__ += getattr(answer_of, "__click_params__", [])  # type: ignore[attr-defined]
        return click.command(answer_of.__name__.replace("_", "-"))(options.network(run))

    return make_command


def seconds_since_start() -> float:
    """Returns how long the command has run. A time limit includes the reading of the network."""
    started: float = click.get_current_context().meta[_STARTED]
    return time.monotonic() - started


def _finish(outcome: Answer | _WhatIf, shown: "RowFilter", format: str) -> int:
    """Saves and prints, and returns the exit status."""
    answer = outcome.changed if isinstance(outcome, _WhatIf) else outcome
    if answer.save:
        answer.save()
    if format == "table":
        print_page(outcome.page(shown))
    else:
        print_facts(outcome.facts(shown), format, shown)
    return 0 if answer.passed else 1


def _what_if(
    answer_of: Callable[["EventGraph"], Answer],
    graph: "EventGraph",
    settings: tuple[str, ...],
    change_texts: tuple[str, ...],
    shown: "RowFilter",
) -> _WhatIf:
    """Returns the answers with and without the settings and the changes."""
    from maxplan.present.what_if import effect_blocks, opening, try_out

    trial = try_out(graph, settings, change_texts, notice)
    unchanged: Answer | str
    try:
        unchanged = answer_of(trial.unchanged)
    except MaxplanError as error:
        unchanged = str(error).partition("\n")[0]
    try:
        return _WhatIf(answer_of(trial.changed), unchanged, trial)
    except InfeasibleError as error:
        lines = [
            f"{opening(trial)}{error}",
            f"Unchanged: {_first_words(unchanged, shown)}",
            *effect_blocks(trial),
        ]
        raise InfeasibleError("\n".join(lines)) from None


def _first_words(answer: Answer | str, shown: "RowFilter") -> str:
    return answer if isinstance(answer, str) else answer.page(shown).answer
