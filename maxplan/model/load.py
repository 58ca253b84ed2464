"""From a file to its event graph."""

import os
import warnings
from collections.abc import Callable

from maxplan.files.decoding import Reading
from maxplan.model.build import build
from maxplan.model.graph import EventGraph
from maxplan.network.reader import read_file


def load(
    path: str | os.PathLike[str], *, encoding: str | None = None, notify: Callable[[str], None] | None = None
) -> EventGraph:
    """Read a network file. Raises InputError, with each mistake's file and line.

    `encoding` serves the files that are not Unicode. Notices, such as of a guessed encoding or an ignored
    column, go to `notify`; by default they are warnings.
    """
    return build(read_file(os.fspath(path), Reading(encoding, notify or warnings.warn)))
