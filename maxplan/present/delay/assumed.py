"""What a finding about delays rests on."""

from maxplan.analysis.delay.hotspots import Hotspots, JumpPlace
from maxplan.analysis.timetable.slips import doubtful
from maxplan.analysis.timetable.unchecked import has_headway
from maxplan.arrays import Indices, total
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.origin import assumed_minimums, flag_of_minimum


def minimums(graph: EventGraph, places: list[JumpPlace]) -> list[str]:
    """What an import assumed about runs, and about the kinds of constraint that matter at these places."""
    whole = sum(place.knock_on for place in places)
    said = assumed_minimums(graph.network.origin)
    if len(graph.network.measured):
        said = {kind: words for kind, words in said.items() if kind not in ("run", "dwell", "turnaround")}
    harm = {kind: sum(place.knock_on for place in places if place.kind == kind) for kind in said}
    kinds = [
        kind
        for kind in sorted(said, key=lambda kind: -harm[kind])
        if kind == "run" or 10 * harm[kind] >= whole
    ]
    return [f"{kind}: {said[kind]} ({flag_of_minimum(kind)})" for kind in kinds]


def caveats(found: Hotspots, hits: Indices | slice = slice(None)) -> str:
    """For the finding that these hits make; by default all do."""
    graph, lines, delay = found.graph, [], found.hits.delay[hits]
    if assumed := minimums(graph, found.places_of(hits)):
        lines.append(
            f"This rests on minimum times that the import assumed: {'; '.join(assumed)}. Give the real ones to `maxplan import`."
        )
        if 3 * (pinned := total(delay[found.plan.slack[found.hits.arc[hits]] == 0])) > total(delay):
            lines.append(
                f"{pinned / total(delay):.0%} of this harm passes where the plan gives just the assumed minimum or less, "
                "and so counts as having no slack at all. A lower real minimum would change the finding."
            )
    elif graph.timed and (count := int((~graph.network.segments.given("run")).sum())):
        lines.append(
            f"This rests on an assumed minimum: {count_of(count, 'segment')} with no `run` can make up no time."
        )
    else:
        lines.append("This rests on the file's own minimum times.")
    if graph.timed and not has_headway(graph):
        lines.append("No headway is given, so a late train never holds up the one behind.")
    if graph.timed and not (graph.rule == Rule.TURNAROUND).any():
        lines.append("No train turns round, so no delay passes to a vehicle's next trip.")
    if count := len(doubtful(graph)):
        lines.append(
            f"`maxplan stability` lists {count_of(count, 'likely slip')} in the times, which may hide a weak place."
        )
    if count := len(found.plan.violations):
        lines.append(
            f"The timetable has {count_of(count, 'violation')}, which `maxplan stability` lists. Delay counts beyond what those cause anyway."
        )
    return "\n".join(lines)
