"""Writing the links between trips into the network: as a segment's `next`, or else as a constraint."""

from maxplan.derive.constraints import ConstraintRow
from maxplan.derive.minimums import FittedTime, Minimums
from maxplan.derive.segments import SegmentRows
from maxplan.derive.trips import AssumedKind, Continuation
from maxplan.timetable.network import MISSING
from maxplan.timetable.numbering import arrival_event, departure_event

_ENDS = "none"  # as `next`: the vehicle does not go on


def add_vehicle_links(
    segments: SegmentRows, links: list[Continuation], minimums: Minimums
) -> list[ConstraintRow]:
    """Sets `next` where each trip ends. Returns the links that it cannot hold, since a segment has only one."""
    onward = segments.blank_texts()
    onward[segments.last_rows] = _ENDS
    segments.columns["next"] = onward
    constraints = []
    for link in links:
        row = segments.row_of(link.arriving_leg)
        next_row = segments.row_of(link.departing_leg)
        events = (arrival_event(row), departure_event(next_row))
        minimum = _link_minimum(link, events, minimums)
        if onward[row] == _ENDS and link.joins is None:
            _set_next(segments, link, minimum, minimums.assumptions.turnaround)
        else:
            constraints.append(ConstraintRow(_constraint_kind(link), *events, link.wait, minimum))
    return constraints


def _stop_kind(link: Continuation) -> AssumedKind:
    return "turnaround" if link.turns else "dwell"


def _constraint_kind(link: Continuation) -> str:
    if link.parts is not None:
        return "divide"
    if link.joins is not None:
        return "join"
    return _stop_kind(link)


def _link_minimum(link: Continuation, events: tuple[int, int], minimums: Minimums) -> FittedTime:
    """Returns the time that the vehicle needs between its two trips."""
    assumptions = minimums.assumptions
    turnaround = assumptions.turnaround or 0
    if link.work:
        runs = round(link.work.runs * (1 - assumptions.supplement))
        layovers = sum(min(layover, turnaround) for layover in link.work.layovers)
        return FittedTime(min(runs + link.work.stops + layovers, link.wait))
    if not link.turns and link.minimum == MISSING and assumptions.dwell is None:
        # A train that runs on stops as planned, but for no longer than it would need to turn round.
        return FittedTime(min(link.wait, turnaround))
    return minimums.choose_one(_stop_kind(link), link.minimum, link.wait, events)


def _set_next(
    segments: SegmentRows, link: Continuation, minimum: FittedTime, default_turnaround: int | None
) -> None:
    """Writes the link into the row of the segment that arrives."""
    columns = segments.columns
    row = segments.row_of(link.arriving_leg)
    next_row = segments.row_of(link.departing_leg)
    columns["next"][row] = segments.ids[next_row]
    columns["skip"][row] = link.wait // segments.source.period
    columns["real_stop"][row] = minimum.real
    segments.is_stated["stop"][row] = minimum.is_stated

    starts_elsewhere = link.before.stations[-1] != link.after.stations[0]
    runs_back = segments.destinations[next_row] == segments.origins[row]
    columns["terminus"][row] = starts_elsewhere or (link.turns and not runs_back)
    if starts_elsewhere:
        columns["turnaround"][row] = minimum.time
    elif not link.turns:
        columns["dwell"][row] = minimum.time
    elif minimum.time != default_turnaround:
        columns["turnaround"][row] = minimum.time
