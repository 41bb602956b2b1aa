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
# The pages lean on their internals, and they have wheels for any Python, so their versions are the last to give way.
PAGES_NEED = ("streamlit==", "plotly==")
VERSION = "Python {}.{}".format(*sys.version_info)
ANOTHER = "run this with Python 3.11, 3.12 or 3.13"
# These are slow to get wheels for a new Python, or what they need is. The app can do without, given skfolio's samples.
LATE = ("orjson", "skfolio")
UNTESTED = f"The tested versions could not be installed for {VERSION}, so the newest that fit it are used."
NOTICES = {
    "tested": "",
    "untested": f"{UNTESTED} If anything fails, {ANOTHER}.\n",
    "partial": f"{UNTESTED} It has no solver for skfolio yet, so a backtest lacks its three classic rivals, and"
    f" DominanceOptimizer cannot be used. For those, or if anything fails, {ANOTHER}.\n",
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
    """Returns a key of NOTICES. Does nothing if Python and the dependencies are as they were."""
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
    tested = lines_of("constraints.txt")
    if not pip_failure(tested, "--editable", requirement):
        return "tested"
    print("The tested versions could not be installed. Trying the newest that fit.", file=sys.stderr)
    needed = [line for line in lines_of("requirements.txt") if not line.startswith(LATE)]
    for pins in ([pin for pin in tested if pin.startswith(PAGES_NEED)], []):
        failure = pip_failure(pins, "--editable", requirement)
        if not failure:
            return "untested"
        if requirement == ".":
            failure = pip_failure(pins, *needed) or pip_failure(pins, "--no-deps", "skfolio", "--editable", ".")
            if not failure:
                return "partial"
    sys.exit(
        f"{failure}\nInstalling failed; pip's message is above. Check the connection and run this again. If a package"
        f" has no wheel for {VERSION} yet, {ANOTHER}, and .venv is made anew."
    )


def lines_of(name: str) -> "list[str]":
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    return list(filter(None, (line.partition("#")[0].strip() for line in lines)))


def make_environment() -> None:
    """Anew, unless there is a working one of this very Python."""
    if PYTHON.exists():
        asked = subprocess.run([str(PYTHON), "-c", "import pip, sys; print(sys.version)"], capture_output=True)
        if asked.stdout.split() == sys.version.encode().split():
            return
    try:
        venv.create(ENVIRONMENT, with_pip=True, clear=True)
    except (OSError, subprocess.CalledProcessError):
        sys.exit(
            "The environment could not be made. Close whatever runs from .venv. On Debian or Ubuntu, install"
            " python3-venv."
        )


def pip_failure(pins: "list[str]", *arguments: str) -> str:
    """Installs, and returns pip's message if that fails. Wheels only: compiling SciPy needs tools that few have."""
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
