"""Open the dashboard or run the tests, in a virtual environment that this script makes and keeps.

python run.py app [--port N] [--no-browser]
python run.py test [pytest's arguments]
python run.py upgrade
"""

# An old Python must get as far as the message that asks for a newer one, so the syntax stays plain.
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# What each command installs, and what it then runs.
COMMANDS = {
    "app": (".", ["-m", "fsdcore", "app"]),
    "test": (".[test]", ["-m", "pytest"]),
    "upgrade": (".", ["-m", "fsdcore", "upgrade"]),
}
# The pages rely on the internals of these packages, which have wheels for any Python, so they are unpinned last.
LAST_TO_UNPIN = ("streamlit==", "plotly==")
VERSION = "Python {}.{}".format(*sys.version_info)
TRY_ANOTHER_PYTHON = "run this with Python 3.11, 3.12 or 3.13"
# These packages, or their dependencies, get wheels for a new Python late. The app needs only skfolio's sample data.
OPTIONAL = ("orjson", "skfolio")
UNTESTED = f"The tested versions could not be installed for {VERSION}, so the newest that fit it are used."
NOTICES = {
    "tested": "",
    "untested": f"{UNTESTED} If anything fails, {TRY_ANOTHER_PYTHON}.\n",
    "partial": f"{UNTESTED} It has no solver for skfolio yet, so a backtest lacks its three classic rivals, and"
    f" DominanceOptimizer cannot be used. For those, or if anything fails, {TRY_ANOTHER_PYTHON}.\n",
}


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        sys.exit("Python 3.11 or newer is needed. Get it from python.org and run this again.")
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        sys.exit(__doc__)
    requirement, arguments = COMMANDS[sys.argv[1]]
    sys.stderr.write(NOTICES[install(requirement)])
    process = subprocess.Popen([str(PYTHON), *arguments, *sys.argv[2:]], cwd=ROOT)
    try:
        return process.wait()
    except KeyboardInterrupt:  # The child got the same Ctrl-C; let it finish.
        return process.wait()


def install(requirement: str) -> str:
    """Install the dependencies, unless neither they nor Python have changed, and return a key of NOTICES."""
    listed = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "constraints.txt", "pyproject.toml"))
    wanted = hashlib.sha256(listed + bytes(ROOT) + sys.version.encode()).hexdigest()
    stamp = ENVIRONMENT / ("installed-for-app" if requirement == "." else "installed-for-test")
    done, _, kind = (stamp.read_text() if PYTHON.exists() and stamp.exists() else "").partition(" ")
    if done == wanted and kind in NOTICES:
        return kind
    print("Installing into .venv. The first time, this takes a few minutes.", file=sys.stderr)
    make_environment()
    kind = install_what_fits(requirement)
    stamp.write_text(f"{wanted} {kind}")
    return kind


def install_what_fits(requirement: str) -> str:
    """Try the tested versions, then the newest versions, and then the newest without the optional packages."""
    tested = lines_of("constraints.txt")
    if not pip_failure(tested, "--editable", requirement):
        return "tested"
    print("The tested versions could not be installed. Trying the newest that fit.", file=sys.stderr)
    needed = [line for line in lines_of("requirements.txt") if not line.startswith(OPTIONAL)]
    for pins in ([pin for pin in tested if pin.startswith(LAST_TO_UNPIN)], []):
        failure = pip_failure(pins, "--editable", requirement)
        if not failure:
            return "untested"
        if requirement == ".":
            failure = pip_failure(pins, *needed) or pip_failure(pins, "--no-deps", "skfolio", "--editable", ".")
            if not failure:
                return "partial"
    sys.exit(
        f"{failure}\nInstalling failed; pip's message is above. Check the connection and run this again. If a package"
        f" has no wheel for {VERSION} yet, {TRY_ANOTHER_PYTHON}, and .venv is made anew."
    )


def lines_of(name: str) -> "list[str]":
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    return list(filter(None, (line.partition("#")[0].strip() for line in lines)))


def make_environment() -> None:
    """Create the virtual environment, unless there is already a working one for this exact Python."""
    if PYTHON.exists():
        asked = subprocess.run([str(PYTHON), "-c", "import pip, sys; print(sys.version)"], capture_output=True)
        if asked.stdout.split() == sys.version.encode().split():
            return
    try:
        # `python -m venv` links to the interpreter in the same way, because some builds do not run when copied.
        venv.create(ENVIRONMENT, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            "The environment could not be made. Close whatever runs from .venv. On Debian or Ubuntu, install"
            " python3-venv."
        )


def pip_failure(pins: "list[str]", *arguments: str) -> str:
    """Run pip, and return its output if it fails. Only wheels are used, because few users can compile SciPy."""
    (ENVIRONMENT / "pins.txt").write_text("\n".join(pins), encoding="utf-8")
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check", "install", "--quiet", "--only-binary", ":all:"]
    command = [*pip, "--constraint", ".venv/pins.txt", *arguments]
    run = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")
    return (run.stdout or f"pip ended with code {run.returncode}.") if run.returncode else ""


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
