"""A day's worst places and their cures, in words."""

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.improve.cures import Cure, Cures
from maxplan.errors import count_of
from maxplan.present.delay.hotspots import amount, beyond_shifts, title
from maxplan.present.improve.shifting import describe_fall
from maxplan.present.page import Cell, TextTable, capital

_CURED = 0.8  # the share of a spot's knock-on after which no more advice is needed
_WORTH_TELLING = 0.01  # the share that shifts all day must save beyond a spot's own few


def overview(hotspots: Hotspots, cures: Cures) -> TextTable:
    """Returns a table with a row for each place: its harm, and what to try."""
    graph = hotspots.graph
    header = [
        "",
        "Where and when",
        f"One train {graph.text(hotspots.late)} late costs the others",
        "What to try",
    ]
    rows: list[list[Cell]] = []
    for number, cure in enumerate(cures.places, 1):
        place = capital(title(hotspots, cure.spot))
        harm = amount(graph, cure.spot.knock_on / len(cure.spot.trials))
        rows.append([number, place, harm, _what_to_try(hotspots, cure)])
    return TextTable("Worst first", header, rows)


def _what_to_try(hotspots: Hotspots, cure: Cure) -> str:
    """Returns what shifts would save at one place, and other advice if that is not enough."""
    saved_by_few = float(1 - cure.knock_on / cure.spot.knock_on)
    saved_by_all = float(1 - cure.with_all / cure.spot.knock_on)
    other_means = beyond_shifts(hotspots, cure.spot)
    sentences = []
    if cure.shifts:
        trains = count_of(len(cure.shifts), "train")
        sentences.append(f"Shifting the {trains} listed below saves {saved_by_few:.0%} here.")
    if saved_by_all > saved_by_few + _WORTH_TELLING:
        sentences.append(f"Shifting trains all day saves {saved_by_all:.0%} here.")
    if not sentences:
        return f"{capital(other_means)}."
    if max(saved_by_few, saved_by_all) < _CURED:
        sentences.append(f"For more, {other_means}.")
    return " ".join(sentences)


def whole_day(hotspots: Hotspots, cures: Cures) -> str:
    """Returns what the shifts of the whole timetable would do, and how to get them."""
    graph = hotspots.graph
    max_shift = graph.text(cures.max_shift)
    window = f" --window {hotspots.window}" if hotspots.window else ""
    if cures.knock_on is None:
        return f"There was no time to look for shifts; `maxplan improve{window}` does so."
    if not cures.trains:
        return f"No shifts of up to {max_shift} cut the knock-on."
    fall = describe_fall(graph, hotspots.knock_on, cures.knock_on)
    return (
        f"Shifting {count_of(cures.trains, 'train')} by up to {max_shift}, with the same fleet, "
        f"cuts the knock-on of the whole network, summed over all trials, {fall}. "
        f"`maxplan improve{window} -o FILE` lists those shifts and writes that timetable."
    )


def cure_sentence(hotspots: Hotspots, cure: Cure) -> str:
    """Returns what one place's cure does, to stand above its table of shifts."""
    graph = hotspots.graph
    spot = cure.spot
    these = "these" if len(spot.trials) > 1 else "this"
    knock_on = f"the knock-on of {these} {count_of(len(spot.trials), 'train')}"
    if cure.shifts:
        fall = describe_fall(graph, spot.knock_on, cure.knock_on)
        text = f"The cure below can be made on its own. It cuts {knock_on} {fall}."
    else:
        text = f"A few small shifts do not cut {knock_on}."
    if cure.with_all < cure.knock_on:
        text += f" With all the shifts of `maxplan improve`, it falls to {amount(graph, cure.with_all)}."
    if min(cure.knock_on, cure.with_all) > (1 - _CURED) * spot.knock_on:
        text += f" Beyond shifts, {beyond_shifts(hotspots, spot)}."
    return text
