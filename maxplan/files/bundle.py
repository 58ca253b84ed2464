"""A set of files in a folder or a zip archive, at any depth."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import IO

from maxplan import limits
from maxplan.errors import InputError, some_of
from maxplan.files.decoding import Reading

_DAMAGE = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, NotImplementedError, RuntimeError, OSError)
_DEEPEST = 3  # folders
_MOST_SHRINKING = 300  # times a member's packed size: real tables shrink 5 to 30 times
_ALWAYS_SAFE_BYTES = 32 * 2**20  # however much a member has shrunk


class Bundle:
    """The files in a folder or an archive. Each is a member, known by its path within it."""

    def __init__(self, path: Path, reading: Reading, packed: IO[bytes] | None = None) -> None:
        """With `packed`, the archive is in memory and `path` is only its name."""
        self.path = path
        self.reading = reading
        self.archive: zipfile.ZipFile | None = None
        if packed is None and os.path.isdir(path):
            names = _names_in_folder(path)
        else:
            self.archive = _open_archive(path, packed)
            names = self.archive.namelist()
        self.names = sorted(name for name in names if "__MACOSX" not in name)

    def find(self, *file_names: str, beside: str | None = None) -> str | None:
        """Returns the member with one of these names, in any letter case: the one `beside` another, else the shallowest."""
        wanted = {name.lower() for name in file_names}
        paths = {name: PurePosixPath(name.replace("\\", "/")) for name in self.names}
        members = [name for name, path in paths.items() if path.name.lower() in wanted]
        if beside is not None:
            members = [name for name in members if paths[name].parent == paths[beside].parent]
        if not members:
            return None
        depth = min(len(paths[name].parts) for name in members)
        shallowest = [name for name in members if len(paths[name].parts) == depth]
        if len(shallowest) > 1:
            raise InputError(
                f"{self.path}: more than one set of files: {some_of(shallowest)}. Name the folder of one."
            )
        return shallowest[0]

    def has(self, *file_names: str) -> bool:
        """Returns whether any member has one of these names."""
        wanted = {name.lower() for name in file_names}
        return any(name.replace("\\", "/").rpartition("/")[2].lower() in wanted for name in self.names)

    def archives(self) -> list[str]:
        """Returns the zip archives inside this one. A folder has none."""
        if self.archive is None:
            return []
        names = [name for name in self.names if name.lower().endswith(".zip")]
        if len(names) > limits.INNER_ARCHIVES or sum(map(self.size, names)) > limits.INNER_BYTES:
            raise InputError(
                f"{self.path}: the archives inside it are over the limits of {limits.INNER_ARCHIVES} and "
                f"{limits.INNER_BYTES // 2**20:,} MB. Unpack the one that you mean."
            )
        return names

    def inner(self, name: str) -> "Bundle":
        """Returns a member that is itself an archive."""
        self.check_sizes([name])
        with self.open(name) as stream:
            return Bundle(self.path / name.lstrip("/"), self.reading, io.BytesIO(stream.read()))

    def head(self, name: str, size: int = 2**24) -> bytes:
        """Returns a member's first lines, up to `size` bytes."""
        with self.open(name) as stream:
            head = stream.read(size)
        if len(head) < size:
            return head
        whole_lines = head[: head.rfind(b"\n") + 1]
        return whole_lines or head

    def label(self, name: str) -> str:
        """Returns what a message calls a member."""
        return f"{self.path}/{name}"

    def size(self, name: str) -> int:
        """Returns a member's bytes when it is unpacked."""
        return self.archive.getinfo(name).file_size if self.archive else (self.path / name).stat().st_size

    def check_sizes(self, names: list[str]) -> None:
        """Refuses members that are too large, before any is unpacked. zipfile never yields more than an archive declares."""
        unpacked = sum(map(self.size, names))
        if unpacked > limits.UNPACKED_BYTES:
            raise InputError(
                f"{self.path}: too large: it unpacks to {unpacked // 2**20:,} MB, "
                f"and the limit is {limits.UNPACKED_BYTES // 2**20:,} MB"
            )
        if self.archive is None:
            return
        for info in map(self.archive.getinfo, names):
            if info.file_size > max(_ALWAYS_SAFE_BYTES, _MOST_SHRINKING * info.compress_size):
                raise InputError(
                    f"{self.label(info.filename)}: too large: it unpacks to {info.file_size // 2**20:,} MB, "
                    f"over the limit of {_MOST_SHRINKING} times its packed size"
                )

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        """Opens a member. Damage that shows while it is read becomes an InputError."""
        try:
            with self.archive.open(name) if self.archive else (self.path / name).open("rb") as stream:
                yield stream
        except (*_DAMAGE, UnicodeDecodeError) as error:
            raise InputError(f"{self.label(name)}: cannot be read: {error}") from None

    def text(self, name: str) -> str:
        self.check_sizes([name])
        with self.open(name) as stream:
            return self.reading.stream(stream, self.label(name), limits.CSV_BYTES)


def _names_in_folder(folder: Path) -> list[str]:
    paths = (path for depth in range(_DEEPEST + 1) for path in folder.glob("*/" * depth + "*.*"))
    return [path.relative_to(folder).as_posix() for path in paths if path.is_file()]


def _open_archive(path: Path, packed: IO[bytes] | None) -> zipfile.ZipFile:
    if packed is None and not os.path.isfile(path):
        raise InputError(f"{path}: there is no such file or folder")
    try:
        return zipfile.ZipFile(packed or path)
    except (*_DAMAGE, ValueError) as error:
        raise InputError(f"{path}: neither a folder nor a zip archive that can be read ({error})") from None
