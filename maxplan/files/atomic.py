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
    """Write each file beside its target, and move them into place only when all are complete."""
    drafts: dict[Path, Path] = {}
    held: list[int] = []
    path = Path()
    try:
        with _handling(signal.default_int_handler):  # unwinds, so that the drafts are removed
            for path, content in files.items():
                target = _target(path, keep)
                draft = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.tmp")
                drafts[draft] = target
                with draft.open("xb") as stream:
                    stream.write(content)
                    stream.flush()
                    os.fsync(stream.fileno())
                if target.exists():
                    draft.chmod(target.stat().st_mode)
        with _handling(lambda number, _: held.append(number)):  # a file and its tables change together
            for draft, path in drafts.items():
                draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()
    for number in held:
        signal.raise_signal(number)


def check_target(path: Path, keep: frozenset[Path]) -> None:
    """Refuses now what writing would refuse after long work."""
    try:
        _target(path, keep).parent.stat()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _target(path: Path, keep: frozenset[Path]) -> Path:
    target = Path(os.path.realpath(path))
    if target.exists() and any(other.exists() and target.samefile(other) for other in keep):
        raise InputError(f"{path}: this is part of the input, which is left alone. Choose another name.")
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is not a regular file")
    return target


@contextmanager
def _handling(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Ctrl-C and a request to terminate go to `handler`."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM) if is_main}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
