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
UNTESTED = (
    f"The tested versions could not be installed for {VERSION}, so the newest that fit it are used. If anything fails,"
    " run this with Python 3.11, 3.12 or 3.13."
)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        sys.exit("Python 3.11 or newer is needed. Get it from python.org and run this again.")
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        sys.exit(__doc__)
    requirement, arguments = COMMANDS[sys.argv[1]]
    if not install(requirement):
        print(UNTESTED, file=sys.stderr)
    process = subprocess.Popen([str(PYTHON), *arguments, *sys.argv[2:]], cwd=ROOT)
    try:
        return process.wait()
    except KeyboardInterrupt:  # The child got the same Ctrl-C; let it finish.
        return process.wait()


def install(requirement: str) -> bool:
    """Whether the versions are the tested ones. Does nothing if Python and the dependencies are as they were."""
    listed = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "constraints.txt", "pyproject.toml"))
    wanted = hashlib.sha256(listed + bytes(ROOT) + sys.version.encode()).hexdigest()
    stamp = ENVIRONMENT / ("installed-for-app" if requirement == "." else "installed-for-test")
    done = stamp.read_text().split() if PYTHON.exists() and stamp.exists() else []
    if done[:1] == [wanted]:
        return "untested" not in done
    print("Installing into .venv. The first time, this takes a few minutes.", file=sys.stderr)
    make_environment()
    tested = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    for pins in (tested, [pin for pin in tested if pin.startswith(PAGES_NEED)], []):
        run = pip_install(requirement, pins)
        if run.returncode == 0:
            stamp.write_text(wanted if pins is tested else f"{wanted} untested")
            return pins is tested
        if pins is tested:
            print("The tested versions could not be installed. Trying the newest that fit.", file=sys.stderr)
    sys.exit(
        f"{run.stdout}\nInstalling failed; pip's message is above. Check the connection and run this again. If a package"
        f" has no wheel for {VERSION} yet, run this with Python 3.11, 3.12 or 3.13, and .venv is made anew."
    )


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


def pip_install(requirement: str, pins: "list[str]") -> "subprocess.CompletedProcess[str]":
    """Wheels only: compiling SciPy takes an hour, and tools that few have."""
    (ENVIRONMENT / "pins.txt").write_text("\n".join(pins), encoding="utf-8")
    pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check", "install", "--quiet", "--only-binary", ":all:"]
    command = [*pip, "--constraint", ".venv/pins.txt", "--editable", requirement]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
