"""The steps of writing back that all formats share. Nothing is written until the result has been read again."""

import tempfile
from collections import Counter
from pathlib import Path

from maxplan.errors import InputError, some_of
from maxplan.files.atomic import write_files
from maxplan.formats import registry
from maxplan.formats.back.request import BackRequest, CannotHold
from maxplan.formats.back.train_edits import train_edits
from maxplan.formats.format import BackWriter, Target, Written
from maxplan.formats.options import values_of
from maxplan.formats.reading import read_again, source_of, stamps_of
from maxplan.timetable.network import Network
from maxplan.timetable.source_link import SourceLink
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Train
from maxplan.timetable.values import DAY, say_duration
from maxplan.timetable.whole_day import whole_day


def source_ending(network: Network) -> str | None:
    """Returns the ending of a file that is this network's source written back; None if there is no such source."""
    writer = _writer_of(network)
    return writer.ending_of(Path(network.source.files[0])) if writer and network.source else None


def write_back(timetable: Timetable, target: Target) -> Written:
    """Writes the timetable's source with only the changes, and returns what was done."""
    network = timetable.network
    link, writer = _link_and_writer(network, target.path)
    before = Timetable.of(whole_day(link.network._replace(source=link)))
    after = Timetable.of(whole_day(network))
    if after.network.period != before.network.period:
        raise CannotHold(
            f"{target.path}: the source cannot hold a new period, of {say_duration(network.period or 0)}. "
            "A .yaml file can."
        )
    edits = train_edits(before, after)
    notices: list[str] = []
    options = options_for_same_trains(link, before.network)
    values = values_of(registry.format_named(link.format).options, options, link.format)
    try:
        contents = writer.contents(BackRequest(source_of(link), values, before, after, edits, notices.append))
        files = dict(zip(_paths(link, target.path), contents, strict=True))
        if edits:
            _check_by_reading(files, link, options, after)
    except CannotHold as error:
        raise CannotHold(
            f"{error}\n  Nothing was written. A .yaml file can hold the whole timetable."
        ) from None
    write_files(files, target.keep)
    for notice in notices:
        target.notify(notice)
    return Written(tuple(files), changed_trains=len(edits))


def options_for_same_trains(link: SourceLink[Network], day: Network) -> dict[str, object]:
    """Returns the options with which the source gives this day, whatever the changes do to the defaults."""
    known = {declared.name for declared in registry.format_named(link.format).options}
    options = dict(link.options)
    if "period" in known and day.period == DAY:
        options |= {"period": "24h", "window": None, "tolerance": None}
    if "date" in known:
        options["date"] = day.origin.date
    return options


def _writer_of(network: Network) -> BackWriter | None:
    return registry.format_named(network.source.format).back_writer if network.source else None


def _link_and_writer(network: Network, path: Path) -> tuple[SourceLink[Network], BackWriter]:
    """Returns the source and its writer. Raises InputError unless it can be written back under this name."""
    link = network.source
    writer = _writer_of(network)
    if link is None or writer is None:
        raise InputError(
            f"{network.file}: it has no source to write back into. "
            "That must be a GTFS feed, a sheet or a Netzgrafik: either itself, or the `source` of a study."
        )
    ending = writer.ending_of(Path(link.files[0]))
    if path.suffix.lower() != ending:
        raise InputError(f"{path}: the name must end in {ending}, to fit the source")
    if stamps_of(link.files) != link.stamps:
        raise InputError(f"{link.files[0]}: it has changed since it was read. Read it again.")
    return link, writer


def _paths(link: SourceLink[Network], path: Path) -> list[Path]:
    """Returns a path for each file of the source. Of several, each gets its own name after that of `path`."""
    if len(link.files) == 1:
        return [path]
    return [path.with_name(f"{path.stem}.{Path(name).name}") for name in link.files]


def _check_by_reading(
    files: dict[Path, bytes], link: SourceLink[Network], options: dict[str, object], meant: Timetable
) -> None:
    """Raises CannotHold unless the new files give the trains that are meant."""
    with tempfile.TemporaryDirectory() as folder:
        drafts = []
        for number, (path, content) in enumerate(files.items()):
            # Under the source's own name, since a sheet may take a line or a day from it.
            draft = Path(folder, str(number), Path(link.files[number]).stem + path.suffix)
            draft.parent.mkdir()
            draft.write_bytes(content)
            drafts.append(str(draft))
        try:
            again = Timetable.of(read_again(link, tuple(drafts), options))
            runs_again = Counter(map(_run_of, again.trains.values()))
        except InputError as error:
            raise CannotHold(f"With these changes, the source could not be read again: {error}") from None
    trains_meant = list(meant.trains.values())
    runs_meant = Counter(map(_run_of, trains_meant))
    lacking = runs_meant - runs_again
    extra = runs_again - runs_meant
    names = [train.name for train in trains_meant if _run_of(train) in lacking]
    names = names or [train.name for train in again.trains.values() if extra and _run_of(train) in extra]
    if names:
        raise CannotHold(
            f"With these changes, the source would not read back as meant, for {some_of(names, 5)}."
        )


def _run_of(train: Train) -> tuple[object, ...]:
    """Returns what must read back the same. A name need not: an import makes some from a train's time."""
    calls = ((call.station_id, call.arrival_ticks, call.departure_ticks, call.stops) for call in train.calls)
    return (train.line, *calls)
