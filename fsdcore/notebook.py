"""The hook through which results display themselves in Jupyter.

Results belong to a low layer and are rendered by a high one. The package's `__init__` connects the two by calling
`set_renderer`. It runs before any submodule, so the renderer is there even for a result that was unpickled.
"""

from collections.abc import Callable
from typing import Any

_renderer: Callable[[Any], str]


def set_renderer(renderer: Callable[[Any], str]) -> None:
    global _renderer
    _renderer = renderer


def render_html(result: object) -> str:
    return _renderer(result)
