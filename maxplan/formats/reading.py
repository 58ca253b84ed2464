"""Reading a file of any format. The format is known by the content."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from maxplan.errors import InputError, suggest
from maxplan.files.decoding import Reading
from maxplan.formats import registry
from maxplan.formats.format import Format, NotThisFormat
from maxplan.formats.loaded import Loaded
from maxplan.formats.network import examples
from maxplan.formats.options import values_of
from maxplan.formats.source import STANDARD_INPUT, Source, StudySource, files_within
from maxplan.graph.build import compile_network
from maxplan.graph.graph import EventGraph
from maxplan.graph.notices import notices
from maxplan.timetable.network import Network
from maxplan.timetable.source_link import SourceLink
from maxplan.timetable.timetable import Timetable

if TYPE_CHECKING:
    from maxplan.graph.brief import CompiledBrief, Period

File: TypeAlias = str | os.PathLike[str]
Notify: TypeAlias = Callable[[str], None]

# With these, an import takes all trains of its day, and folds none.
WHOLE_DAY_OPTIONS = {"period": "24h", "window": None, "tolerance": None}


class _Request(NamedTuple):
    """What is to be read, and how."""

    path: File | Sequence[File]
    encoding: str | None = None
    notify: Notify | None = None
    format: str | None = None
    options: Mapping[str, Any] = {}
    progress: Callable[[int, int], None] | None = None
    for_reordering: bool = False
    # For the source of a study. As in `StudySource`:
    options_for: Callable[[str], Mapping[str, Any]] | None = None
    within_studies: tuple[str, ...] = ()

    def tell(self, notice: str) -> None:
        (self.notify or _warn)(notice)


def _warn(notice: str) -> None:
    warnings.warn(notice, stacklevel=2)


def read(
    path: File | Sequence[File],
    *,
    format: str | None = None,
    encoding: str | None = None,
    notify: Notify | None = None,
    **options: Any,
) -> Timetable:
    """Returns the timetable of a network file, a sheet, a matrix, or a GTFS, LinTim, Netzgrafik or PESP source.

    Args:
        path: A file, a folder, or the name of a bundled example; "-" is standard input. Sheets and records
            may be a list of files.
        format: As in `maxplan import FORMAT`. By default the content tells it; but records need "observed".
        encoding: The encoding of the files that are not Unicode. By default it is guessed.
        notify: Takes the notices, such as of a guessed encoding or of what an import assumed. By default
            they are warnings.
        **options: Any option of `maxplan import`, by its name: `date="2026-01-06"`, `turn_at=["Aach"]`.

    Raises:
        InputError: The input is wrong. The message gives each mistake's file and line.

    >>> read("junction", notify=lambda notice: None).period
    Fraction(60, 1)
    """
    return _read(_Request(path, encoding, notify, format, options))


def _read(request: _Request) -> Timetable:
    loaded = _load_with_notices(request)
    if loaded.network.is_brief:
        from maxplan.graph.brief import compile_brief

        _tell_slips(compile_brief(loaded.network, None, loaded.problems).graph, request)
        return loaded.timetable
    return _compile(loaded, request).timetable


def load(path: File, *, encoding: str | None = None, notify: Notify | None = None) -> EventGraph:
    """Returns the graph of whatever `read` takes, with the default options.

    Args:
        path: A file, a folder, or the name of a bundled example; "-" is standard input.
        encoding: As in `read`.
        notify: As in `read`.

    Raises:
        InputError: The input is wrong. The message gives each mistake's file and line.
    """
    request = _Request(path, encoding, notify)
    return _compile(_load_with_notices(request), request)


def load_brief(
    path: File,
    *,
    period: "Period | None" = None,
    encoding: str | None = None,
    notify: Notify | None = None,
) -> "CompiledBrief":
    """Returns what `reorder` is to make a timetable from. It is as `read`, but takes a LinTim data set whole.

    Args:
        path: A file, a folder, or the name of a bundled example; "-" is standard input.
        period: In the network's unit, or text such as "2h". It goes before the file's own.
        encoding: As in `read`.
        notify: As in `read`.

    Raises:
        InputError: The input is wrong, has no period, or is a whole day or too large.
    """
    request = _Request(path, encoding, notify, for_reordering=True)
    loaded = _load_with_notices(request)
    from maxplan.graph.brief import compile_brief

    brief = compile_brief(loaded.network, period, loaded.problems)
    _tell_slips(brief.graph, request)
    return brief


def import_summary(
    path: File | Sequence[File],
    *,
    format: str | None = None,
    encoding: str | None = None,
    notify: Notify | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Loaded:
    """Returns what `maxplan import` tells: what was kept, left out, assumed and guessed. It has the `timetable` too.

    Args:
        path: As in `read`.
        format: As in `read`.
        encoding: As in `read`.
        notify: As in `read`.
        progress: Is told how much of a large source is read, and its size.
        **options: As in `read`.

    Raises:
        InputError: The input is wrong.
    """
    loaded = _load(_Request(path, encoding, notify, format, options, progress))
    if loaded.network.is_brief:
        loaded.problems.raise_any()
    else:
        loaded.timetable.keep_compiled(compile_network(loaded.network, loaded.problems))  # it must open
    return loaded


def _compile(loaded: Loaded, request: _Request) -> EventGraph:
    graph = compile_network(loaded.network, loaded.problems)
    _tell_slips(graph, request)
    return graph


def _tell_slips(graph: EventGraph, request: _Request) -> None:
    for notice in notices(graph):
        request.tell(notice)


def _load_with_notices(request: _Request) -> Loaded:
    loaded = _load(request)
    for notice in loaded.notices:
        request.tell(notice)
    return loaded


def _load(request: _Request) -> Loaded:
    paths = [request.path] if isinstance(request.path, str | os.PathLike) else request.path
    names = tuple(dict.fromkeys(os.fspath(path) for path in paths))
    if not names:
        raise InputError("there is no file to read")
    source = Source(
        names=names,
        reading=Reading(request.encoding, request.tell),
        progress=request.progress or (lambda done, total: None),
        read_other=lambda name: _read(
            _Request(name, request.encoding, request.notify, within_studies=request.within_studies)
        ),
        is_guessed=request.format is None,
        load_source=lambda wanted: _load(_request_for_source(wanted, request)),
        within_studies=request.within_studies,
    )
    if request.format is not None:
        return _load_as(registry.format_named(request.format), source, request)
    if example := _example_meant(names[0], request):
        source = replace(
            source,
            names=(example.name, *names[1:]),
            example_folder=example.parent,
            _text=example.read_text(encoding="utf-8"),
        )
        return _load_as(registry.format_named("network"), source, request)
    for candidate in registry.all_formats():
        if candidate.recognises(source):
            try:
                return _load_as(candidate, source, request)
            except NotThisFormat:
                continue
    if source.bundle:
        raise InputError(
            f"{source.path}: this {'folder' if source.bundle.archive is None else 'archive'} is neither a GTFS feed (it "
            "has no stop_times.txt) nor a LinTim data set (it has no Events-periodic.giv or Events.csv)"
        )
    return _load_as(registry.format_named("network"), source, request)  # its errors help most


def _request_for_source(wanted: StudySource, of_study: _Request) -> _Request:
    return of_study._replace(
        path=wanted.files,
        encoding=wanted.encoding,
        format=wanted.format,
        options_for=wanted.options_for,
        within_studies=wanted.within_studies,
    )


def _example_meant(name: str, request: _Request) -> Path | None:
    """Returns the bundled example of this name, unless there is such a file. Raises InputError if there is neither."""
    if name == STANDARD_INPUT or os.path.isfile(name) or request.options_for:
        return None
    if example := examples.find(name):
        if name.endswith(".yaml") or request.notify:  # a warning is only for what may be a slip
            request.tell(f"There is no file {name} here: using the bundled example {example.name}.")
        return example
    if not os.path.exists(name):
        near = [path.name for path in (*Path().glob("*.y*ml"), *examples.paths_by_name().values())]
        raise InputError(f"{name}: there is no such file. {suggest(name, near, 'You could try')}")
    return None


def _load_as(chosen: Format, source: Source, request: _Request) -> Loaded:
    what = f"{source.name}: the format {chosen.name}"
    if len(source.names) > 1 and not chosen.takes_several_files:
        raise InputError(f"{what} takes one file, not {len(source.names)}")
    given = request.options_for(chosen.name) if request.options_for else request.options
    if request.for_reordering:
        given = {**chosen.for_reordering, **given}
    loaded = chosen.read(source, values_of(chosen.options, given, what))
    network = loaded.network
    files = [*source.names, *loaded.other_files, *network.read_from]
    if chosen.name == "network":
        files += [table.file for table in network.tables().values() if table.file]
    else:
        network = _placed_in(network, source.name)
        if all(map(os.path.exists, source.names)):
            network = network._replace(source=_link_to(chosen, source, given, network, request.encoding))
    read_from = tuple(dict.fromkeys(map(os.path.abspath, files)))
    return replace(loaded, network=network._replace(read_from=read_from))


def _link_to(
    chosen: Format, source: Source, options: Mapping[str, Any], network: Network, encoding: str | None
) -> SourceLink[Network]:
    """Returns the link from an import to its source."""
    files = tuple(map(os.path.abspath, source.names))
    is_folded = network.origin.folded_at is not None

    @cache
    def whole_day() -> Network:
        day = read_again(link, files, {**options, **WHOLE_DAY_OPTIONS})
        return _placed_in(day, source.name)

    link = SourceLink(
        chosen.name, files, options, encoding, network, whole_day if is_folded else None, stamps_of(files)
    )
    return link


def source_of(link: SourceLink[Network], files: tuple[str, ...] | None = None) -> Source:
    """Returns a link's files, or others in their place, to be read with no notices."""
    return Source(
        names=files or link.files,
        reading=Reading(link.encoding, lambda notice: None),
        progress=lambda done, total: None,
        read_other=lambda name: read(name, encoding=link.encoding, notify=lambda notice: None),
    )


def read_again(link: SourceLink[Network], files: tuple[str, ...], options: Mapping[str, Any]) -> Network:
    """Returns the import of these files, in the format of the link."""
    chosen = registry.format_named(link.format)
    return chosen.read(source_of(link, files), values_of(chosen.options, options, link.format)).network


def stamps_of(names: Sequence[str]) -> dict[str, tuple[int, int]]:
    """Returns the size and the time of change of each file, and of each table in a folder."""
    files = [file for name in names for file in files_within(Path(name)) if file.is_file()]
    return {str(file): (file.stat().st_size, file.stat().st_mtime_ns) for file in files}


def _placed_in(network: Network, file: str) -> Network:
    """Returns the network with its source as the file of every table, so that messages name that."""
    tables = {name: replace(table, file=file) for name, table in network.tables().items()}
    tables["defaults"] = replace(network.defaults, file=file)
    return network.with_tables(tables)._replace(file=file)
