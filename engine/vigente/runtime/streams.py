"""Wrappers for stdout and stderr, through which all of a command's output passes."""

import errno
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import TextIO, cast


def printable(text: str) -> str:
    r"""Replace control and invisible characters with `?`, except newlines, tabs and spaces.

    >>> printable("art. 1\x1b[2J")
    'art. 1?[2J'
    """
    return "".join(
        c if c.isprintable() or c in "\n\t" or unicodedata.category(c) == "Zs" else "?" for c in text
    )


class SafeStream(io.TextIOBase):
    """A stream that escapes control characters, and records a write error in `failure` without raising.

    Later output is discarded, so a command keeps its exit status even if its reader has gone.
    """

    def __init__(self, stream: TextIO | None) -> None:
        self.failure: OSError | None = None
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")

    def write(self, text: str) -> int:
        with self._recording_failure():
            self._open().write(printable(text))
        return len(text)

    def write_data(self, data: bytes) -> None:
        """Write UTF-8 unchanged to a file or a pipe, or escaped to a terminal."""
        if self.isatty():
            self.write(data.decode())
            return
        with self._recording_failure():
            self._open().flush()
            # Unbuffered, a stream may take only a part, and report the failure on the next write.
            while data:
                data = data[self._open().buffer.write(data) :]

    def return_to_line_start(self) -> None:
        with self._recording_failure():
            self._open().write("\r")
            self._open().flush()

    def flush(self) -> None:
        if self._stream and not self._stream.closed:
            with self._recording_failure():
                self._stream.flush()

    def isatty(self) -> bool:
        return bool(self._stream and self._stream.isatty())

    def _open(self) -> TextIO:
        if self._stream is None:
            raise OSError(errno.EBADF, "it is closed")
        return self._stream

    @contextmanager
    def _recording_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as fault:
            self.failure = self.failure or fault
            # Python flushes once more as it exits, and would fail with a status of its own.
            with suppress(OSError), Path(os.devnull).open("wb") as devnull:
                os.dup2(devnull.fileno(), self._open().fileno())


@contextmanager
def safe_streams() -> Iterator[None]:
    out, err = SafeStream(sys.stdout), SafeStream(sys.stderr)
    with redirect_stdout(cast(TextIO, out)), redirect_stderr(cast(TextIO, err)):
        try:
            yield
        finally:
            out.flush()
            err.flush()


def stdout() -> SafeStream:
    return cast(SafeStream, sys.stdout)


def stderr() -> SafeStream:
    return cast(SafeStream, sys.stderr)
