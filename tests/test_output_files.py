"""A failed write must leave the earlier file as it was, and be told in one line."""

import errno
import io
import os
import stat
import sys
from pathlib import Path

import pytest

from fsdcore import InputError, output_files
from fsdcore.analysis.file.load import open_path
from fsdcore.cli import main
from fsdcore.cli.terminal import run_with_progress
from fsdcore.workers.runner import Step

SOLVE = ["solve", "--sample", "table1", "--order", "2", "--no-trust"]
FULL = OSError(errno.ENOSPC, "No space left on device")
posix_only = pytest.mark.skipif(os.name != "posix", reason="It needs links, pipes or limits on file size.")


@pytest.fixture
def earlier(tmp_path):
    (path := tmp_path / "earlier").write_bytes(b"earlier work")
    return path


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def assert_untouched(path):
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], b"earlier work")


@posix_only
def test_a_write_that_the_system_cuts_short_keeps_the_earlier_file(earlier):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, before[1]))
    try:
        with pytest.raises(InputError, match=r"earlier file is unchanged\. Free some space"):
            output_files.write(earlier, bytes(2**21))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert_untouched(earlier)


@pytest.mark.parametrize("flag", ["--save", "--workbook", "--report"])
def test_a_disk_that_fills_during_the_search_costs_no_file(flag, earlier, monkeypatch, capsys):
    check = output_files.require_writable

    def fill_after_the_check(*arguments):
        check(*arguments)
        monkeypatch.setattr(os, "fsync", raising(FULL))

    monkeypatch.setattr(output_files, "require_writable", fill_after_the_check)
    assert main([*SOLVE, flag, str(earlier)]) == 2
    printed, told = capsys.readouterr()
    assert printed and "No space left" in told.splitlines()[-1]
    assert_untouched(earlier)


@pytest.mark.parametrize(
    "command", [[*SOLVE, "--save"], ["backtest", "--report"], ["compare", "--report"], ["fetch", "AAPL", "-o"]]
)
def test_a_full_disk_is_found_before_any_work(command, earlier, monkeypatch, capsys):
    monkeypatch.setattr(os, "fsync", raising(FULL))
    assert main([*command, str(earlier)]) == 2
    printed, told = capsys.readouterr()
    assert (printed, len(told.splitlines()), "No space left" in told) == ("", 1, True)
    assert_untouched(earlier)


def test_ctrl_c_during_a_write_leaves_no_draft(earlier, monkeypatch):
    monkeypatch.setattr(os, "fsync", raising(KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        output_files.write(earlier, b"new")
    assert_untouched(earlier)


def test_a_name_that_is_too_long_is_explained(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        output_files.write(tmp_path / ("n" * 300), b"new")
    assert not list(tmp_path.iterdir())


@posix_only
def test_links_permissions_and_pipes_are_kept(earlier):
    earlier.chmod(0o640)
    (link := earlier.with_name("link")).symlink_to(earlier)
    output_files.write(link, b"new")
    assert (link.is_symlink(), earlier.read_bytes(), stat.S_IMODE(earlier.stat().st_mode)) == (True, b"new", 0o640)
    os.mkfifo(pipe := earlier.with_name("pipe"))
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        output_files.require_writable([pipe])
        output_files.write(pipe, b"new")
        assert (pipe.is_fifo(), reader.read()) == (True, b"new")


class FailingOutput(io.StringIO):
    def __init__(self, error):
        super().__init__()
        self.write = raising(error)


@pytest.mark.parametrize(("error", "status"), [(FULL, 2), (BrokenPipeError(), 0)])
def test_files_are_written_though_standard_output_fails(error, status, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", FailingOutput(error))
    assert main([*SOLVE, "--save", str(saved := tmp_path / "saved.fsd")]) == status
    assert capsys.readouterr().err.count("Standard output cannot be written") == (status == 2)
    assert open_path(saved).answers


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="It needs a device that is always full.")
@pytest.mark.parametrize("arguments", [["--version"], ["returns", "--sample", "table1"]])
def test_a_full_standard_output_is_told_in_one_line(arguments, capsys, monkeypatch):
    with Path("/dev/full").open("w") as full:
        monkeypatch.setattr(sys, "stdout", full)
        assert main(arguments) == 2
    assert [line[:20] for line in capsys.readouterr().err.splitlines() if "Note" not in line] == [
        "fsd: Standard output"
    ]


def interrupted(*steps):
    yield from steps
    raise KeyboardInterrupt


def test_ctrl_c_keeps_what_was_ready_and_says_how_much(capsys):
    assert run_with_progress(interrupted(Step(7, 20, "part")), "dates", []) == "part"
    assert capsys.readouterr().err == "Stopped early, before all the dates were done (7 of 20).\n"


def test_ctrl_c_during_the_walk_forward_test_is_told_in_one_line_and_keeps_the_answer(capsys, monkeypatch):
    monkeypatch.setattr("fsdcore.analysis.walk_forward.run_walk_forward", lambda *_, **__: interrupted())
    assert main(["solve", "--sample", "us", "--last", "60", "--order", "2", "--trust", "--json"]) == 0
    printed, told = capsys.readouterr()
    assert ('"weights"' in printed, told.count("Stopped"), '"trust": null' in printed) == (True, 1, True)


@pytest.mark.parametrize("frequency", ["quarter", "year"])
def test_a_saved_file_keeps_its_frequency(frequency, tmp_path):
    saved = tmp_path / "saved.fsd"
    assert main(["solve", "--sample", "us", "--frequency", frequency, "--order", "2", "--save", str(saved)]) == 0
    assert open_path(saved).question.period == frequency
