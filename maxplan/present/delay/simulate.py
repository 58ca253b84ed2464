"""The spread of a delay."""

from maxplan.analysis.delay.simulate import Simulation
from maxplan.errors import count_of, some_of
from maxplan.present.delay import late_events, late_trains
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.delay.style import style_of
from maxplan.present.delay.words import join_given
from maxplan.present.page import Page, RowFilter, TextTable
from maxplan.present.tables import Facts
from maxplan.present.timetable.period_tables import FEW_EVENTS

_MOST_OVERTAKES = 4  # that are named


def page(result: Simulation | DelayView, shown: RowFilter) -> Page:
    view = _as_view(result)
    simulation = view.result
    sums_up_by_event = not view.style.sums_up_by_train
    blocks: list[str | TextTable] = [summary(view)]
    if view.everything or (sums_up_by_event and simulation.graph.arcs.size <= FEW_EVENTS):
        blocks += late_events.planned_and_actual_grids(view, shown)
    blocks += [late_grid(view, shown), late_events.dropped_grid(view, shown)]
    if sums_up_by_event:
        blocks += late_events.totals_grids(simulation, shown)
    elif _lists_trains(view):
        blocks += [
            late_trains.line_grid(simulation, shown),
            "--events shows each late arrival and departure.",
        ]
    return Page(answer(view), blocks)


def facts(result: Simulation | DelayView, shown: RowFilter) -> Facts:
    view = _as_view(result)
    simulation = view.result
    figures = {
        "tau": simulation.tau,
        "recovered_at": simulation.recovered_at,
        "died_out_at": simulation.died_out_at,
        "outcome": simulation.outcome,
        "periods": simulation.periods,
        "trains_hit": simulation.trains_hit,
        "train_knock_on": simulation.train_knock_on,
        "clears_after": simulation.clears_after,
        "late_events": simulation.totals.late_events,
        "primary": simulation.totals.primary,
        "knock_on": simulation.totals.knock_on,
        "structural": simulation.totals.structural,
        "unit": simulation.graph.unit,
    }
    tables = [
        late_events.row_table(view),
        late_events.dropped_table(view),
        late_events.totals_table(simulation, "line"),
        late_events.totals_table(simulation, "station"),
        late_trains.train_table(view),
    ]
    return Facts(figures, tables)


def answer(view: DelayView) -> str:
    return late_trains.answer(view) if _has_delayed_train(view) else _outcome_sentence(view.result)


def summary(view: DelayView) -> str:
    """Returns the sentences that follow the answer."""
    result = view.result
    sentences = _sums_by_train(result) if view.style.sums_up_by_train else _sums_by_event(result)
    if result.overtakes:
        passings = (f"{overtake.train} passes {overtake.passes}" for overtake in result.overtakes)
        sentences.append(f"Trains change their order: {some_of(passings, _MOST_OVERTAKES)}.")
    if result.dropped_transfers:
        sentences.append(f"Trains leave without {count_of(len(result.dropped_transfers), 'transfer')}.")
    return join_given(" ", sentences)


def late_grid(view: DelayView, shown: RowFilter) -> TextTable:
    """Returns the late trains, or else the late events."""
    return late_trains.train_grid(view, shown) if _lists_trains(view) else late_events.event_grid(view, shown)


def _as_view(result: Simulation | DelayView) -> DelayView:
    return result if isinstance(result, DelayView) else DelayView.of(result)


def _has_delayed_train(view: DelayView) -> bool:
    return view.style.sums_up_by_train and bool(view.result.injected_cells)


def _lists_trains(view: DelayView) -> bool:
    return _has_delayed_train(view) and not view.by_event


def _outcome_sentence(result: Simulation) -> str:
    if result.outcome == "undecided":
        return "The timetable has not recovered within the limits of the simulation; it may do so later."
    if result.outcome != "dies out":
        return f"The timetable never recovers: {_why_never(result)}."
    if result.recovered_at is not None:
        if result.injected_cells:
            return f"The timetable recovers in period {result.recovered_at}."
        return "No delay was injected, and the timetable runs to plan."
    never = f"never runs to plan: its violations make trains late in every {result.graph.period_word}"
    if result.injected_cells:
        return f"The delay has died out in period {result.died_out_at}, but the timetable {never}."
    return f"The timetable {never}."


def _why_never(result: Simulation) -> str:
    if result.circuit is None:
        return "the pattern of delays repeats itself"
    circuit = f"{result.circuit.title()} ({result.circuit.load()})"
    period = style_of(result.plan).one_period()
    if result.outcome == "drifts":
        needed = result.graph.text(result.circuit.time / result.circuit.trains)
        return f"{period} is too short for {circuit}, which needs {needed}"
    return f"in {period}, {circuit} has no slack, so the delay goes round it for ever"


def _sums_by_train(result: Simulation) -> list[str]:
    if not result.injected_cells:
        return []
    sentences = [late_trains.delayed_trains_sentence(result), late_trains.repeats_sentence(result)]
    if result.outcome != "dies out":
        sentences.append(_outcome_sentence(result))
    if result.totals.structural:
        sentences.append("Violations make trains late even with no delay; only what comes on top is counted.")
    if result.graph.closures:
        sentences.append("A train that runs late into a closure is not held by it.")
    return sentences


def _sums_by_event(result: Simulation) -> list[str]:
    if not result.cells:
        return []
    graph = result.graph
    totals = result.totals
    events_hit = count_of(sum(cell.knock_on > 0 for cell in result.cells), "further event")
    sentences = [
        f"In periods 0 to {result.periods - 1}, {graph.text(totals.primary)} of primary delay cause "
        f"{graph.text(totals.knock_on)} of knock-on delay, spread over {events_hit}."
    ]
    if totals.structural:
        structural = graph.text(totals.structural)
        sentences.append(f"Structural delay, which arises with no disturbance, adds {structural}.")
    return sentences
