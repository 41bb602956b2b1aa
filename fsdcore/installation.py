"""Upgrading the packages that go out of date, in the running Python, however that was installed."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib import invalidate_caches, metadata
from pathlib import PureWindowsPath

from fsdcore.errors import InputError

# Yahoo rejects old versions of yfinance, and CurrencyConverter's exchange rates end on the date of its release.
AGEING = ("yfinance", "CurrencyConverter")


def upgrade_command() -> str:
    """Return a command that works in any folder. With run.py or uvx, `fsd` and the right `pip` are not on the path."""
    return f"{quote_program(sys.executable, windows=os.name == 'nt')} -m fsdcore upgrade"


def quote_program(path: str, *, windows: bool) -> str:
    """Quote the path of a program so that a shell runs it."""
    if not windows:
        return shlex.quote(path)
    # PowerShell takes a command that starts with a quote for text, so only single folders are quoted.
    drive, *parts = PureWindowsPath(path).parts
    return drive + "\\".join(part if re.fullmatch(r"[\w.-]+", part) else f'"{part}"' for part in parts)


def upgrade(packages: Sequence[str] = AGEING) -> list[str]:
    """Upgrade the packages, and return a sentence about each. Their dependencies change only if they must."""
    before = [_version(name) for name in packages]
    if subprocess.run([*_installer(packages), "--quiet", "--only-binary", ":all:", *packages]).returncode:
        raise InputError(
            "Upgrading failed; the installer's message is above. Close the dashboard, check the connection, and run"
            " this again."
        )
    invalidate_caches()
    return [
        f"{name} stays at {old}: no newer version was found." if old == new else f"{name} went from {old} to {new}."
        for name, old, new in zip(packages, before, map(_version, packages), strict=True)
    ]


def _installer(packages: Sequence[str]) -> list[str]:
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-m", "pip", "--disable-pip-version-check", "install", "--upgrade"]
    if uv := shutil.which("uv"):  # The environments that uv makes have no pip.
        return [uv, "pip", "install", "--python", sys.executable, *(f"--upgrade-package={name}" for name in packages)]
    if pip := shutil.which("pip") or shutil.which("pip3"):
        return [pip, "--python", sys.executable, "install", "--upgrade"]
    raise InputError("This Python has no pip, and neither uv nor pip is on the path. Install one, and run this again.")


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "none"
