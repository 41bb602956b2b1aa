"""Files that a command writes."""

from collections.abc import Iterable
from pathlib import Path

from fsdcore.errors import InputError


def require_writable(paths: Iterable[Path | None], inputs: Iterable[Path] = ()) -> None:
    """Before the work, so that none is lost."""
    taken = {path.resolve() for path in inputs}
    for path in filter(None, paths):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path} cannot be written. Name a file in a folder that exists.")
        if path.resolve() in taken:
            raise InputError(f"{path} is already in use in this command, and would be overwritten. Name another file.")
        taken.add(path.resolve())


def misnamed_report(path: Path) -> list[str]:
    """A warning if the name leads to a program that cannot open it. Released commands wrote it, so none refuses."""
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
