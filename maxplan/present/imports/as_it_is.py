"""What an import took over as it stands, for `schedule --reorder`."""

from maxplan.errors import command, count_of
from maxplan.formats.loaded import Loaded
from maxplan.present.page import Page, RowFilter
from maxplan.present.tables import Facts
from maxplan.timetable.values import say_duration

_TABLES = ("segments", "events", "transfers", "constraints")


def _sizes(loaded: Loaded) -> dict[str, int]:
    return {name: len(loaded.network.tables()[name]) for name in _TABLES}


def page(loaded: Loaded, shown: RowFilter) -> Page:
    network = loaded.network
    kind = "brief, with no times" if network.is_brief else "timetable"
    sizes = ", ".join(count_of(size, name.removesuffix("s")) for name, size in _sizes(loaded).items() if size)
    period = f", with a period of {say_duration(network.period)}" if network.period else ""
    reorder = command("schedule --reorder", "reorder")
    return Page(
        f"Imported {network.name or network.file} as a {kind}: {sizes}{period}.",
        ["\n".join(network.assumptions), f"Next, {reorder} makes a timetable from it."],
    )


def facts(loaded: Loaded, shown: RowFilter) -> Facts:
    """Returns the name, the period and the size of each table, for JSON and CSV."""
    network = loaded.network
    return Facts(
        {
            "name": network.name,
            "period": loaded.timetable.period,
            "unit": network.unit,
            "brief": network.is_brief,
            **_sizes(loaded),
            "assumptions": list(network.assumptions),
        }
    )
