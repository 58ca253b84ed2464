"""Replacing some members of a zip archive. The others are copied as they are packed."""

import io
import struct
import time
import zipfile
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from maxplan.errors import InputError

_ENTRY_SIZE = 46  # bytes of an entry of the directory, before its name
_ENTRY_LENGTHS = 28  # where it gives the lengths of its name, extra field and comment
_ENTRY_OFFSET = slice(42, 46)  # where it says at which byte its member starts
_END_SIGNATURE = b"PK\x05\x06"
_MOST_BYTES = 0xFFFFFFFF  # as an offset, this says that the real one is given elsewhere
_MOST_MEMBERS = 0xFFFF
_LEVEL = 2  # several times as fast as the usual 6, and timetables get little larger


class _Member(NamedTuple):
    name: str
    packed: bytes  # its header and its data
    entry: bytes  # in the archive's directory


def with_members(archive: bytes | None, contents: Mapping[str, Iterable[bytes]]) -> bytes:
    """Returns the archive with these members replaced or added. Each content comes in pieces."""
    new = {name: _pack(name, pieces) for name, pieces in contents.items()}
    old = [] if archive is None else _members_of(archive)
    old_names = {member.name for member in old}
    members = [new.get(member.name, member) for member in old]
    return _archive_of(members + [member for name, member in new.items() if name not in old_names])


def _pack(name: str, pieces: Iterable[bytes]) -> _Member:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=_LEVEL) as archive:
        with archive.open(name, "w") as stream:
            stream.writelines(pieces)
        archive.infolist()[0].date_time = time.localtime()[:6]
        archive.infolist()[0].external_attr = 0o644 << 16  # readable by all, once it is unpacked
    return _members_of(packed.getvalue())[0]


def _members_of(data: bytes) -> list[_Member]:
    """Returns an archive's members, in the order of its directory."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    starts = sorted(info.header_offset for info in archive.infolist())
    end_of = dict(pairwise([*starts, archive.start_dir]))
    members = []
    position = archive.start_dir
    for info in archive.infolist():
        size = _ENTRY_SIZE + sum(struct.unpack_from("<3H", data, position + _ENTRY_LENGTHS))
        entry = data[position : position + size]
        position += size
        if int.from_bytes(entry[_ENTRY_OFFSET], "little") == _MOST_BYTES:
            members.append(_pack(info.filename, [archive.read(info)]))
        else:
            packed = data[info.header_offset : end_of[info.header_offset]]
            members.append(_Member(info.filename, packed, entry))
    return members


def _archive_of(members: list[_Member]) -> bytes:
    if len(members) >= _MOST_MEMBERS or sum(len(member.packed) for member in members) >= _MOST_BYTES:
        raise InputError(f"the archive would be over the limits of 4 GB and {_MOST_MEMBERS:,} files")
    directory = bytearray()
    offset = 0
    for member in members:
        entry = bytearray(member.entry)
        entry[_ENTRY_OFFSET] = offset.to_bytes(4, "little")
        directory += entry
        offset += len(member.packed)
    count = len(members)
    end = struct.pack("<4s4H2LH", _END_SIGNATURE, 0, 0, count, count, len(directory), offset, 0)
    return b"".join([*(member.packed for member in members), directory, end])
