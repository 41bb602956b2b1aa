import os
import signal
import subprocess
import sys
import time

import loky
import psutil
import pytest

from tests.truth import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="It signals a process group, as a terminal does.")
SOLVE, BACKTEST = "solve --sample us --last 260 --effort thorough", "backtest --sample us --workers 2"
# A test run in the background ignores SIGINT, and the command would inherit that.
AS_FROM_A_TERMINAL = (
    "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
    " from fsdcore.cli import main; raise SystemExit(main())"
)


def importing(process):
    return process.memory_info().rss > 35e6


def starting_a_worker(process):
    return any("popen_loky" in " ".join(child.cmdline()) for child in process.children()) or loky.cpu_count() < 2


@pytest.mark.parametrize(
    ("line", "moment"), [(SOLVE, importing), (SOLVE, starting_a_worker), (BACKTEST, starting_a_worker)]
)
def test_ctrl_c_prints_no_traceback(line, moment):
    command = [sys.executable, "-c", AS_FROM_A_TERMINAL]
    with psutil.Popen(
        [*command, *line.split()], cwd=ROOT, process_group=0, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        while not moment(process):
            time.sleep(0.01)
        time.sleep(0.1)
        os.killpg(process.pid, signal.SIGINT)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
        assert process.returncode in (0, 130)
