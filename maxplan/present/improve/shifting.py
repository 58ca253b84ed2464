"""The shifts that cut knock-on delay."""

from fractions import Fraction
from functools import partial

from maxplan.analysis.delay.spots import Spot, weak_places
from maxplan.analysis.improve.improvement import Change
from maxplan.analysis.improve.shifting import Shift, Shifting
from maxplan.arrays import total
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import planned_time
from maxplan.present.delay import assumed
from maxplan.present.delay.hotspots import amount, beyond_shifts, title
from maxplan.present.events import line_cell
from maxplan.present.improve import improve
from maxplan.present.page import NumericCell, Page, RowFilter, TextTable
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.timetable.values import SECOND

_SUMMARY_KEYS = (
    "knock_on_before",
    "knock_on",
    "late",
    "max_shift",
    "step",
    "mean_wait_before",
    "mean_wait",
    "fleet_before",
    "fleet",
)
_WHOLE_PERCENT = 0.095  # a share from this on rounds to 10% or more, and needs no decimal
_LEAST_CHANGE_OF_WAIT = 0.05  # seconds; less would be shown as 0.0
_MANY_SHIFTS = 10  # above this, the page says how few of them give half of the gain


def page(result: Shifting, shown: RowFilter) -> Page:
    table = _shown_rows(result.graph, _change_table(result), shown)
    return Page(improve.with_closure_warning(_answer(result), result), ["\n".join(_notes(result)), table])


def facts(result: Shifting, shown: RowFilter) -> Facts:
    summary = improve.summary(result) | {key: getattr(result, key) for key in _SUMMARY_KEYS}
    return Facts(summary, [_change_table(result)])


def describe_fall(graph: EventGraph, before: Fraction, after: Fraction) -> str:
    """Returns such as "from 120 min to 90 min (-25%)"."""
    share = float(after / before - 1)
    decimals = 0 if abs(share) >= _WHOLE_PERCENT else 1
    return f"from {amount(graph, before)} to {amount(graph, after)} ({share:+.{decimals}%})"


def _answer(result: Shifting) -> str:
    """Returns the page's first sentence."""
    graph = result.graph
    window = result.before.window
    in_window = f" in {window}" if window else ""
    max_shift = graph.text(result.max_shift)
    delay = graph.text(result.late)
    if not result.knock_on_before:
        return f"There is nothing to cure: no train{in_window} that leaves {delay} late makes another late."
    if not result.shifts and result.timed_out:
        return "No shift was found within the time limit. Give a longer --time-limit."
    if not result.shifts:
        return (
            f"No shifts of up to {max_shift}, in steps of {graph.text(result.step)}, "
            f"cut the knock-on{in_window} of {amount(graph, result.knock_on_before)}."
        )
    trains = count_of(len(result.shifts), "train")
    opening = f"Shifting {trains} by up to {max_shift} cuts the knock-on of {delay} delays"
    fall = describe_fall(graph, result.knock_on_before, result.knock_on)
    if not window:
        return f"{opening} {fall}."
    saved = amount(graph, result.saved_in_all)
    if result.knock_on == result.knock_on_before:
        return f"{opening} by {saved}, but only that of trains that start before the window."
    return f"{opening}{in_window} {fall}, and the whole day's by {saved}."


def _notes(result: Shifting) -> list[str]:
    """Returns the lines under the answer: the price, how sure it is, and what remains."""
    before = result.before
    after = result.after
    lines = []
    weakest = next(weak_places(before), None)
    if result.shifts and weakest:
        lines.append(_weakest_place_note(result, weakest))
        if before.window:
            lines.append(
                "Only trains that start in the window move. The table counts the whole day's knock-on."
            )
        lines.append(_price_note(result))
        if proof := _proof_note(result):
            lines.append(proof)
        if len(result.shifts) > _MANY_SHIFTS:
            half = result.shifts_for_half
            lines[-1] += f" The first {half:,} give half of the gain; --changes N asks for only N."
    if remaining := next(weak_places(after), None):
        lines.append(
            f"What remains is worst on {title(after, remaining)}. There, {beyond_shifts(after, remaining)}."
        )
    if before.plan.violations:
        lines.append(
            "Trains that violations make late are left where they are. `maxplan schedule -o FILE` mends those."
        )
    lines.append(assumed.caveats(before))
    return lines


def _weakest_place_note(result: Shifting, spot: Spot) -> str:
    after = result.after.in_unit(total(result.after.harm[spot.trials]))
    if after == spot.knock_on:
        change = f"stays at {amount(result.graph, after)}"
    else:
        change = f"goes {describe_fall(result.graph, spot.knock_on, after)}"
    return f"At the weakest place ({title(result.before, spot)}) it {change}."


def _proof_note(result: Shifting) -> str:
    """Returns whether better shifts may exist; "" if nothing is known."""
    if result.timed_out:
        return "The time limit ended the search: a longer --time-limit may find more."
    if result.optimal:
        scope = " for the whole day" if result.before.window else ""
        return f"No other such shifts, in steps of {result.graph.text(result.step)}, do better{scope}."
    if result.limit:
        return f"This is the best found for {count_of(result.limit, 'change')}; more would save more."
    return ""


