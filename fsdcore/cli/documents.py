"""The flags for reports and saved analyses, and the writing of those files."""

import argparse
from collections.abc import Callable
from pathlib import Path

from fsdcore import output_files
from fsdcore.analysis.analysis import Analysis
from fsdcore.cli.account import current_file
from fsdcore.cli.terminal import format_notices, print_stderr
from fsdcore.present.documents.contents import saved_contents
from fsdcore.present.documents.options import SECTIONS, ReportOptions
from fsdcore.sources.file_options import expand_globs


def add_report_options(add: Callable[..., object]) -> None:
    add("--report", type=Path, metavar="FILE.html", help="also write a report that opens in any browser")
    add("--title", default="", help="the report's title")
    add("--author", default="", help="the report's author")


def add_document_options(parser: argparse.ArgumentParser) -> None:
    add_report_options(add := parser.add_argument_group("documents").add_argument)
    add("--note", default="", metavar="TEXT", help="the author's note, for the first page of the report")
    add("--sections", metavar="A,B", help=f"an appendix to the report, from: {','.join(SECTIONS)}")
    add(
        "--risk-free",
        type=float,
        default=0.0,
        metavar="R",
        help="the annual risk-free rate, for the Sharpe and Sortino ratios (default: 0)",
    )
    add("--save", type=Path, metavar="FILE.fsd", help="also save the analysis, with all of its data, for fsd app")


def require_usable(options: argparse.Namespace, *others: Path | None) -> None:
    """Check the output paths and the report's options before the computation, so that a mistake does not waste it."""
    inputs = [*expand_globs(options.files), *current_file(options)]
    output_files.require_writable([options.report, options.save, *others], inputs)
    _report_options(options)


def write(options: argparse.Namespace, analysis: Analysis) -> None:
    if options.report is not None:
        from fsdcore.present.documents.report import report  # Only this needs Plotly.

        answer = analysis.answers[-1] if analysis.answers else None
        write_report(options.report, report(answer, analysis.backtest, _report_options(options), analysis))
    if options.save is not None:
        from fsdcore.analysis.file.save import save

        output_files.write(options.save, save(analysis))
        print_stderr(f"Saved in {options.save}: {'; '.join(saved_contents(analysis))}.")


def write_report(path: Path, content: bytes) -> None:
    output_files.write(path, content)
    print_stderr(*format_notices((), output_files.report_extension_warnings(path)))


def _report_options(options: argparse.Namespace) -> ReportOptions:
    asked_for = [name for name, flag in (("luck", "luck"), ("next", "hold_out")) if getattr(options, flag, None)]
    named = asked_for if options.sections is None else filter(None, map(str.strip, options.sections.split(",")))
    return ReportOptions(options.title, options.author, tuple(named), options.risk_free, options.note)
