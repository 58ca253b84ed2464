"""`maxplan.report`: from a timetable to its report, and the report's file."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from maxplan.analysis.delay.simulate import Delay
from maxplan.analysis.timetable.stability import stability
from maxplan.errors import option
from maxplan.files.atomic import check_target, write_files
from maxplan.formats.source import input_files
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Span
from maxplan.present.figures.options import Length, Scenario, plan_to_draw, text_list
from maxplan.present.figures.saving import FilePath, require_plot_extra
from maxplan.present.report.findings import find_all
from maxplan.present.timetable.stability import answer as verdict_sentence
from maxplan.present.what_if import effect_blocks, try_out
from maxplan.timetable.timetable import Timetable


@dataclass(frozen=True)
class Report:
    """What `report` returns."""

    answer: str  # its opening sentences
    passed: bool  # the verdict of `stability`
    unchanged: str = field(repr=False)  # with settings or changes, the verdict without them
    html: str = field(repr=False)


def report(
    timetable: Timetable | EventGraph,
    path: FilePath | None = None,
    *,
    tau: Length | None = None,
    window: Span | None = None,
    settings: str | Sequence[str] = (),
    changes: str | Sequence[str] = (),
    late: Length | None = None,
    train: str | None = None,
    at: str | None = None,
    time: str | None = None,
    delays: Sequence[Delay] = (),
    notify: Callable[[str], None] | None = None,
) -> Report:
    """Returns the report of `maxplan report`: its `answer`, whether it `passed`, and its `html`. It needs the extra `plot`.

    Args:
        timetable: A timetable or a graph.
        path: Writes the HTML to this file.
        tau: The period. By default the timetable's own, else its cycle time.
        window: The part of a day to look at, as "07:00-09:00" or as two times in the unit.
        settings: As in `changed`. The report then gives the verdict without them too.
        changes: Rows of `changes`, each as a text: "cancel: RB 109". The report then tells their effects too.
        late: Also shows how this delay spreads, from the departure that `train`, `at` and `time` pick.
        train: As in `departure`.
        at: As in `departure`.
        time: As in `departure`.
        delays: More delays, as in `simulate_delay`.
        notify: Takes the notices. By default they are warnings.

    Raises:
        InputError: An option is wrong, the file cannot be written, or the extra is not installed.
    """
    require_plot_extra()
    from maxplan.present.report.document import answer_of, html_of

    notify = notify or warnings.warn
    graph = as_graph(timetable)
    inputs = input_files(graph.network)
    if path is not None:
        check_target(Path(path), inputs)
        if Path(path).suffix.lower() not in ("", ".html", ".htm"):
            notify(f"The report is HTML, although its name is {path}. A browser can print it as PDF.")
    unchanged = ""
    if settings or changes:
        trial = try_out(graph, text_list(settings, "settings"), text_list(changes, "changes"), notify)
        graph = trial.changed
        before = stability(trial.unchanged, tau=plan_to_draw(trial.unchanged, tau).tau, window=window)
        sentences = [
            f"This is with {trial.words}.",
            *effect_blocks(trial),
            f"Unchanged: {verdict_sentence(before)}",
        ]
        unchanged = " ".join(sentences)
    plan = plan_to_draw(graph, tau)
    if tau is None and graph.period is None:
        notify(
            f"The network has no period, so the report uses its cycle time, {graph.text(plan.tau)}. "
            f"{option('tau')} gives another."
        )
    findings = find_all(plan, window, Scenario(delays=delays, late=late, train=train, at=at, time=time))
    html = html_of(findings, unchanged)
    if path is not None:
        write_files({Path(path): html.encode()}, inputs)
    return Report(
        answer=answer_of(findings), passed=findings.stability.passed, unchanged=unchanged, html=html
    )
