"""Standard output that may fail, on a full disk or a closed pipe, without costing the command its files."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TextIO

from fsdcore.errors import InputError


class _DeferringOutput(io.TextIOBase):
    """Passes text on to a stream until that fails. It then keeps the error, and discards the rest."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        if self.error is None:
            with self._keeping_error():
                self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._keeping_error():
            self._stream.flush()

    def close(self) -> None:
        """Leave the stream alone, since it may be gone by the time that this object is collected."""

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()

    @contextmanager
    def _keeping_error(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.error = self.error or error
            discard_output(self._stream)


@contextmanager
def checked_stdout() -> Iterator[None]:
    """Let the command finish even if standard output fails, and then raise InputError.

    A closed pipe is no error, because it means that a reader such as `head` has seen enough.
    """
    if sys.stdout is None:
        raise InputError("Standard output is closed, so nothing can be printed. Send it to a file instead.")
    output = _DeferringOutput(sys.stdout)
    try:
        with redirect_stdout(output):
            yield
    except SystemExit as leaving:  # This is how --help and --version end.
        if leaving.code:
            raise
        _require_printed(output)
        raise
    finally:
        output.flush()
    _require_printed(output)


def _require_printed(output: _DeferringOutput) -> None:
    output.flush()
    if output.error is not None and not isinstance(output.error, BrokenPipeError):
        raise InputError(
            f"Standard output cannot be written: {output.error.strerror}. What was printed is incomplete, so free some"
            " space or send it elsewhere."
        ) from None


def discard_output(stream: TextIO) -> None:
    """Point a failed stream at the null device, or Python would report the failure again as it exits."""
    with suppress(OSError), open(os.devnull, "wb") as null:  # noqa: PTH123 (on Windows the name is not a path)
        os.dup2(null.fileno(), stream.fileno())
