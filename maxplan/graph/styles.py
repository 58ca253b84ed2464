"""The three styles of network, and the one way to pick a value by style.

A counted network says how many trains are on each segment. A timed one says when each departs and arrives.
A day is a timed network with a period of 24 h.
"""

from fractions import Fraction
from typing import Literal, Protocol, TypeVar

from maxplan.timetable.network import Network
from maxplan.timetable.values import DAY

Style = Literal["counted", "timed", "day"]

_Value = TypeVar("_Value")


class HasStyle(Protocol):
    """A graph, or a plan."""

    @property
    def style(self) -> Style: ...


def written_style(network: Network, period: int | None) -> Style:
    """Returns the style of a network whose own period is this, in ticks."""
    if not network.timed:
        return "counted"
    return "day" if period == DAY else "timed"


def style_when_run(written: Style, period: Fraction) -> Style:
    """Returns the style of a network that is run at this period, in ticks. A day stays one only at 24 h."""
    return "timed" if written == "day" and period != DAY else written


def by_style(subject: HasStyle, *, counted: _Value, timed: _Value, day: _Value) -> _Value:
    """Returns the one of the three values that suits a graph or a plan."""
    return {"counted": counted, "timed": timed, "day": day}[subject.style]
