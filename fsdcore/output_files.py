"""Checking and writing the files that the command and the library produce."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fsdcore.errors import InputError

_TRIAL_BYTES = 8_192  # A full disk may still take an empty file, or one small enough to fit in the folder's own entry.


def require_writable(paths: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that would overwrite an input or another output.

    Call this before a long computation, so that a mistyped path, a locked file or a full disk does not waste it.
    """
    taken = {os.path.realpath(path) for path in inputs}
    for path in filter(None, paths):
        with _explaining_failure(path):
            if path.is_dir() or not path.parent.is_dir():
                raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
            if (target := os.path.realpath(path)) in taken:
                raise InputError(
                    f"{path} is already in use in this command, and would be overwritten. Name another file."
                )
            taken.add(target)
            if not _is_stream(path):
                with _draft(Path(target), bytes(_TRIAL_BYTES)):
                    pass


def report_extension_warnings(path: Path) -> list[str]:
    """Warn if an HTML report has the extension of another format. Earlier releases allowed that, so it is no error."""
    if path.suffix.lower() not in (".pdf", ".doc", ".docx", ".xlsx", ".csv", ".png"):
        return []
    return [
        f"The report is a web page, whatever it is called. Rename {path.name} to {path.stem}.html and open it in a"
        " browser, which can save it as PDF."
    ]


def write(path: Path, content: bytes) -> None:
    """Write a file beside its target and rename it, so that a failure leaves any earlier file as it was."""
    with _explaining_failure(path):
        if _is_stream(path):
            path.write_bytes(content)
            return
        target = Path(os.path.realpath(path))  # A symbolic link must remain one.
        with _draft(target, content) as draft:
            draft.replace(target)


def _is_stream(path: Path) -> bool:
    """Return whether the path is a pipe or a device, such as /dev/stdout, which a renamed file must not replace."""
    return path.exists() and not path.is_file()


@contextmanager
def _draft(target: Path, content: bytes) -> Iterator[Path]:
    """Yield a file beside the target, with the content and the target's permissions. It is deleted unless renamed."""
    if exists := target.exists():
        target.open("ab").close()  # Renaming would replace even a file that is read-only.
    draft = target.with_name(f".fsd-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            if exists:
                with suppress(OSError):  # Some file systems have no permissions.
                    shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Choose another file."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            remedy = "Free some space, or choose a file on another disk."
        elif isinstance(error, PermissionError):
            remedy = "Close it if it is open in another program, or choose a file in a folder that you may write to."
        kept = " The earlier file is unchanged." if os.path.isfile(path) else ""  # noqa: PTH113 (Path.is_file can raise)
        raise InputError(f"{path} cannot be written: {error.strerror or error}.{kept} {remedy}") from None
