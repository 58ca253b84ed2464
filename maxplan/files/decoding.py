"""From bytes to text, for every reader."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, NamedTuple

from maxplan.errors import FileLine, InputError, error_at

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CURE = "Save it as UTF-8, or name its encoding with --encoding."


class Reading(NamedTuple):
    """How files are read: the encoding of those that are not Unicode, and where notices go."""

    encoding: str | None
    notify: Callable[[str], None]

    def file(self, path: Path, limit: int) -> str:
        try:
            if path.stat().st_size > limit:
                raise _too_large(str(path), limit)
            with path.open("rb") as stream:
                return self.stream(stream, str(path), limit)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    def stream(self, stream: IO[bytes], name: str, limit: int) -> str:
        data = bytearray()
        while chunk := stream.read(2**20):
            data += chunk
            if len(data) > limit:
                raise _too_large(name, limit)
        encoding = self.encoding_of(data, name)
        try:
            return data.decode(encoding).lstrip("\ufeff")
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise undecodable(FileLine(name, line), encoding) from None

    def encoding_of(self, data: bytes | bytearray, name: str) -> str:
        """What a mark or valid UTF-8 shows; else the encoding that was asked for; else a guess, with a notice."""
        if self.encoding:
            try:
                b"\0\0\0\0".decode(self.encoding, "ignore")
            except (LookupError, ValueError):
                raise InputError(f"{self.encoding} is not a known encoding. Try cp949 or cp1252.") from None
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise error_at(
                FileLine(name, 1), "this is a workbook or an archive, not text", "Save a table as CSV."
            )
        for mark, encoding in _MARKS.items():
            if data.startswith(mark):
                return encoding
        even, odd = data[:400:2].count(0), data[1:400:2].count(0)
        if max(even, odd) > len(data[:400]) // 8:
            return self.encoding or ("utf-16-be" if even > odd else "utf-16-le")
        if data.isascii() or _decodes(data, "utf-8"):
            return "utf-8"
        if self.encoding:
            return self.encoding
        from maxplan.files.code_pages import KNOWN_AS, guess

        encoding = guess(b"".join(foreign_lines(bytes(data))))
        if encoding != "utf-8":
            self.notify(
                f"{name} is not UTF-8; read as {KNOWN_AS[encoding]}. If names look wrong, use --encoding."
            )
        return encoding

    def settled(self, files: Iterable[bytes], name: str) -> "Reading":
        """With one encoding for those of some files that are not Unicode."""
        others = [
            data
            for data in files
            if not (
                data.isascii() or _decodes(data, "utf-8") or b"\0" in data or data.startswith(tuple(_MARKS))
            )
        ]
        if self.encoding or not others:
            return self
        encoding = self.encoding_of(b"\n".join(others), name)
        return self if encoding == "utf-8" else self._replace(encoding=encoding)


def foreign_lines(data: bytes) -> list[bytes]:
    """The different lines that are not ASCII, up to about a megabyte."""
    lines, size = [], 0
    for line in dict.fromkeys(line for line in data.splitlines() if not line.isascii()):
        lines.append(line + b"\n")
        if (size := size + len(line)) > 2**20:
            break
    return lines


def undecodable(place: FileLine, encoding: str) -> InputError:
    return error_at(place, f"these bytes are not {encoding} text", _CURE)


def tidy_name(name: str) -> str:
    """One spelling for a name: no outer space, and accents and Hangul composed."""
    return unicodedata.normalize("NFC", name.strip())


def folded_name(name: str) -> str:
    """What is left of a name without its letter case, spaces and accents.

    >>> folded_name(" Zürich  HB") == folded_name("ZURICH HB")
    True
    """
    if name.isascii():
        return "".join(name.split()).lower()
    # Only the accents of European scripts: in Japanese, a voicing mark makes another word.
    return re.sub(r"[\s\u0300-\u036f]+", "", unicodedata.normalize("NFKD", name)).casefold()


def letters_and_digits(name: str) -> str:
    """Folded, and with only its letters and digits."""
    return re.sub(r"[\W_]+", "", folded_name(name))


def _too_large(name: str, limit: int) -> InputError:
    return InputError(f"{name}: the file is larger than the limit of {limit // 2**20:,} MB")


def _decodes(data: bytes | bytearray, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
