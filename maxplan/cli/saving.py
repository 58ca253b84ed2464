"""Writing the network that -o asks for."""

import os
from typing import TYPE_CHECKING

import maxplan
from maxplan.cli.streams import notice
from maxplan.errors import InputError, count_of

if TYPE_CHECKING:
    from pathlib import Path

    from maxplan.timetable.network import Network

_NOT_FOR_A_NETWORK = (".csv", ".json", ".xlsx", ".zip")


def check_output(network: "Network", path: str, keep: "frozenset[Path]") -> None:
    """Refuses now what `save` would refuse after long work."""
    from pathlib import Path

    from maxplan.files.atomic import check_target
    from maxplan.formats.network.study_files import refuse_to_replace_study

    if path in ("", "-"):
        raise InputError("-o needs the name of a file")
    if path.lower().endswith(_NOT_FOR_A_NETWORK) and not is_for_source(network, path):
        ending = _source_ending(network)
        advice = f": for that, end the name in {ending}" if ending else ""
        raise InputError(
            f"{path}: -o writes the network as YAML, or its own source with the changes{advice}. For a fresh sheet or feed, "
            "see `maxplan export`; for the result, redirect --format csv or json."
        )
    refuse_to_replace_study(Path(path))
    check_target(Path(path), keep)


def is_for_source(network: "Network", path: str) -> bool:
    """Returns whether the name has the ending of the network's source."""
    return os.path.splitext(path)[1].lower() == _source_ending(network)


def _source_ending(network: "Network") -> str | None:
    if network.source is None:
        return None
    from maxplan.formats.back.writing_back import source_ending

    return source_ending(network)


def may_replace(network: "Network", path: str) -> bool:
    """Returns whether `path` is the network's own file, and `schedule` may write over it. A what-if may not."""
    if network.as_read is None or network.is_what_if:
        return False
    return os.path.realpath(path) == os.path.realpath(network.file)


def save(network: "Network", path: str, keep: "frozenset[Path]" = frozenset()) -> None:
    """Writes a network, never over a file in `keep`, and says what was written."""
    from maxplan.formats.network.saving import write_network

    check_output(network, path, keep)
    if is_for_source(network, path):
        save_source(network, path)
        return
    saved = write_network(network, path, keep=keep)
    if not saved.written:
        notice(f"{path} has this network already, and is left as it is.")
        return
    manner = ", laid out afresh and without comments" if saved.lost_layout else ""
    notice(f"Wrote {', '.join(map(str, saved.written))}{manner}.")


def save_source(network: "Network", path: str) -> None:
    """Writes a network's source with only the changes, and says what was written."""
    from maxplan.timetable.timetable import Timetable

    written = maxplan.write(Timetable.of(network), path, format="source", notify=notice)
    changes = (
        f"{count_of(written.changed_trains, 'train')} changed" if written.changed_trains else "no change"
    )
    notice(f"Wrote {', '.join(map(str, written.files))}: the source, with {changes}.")
