"""What some changes did to conflicts, vehicles and held connections."""

from fractions import Fraction
from typing import Any

import numpy as np

from maxplan.analysis.compare.effects import Effects, LostConnection
from maxplan.errors import count_of, some_of
from maxplan.graph.constraints import Constraints, describe_step
from maxplan.graph.rules import Rule
from maxplan.present.page import Page, RowFilter, capital
from maxplan.present.tables import Facts

_MOST_TOLD = 2  # of each kind, in words
_MOST_TRAINS = 5
_MOST_IN_RECORD = 10


def page(result: Effects, shown: RowFilter) -> Page:
    first, *others = sentences(result)
    return Page(first, ["\n".join(others)])


def facts(result: Effects, shown: RowFilter) -> Facts:
    whole = record(result)
    lists = {key: value for key, value in whole.items() if isinstance(value, list)}
    return Facts({key: value for key, value in whole.items() if key not in lists}, nested=lists)


def sentences(result: Effects) -> list[str]:
    """Returns two to four sentences: on conflicts, other violations, vehicles and held connections."""
    parts = [_conflicts(result), _violations(result), _vehicles(result), _connections(result)]
    return [f"{part}." for part in parts if part]


def record(result: Effects) -> dict[str, Any]:
    """Returns the effects for JSON. `first_conflicts` and `first_violations` tell some new ones in words."""
    return {
        "new_conflicts": len(result.new_conflicts),
        "conflicts_gone": len(result.conflicts_gone),
        "new_violations": len(result.new_violations),
        "violations_gone": len(result.violations_gone),
        "fleet_before": result.fleet_before,
        "fleet": result.fleet,
        "first_conflicts": [conflict.sentence for conflict in result.new_conflicts[:_MOST_IN_RECORD]],
        "first_violations": _violation_words(result.new_violations[:_MOST_IN_RECORD]),
        "without_vehicle": result.without_vehicle,
        "lost_connections": [connection._asdict() for connection in result.lost_connections],
    }


def _conflicts(result: Effects) -> str:
    new = result.new_conflicts
    gone = len(result.conflicts_gone)
    if not (new or gone or result.new_violations):
        return "No new conflict or violation"
    told = [conflict.sentence for conflict in new[:1]]
    return _new_and_gone("conflict", len(new), gone, told)


def _violations(result: Effects) -> str:
    new = result.new_violations
    gone = len(result.violations_gone)
    if not (new or gone):
        return ""
    # A transfer is told with the connections.
    told = _violation_words(new[np.asarray(new.graph.rule[new.arcs] != Rule.TRANSFER)][:1])
    return _new_and_gone("violation", len(new), gone, told)


def _new_and_gone(noun: str, new: int, gone: int, told: list[str]) -> str:
    """Returns such as "3 new conflicts, such as: ...; 1 old conflict is gone"."""
    text = count_of(new, f"new {noun}") if new else f"No new {noun}"
    if told:
        text += f"{':' if new == 1 else ', such as:'} {told[0]}"
    if gone:
        text += f"; {count_of(gone, f'old {noun}')} {_is(gone)} gone"
    return text


def _violation_words(violations: Constraints) -> list[str]:
    graph = violations.graph
    return [
        f"{describe_step(graph, arc)} is {graph.text(-(violation.slack or 0))} short"
        for arc, violation in zip(violations.arcs.tolist(), violations)
    ]


def _vehicles(result: Effects) -> str:
    if result.fleet == result.fleet_before:
        text = f"The fleet stays at {result.fleet:,}"
    else:
        text = f"The fleet goes from {result.fleet_before:,} to {result.fleet:,}"
    if trains := result.without_vehicle:
        text += f"; {some_of(trains, _MOST_TRAINS)} {_is(len(trains))} left with no vehicle, so more may be needed"
    return text


def _connections(result: Effects) -> str:
    lost = result.lost_connections
    if not lost:
        return "Every held connection stays" if result.held_connections else ""
    states = " or ".join(sorted({connection.state for connection in lost}, reverse=True))
    told = [_connection_words(result, connection) for connection in lost[:_MOST_TOLD]]
    more = f" and {len(lost) - len(told):,} more" if len(lost) > len(told) else ""
    return capital(
        f"{count_of(len(lost), 'held connection')} {_is(len(lost))} {states}: {', '.join(told)}{more}"
    )


def _connection_words(result: Effects, connection: LostConnection) -> str:
    words = f"{connection.from_train} to {connection.to_train} at {connection.station}"
    if isinstance(connection.short_by, Fraction):
        words += f" ({result.graph.text(connection.short_by)} short)"
    return words


def _is(count: int) -> str:
    return "is" if count == 1 else "are"
