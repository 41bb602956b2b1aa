"""Renews the packages that age, in the Python that is running, however that was installed."""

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

AGEING = ("yfinance", "CurrencyConverter")  # Yahoo turns old versions away, and the rates end at a release.


def upgrade_command() -> str:
    """To type in any folder. With run.py or uvx, neither `fsd` nor the right `pip` is on the path."""
    return f"{as_program(sys.executable, windows=os.name == 'nt')} -m fsdcore upgrade"


def as_program(path: str, *, windows: bool) -> str:
    if not windows:
        return shlex.quote(path)
    # PowerShell takes a command that starts with a quote for text, so only single folders are quoted.
    drive, *parts = PureWindowsPath(path).parts
    return drive + "\\".join(part if re.fullmatch(r"[\w.-]+", part) else f'"{part}"' for part in parts)


def upgrade(packages: Sequence[str] = AGEING) -> list[str]:
    """Says what became of each. What they depend on changes only if it must."""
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
    if uv := shutil.which("uv"):  # Its environments have no pip.
        return [uv, "pip", "install", "--python", sys.executable, *(f"--upgrade-package={name}" for name in packages)]
    if pip := shutil.which("pip") or shutil.which("pip3"):
        return [pip, "--python", sys.executable, "install", "--upgrade"]
    raise InputError("This Python has no pip, and neither uv nor pip is on the path. Install one, and run this again.")


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "none"
