"""Writing files so that a failure or an interrupt leaves the old ones as they were."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

from maxplan.errors import InputError


def write_files(files: dict[Path, bytes], keep: frozenset[Path] = frozenset()) -> None:
    """Writes each file beside its target, and moves them into place only when all are complete.

    The files in `keep` are the input, and writing over one is refused.
    """
    targets: dict[Path, Path] = {}  # by draft
    held_signals: list[int] = []
    path = Path()  # the one being worked on, for an error
    try:
        with _signals_to(signal.default_int_handler):  # unwinds, so that the drafts are removed
            for path, content in files.items():
                target = _real_target(path, keep)
                draft = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.tmp")
                targets[draft] = target
                _write_draft(draft, content, target)
        with _signals_to(
            lambda number, _: held_signals.append(number)
        ):  # a file and its tables change together
            for draft, path in targets.items():
                draft.replace(path)
    except OSError as error:
        raise _unwritable_error(path, error.strerror) from None
    finally:
        for draft in targets:
            with suppress(OSError):
                draft.unlink()
    for number in held_signals:
        signal.raise_signal(number)


def check_target(path: Path, keep: frozenset[Path]) -> None:
    """Refuses now what writing would refuse after long work."""
    try:
        _real_target(path, keep).parent.stat()
    except OSError as error:
        raise _unwritable_error(path, error.strerror) from None


def _write_draft(draft: Path, content: bytes, target: Path) -> None:
    """Writes a new file through to the disk, with the permissions of the one that it is to replace."""
    with draft.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if target.exists():
        draft.chmod(target.stat().st_mode)


def _real_target(path: Path, keep: frozenset[Path]) -> Path:
    """Returns the file that a path leads to through any links, if that may be written."""
    target = Path(os.path.realpath(path))
    if not target.exists():
        return target
    if any(other.exists() and target.samefile(other) for other in keep):
        raise InputError(f"{path}: this is part of the input, which is left alone. Choose another name.")
    if not target.is_file():
        raise _unwritable_error(path, "it is not a regular file")
    return target


def _unwritable_error(path: Path, reason: str | None) -> InputError:
    return InputError(f"{path}: cannot be written: {reason}")


@contextmanager
def _signals_to(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Within this, Ctrl-C and a request to terminate go to `handler`. Only the main thread gets signals."""
    before = {}
    if threading.current_thread() is threading.main_thread():
        before = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
