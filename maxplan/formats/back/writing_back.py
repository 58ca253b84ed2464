"""The steps of writing back that all formats share. Nothing is written until the result has been read again."""

import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from maxplan.errors import InputError, some_of
from maxplan.files.atomic import check_target, write_files
from maxplan.formats import registry
from maxplan.formats.back.request import BackRequest, CannotHold
from maxplan.formats.back.runs import Run, runs_of
from maxplan.formats.back.train_edits import train_edits
from maxplan.formats.back.unwritten import has_times_for_slow, unwritten_changes
from maxplan.formats.back.vehicles import vehicle_notices
from maxplan.formats.format import BackWriter, Target, Written
from maxplan.formats.options import values_of
from maxplan.formats.reading import WHOLE_DAY_OPTIONS, read_again, source_of, stamps_of
from maxplan.timetable.network import Network
from maxplan.timetable.source_link import SourceLink
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import DAY, MINUTE, SECOND, say_duration, write_clock
from maxplan.timetable.whole_day import whole_day


def source_ending(network: Network) -> str | None:
    """Returns the ending of a file that is this network's source written back; None if there is no such source."""
    writer = _writer_of(network)
    return writer.ending_of(Path(network.source.files[0])) if writer and network.source else None


def source_resolution(network: Network) -> int:
    """Returns the resolution of the times in a network's source, in ticks: from a second to a minute."""
    assert network.source
    imported = network.source.network
    times = np.concatenate([imported.segments["departs"], imported.planned_runs()])
    return max(int(np.gcd.reduce(times, initial=MINUTE)), SECOND)


def write_back(timetable: Timetable, target: Target) -> Written:
    """Writes the timetable's source with only the changes, and returns what was done."""
    network = timetable.network
    link, writer = _link_and_writer(network, target.path)
    check_target(target.path, target.keep)
    before = Timetable.of(whole_day(link.network._replace(source=link)))
    day = whole_day(network)
    after = timetable if day is network else Timetable.of(day)
    if after.network.period != before.network.period:
        raise CannotHold(
            f"{target.path}: the source cannot hold a new period, of {say_duration(network.period or 0)}. "
            "A .yaml file can."
        )
    runs = runs_of(after)
    edits = train_edits(before, after, runs)
    notices: list[str] = []
    if unwritten := unwritten_changes(before.network, day):
        notices.append(
            f"The source has only trains and their times, so it does not get: {'; '.join(unwritten)}. "
            "A study or a .yaml file can hold that."
        )
    notices += vehicle_notices(before, after)
    if has_times_for_slow(before.network, day):
        notices.append(
            f"{target.path} now has the slower times. Take the `slow` row out when you use this file, "
            "or it counts twice."
        )
    options = options_for_same_trains(link, before.network)
    values = values_of(registry.format_named(link.format).options, options, link.format)
    try:
        contents = writer.contents(BackRequest(source_of(link), values, before, after, edits, notices.append))
        files = dict(zip(_paths(link, target.path), contents, strict=True))
        if edits and not writer.checks_itself:
            notices += _check_by_reading(files, link, writer, options, runs)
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
        options |= WHOLE_DAY_OPTIONS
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
    files: dict[Path, bytes],
    link: SourceLink[Network],
    writer: BackWriter,
    options: dict[str, object],
    meant: dict[str, Run],
) -> list[str]:
    """Raises CannotHold unless the new files give the trains that are meant. Returns any notice of their lines."""
    with tempfile.TemporaryDirectory() as folder:
        drafts = []
        for number, (path, content) in enumerate(files.items()):
            # Under the source's own name, since a sheet may take a line or a day from it.
            draft = Path(folder, str(number), Path(link.files[number]).stem + path.suffix)
            draft.parent.mkdir()
            draft.write_bytes(content)
            drafts.append(str(draft))
        try:
            again = Counter(_read_runs(link, tuple(drafts), options))
        except InputError as error:
            raise CannotHold(f"With these changes, the source could not be read again: {error}") from None
    wanted = Counter(meant.values())
    if again == wanted:
        return []
    lacking = wanted - again
    names = [name for name, run in meant.items() if run in lacking]
    if writer.may_rename_lines and _without_lines(again) == _without_lines(wanted):
        lines = dict.fromkeys(run.line for run in again - wanted)
        return [
            f"The source does not name the line of {some_of(names, 5)}. Read again, it is called {some_of(lines, 5)}."
        ]
    names = names or [f"a train of {run.line} at {write_clock(run.times[0] or 0)}" for run in again - wanted]
    reason = ""
    if any(wanted[run] > 1 for run in lacking):
        reason = " Two trains with the same line, stops and times are read as one."
    raise CannotHold(
        f"With these changes, the source would not read back as meant, for {some_of(names, 5)}.{reason}"
    )


def _without_lines(runs: Counter[Run]) -> Counter[Run]:
    return Counter(run._replace(line="") for run in runs.elements())


def _read_runs(
    link: SourceLink[Network], files: tuple[str, ...], options: dict[str, object]
) -> Iterable[Run]:
    """Returns the trains of these files, by the quickest way that their format has."""
    chosen = registry.format_named(link.format)
    if chosen.back_writer and chosen.back_writer.read_runs:
        values = values_of(chosen.options, options, link.format)
        return chosen.back_writer.read_runs(source_of(link, files), values)
    return runs_of(Timetable.of(read_again(link, files, options))).values()
