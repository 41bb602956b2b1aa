"""Mounts the map, which is drawn and explored in the browser. Its modules are in the folder `browser`."""

import hashlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec
import streamlit as st
from streamlit.components import v1, v2

from fsdcore.analysis.file.map_forms import Click, Layer, Margin, Point, View
from fsdcore.ui.frame.chart import plotly_source

KEY = "trio_map"
_FOLDER = Path(__file__).with_name("browser")
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_HTML, _CSS = ((_FOLDER / name).read_text(encoding="utf-8") for name in ("map.html", "map.css"))
# Browsers keep the modules, so their address must change when they do.
_VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_FOLDER.glob("*.js")))).hexdigest()[:12]


class State(msgspec.Struct):
    """The settings that the user changes in the browser."""

    layers: list[Layer]
    landscape: bool
    close_up: bool
    click: Click
    start: Point
    lead: Margin
    pin: Point | None
    view: View | None


class Change(msgspec.Struct):
    key: Annotated[str, msgspec.Meta(max_length=64)]
    """The key of the picture on which the change was made."""
    state: State
    action: Literal["figure_1", "try"] | None


def show_map(scene: Mapping[str, Any], state: State, on_change: Callable[[Change], None]) -> Change | None:
    """`on_change` is called before the page runs again, and the change is then returned too."""
    modules = v1.declare_component(f"map_{_VERSION}", path=_FOLDER)  # This makes the server serve the folder.
    whole = {**scene, "state": state, "plotly": plotly_source()}

    def changed() -> None:
        # A change can arrive after the user has left the page, when the key is gone.
        if change := _read(st.session_state.get(KEY, {}).get("change")):
            on_change(change)

    mount = v2.component(
        "fsd_map", html=f'<div class="fsd-map">{_HTML}</div>', css=_CSS, js=_SCRIPT, isolate_styles=False
    )
    data = {
        "module": f"component/{modules.name}/explorer.js",
        "scene": msgspec.json.encode(whole, enc_hook=lambda numbers: numbers.tolist()).decode(),
    }
    return _read(mount(key=KEY, data=data, on_change_change=changed).get("change"))


def _read(sent: object) -> Change | None:
    try:
        return msgspec.convert(sent, Change)
    except msgspec.ValidationError:  # Nothing was sent, or a point far beyond the examined plane.
        return None
