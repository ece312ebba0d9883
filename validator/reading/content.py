"""From a file as it was saved to its text in UTF-8: unpacked, decoded, and with no byte-order mark."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from validator.errors import InputError
from validator.reading.limits import FREE_GROWTH, LARGEST_UNPACKED, MEBIBYTE, MOST_GROWTH

STANDARD_INPUT = Path("-")
CATALOG = "catalog-v001.xml"
_EXTENSIONS = re.compile(
    r".*\.(ttl|turtle|n3|nt|ntriples|nq|nquads|trig|rdf|rdfs|xml|owl|owx|ofn|omn|jsonld|json|shacl)"
    r"(\.(gz|bz2|xz))?",
    re.I,
)
_PACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
# Wide encodings show by a byte-order mark, or by the zeros around a first character in ASCII.
_WIDE = {
    "utf-32": re.compile(rb"\xff\xfe\0\0|\0\0\xfe\xff"),
    "utf-16": re.compile(rb"\xff\xfe|\xfe\xff"),
    "utf-16-le": re.compile(rb"[\t-~]\0[^\0]\0"),
    "utf-16-be": re.compile(rb"\0[\t-~]\0[^\0]"),
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*?\sencoding\s*=\s*[\"']([\w.:-]+)")
# A declaration that was readable as ASCII is not in a wide encoding, whatever it says.
_ALREADY_UTF8 = re.compile(r"utf-?(8|16|32).*|ucs.*|unicode", re.I)


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def files_in(paths: Iterable[Path]) -> list[Path]:
    """Lists the files, with each folder replaced by the RDF and OWL files below it."""
    files = []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        found = sorted(_files_below(path))
        if not found:
            raise InputError(f"{path}: the folder has no file with an extension of RDF or OWL")
        files += found
    return files


def _files_below(top: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}")

    seen = set()
    for folder, below, names in os.walk(top, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            below.clear()
            continue
        seen.add(real)
        below[:] = sorted(each for each in below if not each.startswith("."))
        wanted = (n for n in names if _EXTENSIONS.fullmatch(n) and n != CATALOG and n[0] != ".")
        yield from (Path(folder, name) for name in wanted)


def open_text(path: Path, largest: int | None = None) -> IO[bytes]:
    name = name_of(path)
    try:
        if path == STANDARD_INPUT:
            stream: IO[bytes] = io.BytesIO(_standard_input(is_data=largest is None))
        else:
            stream = path.open("rb")
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
    return as_text(stream, name, largest)


_read_from_standard_input: list[bytes] = []


def _standard_input(*, is_data: bool) -> bytes:
    """Reads standard input once, and keeps it, since a run may read its files again."""
    if not _read_from_standard_input:
        _read_from_standard_input.append(sys.stdin.buffer.read(-1 if is_data else FREE_GROWTH + 1))
    return _read_from_standard_input[0]


def as_text(stream: IO[bytes], name: str, largest: int | None) -> IO[bytes]:
    """Unpacks a stream and decodes it to UTF-8, within the limits on size.

    The result can seek, and is to be closed in place of the stream.
    """
    most = largest or LARGEST_UNPACKED
    try:
        if not stream.seekable() or (largest and not _size(stream)):
            stream = _replaced(stream, _chunks(stream), name, most)
        if largest and _size(stream) > largest:
            raise _too_large(name, largest)
        head = _head(stream)
        if head.startswith(b"PK\x03\x04"):
            raise InputError(f"{name}: this is a zip archive. Unpack it, and give the folder.")
        for unpack in (each for mark, each in _PACKERS.items() if head.startswith(mark)):
            limit = min(most, FREE_GROWTH + MOST_GROWTH * _size(stream))
            stream = _replaced(stream, _chunks(unpack(stream)), f"{name}, unpacked", limit)
        if encoding := _encoding(_head(stream), name):
            stream = _replaced(stream, _decoded(stream, encoding, name), name, 4 * most)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        stream.close()
        raise InputError(f"{name}: it can't be read to its end: {error}") from None
    except InputError:
        stream.close()
        raise
    stream.seek(len(codecs.BOM_UTF8) if _head(stream).startswith(codecs.BOM_UTF8) else 0)
    return stream


def _size(stream: IO[bytes]) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return size


def _head(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    head = stream.read(256)
    stream.seek(0)
    return head


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, MEBIBYTE), b"")


def _too_large(name: str, limit: int) -> InputError:
    return InputError(f"{name}: it passes the limit of {limit // MEBIBYTE:,} MiB")


def _replaced(old: IO[bytes], chunks: Iterable[bytes], name: str, limit: int) -> IO[bytes]:
    with old:
        return spooled(chunks, name, limit)


def spooled(chunks: Iterable[bytes], name: str, limit: int) -> IO[bytes]:
    file = SpooledTemporaryFile(16 * MEBIBYTE)  # noqa: SIM115
    try:
        for chunk in chunks:
            file.write(chunk)
            if file.tell() > limit:
                raise _too_large(name, limit)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return file


def _encoding(head: bytes, name: str) -> str | None:
    """Finds the encoding from a file's first bytes or its XML declaration. None for UTF-8."""
    for encoding, mark in _WIDE.items():
        if mark.match(head):
            return encoding
    declared = _DECLARED.match(head)
    if not declared or _ALREADY_UTF8.fullmatch(encoding := declared[1].decode()):
        return None
    try:
        b"<".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{name}, line 1: the encoding {encoding} is not known") from None
    return encoding


def _decoded(stream: IO[bytes], encoding: str, name: str) -> Iterator[bytes]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in _chunks(stream):
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text.encode()
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        line += before.count(b"\n")
        advice = ". Save the file as UTF-8." if encoding == "utf-8" else ""
        raise InputError(
            f"{name}, line {line}: the text is not {encoding.upper()}{advice}"
        ) from None


def require_utf8(stream: IO[bytes], name: str) -> None:
    """Raises `InputError` unless the stream is UTF-8.

    A legacy code page can't be told from another, so it is never guessed.
    """
    stream.seek(0)
    for _ in _decoded(stream, "utf-8", name):
        pass
