"""The bytes of a log: one file that grows, or a folder of them."""

import os
import re
import time
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from validator.reading.limits import LONGEST_TERM

_MARKED_BYTES = 256
_TAIL = 1 << 20
_DRAFTS = (".tmp", ".part", ".new", "~")


class Spot(NamedTuple):
    """A place in a log, with a checksum of the bytes before it."""

    name: str
    offset: int
    mark: int


class BrokenLogError(Exception):
    """The log is not as it was read, so lines may have been lost. It is now at a new start."""


class LogFiles:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name, self.offset = "", 0
        self._mark = 0
        self._file: BinaryIO | None = None
        self._names: list[str] = []
        self._listed_as: object = None

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None

    def state(self) -> object:
        """Gives what changes whenever there may be more to read. Any thread may ask."""
        stats = []
        with suppress(OSError, ValueError):
            stats += [os.fstat(self._file.fileno())] if self._file else []
        with suppress(OSError):
            stats.append(self.path.stat())
        return [(each.st_ino, each.st_size, each.st_mtime_ns) for each in stats]

    def spot(self, name: str, offset: int) -> Spot:
        start = max(offset - _MARKED_BYTES, 0)
        return Spot(name, offset, zlib.crc32(b"".join(self.between(name, start, offset))))

    def go_to(self, spot: Spot) -> bool:
        """Goes to a spot, if the log still has it."""
        try:
            self.open(spot.name)
        except FileNotFoundError:
            return False
        if self.spot(spot.name, spot.offset) != spot:
            return False
        self.offset, self._mark = spot.offset, spot.mark
        return True

    def go_near_the_end(self) -> None:
        """Goes to the start of a line in the last megabyte."""
        self._listed_as = None
        names = self._listing() if self.path.is_dir() else [""]
        self.close()
        self.name, self.offset, self._mark = "", 0, 0
        if names:
            file = self.open(names[-1])
            if (size := file.seek(0, os.SEEK_END)) > _TAIL:
                file.seek(size - _TAIL)
                file.readline(_TAIL)
                self.offset, self._mark = self.spot(self.name, file.tell())[1:]

    def lines(self) -> Iterator[bytes]:
        """Yields the new whole lines of the file at hand. `offset` is then after the last."""
        if not self._file and self.path.is_dir():
            return
        file = self._file or self.open("")
        if self.spot(self.name, self.offset).mark != self._mark:
            self.offset = self._mark = 0
            raise BrokenLogError("the log was truncated or written anew")
        file.seek(self.offset)
        try:
            while line := file.readline(LONGEST_TERM):
                is_whole = line.endswith(b"\n") or len(line) == LONGEST_TERM
                # A file's last line may have no line end.
                if not (is_whole or line.strip() in (b"TC .", b"TA .")):
                    break
                self.offset += len(line)
                yield line
        finally:
            self._mark = self.spot(self.name, self.offset).mark

    def unread(self) -> bytes:
        """Gives the start of what `lines` has left, which is a line with no end."""
        return (
            b"".join(self.between(self.name, self.offset, self.offset + 100)) if self._file else b""
        )

    def next_name(self) -> str | None:
        """Names the file that follows the one at hand, if there is one yet."""
        if not self.path.is_dir():
            # After a rotation, the store writes to the old file until it is restarted.
            with suppress(FileNotFoundError):
                new = self.path.stat()
                if (
                    self._file
                    and new.st_size
                    and new.st_ino != os.fstat(self._file.fileno()).st_ino
                ):
                    return ""
            return None
        known = self._names
        names = self._listing()
        later = bisect_right(names, _in_order(self.name), key=_in_order) if self._file else 0
        if known and names is not known and not set(known).issuperset(names[:later]):
            raise BrokenLogError("a file has appeared whose name comes before those that were read")
        if self._file and self.name in names[max(later - 1, 0) : later]:
            is_replaced = (self.path / self.name).stat().st_ino != os.fstat(
                self._file.fileno()
            ).st_ino
            if is_replaced:
                return self.name
        return names[later] if later < len(names) else None

    def between(self, name: str, start: int, end: int) -> Iterator[bytes]:
        """Yields the lines between two offsets of a file, or fewer if it has been cut."""
        with ExitStack() as opened:
            file = self._file if name == self.name else None
            file = file or opened.enter_context((self.path / name).open("rb"))
            # This drops the buffer, which may hold what the file no longer does.
            file.seek(0, os.SEEK_END)
            while start < end:
                file.seek(start)
                if not (line := file.readline(end - start)):
                    return
                start += len(line)
                yield line

    def open(self, name: str) -> BinaryIO:
        """Goes to the start of a file. A log that is no folder has one, whose name is empty."""
        file = (self.path / name).open("rb")
        self.close()
        self._file, self.name, self.offset, self._mark = file, name, 0, 0
        return file

    def _listing(self) -> list[str]:
        stat = self.path.stat()
        # A file may be added within the tick of the folder's clock, so a fresh listing is not kept.
        if self._listed_as != stat.st_mtime_ns:
            with os.scandir(self.path) as entries:
                names = [each.name for each in entries if each.is_file()]
            wanted = (e for e in names if not (e.startswith(".") or e.endswith(_DRAFTS)))
            self._names = sorted(wanted, key=_in_order)
            is_settled = time.time() - stat.st_mtime > 0.1
            self._listed_as = stat.st_mtime_ns if is_settled else None
        return self._names


def _in_order(name: str) -> list[tuple[int, str]]:
    """Orders names with their numbers by value: log.9999 comes before log.10000."""
    parts = re.findall(r"[0-9]+|[^0-9]+", name)
    return [(int(each), "") if each[0] in "0123456789" else (-1, each) for each in parts]
