import subprocess
import sys

import pytest

from tests.truth import ROOT

SOLVE_BESIDE_A_LIBRARY = r"""
import ctypes, os, shutil, sys
import numpy.linalg._umath_linalg as library
import fsdcore
ctypes.CDLL(shutil.copy(library.__file__, os.path.join(sys.argv[1], os.fsdecode(b"\xc8\xab.so"))))
print(fsdcore.solve(fsdcore.Problem([[0.0, 0.1], [0.1, 0.0]], [0.0, 0.0])).status.value)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has paths that are not Unicode")
def test_a_library_in_a_folder_named_in_cp949_stops_no_search(tmp_path):
    command = [sys.executable, "-c", SOLVE_BESIDE_A_LIBRARY, tmp_path]
    assert subprocess.check_output(command, cwd=ROOT, text=True).strip() == "optimal"
