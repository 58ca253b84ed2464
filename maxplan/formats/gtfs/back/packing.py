"""The new feed as a zip archive, whether its source is one, is inside one, or is a folder."""

from collections.abc import Callable, Iterable
from pathlib import Path

from maxplan.errors import InputError, some_of
from maxplan.files.zip_editing import with_members
from maxplan.formats.gtfs.back.tables import TableText
from maxplan.formats.gtfs.feed import Feed
from maxplan.formats.source import Source

_NOT_OF_A_FEED = (".zip", ".yaml", ".yml")  # what a planner may keep in the feed's folder


def packed(source: Source, feed: Feed, changed: list[TableText], notify: Callable[[str], None]) -> bytes:
    """Returns the source with these tables in their new form."""
    outer = source.bundle
    assert outer
    contents: dict[str, Iterable[bytes]] = {table.name: table.pieces() for table in changed}
    if outer.archive is None:
        return _packed_folder(feed, contents, notify)
    archive = _bytes_of(source.path)
    if not changed:
        return archive
    if feed.path == source.path:
        return with_members(archive, contents)
    name = next(name for name in outer.archives() if source.path / name.lstrip("/") == feed.path)
    with outer.open(name) as stream:
        inner = stream.read()
    return with_members(archive, {name: [with_members(inner, contents)]})


def _packed_folder(feed: Feed, changed: dict[str, Iterable[bytes]], notify: Callable[[str], None]) -> bytes:
    """Returns an archive of the files beside the feed's tables. GTFS wants them in no folder."""
    folder = (feed.path / feed.files["trips"]).parent
    paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    files = [path for path in paths if path.is_file() and path.suffix.lower() not in _NOT_OF_A_FEED]
    if left_out := [path.name for path in paths if path not in files]:
        notify(f"Not packed, since they are no part of a feed: {some_of(left_out)}.")
    # `map` reads each file only when its turn comes.
    contents: dict[str, Iterable[bytes]] = {path.name: map(_bytes_of, [path]) for path in files}
    return with_members(None, contents | {Path(name).name: pieces for name, pieces in changed.items()})


def _bytes_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
