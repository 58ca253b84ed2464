"""Writing the network that -o asks for."""

import os
from typing import TYPE_CHECKING

from maxplan.cli.streams import notice
from maxplan.errors import InputError

if TYPE_CHECKING:
    from pathlib import Path

    from maxplan.timetable.network import Network

_NOT_FOR_A_NETWORK = (".csv", ".json", ".xlsx", ".zip")


def check_output(path: str, keep: "frozenset[Path]") -> None:
    """Refuses now what `save` would refuse after long work."""
    from pathlib import Path

    from maxplan.files.atomic import check_target

    if path in ("", "-"):
        raise InputError("-o needs the name of a file")
    if path.lower().endswith(_NOT_FOR_A_NETWORK):
        raise InputError(
            f"{path}: -o writes the network, as YAML. For a timetable, see `maxplan export`; "
            "for the result, redirect --format csv or json."
        )
    check_target(Path(path), keep)


def may_replace(network: "Network", path: str) -> bool:
    """Returns whether `path` is the network's own file, and `schedule` may write over it. A what-if may not."""
    if network.as_read is None or network.is_what_if:
        return False
    return os.path.realpath(path) == os.path.realpath(network.file)


def save(network: "Network", path: str, keep: "frozenset[Path]" = frozenset()) -> None:
    """Writes a network, never over a file in `keep`, and says what was written."""
    from maxplan.formats.network.saving import write_network

    check_output(path, keep)
    saved = write_network(network, path, keep=keep)
    if not saved.written:
        notice(f"{path} has this network already, and is left as it is.")
        return
    manner = ", laid out afresh and without comments" if saved.lost_layout else ""
    notice(f"Wrote {', '.join(map(str, saved.written))}{manner}.")
