"""Checking and writing the files that the command and the library produce."""

from collections.abc import Iterable
from pathlib import Path

from fsdcore.errors import InputError


def require_writable(paths: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that is a folder, lies in no folder, or would overwrite an input or another output.

    Call this before a long computation, so that a mistyped path does not waste it.
    """
    taken = {path.resolve() for path in inputs}
    for path in filter(None, paths):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
        if path.resolve() in taken:
            raise InputError(f"{path} is already in use in this command, and would be overwritten. Name another file.")
        taken.add(path.resolve())


def report_extension_warnings(path: Path) -> list[str]:
    """Warn if an HTML report has the extension of another format. Earlier releases allowed that, so it is no error."""
    if path.suffix.lower() not in (".pdf", ".doc", ".docx", ".xlsx", ".csv", ".png"):
        return []
    return [
        f"The report is a web page, whatever it is called. Rename {path.name} to {path.stem}.html and open it in a"
        " browser, which can save it as PDF."
    ]


def write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another file.") from None
