"""From bytes to text, for every reader."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, NamedTuple

from maxplan.errors import FileLine, InputError, error_at, option

ZIP_SIGNATURE = b"PK\x03\x04"  # an .xlsx workbook is a zip archive too
OLD_WORKBOOK_SIGNATURE = b"\xd0\xcf\x11\xe0"

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MEGABYTE = 2**20
_UTF16_SAMPLE = 400  # bytes


class Reading(NamedTuple):
    """How files are read: the encoding of those that are not Unicode, and where notices go."""

    encoding: str | None
    notify: Callable[[str], None]

    def file(self, path: Path, limit: int) -> str:
        """Returns the text of a file of at most `limit` bytes."""
        try:
            if path.stat().st_size > limit:
                raise _too_large_error(str(path), limit)
            with path.open("rb") as stream:
                return self.stream(stream, str(path), limit)
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None

    def stream(self, stream: IO[bytes], name: str, limit: int) -> str:
        """Returns the text of a stream of at most `limit` bytes. Messages call it `name`."""
        data = bytearray()
        while chunk := stream.read(_MEGABYTE):
            data += chunk
            if len(data) > limit:
                raise _too_large_error(name, limit)
        encoding = self.encoding_of(data, name)
        try:
            return data.decode(encoding).lstrip("\ufeff")
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise undecodable(FileLine(name, line), encoding) from None

    def encoding_of(self, data: bytes | bytearray, name: str) -> str:
        """Returns what a mark or valid UTF-8 shows; else the encoding that was asked for; else a guess, with a notice."""
        if self.encoding:
            _refuse_unknown_encoding(self.encoding)
        if data.startswith((ZIP_SIGNATURE, OLD_WORKBOOK_SIGNATURE)):
            raise error_at(
                FileLine(name, 1), "this is a workbook or an archive, not text", "Save a table as CSV."
            )
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if data.startswith(mark):
                return encoding
        if utf16 := _unmarked_utf16(data):
            return self.encoding or utf16
        if _is_utf8(data):
            return "utf-8"
        return self.encoding or self._guess_encoding(bytes(data), name)

    def _guess_encoding(self, data: bytes, name: str) -> str:
        from maxplan.files.code_pages import KNOWN_AS, guess

        encoding = guess(b"".join(foreign_lines(data)))
        if encoding != "utf-8":
            self.notify(
                f"{name} is not UTF-8; read as {KNOWN_AS[encoding]}. If names look wrong, use {option('encoding')}."
            )
        return encoding

    def with_one_encoding(self, files: Iterable[bytes], name: str) -> "Reading":
        """Returns a reading with one encoding, guessed from all those of these files that are not Unicode."""
        others = [data for data in files if not _is_unicode(data)]
        if self.encoding or not others:
            return self
        encoding = self.encoding_of(b"\n".join(others), name)
        return self if encoding == "utf-8" else self._replace(encoding=encoding)


def foreign_lines(data: bytes) -> list[bytes]:
    """Returns the different lines that are not ASCII, up to about a megabyte."""
    lines = []
    size = 0
    for line in dict.fromkeys(line for line in data.splitlines() if not line.isascii()):
        lines.append(line + b"\n")
        size += len(line)
        if size > _MEGABYTE:
            break
    return lines


def undecodable(place: FileLine, encoding: str) -> InputError:
    """Returns the error for bytes that are not text in this encoding."""
    hint = f"Save it as UTF-8, or name its encoding with {option('encoding')}."
    return error_at(place, f"these bytes are not {encoding} text", hint)


def tidy_name(name: str) -> str:
    """Returns one spelling for a name: no outer space, and accents and Hangul composed."""
    return unicodedata.normalize("NFC", name.strip())


def folded_name(name: str) -> str:
    """Returns a name without its letter case, spaces and accents.

    >>> folded_name(" Zürich  HB") == folded_name("ZURICH HB")
    True
    """
    if name.isascii():
        return "".join(name.split()).lower()
    # Only the accents of European scripts: in Japanese, a voicing mark makes another word.
    return re.sub(r"[\s\u0300-\u036f]+", "", unicodedata.normalize("NFKD", name)).casefold()


def letters_and_digits(name: str) -> str:
    """Returns the `folded_name` with only its letters and digits."""
    return re.sub(r"[\W_]+", "", folded_name(name))


def _too_large_error(name: str, limit: int) -> InputError:
    return InputError(f"{name}: the file is larger than the limit of {limit // _MEGABYTE:,} MB")


def _refuse_unknown_encoding(encoding: str) -> None:
    try:
        b"\0\0\0\0".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{encoding} is not a known encoding. Try cp949 or cp1252.") from None


def _unmarked_utf16(data: bytes | bytearray) -> str | None:
    """Returns the kind of UTF-16 that many zero bytes show, if there are many."""
    sample = data[:_UTF16_SAMPLE]
    even_zeros = sample[::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) <= len(sample) // 8:
        return None
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def _is_unicode(data: bytes) -> bool:
    return _is_utf8(data) or b"\0" in data or data.startswith(tuple(_BYTE_ORDER_MARKS))


def _is_utf8(data: bytes | bytearray) -> bool:
    if data.isascii():
        return True
    try:
        data.decode("utf-8")
    except UnicodeError:
        return False
    return True
