"""`maxplan model` and `maxplan eigen`."""

from typing import TYPE_CHECKING

import click

import maxplan
from maxplan.cli import options, parse
from maxplan.cli.answering import Answer, analysis

if TYPE_CHECKING:
    from maxplan.analysis.cycle.eigen import Method
    from maxplan.graph.graph import EventGraph


@analysis()
@click.option("--first-order", is_flag=True, help="Print the matrix A of x(k+1) = A x(k).")
@click.option(
    "--star", is_flag=True, help="Print its Kleene star; if the cycle time is above 0, that of A less it."
)
def model(graph: "EventGraph", *, first_order: bool, star: bool, **display: object) -> Answer:
    """Print the events and the recurrences between them.

    \b
    Example:
      maxplan model two-stations --first-order
    """
    return Answer(maxplan.model(graph, first_order=first_order, star=star))


@analysis()
@options.anchor
@click.option(
    "--method", type=click.Choice(["exact", "lp"]), default="exact", help="lp: the paper's linear program."
)
def eigen(graph: "EventGraph", *, anchor: str | None, method: "Method", **display: object) -> Answer:
    """Find how often trains can run, and what limits it.

    \b
    Example:
      maxplan eigen seoul.yaml --anchor x1=0
    """
    fixed = None if anchor is None else parse.event_time(graph, anchor, "--anchor")
    return Answer(maxplan.eigen(graph, anchor=fixed, method=method))


COMMANDS = [model, eigen]
