"""A day's worst places and their cures, in words."""

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.improve.cures import Cure, Cures
from maxplan.errors import count_of
from maxplan.present.delay.hotspots import amount, beyond_shifts, title
from maxplan.present.improve.shifting import fall
from maxplan.present.page import Cell, TextTable, capital

_CURED = 0.8  # the share of a spot's knock-on after which no more advice is needed


def overview(found: Hotspots, cures: Cures) -> TextTable:
    def row(number: int, cure: Cure) -> list[Cell]:
        spot, more = cure.spot, beyond_shifts(found, cure.spot)
        few, every = (float(1 - left / spot.knock_on) for left in (cure.knock_on, cure.with_all))
        ways = [
            f"Shifting the {count_of(len(cure.shifts), 'train')} listed below saves {few:.0%} here."
        ] * bool(cure.shifts)
        ways += [f"Shifting trains all day saves {every:.0%} here."] * (every > few + 0.01)
        advice = (
            " ".join(ways + [f"For more, {more}."] * (max(few, every) < _CURED))
            if ways
            else f"{capital(more)}."
        )
        return [
            number,
            capital(title(found, spot)),
            amount(found.graph, spot.knock_on / len(spot.trials)),
            advice,
        ]

    header = [
        "",
        "Where and when",
        f"One train {found.graph.text(found.late)} late costs the others",
        "What to try",
    ]
    return TextTable("Worst first", header, [row(*item) for item in enumerate(cures.places, 1)])


def whole_day(found: Hotspots, cures: Cures) -> str:
    graph, most = found.graph, found.graph.text(cures.max_shift)
    window = f" --window {found.window}" if found.window else ""
    if cures.knock_on is None:
        return f"There was no time to look for shifts; `maxplan improve{window}` does so."
    if not cures.trains:
        return f"No shifts of up to {most} cut the knock-on."
    return (
        f"Shifting {count_of(cures.trains, 'train')} by up to {most}, with the same fleet, cuts the knock-on of the whole network, summed over all trials, "
        f"{fall(graph, found.knock_on, cures.knock_on)}. `maxplan improve{window} -o FILE` lists those shifts and writes that timetable."
    )


def cure_sentence(found: Hotspots, cure: Cure) -> str:
    graph, spot = found.graph, cure.spot
    whose = (
        f"the knock-on of {'these' if len(spot.trials) > 1 else 'this'} {count_of(len(spot.trials), 'train')}"
    )
    text = f"A few small shifts do not cut {whose}."
    if cure.shifts:
        text = f"The cure below can be made on its own. It cuts {whose} {fall(graph, spot.knock_on, cure.knock_on)}."
    if cure.with_all < cure.knock_on:
        text += f" With all the shifts of `maxplan improve`, it falls to {amount(graph, cure.with_all)}."
    is_cured = min(cure.knock_on, cure.with_all) <= (1 - _CURED) * spot.knock_on
    return text if is_cured else f"{text} Beyond shifts, {beyond_shifts(found, spot)}."
