"""The whole precedence graph, in Graphviz's language."""

from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import to_floats
from maxplan.present.figures.subjects import arcs_on
from maxplan.present.style import cycle_words
from maxplan.present.text import visible
from maxplan.timetable.values import show

_CRITICAL_STYLE = ', color="#D55E00", penwidth=3'


def dot_text(graph: EventGraph, circuits: list[Circuit]) -> str:
    """Returns a node for each event and an edge for each constraint, with those of `circuits` in bold."""
    caption = f"time in {graph.unit} ({cycle_words(graph).periods_noun}); critical circuits are bold"
    lines = ["digraph precedence {", f"  label={_quote(caption)};", "  node [shape=box, style=rounded];"]
    for event, name in enumerate(graph.events):
        lines.append(f"  n{event} [label={_quote(name)}];")
    critical_arcs = arcs_on(circuits)
    arcs = graph.arcs
    times = to_floats(arcs.time, graph.scale)
    rows = zip(arcs.source.tolist(), arcs.target.tolist(), times.tolist(), arcs.periods.tolist())
    for arc, (source, target, time, periods) in enumerate(rows):
        style = _CRITICAL_STYLE if arc in critical_arcs else ""
        lines.append(f'  n{source} -> n{target} [label="{show(time)} ({periods})"{style}];')
    return "\n".join([*lines, "}\n"])


def _quote(text: str) -> str:
    # Graphviz reads both backslash escapes and HTML entities in a label.
    return '"' + visible(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
