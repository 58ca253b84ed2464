"""Writing the network that -o asks for."""

from typing import TYPE_CHECKING

import click

from maxplan.cli.streams import notice
from maxplan.errors import InputError

if TYPE_CHECKING:
    from pathlib import Path

    from maxplan.graph.graph import EventGraph
    from maxplan.timetable.network import Network


def check_output(path: str, keep: "frozenset[Path]") -> None:
    from pathlib import Path

    from maxplan.files.atomic import check_target

    if path in ("", "-"):
        raise InputError("-o needs the name of a file")
    if path.lower().endswith((".csv", ".json", ".xlsx", ".zip")):
        raise InputError(
            f"{path}: -o writes the network, as YAML. For a timetable, see `maxplan export`; for the result, redirect --format csv or json."
        )
    check_target(Path(path), keep)


def save(
    network: "Network", path: str, keep: "frozenset[Path]" = frozenset(), like: "EventGraph | None" = None
) -> None:
    """A network that was made from the graph `like` keeps the words of that one's file."""
    from pathlib import Path

    from maxplan.formats.network.in_place import in_its_own_words

    check_output(path, keep)
    files = in_its_own_words(like, network, Path(path), _encoding()) if like else None
    _write(
        network,
        files,
        Path(path),
        keep,
        bool(like and not like.network.is_imported and not like.network.is_matrix),
    )


def save_timed(network: "Network", path: str, keep: "frozenset[Path]", source: "Network") -> None:
    """A timetable that was made from `source` keeps the words of that one's file."""
    from pathlib import Path

    from maxplan.formats.network.in_place import with_new_cells

    files = (
        None
        if source.segments.given("trains").any()
        else with_new_cells(source, network, Path(path), _encoding())
    )
    _write(network, files, Path(path), keep, bool(source.text))


def _encoding() -> str | None:
    return click.get_current_context().params.get("encoding")


def _write(
    network: "Network",
    files: "dict[Path, bytes] | None",
    path: "Path",
    keep: "frozenset[Path]",
    had_words: bool,
) -> None:
    from maxplan.files.atomic import write_files
    from maxplan.formats.network.writer import write

    if files:
        write_files(files, keep)
    written = list(files)[::-1] if files else write(network, path, keep)
    notice(
        f"Wrote {', '.join(map(str, written))}{', laid out afresh and without comments' * (had_words and not files)}."
    )
