"""From a path to text: standard input, gzip, encodings and line ends, with limits on size."""

import codecs
import os
import re
import stat
import sys
import unicodedata
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from attrs import frozen

LARGEST_FILE = 2**32  # bytes, once expanded
FREELY_EXPANDED = 2**28  # beyond this many bytes, a compressed file may grow only by the next factor
LARGEST_EXPANSION = 100
_CHUNK = 2**20
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|\xc3[\x80-\xbf]")  # a word of another script, or an accent in UTF-8


class FileFormatError(ValueError):
    """A file cannot be read. The message names the file, the line if there is one, and the cause."""


@frozen
class Source:
    name: str
    text: str  # lines end in "\n"
    workbook: bytes | None = None  # in place of text
    sheet: str | None = None  # if the path named one

    def error(self, cause: str, line: int | None = None) -> FileFormatError:
        return _error(self.name, cause, line)

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, stripped, with their numbers."""
        start = number = 0
        while start < len(self.text):
            end = self.text.find("\n", start + 4096)
            end = len(self.text) if end < 0 else end
            for line in self.text[start:end].split("\n"):
                number += 1
                if line := line.strip():
                    yield number, line
            start = end + 1


def _error(name: str, cause: str, line: int | None = None) -> FileFormatError:
    return FileFormatError(f"{name}: {cause}" if line is None else f"{name}, line {line}: {cause}")


def load(path: str | os.PathLike[str], encoding: str | None = None) -> Source:
    """``FILE:SHEET`` is a sheet of a workbook, unless there is a file of that name."""
    name, sheet = os.fspath(path), None
    if not os.path.exists(name) and os.path.isfile(name.rpartition(":")[0]):
        name, _, sheet = name.rpartition(":")
    if name == "-":
        name, data = "standard input", _contents("standard input", sys.stdin.buffer)
    else:
        with open(name, "rb") as stream:
            data = _contents(name, stream)
    if data.startswith(b"PK\x03\x04"):
        return Source(name, "", data, sheet)
    if sheet is not None:
        raise _error(name, f"this is no xlsx workbook, so it has no sheet {sheet!r}")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise _error(name, "this is an old or encrypted Excel file; save it as xlsx or CSV")
    text = _decoded(name, data, encoding)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise _error(name, "this is not a text file", text.count("\n", 0, text.index("\0")) + 1)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if not text or text.isspace():
        raise _error(name, "the file is empty")
    return Source(name, text if text.isascii() else unicodedata.normalize("NFC", text))


def check_expansion(name: str, packed: int, expanded: int) -> None:
    if expanded > LARGEST_FILE:
        raise _error(name, f"the limit is {LARGEST_FILE >> 30} GiB of text")
    if expanded > max(FREELY_EXPANDED, LARGEST_EXPANSION * packed):
        raise _error(
            name,
            f"it expands to more than {FREELY_EXPANDED >> 20} MiB and {LARGEST_EXPANSION} times its size; "
            "if that is intended, decompress it first",
        )


def _size_of(stream: BinaryIO) -> int:
    """Of a regular file; 0 for anything else."""
    try:
        status = os.fstat(stream.fileno())
    except OSError:
        return 0
    return status.st_size if stat.S_ISREG(status.st_mode) else 0


def _contents(name: str, stream: BinaryIO) -> bytes:
    chunks = [stream.read(_CHUNK)]
    size = _size_of(stream)
    check_expansion(name, size, size)

    def remembered() -> Iterator[bytes]:
        yield chunks[0]
        while chunk := stream.read(_CHUNK):
            chunks.append(chunk)
            check_expansion(name, len(chunks) * _CHUNK, len(chunks) * _CHUNK)
            yield chunk

    if not chunks[0].startswith(b"\x1f\x8b"):
        if chunks[0].count(0) == _CHUNK:
            raise _error(name, "this is not a text file")
        if size > _CHUNK:  # a plain file is read again in one piece, which saves joining its chunks
            stream.seek(-len(chunks[0]), os.SEEK_CUR)
            return stream.read()
        return b"".join(remembered())
    size = 0
    for piece in _expanded(name, remembered()):  # measured before any of it is kept
        size += len(piece)
        check_expansion(name, len(chunks[-1]) + (len(chunks) - 1) * _CHUNK, size)
    return b"".join(_expanded(name, iter(chunks)))


def _expanded(name: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
    member = zlib.decompressobj(wbits=31)
    try:
        for rest in chunks:
            while rest.strip(b"\0") if member.eof else rest:
                if member.eof:
                    member = zlib.decompressobj(wbits=31)
                yield member.decompress(rest, _CHUNK)
                rest = member.unused_data if member.eof else member.unconsumed_tail
        yield member.flush()
    except zlib.error as error:
        raise _error(name, f"the gzip data is damaged ({error})") from None
    if not member.eof:
        raise _error(name, "the gzip data is truncated")


def _decoded(name: str, data: bytes, encoding: str | None) -> str:
    for candidate in [encoding] if encoding else _likely_encodings(data):
        try:
            return data.decode(candidate)
        except LookupError:
            raise ValueError(f"there is no encoding called {candidate!r}") from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
    raise _error(name, f"this is not {encoding or 'UTF-8, UTF-16 or Windows-1252'} text; see --encoding", line)


def _likely_encodings(data: bytes) -> list[str]:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if data.startswith(codecs.BOM_UTF8):
        return ["utf-8"]
    even, odd = data[:400:2], data[1:400:2]
    if 2 * max(even.count(0), odd.count(0)) > len(even):  # UTF-16 without its mark
        return ["utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"]
    return ["utf-8"] if data.isascii() or _NOT_WESTERN.search(data) else ["utf-8", "cp1252"]
