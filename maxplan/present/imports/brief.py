"""What an import took over as it stands, for `schedule --reorder`."""

from fractions import Fraction
from typing import NamedTuple

from maxplan.errors import count_of
from maxplan.present.page import Facts, Page, RowFilter
from maxplan.timetable.network import Network
from maxplan.timetable.values import UNITS, say_duration

_TABLES = ("segments", "events", "transfers", "constraints")


class Summary(NamedTuple):
    network: Network
    output: str


def page(summary: Summary, shown: RowFilter) -> Page:
    network = summary.network
    sizes = ", ".join(
        count_of(len(table), name[:-1]) for name in _TABLES if len(table := getattr(network, name))
    )
    return Page(
        f"Imported {network.name} as a {'brief, with no times' if network.is_brief else 'timetable'}: {sizes}, "
        f"with a period of {say_duration(network.period or 0)}.",
        [
            "\n".join(network.assumptions),
            f"Next: maxplan schedule {summary.output} --reorder -o timetable.yaml",
        ],
    )


def facts(summary: Summary, shown: RowFilter) -> Facts:
    network = summary.network
    period = Fraction(network.period or 0, UNITS[network.unit])
    sizes = {name: len(getattr(network, name)) for name in _TABLES}
    known = {"name": network.name, "period": period, "unit": network.unit, "brief": network.is_brief}
    return Facts(known | sizes | {"assumptions": list(network.assumptions)}, {}, {})
