"""The agencies that run a feed's routes."""

from typing import NamedTuple

from maxplan.derive.trips import Agency
from maxplan.errors import some_of
from maxplan.files.csv_rows import unguard
from maxplan.formats.gtfs.feed import Feed


class AgencyRow(NamedTuple):
    id: str  # a feed with one agency need not give it
    agency: Agency


def read_agencies(feed: Feed) -> list[AgencyRow]:
    rows = feed.rows("agency", "", "agency_id agency_name agency_url agency_timezone")
    return [AgencyRow(key, Agency(unguard(name), url, timezone)) for _, (key, name, url, timezone) in rows]


def agency_names(rows: list[AgencyRow]) -> str:
    """Returns the first few names, in words."""
    return some_of(dict.fromkeys(row.agency.name for row in rows if row.agency.name), 2)


def shared_agency(rows: list[AgencyRow], ids: set[str]) -> Agency:
    """Returns what the agencies of these ids agree on. If no id is known, all agencies count."""
    chosen = [row.agency for row in rows if row.id in ids] or [row.agency for row in rows]
    return Agency(
        name=_only({agency.name for agency in chosen}),
        url=_only({agency.url for agency in chosen}),
        timezone=_only({agency.timezone for agency in chosen}),
    )


def _only(texts: set[str]) -> str:
    """Returns the one text; or an empty one, if there are several or none."""
    return next(iter(texts)) if len(texts) == 1 else ""
