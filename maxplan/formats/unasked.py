"""Importing a source that was given in place of a network: with the defaults, and a notice of them."""

import re
from dataclasses import replace
from pathlib import Path

from maxplan.derive.builder import build_network
from maxplan.derive.trips import Assumptions, SourceTrips
from maxplan.errors import InputError, count_of
from maxplan.files.bundle import Bundle
from maxplan.files.decoding import Reading
from maxplan.files.grids import read_grids, text_grid
from maxplan.formats.gtfs import reader as gtfs
from maxplan.formats.gtfs.feed import is_gtfs
from maxplan.formats.lintim import reader as lintim
from maxplan.formats.lintim.files import is_lintim
from maxplan.formats.lintim.whole import read_whole
from maxplan.formats.matrix import reader as matrix
from maxplan.formats.netzgrafik import reader as netzgrafik
from maxplan.formats.pesp import reader as pesp
from maxplan.formats.sheet import reader as sheet
from maxplan.timetable.network import Network
from maxplan.timetable.values import DAY, say_duration


def from_bundle(path: Path, reading: Reading, *, whole: bool = False) -> Network:
    """With `whole`, a LinTim data set keeps every activity."""
    bundle = Bundle(path, reading)
    if is_gtfs(bundle) or (bundle.archives() and not is_lintim(bundle)):
        timetable = gtfs.read(path, reading, gtfs.FeedChoice(), lambda done, total: None)
        return _network("gtfs", timetable, Assumptions(), path, reading)
    if is_lintim(bundle) and whole:
        network = read_whole(path, reading)
        reading.notify(" ".join(network.assumptions))
        return _placed(network, path)
    if is_lintim(bundle):
        return _network("lintim", lintim.read(path, reading), lintim.ASSUMPTIONS, path, reading)
    if bundle.has("workbook.xml", "content.xml"):
        return _network(
            "sheet", sheet.read(read_grids(path, reading), sheet.SheetChoice()), Assumptions(), path, reading
        )
    raise InputError(
        f"{path}: this {'folder' if bundle.archive is None else 'archive'} is neither a GTFS feed (it has no "
        "stop_times.txt) nor a LinTim data set (it has no Events-periodic.giv or Events.csv)"
    )


def from_table(text: str, path: Path, reading: Reading) -> Network | None:
    """A PESP instance, a matrix or a sheet; None if it is none of them."""
    if pesp.looks_like_one(text):
        network = pesp.read_text(text, str(path), None)
        reading.notify(" ".join(network.assumptions))
        return network
    if matrix.looks_like_one(text):
        return matrix.read(text, str(path), reading.notify)
    heading = set(re.split(r"[,;\t]", text.partition("\n")[0].strip().lower()))
    if {"id", "from", "to"} <= heading or not re.search(r"\d", text):
        return None
    try:
        timetable = sheet.read([text_grid(text, str(path))], sheet.SheetChoice())
    except sheet.NoTimes:
        if path.suffix.lower() in (".csv", ".tsv"):
            raise
        return None
    return _network("sheet", timetable, Assumptions(), path, reading)


def from_netzgrafik(text: str, path: Path, reading: Reading) -> Network:
    return _network("netzgrafik", netzgrafik.read_text(text, path), Assumptions(), path, reading)


def _network(kind: str, timetable: SourceTrips, assume: Assumptions, path: Path, reading: Reading) -> Network:
    imported = build_network(timetable, assume)
    network = imported.network
    span = "in a whole day" if timetable.period == DAY else f"every {say_duration(timetable.period)}"
    reading.notify(
        f"Read {timetable.source} ({timetable.name}): {count_of(len(timetable.trips), 'train')} {span}.\n"
        f"Assumed, where the source does not say: {imported.assumed}. "
        f"`maxplan import {kind}` tells more, and can change these."
    )
    for text in [*timetable.tally.key_notes, *imported.doubts]:
        reading.notify(text)
    return _placed(network, path)


def _placed(network: Network, path: Path) -> Network:
    tables = {name: replace(table, file=str(path)) for name, table in network.tables().items()}
    return network._replace(file=str(path), defaults=replace(network.defaults, file=str(path)), **tables)  # type: ignore[arg-type]
