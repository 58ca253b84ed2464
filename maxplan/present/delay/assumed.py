"""What a finding about delays rests on."""

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.trial_results import JumpPlace
from maxplan.analysis.timetable.slips import doubtful
from maxplan.arrays import Indices, total
from maxplan.errors import count_of
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.present.delay.style import style_of
from maxplan.present.delay.words import kind_word
from maxplan.timetable.defaults import count_runs_off_supplement, count_stale_rows
from maxplan.timetable.network import Network
from maxplan.timetable.origin import assumed_minimums, setter_of_minimum

_MEASURED_KINDS = ("run", "dwell", "turnaround")
# Each of these is the least of the harm that is worth a word, as one part in so many.
_KIND_PARTS = 10  # that passes through one kind of constraint
_NO_SLACK_PARTS = 3  # that passes where there is no slack


def minimums(graph: EventGraph, places: list[JumpPlace]) -> list[str]:
    """Returns what is assumed in an import about runs, and about the kinds of constraint that matter at these places."""
    edited = graph.network.edited_defaults()
    assumed = _minimums_in_use(graph.network)
    if len(graph.network.measured):
        assumed = {kind: words for kind, words in assumed.items() if kind not in _MEASURED_KINDS}
    all_harm = sum(place.knock_on for place in places)
    harm = {kind: sum(place.knock_on for place in places if place.kind == kind) for kind in assumed}
    return [
        f"{kind}: {assumed[kind]} ({setter_of_minimum(kind, edited)})"
        for kind in sorted(assumed, key=lambda kind: -harm[kind])
        if kind == "run" or _KIND_PARTS * harm[kind] >= all_harm
    ]


def _minimums_in_use(network: Network) -> dict[str, str]:
    """Returns each kind of assumed minimum time in words, with the rows that have since come to differ."""
    edited = network.edited_defaults()
    words = assumed_minimums(network.origin, edited)
    if not words:
        return {}
    for kind in network.origin.stated_defaults.split():  # a study's own times are no assumption
        words.pop(kind, None)
    for kind in edited.keys() & words.keys():
        if count := count_stale_rows(network, kind):
            words[kind] += f", but the import's time in {count_of(count, 'row')}"
    if count := count_runs_off_supplement(network):
        is_all = count == len(network.segments)
        words["run"] = "as in each row" if is_all else f"{words['run']}, but not in {count_of(count, 'row')}"
    return words


def caveats(result: Hotspots, hits: Indices | slice = slice(None)) -> str:
    """Returns what the finding that these hits make rests on, one point a line. By default all hits count."""
    lines = [*_minimum_sentences(result, hits), *style_of(result.plan).missing_links()]
    if slips := len(doubtful(result.graph)):
        lines.append(
            f"`maxplan stability` lists {count_of(slips, 'likely slip')} in the times, which may hide a weak place."
        )
    if violations := len(result.plan.violations):
        lines.append(
            f"The timetable has {count_of(violations, 'violation')}, which `maxplan stability` lists. "
            "Delay counts beyond what those cause anyway."
        )
    if closed := conflicts(result.graph).in_closures():
        lines.append(
            f"The timetable has {count_of(len(closed), 'conflict')} with a closure, which `maxplan stability` "
            "lists. Those trains count as running."
        )
    return "\n".join(lines)


def _minimum_sentences(result: Hotspots, hits: Indices | slice) -> list[str]:
    """Returns where the minimum times come from."""
    if assumed := minimums(result.graph, result.places_of(hits)):
        whose = "the import assumed"
        network = result.graph.network
        if network.edited_defaults().keys() - network.origin.stated_defaults.split():
            whose += ", or that were set since"
        where = "in the study" if network.study else "to `maxplan import`"
        source = (
            f"This rests on minimum times that {whose}: {'; '.join(assumed)}. Give the real ones {where}."
        )
        return [source, *_no_slack_sentences(result, hits)]
    if segments := style_of(result.plan).runs_without_minimum():
        return [
            f"This rests on an assumed minimum: {count_of(segments, 'segment')} with no `run` can make up no time."
        ]
    return ["This rests on the file's own minimum times."]


def _no_slack_sentences(result: Hotspots, hits: Indices | slice) -> list[str]:
    """Returns which minimum to check first, if much of the harm passes where the plan has no slack."""
    rows = np.arange(len(result.hits.delay))[hits]
    tight_rows = rows[result.plan.slack[result.hits.arc[rows]] == 0]
    harm = total(result.hits.delay[rows])
    tight_harm = total(result.hits.delay[tight_rows])
    if _NO_SLACK_PARTS * tight_harm <= harm:
        return []
    worst = result.places_of(tight_rows)[0]
    return [
        f"Check the minimum at {result.graph.station_name(worst.station)} ({kind_word(worst.kind)}) first. "
        "There the plan allows only the minimum or less, which counts as no slack. "
        f"{tight_harm / harm:.0%} of this harm passes at such places."
    ]
