"""Starts the dashboard for `fsd app`."""

import socket

from streamlit.web import cli

from fsdcore.analysis.analysis import Analysis
from fsdcore.errors import InputError
from fsdcore.ui.frame import jobs, state
from fsdcore.ui.frame.pages import APP_FOLDER


def serve(*, port: int | None, open_browser: bool, analysis: Analysis | None) -> None:
    """Run the server until it is interrupted. Streamlit reads its settings from the folder beside app.py."""
    arguments = ["run", str(APP_FOLDER / "app.py")]
    if port is not None:
        _require_free(port)
        arguments.append(f"--server.port={port}")
    if not open_browser:
        arguments.append("--server.headless=true")
    state.opening = analysis
    jobs.PROCESSES.warm()
    cli.main(arguments, standalone_mode=False)
    jobs.wait_for_all()


def _require_free(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except (OSError, OverflowError):
        raise InputError(f"Port {port} is in use or not allowed. Choose another with --port.") from None
