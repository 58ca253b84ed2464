"""The shifts that cut knock-on delay."""

from collections import Counter
from fractions import Fraction

from maxplan.analysis.delay.spots import weak_places
from maxplan.analysis.improve.shifting import Shift, Shifting
from maxplan.arrays import total
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import planned_time
from maxplan.present.delay import assumed
from maxplan.present.delay.hotspots import amount, beyond_shifts, title
from maxplan.present.events import line_cell
from maxplan.present.improve import improve
from maxplan.present.page import Cell, Facts, NumericCell, Page, RowFilter, Sheet, TextTable


def fall(graph: EventGraph, before: Fraction, after: Fraction) -> str:
    """Such as "from 120 min to 90 min (-25%)"."""
    share = float(after / before - 1)
    return f"from {amount(graph, before)} to {amount(graph, after)} ({share:+.{0 if abs(share) >= 0.095 else 1}%})"


def answer(result: Shifting) -> str:
    graph, scope = result.graph, f" in {result.before.window}" if result.before.window else ""
    most, delay = graph.text(result.max_shift), graph.text(result.late)
    if not result.knock_on_before:
        return f"There is nothing to cure: no train{scope} that leaves {delay} late makes another late."
    if not result.shifts and result.timed_out:
        return "No shift was found within the time limit. Give a longer --time-limit."
    if not result.shifts:
        return (
            f"No shifts of up to {most}, in steps of {graph.text(result.step)}, cut the knock-on{scope} of "
            f"{amount(graph, result.knock_on_before)}."
        )
    opening = f"Shifting {count_of(len(result.shifts), 'train')} by up to {most} cuts the knock-on of {delay} delays"
    day = f"the whole day's by {amount(graph, result.saved_in_all)}"
    if scope and result.knock_on == result.knock_on_before:
        return f"{opening} by {amount(graph, result.saved_in_all)}, but only that of trains that start before the window."
    return f"{opening}{scope} {fall(graph, result.knock_on_before, result.knock_on)}{f', and {day}' * bool(scope)}."


def _price(result: Shifting) -> str:
    graph, parts = result.graph, []
    if result.mean_wait is not None and result.mean_wait_before is not None:
        seconds = (result.mean_wait - result.mean_wait_before) * graph.scale / 1000
        change = (
            f"{'rises' if seconds > 0 else 'falls'} by {abs(seconds):.1f} s"
            if abs(seconds) >= 0.05
            else "stays"
        )
        parts.append(f"passengers' mean wait of {graph.text(result.mean_wait_before)} {change}")
    if (
        result.transfer_wait is not None
        and result.transfer_wait_before is not None
        and result.transfer_wait != result.transfer_wait_before
    ):
        parts.append(
            f"waiting at held transfers goes from {amount(graph, result.transfer_wait_before)} to {amount(graph, result.transfer_wait)} a {graph.period_word}"
        )
    same = result.fleet == result.fleet_before
    parts.append(
        f"the fleet stays at {result.fleet}"
        if same
        else f"the fleet goes from {result.fleet_before} to {result.fleet}"
    )
    kept = (
        "Every minimum time, pairing and order is kept"
        if not result.before.plan.violations
        else "The violations stay, but none is added"
    )
    return f"The price: {'; '.join(parts)}. {kept}; a connection that is not held may be lost."


def notes(result: Shifting) -> list[str]:
    graph, before, after, lines = result.graph, result.before, result.after, []
    spot = next(weak_places(before), None)
    if result.shifts and spot:
        then = after.in_unit(total(after.harm[spot.trials]))
        change = (
            f"stays at {amount(graph, then)}"
            if then == spot.knock_on
            else f"goes {fall(graph, spot.knock_on, then)}"
        )
        lines.append(f"At the weakest place ({title(before, spot)}) it {change}.")
        if before.window:
            lines.append(
                "Only trains that start in the window move. The table counts the whole day's knock-on."
            )
        lines.append(_price(result))
        if result.timed_out:
            lines.append("The time limit ended the search: a longer --time-limit may find more.")
        elif result.optimal:
            lines.append(
                f"No other such shifts, in steps of {graph.text(result.step)}, do better{' for the whole day' * bool(before.window)}."
            )
        elif result.limit:
            lines.append(
                f"This is the best found for {count_of(result.limit, 'change')}; more would save more."
            )
        gain, left = result.saved_in_all, result.shifts[-1].knock_on
        half = next(
            at
            for at, shift in enumerate(result.shifts, 1)
            if 2 * (shift.knock_on - left) <= gain or at == len(result.shifts)
        )
        if len(result.shifts) > 10:
            lines[-1] += f" The first {half:,} give half of the gain; --changes N asks for only N."
    if left_over := next(weak_places(after), None):
        lines.append(
            f"What remains is worst on {title(after, left_over)}. There, {beyond_shifts(after, left_over)}."
        )
    if before.plan.violations:
        lines.append(
            "Trains that violations make late are left where they are. `maxplan schedule -o FILE` mends those."
        )
    return [*lines, assumed.caveats(before)]


def shift_grid(graph: EventGraph, shifts: list[Shift], shown: RowFilter, name: str) -> TextTable:
    chosen, size = shown.events(graph), Counter(shift.group for shift in shifts)
    on_train = set(graph.train_names[chosen].tolist())
    last = {shift.group: shift for shift in shifts}

    def row(shift: Shift) -> list[Cell]:
        event = graph.index[shift.event]
        time, station, closes = (
            planned_time(graph, event),
            graph.station_of(event),
            last[shift.group] is shift,
        )
        new = (
            (time + shift.amount * graph.scale) % (graph.period or 1)
            if time < -shift.amount * graph.scale or not graph.clock.on_clock
            else time + shift.amount * graph.scale
        )
        return [
            shift.train,
            line_cell(graph, event),
            "" if f" from {station}" in shift.train else station,
            graph.clock.cell(time),
            graph.clock.cell(new),
            NumericCell(f"{graph.text(abs(shift.amount))} {'later' if shift.amount > 0 else 'earlier'}"),
            amount(graph, shift.saves) if closes else NumericCell("with the next" * (size[shift.group] > 1)),
            amount(graph, shift.knock_on) if closes else NumericCell(""),
        ]

    header = ["Train", "Line", "From", "Leaves", "New time", "Shift", "Saves", "Knock-on left"]
    return shown.grid(name, header, [shift for shift in shifts if shift.train in on_train], row)


def page(result: Shifting, shown: RowFilter) -> Page:
    name = "Shifts, the most useful first; you can stop after any of them"
    return Page(
        answer(result), ["\n".join(notes(result)), shift_grid(result.graph, result.shifts, shown, name)]
    )


def facts(result: Shifting, shown: RowFilter) -> Facts:
    summary, _, sheets = improve.facts(result, shown)
    keys = [
        "knock_on_before",
        "knock_on",
        "late",
        "max_shift",
        "step",
        "mean_wait_before",
        "mean_wait",
        "fleet_before",
        "fleet",
    ]
    own = Sheet.of(Shift._fields, result.shifts)
    changes = Sheet(sheets["change"] | {key: own[key] for key in ("train", "group", "saves", "knock_on")})
    return Facts(
        summary | {key: getattr(result, key) for key in keys}, {"changes": changes}, {"change": changes}
    )
