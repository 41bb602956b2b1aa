"""The options that say how to read a file. Each applies to every file, unless its value begins with a file's name."""

import argparse
import glob
import os
import re
import shlex
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from fsdcore.data.reading.hints import DATE_ORDERS, DECIMALS, Hints, Role
from fsdcore.data.table import ValueKind
from fsdcore.errors import InputError, list_names

_CHOICES: dict[str, Collection[str]] = {"values": list(ValueKind), "date_order": DATE_ORDERS, "decimal": DECIMALS}
_FLAGS = {
    "values": ("", "what the numbers are"),
    "date_order": ("", "of day, month and year"),
    "decimal": ("", "the decimal mark"),
    "encoding": ("NAME", "such as cp949 or cp1252"),
    "sheet": ("NAME", "of a workbook"),
    "column": ("NAME", "which of a stock's columns to use, such as Close"),
    "header_row": ("N", "the row of names; 0 if there is none"),
    "role": ("N=ROLE", f"of column N, or of a row as in row7=ignored: {', '.join(Role)}"),
    "rename": ("OLD=NEW", "give an asset another name"),
}


def add_file_flags(add: Callable[..., object]) -> None:
    for topic, (shown, about) in _FLAGS.items():
        add(_flag(topic), action="append", default=[], metavar=shown or f"{{{','.join(_CHOICES[topic])}}}", help=about)


def expand_globs(paths: list[Path]) -> list[Path]:
    """Expand * and ? in paths, which Windows shells leave to the program."""
    found = []
    for path in paths:
        if not re.search(r"[*?]", str(path)) or path.exists():
            found.append(path)
        elif matches := sorted(glob.glob(str(path).replace("[", "[[]"))):  # noqa: PTH207 (Path.glob takes no drive)
            found += map(Path, matches)
        else:
            raise InputError(f"No file matches {path}. Check the folder and the ending.")
    return found


def hints_for(paths: list[Path], options: argparse.Namespace) -> list[Hints]:
    """Return the reading hints for each file, in the order of `paths`."""
    hints = [Hints() for _ in paths]
    for topic in _FLAGS:
        given = [_split_scope(text, paths, topic) for text in getattr(options, topic)]
        for places, value in sorted(given, key=lambda scoped: -len(scoped[0])):  # Narrower scopes override.
            _with_hint(Hints(), topic, value)  # A bad value is refused even with no file.
            for place in places:
                hints[place] = _with_hint(hints[place], topic, value)
    return hints


def quoted_flag(topic: str, value: str) -> str:
    """Return the flag with its value, quoted so that it can be pasted into a shell."""
    joint = "=" if value.startswith("-") else " "
    if os.name != "nt" and re.search(r'["$`!\\]', value):
        value = shlex.quote(value)
    elif not re.fullmatch(r"[\w%.:+-]+", value):
        value = '"' + value.replace('"', '""') + '"'
    return _flag(topic) + joint + value


def _flag(topic: str) -> str:
    return f"--{topic.replace('_', '-')}"


def _split_scope(text: str, paths: list[Path], topic: str) -> tuple[list[int], str]:
    """Split "FILE:VALUE" into the positions of the matching files and the value. Either part may contain a colon."""
    for colon in re.finditer(":", text):
        start = text[: colon.start()]
        if start.strip(".") and (
            places := [at for at, path in enumerate(paths) if start in (path.name, str(path)) or path.match(start)]
        ):
            return places, text[colon.end() :]
    if named := re.match(r"(.+\.(csv|tsv|txt|xls[xm]?|parquet)):", text, re.I):
        among = list_names(path.name for path in paths) or "none"
        raise InputError(f"{_flag(topic)} names {named[1]}, which is not among the files ({among}).")
    return list(range(len(paths))), text


def _with_hint(hints: Hints, topic: str, text: str) -> Hints:
    if topic in _CHOICES and text not in _CHOICES[topic]:
        raise InputError(f"{_flag(topic)} cannot be '{text}'. Choose from {list_names(_CHOICES[topic])}.")
    if topic == "header_row" and not re.fullmatch("[0-9]{1,9}", text):
        raise InputError(f"--header-row cannot be '{text}'. Give the row's number, or 0 if there is none.")
    if topic == "role":
        if not (found := re.fullmatch(rf"(row|column)? ?([1-9][0-9]{{0,8}})=({'|'.join(Role)})", text.lower())):
            raise InputError(
                f"--role {text} cannot be read. Write it as 3=price or row7=ignored; the roles are {list_names(Role)}."
            )
        return (hints.with_row if found[1] == "row" else hints.with_column)(int(found[2]) - 1, Role(found[3]))
    if topic == "rename":
        old, _, new = (part.strip() for part in text.rpartition("="))
        if not (old and new):
            raise InputError(f"--rename {text} cannot be read. Write it as OLD=NEW.")
        return replace(hints, names={**hints.names, old: new})
    return hints.answering(topic, ValueKind(text) if topic == "values" else text)
