"""The argument parser and its subcommands. Results go to standard output; notes and progress go to standard error."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fsdcore.cli import compare, fetch, solve, sources, studies
from fsdcore.cli.outputs import checked_stdout
from fsdcore.cli.terminal import ReportedInterrupt, print_stderr
from fsdcore.errors import Ambiguity, InputError
from fsdcore.installation import upgrade
from fsdcore.sources.data_options import add_data_options
from fsdcore.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")  # Names may be in any script, whatever the locale.
    options = argparse.Namespace()
    try:
        with checked_stdout():
            _parser().parse_args(arguments, options)
            options.run(options)
    except Ambiguity as question:
        print_stderr(f"fsd: {sources.ambiguity_message(question, getattr(options, 'files', ()))}")
        return 2
    except InputError as error:
        print_stderr(f"fsd: {error}")
        return 2
    except KeyboardInterrupt as interrupt:
        if not isinstance(interrupt, ReportedInterrupt):
            print_stderr("Stopped before the work was done.")
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fsd", description="Find the highest-return portfolio that stochastically dominates a benchmark."
    )
    parser.add_argument("--version", action="version", version=f"fsd {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, run: Any) -> argparse.ArgumentParser:
        # Without abbreviations, a flag added later cannot break a script.
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    app = command("app", "Open the dashboard.", _app)
    app.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a saved analysis to open")
    app.add_argument("--port", type=int, help="on localhost (default: 8501, or the next free one)")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")
    add_data_options(command("returns", "Print the returns that were read, as CSV.", sources.print_returns))
    fetch.add_fetch_options(command("fetch", "Save daily adjusted prices from Yahoo Finance as CSV.", fetch.fetch))
    solve.add_solve_options(command("solve", "Find the best dominating portfolio.", solve.solve_command))
    studies.add_backtest_options(command("backtest", "See whether dominance held up afterwards.", studies.backtest))
    compare.add_compare_options(command("compare", "Compare funds, and see which dominates which.", compare.compare))
    studies.add_experiment_options(command("experiment", "Run the paper's experiments.", studies.experiment))
    command("upgrade", "Renew yfinance and the exchange rates.", lambda _: print(*upgrade(), sep="\n"))
    return parser


def _app(options: argparse.Namespace) -> None:
    from fsdcore.analysis.file.load import open_path

    analysis = None if options.file is None else open_path(options.file)
    from fsdcore.ui.frame.server import serve  # Only this command needs Streamlit.

    serve(port=options.port, open_browser=not options.no_browser, analysis=analysis)
