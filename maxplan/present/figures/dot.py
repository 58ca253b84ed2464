"""The whole precedence graph, in Graphviz's language."""

from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import to_floats
from maxplan.present.text import visible
from maxplan.timetable.values import show


def dot(graph: EventGraph, circuits: list[Circuit]) -> str:
    critical, arcs = {arc for circuit in circuits for arc in circuit.steps.arcs.tolist()}, graph.arcs
    caption = f"time in {graph.unit} ({graph.period_word + 's' if graph.timed else 'trains'}); critical circuits are bold"
    lines = ["digraph precedence {", f"  label={_quote(caption)};", "  node [shape=box, style=rounded];"]
    lines += (f"  n{event} [label={_quote(name)}];" for event, name in enumerate(graph.events))
    columns = (arcs.source, arcs.target, to_floats(arcs.time, graph.scale), arcs.periods)
    for arc, (source, target, time, periods) in enumerate(zip(*(column.tolist() for column in columns))):
        style = ', color="#D55E00", penwidth=3' if arc in critical else ""
        lines.append(f'  n{source} -> n{target} [label="{show(time)} ({periods})"{style}];')
    return "\n".join([*lines, "}\n"])


def _quote(text: str) -> str:
    # Graphviz reads both backslash escapes and HTML entities in a label.
    return '"' + visible(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'