def _price_note(result: Shifting) -> str:
    parts = [_mean_wait_price(result), _transfer_price(result), _fleet_price(result)]
    price = "; ".join(part for part in parts if part)
    if result.before.plan.violations:
        kept = "The violations stay, but none is added"
    else:
        kept = "Every minimum time, pairing and order is kept"
    return f"The price: {price}. {kept}; a connection that is not held may be lost."


def _mean_wait_price(result: Shifting) -> str:
    if result.mean_wait is None or result.mean_wait_before is None:
        return ""
    wait = f"passengers' mean wait of {result.graph.text(result.mean_wait_before)}"
    seconds = (result.mean_wait - result.mean_wait_before) * result.graph.scale / SECOND
    if abs(seconds) < _LEAST_CHANGE_OF_WAIT:
        return f"{wait} stays"
    verb = "rises" if seconds > 0 else "falls"
    return f"{wait} {verb} by {abs(seconds):.1f} s"


def _transfer_price(result: Shifting) -> str:
    graph = result.graph
    before = result.transfer_wait_before
    after = result.transfer_wait
    if before is None or after is None or before == after:
        return ""
    return f"waiting at held transfers goes from {amount(graph, before)} to {amount(graph, after)} a {graph.period_word}"


def _fleet_price(result: Shifting) -> str:
    if result.fleet == result.fleet_before:
        return f"the fleet stays at {result.fleet}"
    return f"the fleet goes from {result.fleet_before} to {result.fleet}"


def shift_grid(graph: EventGraph, shifts: list[Shift], shown: RowFilter, name: str) -> TextTable:
    """Returns a table of any shifts for people, with the title `name`."""
    table = ResultTable("changes", "change", shifts, _shift_columns(graph, shifts), name)
    return _shown_rows(graph, table, shown)


def _shown_rows(graph: EventGraph, table: ResultTable, shown: RowFilter) -> TextTable:
    """Returns the table for people, with the trains that run on the chosen line and call at the chosen station."""
    trains = set(graph.train_names[shown.events(graph)].tolist())
    return table.text_table(shown, [shift for shift in table.rows if shift.train in trains])


def _change_table(result: Shifting) -> ResultTable:
    """Returns the table of shifts. For programs, each starts with the keys that any change has."""

    def values_of_changes(key: str) -> list[object]:
        return [getattr(change, key) for change in result.changes]

    columns = [Column(key, values=partial(values_of_changes, key)) for key in Change._fields]
    columns += _shift_columns(result.graph, result.shifts)
    name = "Shifts, the most useful first; you can stop after any of them"
    return ResultTable("changes", "change", result.shifts, columns, name)


def _shift_columns(graph: EventGraph, shifts: list[Shift]) -> list[Column]:
    """Returns the columns of a table of these shifts. People see a group's figures on its last row only."""
    last_of_group = {shift.group: shift for shift in shifts}

    def saves(shift: Shift) -> NumericCell:
        is_last = last_of_group[shift.group] is shift
        return amount(graph, shift.saves) if is_last else NumericCell("with the next")

    def knock_on_left(shift: Shift) -> NumericCell:
        is_last = last_of_group[shift.group] is shift
        return amount(graph, shift.knock_on) if is_last else NumericCell("")

    return [
        Column("train", "Train"),
        Column(heading="Line", text=lambda shift: line_cell(graph, graph.index[shift.event])),
        Column(heading="From", text=partial(_origin_cell, graph)),
        Column(heading="Leaves", text=lambda shift: graph.clock.cell(_old_time(graph, shift))),
        Column(heading="New time", text=lambda shift: graph.clock.cell(_new_time(graph, shift))),
        Column(heading="Shift", text=partial(_shift_cell, graph)),
        Column("group"),
        Column("saves", "Saves", text=saves),
        Column("knock_on", "Knock-on left", text=knock_on_left),
    ]


def _origin_cell(graph: EventGraph, shift: Shift) -> str:
    """Returns the station where the train starts; "" if its name says so already."""
    station = graph.station_of(graph.index[shift.event])
    return "" if f" from {station}" in shift.train else station


def _shift_cell(graph: EventGraph, shift: Shift) -> NumericCell:
    direction = "later" if shift.amount > 0 else "earlier"
    return NumericCell(f"{graph.text(abs(shift.amount))} {direction}")


def _old_time(graph: EventGraph, shift: Shift) -> int:
    return planned_time(graph, graph.index[shift.event])


def _new_time(graph: EventGraph, shift: Shift) -> Fraction:
    """Returns the shifted departure in ticks. Only a time on the clock may run past the period's end."""
    assert graph.period
    time = _old_time(graph, shift) + shift.amount * graph.scale
    return time if graph.clock.on_clock and time >= 0 else time % graph.period
