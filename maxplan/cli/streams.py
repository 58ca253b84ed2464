"""Writing results to standard output, and notices and progress to standard error."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from maxplan.errors import InputError
from maxplan.present.text import printable

if TYPE_CHECKING:
    from maxplan.present.page import Page, RowFilter
    from maxplan.present.tables import Facts
    from maxplan.result import Result

_SECONDS_BETWEEN_LINES = 5  # of progress, in a log


def notice(message: str) -> None:
    if sys.stderr:
        lines = (printable(line, sys.stderr.encoding or "utf-8") + "\n" for line in message.split("\n"))
        with suppress(OSError):
            _send(sys.stderr, lines)


def write(pieces: Iterable[str], encoding: str | None = None) -> None:
    """Writes to standard output. A reader that leaves early, as `head` does, changes nothing about the command's outcome."""
    try:
        _send(_stdout(), pieces, encoding)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(f"the output cannot be written: {error.strerror}") from None


def _stdout() -> TextIO:
    if not sys.stdout:
        raise InputError("standard output is closed")
    return sys.stdout


def _send(stream: TextIO, pieces: Iterable[str], encoding: str | None = None) -> None:
    """Writes and flushes. What the encoding cannot hold is escaped."""
    try:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
        stream.writelines(pieces)
        stream.flush()
    except OSError:
        # Python flushes again at exit, and would turn a second failure into its own exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def print_page(page: "Page") -> None:
    from maxplan.present.terminal import render

    write([render(page, _stdout())])


def print_result(result: "Result", format: str, shown: "RowFilter") -> None:
    """Prints a result in the format asked for."""
    from maxplan.present import markdown, views

    if format == "table":
        print_page(views.page_of(result, shown))
    elif format == "markdown":
        write([markdown.render(views.page_of(result, shown))], "utf-8")
    else:
        print_facts(views.facts_of(result, shown), format, shown)


def print_facts(facts: "Facts", format: str, shown: "RowFilter") -> None:
    """Prints JSON or CSV."""
    from maxplan.present import data

    if shown.line is not None or shown.station is not None:
        notice(f"--line and --station choose table rows only; the {format.upper()} is whole.")
    if format == "csv":
        return write(data.csv_pieces(facts), "utf-8")
    # With escapes, JSON is UTF-8 and yet reads rightly in the console's own code page too.
    is_utf8 = (_stdout().encoding or "utf-8").lower().replace("-", "") == "utf8"
    return write(data.json_pieces(facts, ascii_only=not is_utf8), "utf-8")


@contextmanager
def progress(task: str) -> Iterator[Callable[..., None]]:
    """Yields a function to call with the work done, its total, and perhaps a remark.

    It draws a bar on a terminal, and writes a line now and then in a log.
    """
    if sys.stderr and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task_id = bar.add_task(task, total=None)
            yield lambda done, total, remark="": bar.update(
                task_id, completed=done, total=total, description=f"{task}: {remark}" if remark else task
            )
        return
    last_line_at = time.monotonic()

    def log(done: int, total: int, remark: str = "") -> None:
        nonlocal last_line_at
        if time.monotonic() > last_line_at + _SECONDS_BETWEEN_LINES:
            last_line_at = time.monotonic()
            line = f"{task}: {done / max(total, 1):.0%}"
            notice(f"{line}, {remark}" if remark else line)

    yield log
