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
_BOMB = 300  # times its packed size: real tables shrink 5 to 30 times


class Bundle:
    def __init__(self, path: Path, reading: Reading, packed: IO[bytes] | None = None) -> None:
        """With `packed`, the archive is in memory and `path` is only its name."""
        self.path, self.reading, self.archive = path, reading, None
        if packed is None and os.path.isdir(path):
            found = (file for depth in range(_DEEPEST + 1) for file in path.glob("*/" * depth + "*.*"))
            names = [file.relative_to(path).as_posix() for file in found if file.is_file()]
        elif packed is None and not os.path.isfile(path):
            raise InputError(f"{path}: there is no such file or folder")
        else:
            try:
                self.archive = zipfile.ZipFile(packed or path)
            except (*_DAMAGE, ValueError) as error:
                raise InputError(
                    f"{path}: neither a folder nor a zip archive that can be read ({error})"
                ) from None
            names = self.archive.namelist()
        self.names = sorted(name for name in names if "__MACOSX" not in name)

    def find(self, *file_names: str, beside: str | None = None) -> str | None:
        """The member with one of these names, in any letter case: the one `beside` another, else the shallowest."""
        wanted = {name.lower() for name in file_names}
        paths = {name: PurePosixPath(name.replace("\\", "/")) for name in self.names}
        found = [name for name, path in paths.items() if path.name.lower() in wanted]
        found = [name for name in found if beside is None or paths[name].parent == paths[beside].parent]
        depth = min((len(paths[name].parts) for name in found), default=0)
        found = [name for name in found if len(paths[name].parts) == depth]
        if len(found) > 1:
            raise InputError(
                f"{self.path}: more than one set of files: {some_of(found)}. Name the folder of one."
            )
        return next(iter(found), None)

    def has(self, *file_names: str) -> bool:
        """Whether any member has one of these names."""
        wanted = {name.lower() for name in file_names}
        return any(name.replace("\\", "/").rpartition("/")[2].lower() in wanted for name in self.names)

    def archives(self) -> list[str]:
        """The zip archives inside this one."""
        names = [name for name in self.names if self.archive and name.lower().endswith(".zip")]
        if len(names) > limits.INNER_ARCHIVES or sum(map(self.size, names)) > limits.INNER_BYTES:
            raise InputError(
                f"{self.path}: the archives inside it are over the limits of {limits.INNER_ARCHIVES} and "
                f"{limits.INNER_BYTES // 2**20:,} MB. Unpack the one that you mean."
            )
        return names

    def inner(self, name: str) -> "Bundle":
        self.check_sizes([name])
        with self.open(name) as stream:
            return Bundle(self.path / name.lstrip("/"), self.reading, io.BytesIO(stream.read()))

    def head(self, name: str, size: int = 2**24) -> bytes:
        """A member's first lines."""
        with self.open(name) as stream:
            head = stream.read(size)
        return head if len(head) < size else head[: head.rfind(b"\n") + 1] or head

    def label(self, name: str) -> str:
        return f"{self.path}/{name}"

    def size(self, name: str) -> int:
        return self.archive.getinfo(name).file_size if self.archive else (self.path / name).stat().st_size

    def check_sizes(self, names: list[str]) -> None:
        """Before anything is unpacked. zipfile never yields more than an archive declares."""
        unpacked = sum(map(self.size, names))
        if unpacked > limits.UNPACKED_BYTES:
            raise InputError(
                f"{self.path}: too large: it unpacks to {unpacked // 2**20:,} MB, "
                f"and the limit is {limits.UNPACKED_BYTES // 2**20:,} MB"
            )
        for info in map(self.archive.getinfo, names) if self.archive else ():
            if info.file_size > max(2**25, _BOMB * info.compress_size):
                raise InputError(
                    f"{self.label(info.filename)}: too large: it unpacks to {info.file_size // 2**20:,} MB, "
                    f"over the limit of {_BOMB} times its packed size"
                )

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with self.archive.open(name) if self.archive else (self.path / name).open("rb") as stream:
                yield stream
        except (*_DAMAGE, UnicodeDecodeError) as error:
            raise InputError(f"{self.label(name)}: cannot be read: {error}") from None

    def text(self, name: str) -> str:
        self.check_sizes([name])
        with self.open(name) as stream:
            return self.reading.stream(stream, self.label(name), limits.CSV_BYTES)
