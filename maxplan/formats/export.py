"""What the writers of published timetables share: the trains to write, and the one file that takes them."""

from collections.abc import Iterable
from pathlib import Path

from maxplan.errors import InputError, option
from maxplan.files.atomic import write_files
from maxplan.formats import options
from maxplan.formats.format import Target, Values, Written
from maxplan.formats.options import Option
from maxplan.graph.graph import EventGraph
from maxplan.graph.runs import Span, has_times_between, trains_of_source, trains_on_clock, with_distinct_names
from maxplan.timetable.train import Train
from maxplan.timetable.values import DAY, SECOND, write_clock

SPAN_OPTIONS = (
    Option(
        "from_",
        "With --until: every train that starts then. Default: each train once, or as often as in its source.",
        "HH:MM",
        options.time_of_day,
    ),
    Option("until", "The end of that time.", "HH:MM", options.time_of_day),
)


def trains_to_export(graph: EventGraph, target: Target, values: Values) -> list[Train]:
    """Returns the trains that `SPAN_OPTIONS` choose, and tells the user what writing them leaves out."""
    span = _span(values["from_"], values["until"])
    has_own_day = span is None and graph.is_folded
    trains = with_distinct_names(trains_of_source(graph) if has_own_day else trains_on_clock(graph, span))
    if not trains:
        start, end = span or Span(0, DAY)
        raise InputError(f"no train starts from {write_clock(start)} until {write_clock(end)}")
    if span is None and graph.period != DAY and not has_own_day:
        target.notify(
            f"Each train is written once. {option('from_')} and {option('until')} repeat them over a day."
        )
    if has_times_between(trains, SECOND):
        target.notify("Times are rounded to the second.")
    return trains


def write_export(
    content: bytes, trains: list[Train], target: Target, also_keep: Iterable[Path] = ()
) -> Written:
    """Writes the file, and returns what was done."""
    write_files({target.path: content}, target.keep.union(also_keep))
    return Written((target.path,), len(trains))


def tell_what_is_left_out(graph: EventGraph, target: Target, *, is_feed: bool) -> None:
    """Tells what the analyses use and the file does not hold, since its answers may then differ."""
    network = graph.written_network
    has_boarding_rules = any(network.segments.given(key).any() for key in ("no_pickup", "no_drop_off"))
    has_part = {
        "declared track": len(network.sections) > 0,
        "closures": len(network.closures) > 0,
        "numbers of platforms": network.stations.given("platforms").any(),
        "held transfers": len(network.transfers) > 0 and not is_feed,
        "walking times": len(network.walks) > 0 and not is_feed,
        "boarding rules": has_boarding_rules and not is_feed,
        "links between a vehicle's trains": graph.links_trains.any() and not is_feed,
        "constraints": len(network.constraints) > 0 and not network.is_imported,
    }
    parts = [part for part, is_there in has_part.items() if is_there]
    if parts or not network.is_imported:
        target.notify(
            f"{target.path} does not hold the {', '.join(['minimum times', *parts])}. "
            "So an analysis of it may give other answers. A .yaml file holds everything."
        )


def _span(start: int | None, end: int | None) -> Span | None:
    if start is None and end is None:
        return None
    start = start or 0
    end = DAY if end is None else end
    return Span(start, end if end > start else end + DAY)
