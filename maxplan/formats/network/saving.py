"""Writing a network to its files, in the user's own text wherever that can be done."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from maxplan.errors import InputError
from maxplan.files.atomic import check_target, write_files
from maxplan.files.editing import CannotEditError
from maxplan.formats.network.study_files import refuse_to_replace_study
from maxplan.formats.network.table_files import TableFiles
from maxplan.formats.network.writer import fresh_files
from maxplan.timetable.network import FileCopy, Network


class SavedFiles(NamedTuple):
    """What `write_network` did."""

    files: tuple[Path, ...]  # all that hold the network, the YAML file first
    written: tuple[Path, ...]  # those of them that did not have this content already
    lost_layout: bool  # the network came from a network file, whose comments and layout could not be kept


def write_network(
    network: Network, path: str | os.PathLike[str], *, keep: frozenset[Path] = frozenset()
) -> SavedFiles:
    """Writes a network as a YAML file with its CSV tables: all of the files, or none. Returns what it did.

    A network that was read from such a file keeps its text, except for what has changed since. Written over
    that file, it edits each table where it is. Under another name, it gets tables of its own.

    Raises:
        InputError: A file cannot be written, or is one of those to `keep`.
    """
    path = Path(path)
    refuse_to_replace_study(path)
    check_target(path, keep)
    table_files = TableFiles(network, path, keep)
    contents = None
    if network.as_read:
        from maxplan.formats.network.patching import patch_files

        with suppress(CannotEditError):
            contents = patch_files(network, network.as_read, table_files)
    lost_layout = contents is None and network.as_read is not None
    contents = contents or fresh_files(network, table_files)
    for file in contents:
        check_target(file, keep)
    changed = [file for file, content in contents.items() if not _has_content(file, content)]
    # The tables are written before the file that names them.
    replaced = _read_files_among(changed, network)
    for file, copy in replaced.items():
        _refuse_if_edited(file, copy)
    write_files({file: contents[file] for file in reversed(changed)}, keep)
    for file, copy in replaced.items():
        copy.written_since.add(hash(contents[file]))
    return SavedFiles(tuple(contents), tuple(changed), lost_layout)


def _read_files_among(paths: list[Path], network: Network) -> dict[Path, FileCopy]:
    """Returns those of the paths that the network was read from, each with what it held then."""
    if network.as_read is None:
        return {}
    copies = [network.as_read.yaml_file, *network.as_read.csv_files.values()]
    return {path: copy for path in paths for copy in copies if copy.real_path == path.resolve()}


def _refuse_if_edited(path: Path, copy: FileCopy) -> None:
    with suppress(OSError):
        content = path.read_bytes()
        if content != copy.data and hash(content) not in copy.written_since:
            raise InputError(
                f"{path}: it has changed since it was read, and writing would undo that. "
                "Read it again, or choose another name."
            )


def _has_content(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False
