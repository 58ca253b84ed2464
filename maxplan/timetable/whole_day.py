"""The whole day of a timetable that was folded into a period."""

from maxplan.errors import InputError, option
from maxplan.timetable.network import Network


def whole_day(network: Network) -> Network:
    """Returns the day that a period was folded from. Any other network is returned as it is."""
    link = network.source
    if link is None or link.whole_day is None or network.period != link.network.period:
        return network
    if network.tables() != link.network.tables() or network.defaults is not link.network.defaults:
        raise InputError(
            f"{network.file}: its day was folded into a period, and then changed. "
            f"Read it with {option('period', '24h')}."
        )
    return link.whole_day()._replace(source=link, read_from=network.read_from)
