"""Installing and upgrading, with the real pip and uv, and a folder of tiny packages in place of PyPI."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
import venv
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from uv import find_uv_bin

import fsdcore
from fsdcore import InputError, installation
from tests.truth import ROOT


def packages(name):
    lines = (ROOT / name).read_text(encoding="utf-8").lower().replace("_", "-")
    return dict(re.findall(r"^([a-z0-9][a-z0-9.-]*)(==|>=)", lines, re.M))


def test_every_requirement_has_a_tested_version_unless_it_ages():
    pinned = packages("constraints.txt")
    assert set(pinned.values()) == {"=="}
    assert set(packages("requirements.txt")) - set(pinned) == {name.lower() for name in installation.AGEING}


def test_the_package_and_the_citation_have_the_librarys_version():
    assert WheelBuilder(str(ROOT)).metadata.version == fsdcore.__version__
    assert f"version: {fsdcore.__version__}" in (ROOT / "CITATION.cff").read_text(encoding="utf-8").splitlines()


def test_an_editable_install_reads_the_same_in_every_encoding(tmp_path):
    folder, site = tmp_path / "홍길동's 폴더", tmp_path / "site"
    for name in (
        "fsdcore/__init__.py",
        "fsdcore/version.py",
        "app.py",
        "pages/find.py",
        ".streamlit/config.toml",
        "README.md",
    ):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("__version__ = '1.0'\nfound = 'here'")
    for name in ("pyproject.toml", "requirements.txt", "hatch_build.py"):
        shutil.copy(ROOT / name, folder)
    zipfile.ZipFile(next(WheelBuilder(str(folder)).build(versions=["editable"]))).extractall(site)
    assert [path.read_bytes().isascii() for path in site.glob("*.pth")] == [True]
    code = "import site, sys; site.addsitedir(sys.argv[1]); import fsdcore; print(fsdcore.found)"
    assert subprocess.check_output([sys.executable, "-I", "-S", "-c", code, site], text=True).strip() == "here"


def wheel(folder, name, version, needs=(), files=()):
    path, about = folder / f"{name}-{version}-py3-none-any.whl", f"{name}-{version}.dist-info"
    contents = dict(files) | {
        f"{about}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        + "".join(f"Requires-Dist: {need}\n" for need in needs),
        f"{about}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for inner, text in contents.items():
            archive.writestr(inner, text)
        archive.writestr(f"{about}/RECORD", "".join(f"{inner},,\n" for inner in [*contents, f"{about}/RECORD"]))
    return path


@pytest.fixture
def index(tmp_path, monkeypatch):
    (folder := tmp_path / "index").mkdir()
    settings = {"PIP_NO_INDEX": 1, "PIP_CONFIG_FILE": os.devnull, "UV_OFFLINE": 1, "UV_CACHE_DIR": tmp_path / "cache"}
    for name, value in (settings | dict.fromkeys(["PIP_FIND_LINKS", "UV_FIND_LINKS"], folder.as_uri())).items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    return folder


BACKEND = """import os, shutil
def build_editable(folder, *_, **__):
    return os.path.basename(shutil.copy("fsdcore-1-py3-none-any.whl", folder))
"""
SHOW = "from importlib.metadata import version; print(version('scipy'), version('streamlit'))"


def test_run_py_takes_the_wheels_that_fit_and_follows_the_python(tmp_path, index):
    (project := tmp_path / "project").mkdir()
    shutil.copy(ROOT / "run.py", project)
    wheel(project, "fsdcore", 1, ["scipy", "streamlit", "skfolio"], {"fsdcore.py": SHOW})
    for name, text in {
        "pyproject.toml": '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]',
        "backend.py": BACKEND,
        "requirements.txt": "scipy  # A remark.\nstreamlit\nskfolio\n",
        "constraints.txt": "scipy==1\nstreamlit==1\n",
    }.items():
        (project / name).write_text(text)
    for name, version in (("scipy", 2), ("streamlit", 1), ("streamlit", 2)):
        wheel(index, name, version)
    wheel(index, "skfolio", 1, ["solver"])
    for version in (1, 3):
        with tarfile.open(index / f"scipy-{version}.tar.gz", "w:gz") as source:
            source.add(project / "requirements.txt", f"scipy-{version}/setup.py")

    def start(before=""):
        code = f"import runpy, sys; {before}sys.argv[1:] = ['app']; runpy.run_path('run.py', run_name='__main__')"
        run = subprocess.run([sys.executable, "-c", code], cwd=project, capture_output=True, text=True)
        return run.stdout.split(), "Installing into" in run.stderr, re.findall("fit it are|no solver", run.stderr)

    assert start() == (["2", "1"], True, ["fit it are", "no solver"])
    assert start() == (["2", "1"], False, ["fit it are", "no solver"])
    assert (project / ".venv" / "bin" / "python").is_symlink() == (os.name != "nt")
    wheel(index, "solver", 1)
    (project / "requirements.txt").write_text("")
    assert start() == (["2", "1"], True, ["fit it are"])
    wheel(index, "scipy", 1)
    (left := project / ".venv" / "left").touch()
    assert start("sys.version += ' another'; ") == (["1", "1"], True, [])
    assert not left.exists()


@pytest.mark.parametrize("installer", ["pip", "uv"])
def test_upgrading_reaches_the_running_python(tmp_path, index, monkeypatch, installer):
    venv.create(home := tmp_path / "env", with_pip=installer == "pip")
    monkeypatch.syspath_prepend(next(home.rglob("site-packages")))
    monkeypatch.setattr(
        sys, "executable", shutil.which("python", path=home / ("Scripts" if os.name == "nt" else "bin"))
    )
    monkeypatch.setattr("importlib.util.find_spec", lambda _: installer == "pip")
    monkeypatch.setenv("PATH", str(Path(find_uv_bin()).parent))
    with pytest.raises(InputError, match="Upgrading failed"):
        installation.upgrade(["rates"])
    wheel(index, "rates", 1)
    installation.upgrade(["rates"])
    assert installation.upgrade(["rates"]) == ["rates stays at 1: no newer version was found."]
    wheel(index, "rates", 2)
    assert installation.upgrade(["rates"]) == ["rates went from 1 to 2."]


def test_the_advice_names_the_running_python():
    command = shlex.split(installation.upgrade_command(), posix=os.name != "nt")
    assert "Renew yfinance" in subprocess.check_output([*command, "--help"], cwd=ROOT, text=True)
    assert shlex.split(installation.quote_program("/a b/it's/python", windows=False)) == ["/a b/it's/python"]
    windows = installation.quote_program(r"C:\Users\홍 길동\.venv\python.exe", windows=True)
    assert windows == r'C:\Users\"홍 길동"\.venv\python.exe'
