"""Writing files so that a failure or an interrupt leaves the old ones as they were."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from maxplan.errors import InputError


def write_files(files: dict[Path, bytes], keep: frozenset[Path] = frozenset()) -> None:
    """Write each file beside its target, and move them into place only when all are complete."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in files.items():
            target = Path(os.path.realpath(path))
            if target.exists() and any(other.exists() and target.samefile(other) for other in keep):
                raise InputError(
                    f"{path}: this is part of the input, which is left alone. Choose another name."
                )
            if target.exists() and not target.is_file():
                raise InputError(f"{path}: cannot be written: it is not a regular file")
            draft = target.with_name(f".{target.name[:50]}.{os.urandom(6).hex()}.tmp")
            drafts[draft] = target
            with draft.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
        with _uninterrupted():
            for draft, path in drafts.items():
                draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back, so that a YAML file and its tables are replaced together."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if held:
        signal.raise_signal(signal.SIGINT)
